"""The patient's ordinary beat, from places all over the record. Against it, a rhythm stays abnormal however long."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d

from ecgview.analysis.classifier.excerpts import MARGIN_S, STEP_S, Stretch, informative, part
from ecgview.analysis.classifier.likeness import COMPLEX, TINY, alike, centred, norm, widths_of
from ecgview.detectors.signal.filters import smoothed
from ecgview.detectors.signal.ordinary import ordinary_sizes, probes_of
from ecgview.record import Record

_MOST_BEATS = 240
_APART, _COMPARED, _EDGE = 45, 250, 20
"""In steps: the window in which a beat is the steepest place, and the one whose steepest place it must come near."""
_RESTING_RR_S = 0.8


class OrdinaryBeat(NamedTuple):
    """A lead that shows nothing has zeros."""

    size: np.ndarray  # (leads,) from peak to peak
    excerpt: np.ndarray  # (leads, steps)
    rr_s: float


def _steep_places(steps: np.ndarray, size: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The steps that may be beats, in `count` probes laid end to end, and the seconds since the one before."""
    slopes = smoothed(np.abs(np.diff(steps, prepend=steps[:, :1])), 7) / (size[:, None] + TINY)
    # A noisy lead has little say.
    steepness = (1 / (np.median(slopes[:, ::5], axis=1) + 0.01) ** 2) @ np.minimum(slopes, 0.4)
    is_peak = (steepness == maximum_filter1d(steepness, _APART)) & (np.diff(steepness, prepend=0) > 0)
    at = np.flatnonzero(is_peak & (steepness > 0.45 * maximum_filter1d(steepness, _COMPARED)))
    probe, place = np.divmod(at, len(steepness) / count)
    rr_s = np.diff(at, prepend=0) * STEP_S
    rr_s = np.where(np.diff(probe, prepend=-1) > 0, np.roll(rr_s, -1), rr_s)
    kept = np.flatnonzero((place > _EDGE) & (place < len(steepness) / count - _EDGE))
    kept = kept[:: 1 + len(kept) // _MOST_BEATS]
    return at[kept], np.clip(rr_s[kept], 0.2, 2)


def ordinary_beat_in(probes: np.ndarray, fs: float) -> OrdinaryBeat:
    """The shape that recurs most among the beats that are narrow, full-sized and unhurried."""
    size, margin = ordinary_sizes(probes, fs), round(MARGIN_S * fs) + 2
    joined = probes.reshape(len(probes), -1)
    stretch = Stretch(np.pad(joined, ((0, 0), (margin, margin)), "edge"), fs, -margin)
    at, rr_s = _steep_places(stretch.steps(0, max(1, int(joined.shape[1] / fs / STEP_S))), size, probes.shape[1])
    if not len(at):
        return OrdinaryBeat(size, np.zeros((len(size), part(0, 0.4).stop), np.float32), _RESTING_RR_S)
    excerpts = stretch.around(at * STEP_S * fs).waves
    complexes = centred(excerpts[..., COMPLEX])
    unit, widths = complexes / norm(complexes)[..., None], widths_of(complexes)
    correlation = unit @ unit.swapaxes(1, 2)
    trust = np.einsum("ljk->l", alike(correlation)) ** 2 + TINY
    trust /= trust.sum()
    kin = alike(np.einsum("l,ljk->jk", trust, correlation))
    fullness = np.minimum(2 * np.ptp(complexes, axis=2) / (size[:, None] + TINY), 1)
    merit = trust @ (np.exp(-np.clip(widths[0] + widths[2], -1.5, 2)) * fullness**2) * np.minimum(rr_s, 0.9) ** 2
    # Near-equal candidates share the vote, so that a rounding error cannot change the result.
    weights = (((votes := kin @ merit) / (votes.max() + TINY)) ** 16 @ kin) * merit + TINY
    weights /= weights.sum()
    return OrdinaryBeat(size, (weights @ excerpts).astype(np.float32), float(np.exp(weights @ np.log(rr_s))))


def ordinary_beat(record: Record) -> OrdinaryBeat:
    return ordinary_beat_in(probes_of(record, informative(record.leads)), record.fs)
