"""Chouhan, Mehta and Lingayat (2008): slope features, quantized thresholds and marking pulses.

The formulas of the two features and the P and T rules are in companion papers. They are reconstructed here from
the description: see docs/detectors.md.
"""

from typing import NamedTuple

import numpy as np

from ecgview.detectors.base import Detector, Filter, LeadWaves, Parameter, Params, Probe, Strip
from ecgview.detectors.signal.filters import fade_out, frames, largest_deflection, smoothed
from ecgview.detectors.signal.resampling import Resampler
from ecgview.detectors.tidy import runs_of
from ecgview.waves import KINDS, OFFSET, ONSET, PEAK, QRS, P, T, Waves

_FS = 500
_CONTOUR = _FS // 2 + 1
_THRESHOLDS = np.arange(0.15, 0.7, 0.05)
_SAME_COMPLEX = round(0.22 * _FS)
_DIP = round(0.02 * _FS)
_QRS_HALF = round(0.13 * _FS)
_HUMP_WIDTH = {P: round(0.1 * _FS) + 1, T: round(0.2 * _FS) + 1}
_HUMP_SHARE = {P: 0.65, T: 0.55}


class _Candidates(NamedTuple):
    """The pulses C_Q of one lead, with the place and height of the feature's peak in each."""

    spans: np.ndarray
    at: np.ndarray
    height: np.ndarray


def _normalised(feature: np.ndarray) -> np.ndarray:
    """Each frame divided by its greatest value."""
    for frame in frames(len(feature), _FS):
        feature[frame] /= max(feature[frame].max(), 1e-12)
    return feature


def _level(signal: np.ndarray) -> np.ndarray:
    """Section 2.2: remove the contour, then the median."""
    signal = signal - smoothed(signal, _CONTOUR, passes=2)
    for frame in frames(len(signal), _FS):
        signal[frame] -= np.median(signal[frame][::5])
    return signal


def _qrs_feature(signal: np.ndarray) -> np.ndarray:
    """F_Q, of two components: the squared slope, and its squared rate of change, which T waves lack."""
    slope = np.gradient(signal)
    steepness = _normalised(smoothed(slope**2, 15))
    sharpness = _normalised(smoothed(np.gradient(slope) ** 2, 15))
    # The root keeps small beats in reach of the thresholds beside a pacing spike or a tall ectopic beat.
    return _normalised(np.abs(steepness + sharpness) ** 0.72)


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
    for frame in frames(n_samples, _FS):
        heights = [lead.height[(lead.at >= frame.start) & (lead.at < frame.stop)] for lead in leads]
        counts = np.array([(height[:, None] > _THRESHOLDS).sum(axis=0) for height in heights])
        # Leads also agree when all keep only their tallest beat, so the median count must be a reliable one too.
        median = np.median(counts, axis=0)
        reliable = median >= median[0] * 0.45
        spread = counts.std(axis=0) if len(leads) > 1 else np.abs(np.diff(counts[0], append=0))
        chosen[frame] = _THRESHOLDS[np.where(reliable, spread, np.inf).argmin()]
    return chosen


def _between_complexes(signal: np.ndarray, qrs: np.ndarray) -> np.ndarray:
    """The signal with each beat's own baseline removed and its complex bridged."""
    time = np.arange(len(signal))
    signal = signal - np.interp(time, qrs[:, ONSET], signal[qrs[:, ONSET]])
    outside = np.ones(len(signal), bool)
    for onset, _, offset in qrs.tolist():
        outside[onset + 1 : offset] = False
    return np.interp(time, time[outside], signal[outside])


def _hump_feature(signal: np.ndarray, width: int) -> np.ndarray:
    """F_NQ, of five components. All are magnitudes, so inverted and biphasic waves count like upright ones."""
    slope = np.gradient(smoothed(signal, width // 8 * 2 + 1))
    relief = signal - smoothed(signal, 2 * width + 1)
    short = width // 6 * 2 + 1
    components = (
        np.abs(slope),
        smoothed(np.abs(slope), short),
        np.sqrt(np.abs(smoothed(slope**2, short))),
        np.abs(smoothed(np.gradient(slope), short)) * width / 8,
        np.abs(smoothed(relief, short)) * 2 / width,
    )
    return sum(components, np.zeros(len(signal)))


def _pulse(
    signal: np.ndarray, feature: np.ndarray, start: int, stop: int, kind: int, floor: float
) -> tuple[int, int, int] | None:
    """The rule base: the candidate around the most prominent hump in a window, cut where its feature fades."""
    start, stop = max(start, 0), min(stop, len(signal) - 1)
    half = _HUMP_WIDTH[kind] // 3
    if stop - start < half:
        return None
    window, size = signal[start : stop + 1], feature[start : stop + 1]
    padded = np.concatenate([np.full(half, window[0]), window, np.full(half, window[-1])])
    rise, fall = window - padded[: len(window)], window - padded[2 * half :]
    peak = int((rise * fall).argmax())
    low, high = max(peak - half, 0), min(peak + half, len(window) - 1)
    before, after = low + int(size[low : peak + 1].argmax()), peak + int(size[peak : high + 1].argmax())
    if max(size[before], size[after]) < floor:
        return None
    share = _HUMP_SHARE[kind]
    onset = fade_out(size, before, 0, max(share * size[before], floor), 0.8 * size[before])
    offset = fade_out(size, after, len(size) - 1, max(share * size[after], floor), 0.8 * size[after])
    return start + onset, start + peak, start + offset


def _find_humps(signal: np.ndarray, qrs: np.ndarray, floor: float, probe: Probe) -> dict[int, np.ndarray]:
    level = _between_complexes(signal, qrs)
    features = {kind: _normalised(_hump_feature(level, width)) for kind, width in _HUMP_WIDTH.items()}
    found: dict[int, list[tuple[int, int, int]]] = {P: [], T: []}
    previous_end = 0
    for (onset, peak, offset), rr in zip(qrs.tolist(), np.diff(qrs[:, PEAK], append=10**12).tolist(), strict=True):
        if p := _pulse(level, features[P], max(onset - round(0.26 * _FS), previous_end), onset - 4, P, floor):
            found[P].append(p)
        if t := _pulse(
            level, features[T], offset + round(0.04 * _FS), peak + round(min(0.68 * rr, 0.56 * _FS)), T, floor
        ):
            found[T].append(t)
        previous_end = t[OFFSET] if t else offset
    probe.curve("Non-QRS feature", "F_NQ", features[T], _FS)
    probe.pulses("Non-QRS feature", "candidates C_NQ", runs_of(features[T] > floor), len(level), _FS)
    return {kind: np.array(points, np.int64).reshape(-1, 3) for kind, points in found.items()}


def _run(strip: Strip, params: Params, probe: Probe) -> Waves:
    resampler = Resampler(strip.fs, _FS)
    raw = resampler.apply(strip.samples)
    filtered = smoothed(raw, round(params["window"]), passes=2)
    features = [_qrs_feature(_level(signal)) for signal in filtered]
    candidates = [_qrs_candidates(feature, params["candidate"]) for feature in features]
    thresholds = _agreed_thresholds(candidates, raw.shape[1])

    def delineate_lead(index: int) -> LeadWaves:
        watch, lead, signal = probe.on(strip.leads[index]), candidates[index], filtered[index]
        onsets, offsets = lead.spans[lead.height > thresholds[lead.at]].T
        qrs = np.column_stack([onsets, largest_deflection(raw[index], onsets, offsets), offsets])
        if watch:
            watch.curve("Filtered signal", "S", _level(signal), _FS)
        watch.curve("QRS feature", "F_Q", features[index], _FS)
        watch.pulses("QRS feature", "candidates C_Q", lead.spans, len(signal), _FS)
        watch.curve("QRS feature", "agreed threshold", thresholds, _FS)
        found = {QRS: qrs, **(_find_humps(signal, qrs, params["candidate"], watch) if len(qrs) else {})}
        for kind, points in sorted(found.items()):
            watch.pulses("Marking pulses", f"MP_{KINDS[kind][0]}", points[:, ::2], len(signal), _FS, 1 + (kind == QRS))
        return {kind: resampler.to_source(points) for kind, points in found.items()}

    return strip.table(map(delineate_lead, range(len(raw))))


def _filters(params: Params) -> list[Filter]:
    average = np.full(round(params["window"]), 1 / round(params["window"]))
    return [Filter("Two moving averages", np.convolve(average, average), _FS)]


DETECTOR = Detector(
    "chouhan",
    "Slope features, with the threshold on which the leads agree best",
    finds=KINDS,
    gives_boundaries=True,
    run=_run,
    parameters=(
        Parameter("window", "Points of the moving average, at 500 Hz", 11, 3, 60),
        Parameter("candidate", "A candidate exceeds this share of its feature's peak", 0.05, 0.005, 0.5),
    ),
    filters=_filters,
)
