"""The first half of González-Fernández's method: QRS from the spatial velocity, T offsets from a tangent."""

from bisect import bisect

import numpy as np
from scipy.ndimage import correlate1d, maximum_filter1d, median_filter, minimum_filter1d, percentile_filter

from ecgview.detectors.base import Probe
from ecgview.detectors.signal.filters import fade_out, largest_deflection, running_level, smoothed
from ecgview.detectors.tidy import runs_of
from ecgview.waves import ABSENT, OFFSET, ONSET, PEAK

FS = 500
SUSTAINED = round(0.016 * FS)
_SAME_COMPLEX = round(0.22 * FS)
_SMOOTHING = round(0.034 * FS)
_END = 0.9
_SWING = round(0.16 * FS)
_WEAK = 0.15
"""A second frontier, as a share of the first."""
_LEAST_SWING = (0.3, 0.42, 0.55), (1.2, 0.8, 0.4)
"""By seconds since the last beat, as a share of the usual beat's swing. It is high where a T wave is due."""
_CLEAR, _T_DUE = round(0.28 * FS), round(0.44 * FS)
_T_SHARE = 0.35
_REACH = round(0.14 * FS)
_PAUSE = round(0.016 * FS)
_TOP, _TOP_MV = 0.7, 0.4
_SHORTEST_QRS = round(0.03 * FS)
_SMALLEST_QRS_MV = 0.015
_BASELINE = round(0.02 * FS)
_NOISE_WINDOW = 4 * FS
_SPIKE = round(0.014 * FS)


def nine_point_derivative(signals: np.ndarray) -> np.ndarray:
    """Expression 4, scaled to millivolts a sample."""
    return correlate1d(signals, np.arange(-4, 5) / 60, mode="nearest")


def without_spikes(signals: np.ndarray) -> np.ndarray:
    """The paper needs pacemaker spikes dealt with beforehand. A short median filter removes them."""
    return np.array([median_filter(signal, _SPIKE, mode="nearest") for signal in signals])


def _with_slow_beats(found: np.ndarray, signals: np.ndarray, velocity: np.ndarray, frontier: np.ndarray) -> np.ndarray:
    """A ventricular beat is as tall as the others but slower, and squaring the slope puts it under the frontier."""
    if len(found) < 2:
        return found
    swing = (maximum_filter1d(signals, _SWING) - minimum_filter1d(signals, _SWING)).sum(axis=0)
    # Not the median: where tall ectopics have raised the frontier, the beats sought are the small ones.
    usual = percentile_filter(swing[found[:, PEAK]], 25, 31, mode="mirror")
    weak = [
        (start, start + int(velocity[start:stop].argmax()), stop - 1)
        for start, stop in runs_of(velocity > _WEAK * frontier).tolist()
        if stop - start > SUSTAINED
    ]
    beats, regions = found[:, PEAK].tolist(), list(map(tuple, found.tolist()))
    for start, at, last in sorted(weak, key=lambda region: -velocity[region[PEAK]]):
        place = bisect(beats, at)
        since = at - (beats[place - 1] if place else 0)
        if since < _CLEAR or (place < len(beats) and beats[place] - at < _CLEAR):
            continue
        beat = np.interp(at, found[:, PEAK], usual)
        if place and since < _T_DUE:  # a tall beat has a tall T wave
            beat = max(beat, swing[beats[place - 1]])
        if swing[at] > np.interp(since / FS, *_LEAST_SWING) * beat:
            beats.insert(place, at)
            regions.insert(place, (start, at, fade_out(velocity, at, last, _END * velocity[at])))
    return np.array(regions, np.int64)


def find_regions(signals: np.ndarray, share: float, probe: Probe) -> np.ndarray:
    """Each zone in which the spatial velocity stays over its frontier, as its start, its peak and its end."""
    velocity = smoothed((np.diff(signals, append=signals[:, -1:]) ** 2).sum(axis=0), _SMOOTHING)
    # The minimum takes back the second by which one tall beat raises the running level beside it.
    frontier = share * minimum_filter1d(running_level(velocity, FS), 2 * FS + 1)
    probe.curve("Spatial velocity", "FSV", velocity, FS)
    probe.curve("Spatial velocity", "frontier", frontier, FS)
    regions: list[tuple[int, int, int]] = []
    for start, stop in runs_of(velocity > frontier).tolist():
        if stop - start <= SUSTAINED:
            continue
        at = start + int(velocity[start:stop].argmax())
        region = start, at, fade_out(velocity, at, stop - 1, _END * velocity[at])
        if regions and at - regions[-1][PEAK] < _T_DUE and velocity[at] < _T_SHARE * velocity[regions[-1][PEAK]]:
            continue
        if not regions or at - regions[-1][PEAK] > _SAME_COMPLEX:
            regions.append(region)
        elif velocity[at] > velocity[regions[-1][PEAK]]:
            regions[-1] = region
    table = _with_slow_beats(np.array(regions, np.int64).reshape(-1, 3), signals, velocity, frontier)
    probe.points("Spatial velocity", "region ends at 90 %", table[:, OFFSET], velocity[table[:, OFFSET]], FS)
    return table


def complexes(signal: np.ndarray, slope: np.ndarray, regions: np.ndarray) -> np.ndarray:
    """One lead's (regions, 3) QRS points: from the steepest slope out to where the derivative stays small."""
    size = np.abs(slope)
    steepest = np.array([start + size[start : end + 1].argmax() for start, _, end in regions.tolist()])
    starts = np.clip(steepest - _NOISE_WINDOW // 2, 0, max(0, len(size) - _NOISE_WINDOW))
    noise = np.median(size.take(starts[:, None] + np.arange(0, min(_NOISE_WINDOW, len(size)), 7)), axis=1)
    floor = np.maximum(0.1 * size[steepest], 2 * noise)[:, None]
    limits = []
    for direction in (-1, 1):
        at = np.clip(steepest[:, None] + direction * np.arange(_REACH), 0, len(size) - 1)
        quiet = size[at] <= floor
        if direction < 0:  # the blunt top of a wide complex is quiet too, but far from the baseline
            quiet &= (height := np.abs(signal[at])) <= np.maximum(_TOP * height.max(axis=1, keepdims=True), _TOP_MV)
        stays = np.all(np.lib.stride_tricks.sliding_window_view(quiet, _PAUSE, axis=1), axis=2)
        steps = np.where(stays.any(axis=1), stays.argmax(axis=1), _REACH // 2)
        limits.append(np.clip(steepest + direction * steps, 0, len(signal) - 1))
    return np.column_stack([limits[0], largest_deflection(signal, *limits), limits[1]])


def is_complex(signal: np.ndarray, qrs: np.ndarray) -> np.ndarray:
    height = np.ptp(signal[qrs], axis=1)
    return (qrs[:, OFFSET] - qrs[:, ONSET] >= _SHORTEST_QRS) & (height >= _SMALLEST_QRS_MV)


def t_waves(signal: np.ndarray, qrs: np.ndarray, regions: np.ndarray) -> np.ndarray:
    """One lead's (regions, 3) T points, ABSENT where there is none. The method gives no onset."""
    smooth = smoothed(signal, round(0.04 * FS) + 1)
    slope = np.gradient(smooth)
    relief = smooth - smoothed(smooth, round(0.24 * FS) + 1)
    points = np.full((len(qrs), 3), ABSENT)
    for row, (onset, _, offset), region, rr in zip(points, qrs, regions, np.diff(regions, append=10**12), strict=True):
        start = max(offset + round(0.08 * FS), region + round(0.14 * FS))
        stop = min(region + round(min(0.68 * rr, 0.56 * FS)), len(signal) - 1)
        if stop - start < _BASELINE:
            continue
        baseline = signal[max(0, onset - _BASELINE) : onset + 1].mean()
        window = slice(start, stop - _BASELINE + 1)
        peak = start + int(((smooth[window] - baseline) * relief[window]).argmax())
        sign = np.sign(relief[peak])
        steepest = peak + int((-sign * slope[peak : min(stop, peak + round(0.12 * FS))]).argmax())
        to_baseline = (baseline - smooth[steepest]) / slope[steepest] if slope[steepest] else 0
        # A flat T wave's tangent meets the baseline far away, which is the correction that the paper asks for.
        row[1:] = peak, min(steepest + round(np.clip(to_baseline, 0.02 * FS, 0.07 * FS)), stop)
    return points
