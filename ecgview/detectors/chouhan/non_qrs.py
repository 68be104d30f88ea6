"""Section 4: the feature F_NQ, its candidates C_NQ, and the rules that make MP_P and MP_T of them."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import grey_opening, median_filter, uniform_filter1d

from ecgview.detectors.base import Probe
from ecgview.detectors.signal.filters import fade_out, frames, smoothed
from ecgview.detectors.signal.p_window import p_window_starts
from ecgview.detectors.tidy import runs_of
from ecgview.waves import ABSENT, OFFSET, ONSET, PEAK, P, T

FS = 500
_WIDTH = round(0.148 * FS) + 1
_POWER = 0.85
"""The root keeps a P wave over the candidates' threshold beside a tall T wave."""
_FLOOR = round(0.6 * FS)
_HALF = {P: round(0.034 * FS), T: round(0.066 * FS)}
_SHARE = {P: 0.62, T: 0.47}
"""A pulse ends where the feature has faded to this share of its height on that flank."""
_SHORTEST = round(0.02 * FS)
_AROUND, _STEADY = 6, round(0.016 * FS)
_MOSTLY = 0.75
_RHYTHM, _SAME_BEAT = 5 * FS, round(0.15 * FS)
_LEAST_IN_RHYTHM, _LEAST_IN_BEAT = 0.35, 0.2
"""The share of P pulses that keep their distance: within 5 s, and among one beat's leads."""


def normalised(feature: np.ndarray) -> np.ndarray:
    """Each frame divided by its greatest value."""
    for frame in frames(len(feature), FS):
        feature[frame] /= max(feature[frame].max(), 1e-12)
    return feature


def _between_complexes(signal: np.ndarray, qrs: np.ndarray) -> np.ndarray:
    """The signal with each beat's own baseline removed and its complex bridged."""
    time = np.arange(len(signal))
    signal = signal - np.interp(time, qrs[:, ONSET], signal[qrs[:, ONSET]])
    outside = np.ones(len(signal), bool)
    for onset, _, offset in qrs.tolist():
        outside[onset + 1 : offset] = False
    return np.interp(time, time[outside], signal[outside])


def _feature(signal: np.ndarray) -> np.ndarray:
    """F_NQ, of five components. All are magnitudes, so inverted and biphasic waves count like upright ones."""
    slope = np.gradient(smoothed(signal, _WIDTH // 8 * 2 + 1))
    relief = signal - smoothed(signal, 2 * _WIDTH + 1)
    short = _WIDTH // 6 * 2 + 1
    components = (
        np.abs(slope),
        smoothed(np.abs(slope), short),
        np.sqrt(np.abs(smoothed(slope**2, short))),
        np.abs(smoothed(np.gradient(slope), short)) * _WIDTH / 8,
        np.abs(smoothed(relief, short)) * 2 / _WIDTH,
    )
    total = sum(components, np.zeros(len(signal)))
    # Noise and drift give the sum a floor, on which one candidate would run from wave to wave.
    return normalised((total - grey_opening(total, _FLOOR)) ** _POWER)


def _pulse(
    signal: np.ndarray, feature: np.ndarray, candidates: np.ndarray, start: int, stop: int, kind: int
) -> tuple[int, int, int] | None:
    """The rule base: of the candidates in a window, the one with the most prominent hump, trimmed to that hump."""
    start, stop, half = max(start, 0), min(stop, len(signal) - 1), _HALF[kind]
    if stop - start < half:
        return None
    window = signal[start : stop + 1]
    padded = np.concatenate([np.full(half, window[0]), window, np.full(half, window[-1])])
    prominence = (window - padded[: len(window)]) * (window - padded[2 * half :])
    reached = candidates[candidates[:, 1].searchsorted(start, "right") : candidates[:, 0].searchsorted(stop, "right")]
    parts = [(a, b) for a, b in (np.clip(reached, start, stop + 1) - start).tolist() if b - a >= _SHORTEST]
    if not parts:
        return None
    first, end = max(parts, key=lambda part: prominence[part[0] : part[1]].max())
    peak, size = int(prominence[first:end].argmax()), feature[start + first : start + end]
    low = max(peak - half, 0)
    before, after = low + int(size[low : peak + 1].argmax()), peak + int(size[peak : peak + half + 1].argmax())
    onset = fade_out(size, before, 0, _SHARE[kind] * size[before], 0.8 * size[before])
    offset = fade_out(size, after, len(size) - 1, _SHARE[kind] * size[after], 0.8 * size[after])
    return start + first + onset, start + first + peak, start + first + offset


def marking_pulses(signal: np.ndarray, qrs: np.ndarray, floor: float, probe: Probe) -> dict[int, np.ndarray]:
    """MP_P and MP_T as (complexes, 3) points, ABSENT where there is none. Each lies within one candidate."""
    level = _between_complexes(signal, qrs)
    feature = _feature(level)
    candidates = np.asfortranarray(runs_of(feature > floor))

    def pulses(kind: int, starts: np.ndarray, stops: np.ndarray) -> np.ndarray:
        windows = zip(starts.tolist(), stops.tolist(), strict=True)
        return np.array([_pulse(level, feature, candidates, *window, kind) or (ABSENT,) * 3 for window in windows])

    t_stops = qrs[:, PEAK] + np.minimum(0.68 * np.diff(qrs[:, PEAK], append=10**12), 0.56 * FS).round().astype(int)
    t = pulses(T, qrs[:, OFFSET] + round(0.04 * FS), t_stops)
    ends = np.r_[0, np.maximum(t[:-1, OFFSET], qrs[:-1, OFFSET])]
    probe.curve("Non-QRS feature", "F_NQ", feature, FS)
    probe.pulses("Non-QRS feature", "candidates C_NQ", candidates, len(level), FS)
    return {P: pulses(P, p_window_starts(signal, FS, qrs[:, ONSET], ends), qrs[:, ONSET] - 4), T: t}


def _steady(p: np.ndarray, qrs: np.ndarray) -> np.ndarray:
    """For each P pulse, the share of the beats around it whose own lies as far before the complex."""
    distance = np.where(p[:, PEAK] == ABSENT, np.nan, qrs[:, PEAK] - p[:, PEAK])
    around = sliding_window_view(np.pad(distance, _AROUND, constant_values=np.nan), 2 * _AROUND + 1)
    alike = np.maximum((np.abs(around - distance[:, None]) <= _STEADY).sum(axis=1) - 1, 0)
    others = sliding_window_view(np.pad(np.ones(len(p)), _AROUND), 2 * _AROUND + 1).sum(axis=1) - 1
    return np.maximum(np.divide(alike, others, out=np.ones(len(p)), where=others > 0), _on_the_beat(p))


def _on_the_beat(p: np.ndarray) -> np.ndarray:
    """Whether the pulses around each keep a time of their own. In Wenckebach block they do, though PR changes."""
    result, own = np.zeros(len(p), bool), np.flatnonzero(p[:, PEAK] != ABSENT)
    if len(intervals := np.diff(p[own, PEAK])) >= _AROUND:
        cycle = median_filter(intervals, 2 * _AROUND + 1, mode="mirror")
        fits = np.abs(intervals - cycle * np.round(intervals / np.maximum(cycle, 1))) <= 2 * _STEADY
        result[own] = uniform_filter1d(np.r_[fits[0], fits].astype(float), 2 * _AROUND + 1, mode="mirror") > _MOSTLY
    return result


def present(found: Sequence[tuple[np.ndarray, np.ndarray]]) -> list[np.ndarray]:
    """The test for absence, on each lead's P pulses and complexes.

    Some hump lies before any complex. A P wave keeps its distance from beat to beat and does so in most leads, which
    the waves of fibrillation and noise do not.
    """
    steady = [_steady(p, qrs) if len(qrs) else np.empty(0) for p, qrs in found]
    times, every = np.concatenate([qrs[:, PEAK] for _, qrs in found]), np.concatenate(steady)
    order = np.argsort(times)
    times, sums = times[order], np.r_[0, np.cumsum(every[order])]

    def shared(at: np.ndarray, reach: int) -> np.ndarray:
        first, last = times.searchsorted([at - reach, at + reach])
        return np.asarray((sums[last] - sums[first]) / (last - first))

    return [
        (shared(qrs[:, PEAK], _RHYTHM) >= _LEAST_IN_RHYTHM) & (shared(qrs[:, PEAK], _SAME_BEAT) >= _LEAST_IN_BEAT)
        for _, qrs in found
    ]
