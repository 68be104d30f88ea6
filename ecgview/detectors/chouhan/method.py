"""Chouhan, Mehta and Lingayat (2008): slope features, quantized thresholds and marking pulses.

The formulas of the two features and the P and T rules are in companion papers. They are reconstructed here from
the description: see docs/detectors.md.
"""

from typing import NamedTuple

import numpy as np

from ecgview.detectors.base import Detector, Filter, LeadWaves, Parameter, Params, Probe, Strip
from ecgview.detectors.chouhan.non_qrs import FS, marking_pulses, normalised, present
from ecgview.detectors.signal.filters import frames, smoothed
from ecgview.detectors.signal.flat import off_flat_lines
from ecgview.detectors.signal.resampling import Resampler
from ecgview.detectors.tidy import runs_of
from ecgview.waves import ABSENT, KINDS, PEAK, QRS, P, Waves

_CONTOUR = FS // 2 + 1
_THRESHOLDS = np.arange(0.15, 0.7, 0.05)
_SAME_COMPLEX = round(0.22 * FS)
_DIP = round(0.02 * FS)
_QRS_HALF = round(0.13 * FS)
_RELIABLE = 0.45


class _Candidates(NamedTuple):
    """The pulses C_Q of one lead, with the place and height of the feature's peak in each."""

    spans: np.ndarray
    at: np.ndarray
    height: np.ndarray


def _level(signal: np.ndarray) -> np.ndarray:
    """Section 2.2: remove the contour, then the median. A step between two frames' medians would pass for a complex."""
    signal, parts = signal - smoothed(signal, _CONTOUR, passes=2), frames(len(signal), FS)
    middles = [(frame.start + frame.stop) / 2 for frame in parts]
    return signal - np.interp(np.arange(len(signal)), middles, [np.median(signal[frame][::5]) for frame in parts])


def _qrs_feature(signal: np.ndarray) -> np.ndarray:
    """F_Q, of two components: the squared slope, and its squared rate of change, which T waves lack."""
    slope = np.gradient(signal)
    steepness = normalised(smoothed(slope**2, 15))
    sharpness = normalised(smoothed(np.gradient(slope) ** 2, 15))
    # The root keeps small beats in reach of the thresholds beside a pacing spike or a tall ectopic beat.
    return normalised(np.abs(steepness + sharpness) ** 0.72)


def _qrs_candidates(feature: np.ndarray, floor: float) -> _Candidates:
    spans = runs_of(feature > floor)
    opens = np.r_[True, spans[1:, 0] - spans[:-1, 1] > _DIP][: len(spans)]
    spans = np.column_stack([spans[opens, 0], spans[np.roll(opens, -1), 1]])
    kept: list[tuple[int, int, int, float]] = []
    for start, stop in spans.tolist():
        at = start + int(feature[start:stop].argmax())
        candidate = (max(start, at - _QRS_HALF), min(stop - 1, at + _QRS_HALF), at, feature[at])
        if not kept or at - kept[-1][2] > _SAME_COMPLEX:
            kept.append(candidate)
        elif candidate[3] > kept[-1][3]:
            kept[-1] = candidate
    table = np.array(kept).reshape(-1, 4)
    return _Candidates(table[:, :2].astype(int), table[:, 2].astype(int), table[:, 3])


def _agreed_thresholds(leads: list[_Candidates], n_samples: int) -> np.ndarray:
    """For each sample, the first quantized threshold at which the leads' beat counts differ least in its frame."""
    chosen = np.empty(n_samples)
    for frame in frames(n_samples, FS):
        heights = [lead.height[(lead.at >= frame.start) & (lead.at < frame.stop)] for lead in leads]
        counts = np.array([(height[:, None] > _THRESHOLDS).sum(axis=0) for height in heights])
        # Leads also agree when all keep only their tallest beat, so the median count must be a reliable one too.
        median = np.median(counts, axis=0)
        reliable = median >= median[0] * _RELIABLE
        spread = counts.std(axis=0) if len(leads) > 1 else np.abs(np.diff(counts[0], append=0))
        chosen[frame] = _THRESHOLDS[np.where(reliable, spread, np.inf).argmin()]
    return chosen


def _run(strip: Strip, params: Params, probe: Probe) -> Waves:
    resampler = Resampler(strip.fs, FS)
    raw = resampler.apply(strip.samples)
    filtered = smoothed(raw, round(params["window"]), passes=2)
    levelled = list(map(_level, filtered))
    features = list(map(_qrs_feature, levelled))
    candidates = [_qrs_candidates(feature, params["candidate"]) for feature in features]
    thresholds = _agreed_thresholds(candidates, length := raw.shape[1])

    def pulses_of(index: int) -> dict[int, np.ndarray]:
        watch, lead, signal = probe.on(strip.leads[index]), candidates[index], levelled[index]
        spans = lead.spans[lead.height > thresholds[lead.at]]
        peaks = [onset + int(np.abs(signal[onset : offset + 1]).argmax()) for onset, offset in spans.tolist()]
        qrs = np.column_stack([spans[:, 0], np.array(peaks, int), spans[:, 1]])
        watch.curve("Filtered signal", "S", signal, FS)
        watch.curve("QRS feature", "F_Q", features[index], FS)
        watch.pulses("QRS feature", "candidates C_Q", lead.spans, length, FS)
        watch.curve("QRS feature", "agreed threshold", thresholds, FS)
        return {
            QRS: qrs,
            **(marking_pulses(filtered[index], qrs, params["candidate"], watch) if len(qrs) else {P: qrs}),
        }

    def marked(lead: str, found: dict[int, np.ndarray], has_p: np.ndarray) -> LeadWaves:
        found = {kind: points[points[:, PEAK] != ABSENT] for kind, points in (found | {P: found[P][has_p]}).items()}
        for kind, points in sorted(found.items()):
            probe.on(lead).pulses(
                "Marking pulses", f"MP_{KINDS[kind][0]}", points[:, ::2], length, FS, 1 + (kind == QRS)
            )
        return {kind: resampler.to_source(points) for kind, points in found.items()}

    every = list(map(pulses_of, range(len(raw))))
    return strip.table(
        map(marked, strip.leads, every, present([(found[P], found[QRS]) for found in every]), strict=True)
    )


def _filters(params: Params) -> list[Filter]:
    average = np.full(round(params["window"]), 1 / round(params["window"]))
    return [Filter("Two moving averages", np.convolve(average, average), FS)]


DETECTOR = Detector(
    "chouhan",
    "Slope features, with the threshold on which the leads agree best",
    finds=KINDS,
    gives_boundaries=True,
    run=off_flat_lines(_run),
    version="3",
    parameters=(
        Parameter("window", "Points of the moving average, at 500 Hz", 11, 3, 60),
        Parameter("candidate", "A candidate exceeds this share of its feature's peak", 0.05, 0.005, 0.5),
    ),
    filters=_filters,
)
