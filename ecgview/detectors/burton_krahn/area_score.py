"""Burton-Krahn's search for the chord that best cuts a P or T wave off an interval (their section 3)."""

import numpy as np
import pywt

from ecgview.detectors.signal.filters import windows

_BATCH = 64


def denoised_intervals(signal: np.ndarray, starts: np.ndarray, lengths: np.ndarray, size: int) -> np.ndarray:
    """Each interval, held at its last value up to `size`, with the two finest DAUB4 scales removed."""
    excerpts = windows(signal, starts, size)
    excerpts = np.take_along_axis(excerpts, np.minimum(np.arange(size), lengths[:, None] - 1), axis=1)
    coarse, *details = pywt.wavedec(excerpts, "db2", mode="constant", level=2)
    return pywt.waverec([coarse, *map(np.zeros_like, details)], "db2", mode="constant")[:, :size]


def grow_area(area: np.ndarray, first: np.ndarray, previous: np.ndarray, last: np.ndarray, width: int) -> np.ndarray:
    """The signed area between signal and chord, from that of the chord one sample shorter.

    This is equation 9, corrected so that it agrees with equation 6.
    """
    return area + ((last - first) - width * (last - previous)) / 2


def best_chords(
    intervals: np.ndarray, lengths: np.ndarray, widths: tuple[int, int], min_height: float, samples_per_mv: float
) -> np.ndarray:
    """Per interval, the onset, peak and offset that maximise height × area / chord length; -1 where none qualifies."""
    batches = [
        _search(intervals[at : at + _BATCH], lengths[at : at + _BATCH], widths, min_height, samples_per_mv)
        for at in range(0, len(intervals), _BATCH)
    ]
    return np.concatenate([np.empty((0, 3), np.int64), *batches])


def _search(
    x: np.ndarray, lengths: np.ndarray, widths: tuple[int, int], min_height: float, samples_per_mv: float
) -> np.ndarray:
    """Branch and bound: a chord's exact height costs a pass over it, so cheap bounds rule most chords out first."""
    size = int(lengths.max())
    x = np.ascontiguousarray(x[:, :size].T, dtype=np.float32)
    area, top, bottom = np.zeros_like(x), x, x
    assured = np.zeros(len(lengths), np.float32)
    bounded = []
    for width in range(1, min(widths[1], size - 1) + 1):
        first, last = x[:-width], x[width:]
        area = grow_area(area[:-1], first, x[width - 1 : -1], last, width)
        top, bottom = np.maximum(top[:-1], last), np.minimum(bottom[:-1], last)
        if width < widths[0]:
            continue
        rise, half = last - first, width // 2
        weight = np.abs(area) / np.sqrt(width**2 + (samples_per_mv * rise) ** 2)
        weight *= np.arange(width, size)[:, None] < lengths
        at_least = np.abs(x[half : half - width] - first - rise * (half / width))
        at_most = np.maximum(top - np.minimum(first, last), np.maximum(first, last) - bottom)
        assured = np.maximum(assured, (weight * at_least * (at_least >= min_height)).max(axis=0))
        bounded.append((width, weight, weight * at_most * (at_most >= min_height)))

    best, scores = np.full((len(lengths), 3), -1), np.zeros(len(lengths))
    for width, weight, ceiling in bounded:
        onset, interval = np.nonzero(ceiling > np.maximum(0.999 * assured, scores))
        if not len(onset):
            continue
        steps = np.arange(width + 1)
        span = x[onset[:, None] + steps, interval[:, None]]
        distance = np.abs(span - span[:, :1] - (span[:, -1:] - span[:, :1]) * (steps / width).astype(np.float32))
        height = distance.max(axis=1)
        score = weight[onset, interval] * height * (height >= min_height)
        better = np.flatnonzero(score > scores[interval])
        better = better[np.argsort(score[better], kind="stable")]  # of repeated indices, the last assignment stays
        scores[interval[better]] = score[better]
        peak = onset[better] + distance[better].argmax(axis=1)
        best[interval[better]] = np.column_stack([onset[better], peak, onset[better] + width])
    return best
