"""Signal operations that several detectors share."""

from itertools import pairwise

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter, uniform_filter1d

from ecgview.detectors.chunks import FRAME_S
from ecgview.waves import ABSENT


def windows(signal: np.ndarray, starts: np.ndarray, length: int) -> np.ndarray:
    """A (starts, length) array of excerpts. Beyond its ends the signal holds its first or last value."""
    return signal.take(np.asarray(starts, dtype=np.int64)[:, None] + np.arange(length), mode="clip")


def typical_peak(signal: np.ndarray, start: int, fs: float, seconds: int = 8) -> float:
    """The size of a beat just after `start`: the median of the largest magnitudes of 2-second pieces."""
    piece = round(2 * fs)
    start = max(0, min(start, len(signal) - piece))
    stretch = np.abs(signal[start : start + piece * (seconds // 2)])
    return float(np.median([part.max() for part in np.array_split(stretch, max(1, len(stretch) // piece))]))


def largest_deflection(signal: np.ndarray, onsets: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Where each wave lies farthest from the mean level of its two ends."""
    if not len(onsets):
        return onsets
    widths = offsets - onsets
    level = (signal.take(onsets, mode="clip") + signal.take(offsets, mode="clip")) / 2
    distance = np.abs(windows(signal, onsets, int(widths.max()) + 1) - level[:, None])
    return onsets + np.where(np.arange(distance.shape[1]) <= widths[:, None], distance, -1).argmax(axis=1)


def beats_at(
    signal: np.ndarray, near: np.ndarray, fs: float, before_s: float = 0.07, after_s: float = 0.07
) -> np.ndarray:
    """Peaks without limits, as (n, 3) points: the largest deflection of the signal around each detection."""
    near = np.asarray(near, dtype=np.int64)
    peaks = largest_deflection(signal, near - round(before_s * fs), near + round(after_s * fs))
    points = np.full((len(peaks), 3), ABSENT)
    points[:, 1] = np.clip(peaks, 0, len(signal) - 1)
    return points


def running_level(feature: np.ndarray, fs: float) -> np.ndarray:
    """The size of a beat at each sample: the median, over 9 s, of the greatest value within 3 s."""
    second = round(fs)
    peaks = maximum_filter1d(np.maximum.reduceat(feature, np.arange(0, len(feature), second)), 3, mode="nearest")
    return np.repeat(median_filter(peaks, 9, mode="reflect"), second)[: len(feature)]


def smoothed(signal: np.ndarray, length: int, passes: int = 1) -> np.ndarray:
    """Moving averages along the last axis, with no delay. An even length needs an even number of passes."""
    for number in range(passes):
        signal = uniform_filter1d(signal, length, mode="nearest", origin=-(number % 2) if length % 2 == 0 else 0)
    return signal


def frames(n_samples: int, fs: float) -> list[slice]:
    """Ten-second pieces. A short remainder joins the last one."""
    length = FRAME_S * round(fs)
    return [slice(a, b) for a, b in pairwise([*range(0, max(n_samples - length // 2, 1), length), n_samples])]


def fade_out(size: np.ndarray, start: int, stop: int, floor: float, valley: float = 0) -> int:
    """Walk from `start` towards `stop` until `size` is under `floor`, or starts to rise again while under `valley`."""
    direction = 1 if stop >= start else -1
    path = size[start : stop + 1] if direction > 0 else size[stop : start + 1][::-1]
    ended = path < floor
    ended[:-1] |= (path[:-1] < valley) & (path[1:] > path[:-1])
    ended[-1] = True
    return start + direction * int(ended.argmax())
