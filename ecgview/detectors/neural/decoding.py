"""Turns the net's probabilities into waves."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import percentile_filter, uniform_filter1d

from ecgview.detectors.tidy import runs_of
from ecgview.waves import QRS, P, T

FS = 250
# All in samples, for P, QRS and T.
_SHORTEST = (8, 4, 12)
_LONGEST_DIP = (4, 8, 10)
_LEAST_APART = (45, 45, 55)
_EDGE = 0.5
_FAINTEST = 0.4
"""The search back takes no beat whose probability is under this share of the usual least."""
_SHORTEST_FAINT = 6
_FEWEST_BEATS = 4
_STRICTNESS = 16


class DecodedWaves(NamedTuple):
    """Waves in order of type, row and time. Points are fractional samples at the net's rate."""

    row: np.ndarray
    kind: np.ndarray
    points: np.ndarray


def _reduce(operation: np.ufunc, values: np.ndarray, spans: np.ndarray) -> np.ndarray:
    return operation.reduceat(values, spans.ravel())[::2]


def _spans(probability: np.ndarray, kind: int, least: float) -> np.ndarray:
    """Starts and stops of the stretches in which a class is more likely than not."""
    spans = runs_of(probability > _EDGE)
    if not len(spans):
        return spans
    opens = np.r_[True, spans[1:, 0] - spans[:-1, 1] > _LONGEST_DIP[kind]]
    spans = np.column_stack([spans[opens, 0], spans[np.roll(opens, -1), 1]])
    spans = spans[(spans[:, 1] - spans[:, 0] >= _SHORTEST[kind]) & (_reduce(np.maximum, probability, spans) >= least)]
    # The heart cannot repeat a wave this soon, so the less likely of two goes.
    while len(close := np.flatnonzero(np.diff(spans.mean(axis=1)) < _LEAST_APART[kind])):
        close = close[np.diff(close, prepend=-2) > 1]
        mass = _reduce(np.add, probability**2, spans)
        spans = np.delete(spans, close + (mass[close + 1] < mass[close]), axis=0)
    return spans


def _edge(probability: np.ndarray, inside: np.ndarray, outward: int) -> np.ndarray:
    """Where the probability crosses one half, between samples. Labels include their limits, hence the quarter."""
    last, next_out = probability[inside], probability[inside + outward]
    return inside + outward * ((last - _EDGE) / (last - next_out) - 0.25)


def _peaks(score: np.ndarray, spans: np.ndarray) -> np.ndarray:
    widths = spans[:, 1] - spans[:, 0]
    starts = np.cumsum(widths) - widths
    inside = np.arange(widths.sum()) + np.repeat(spans[:, 0] - starts, widths)
    values = score[inside]
    best = np.flatnonzero(values == np.repeat(np.maximum.reduceat(values, starts), widths))
    return inside[best[np.searchsorted(best, starts)]]


def _search_back(probability: np.ndarray, least: float) -> None:
    """In noise the net doubts every beat. Raise a fainter one to certainty if the rhythm has room for it.

    Among sure beats nothing is raised, so that a real pause stays one.
    """
    floor = _FAINTEST * least
    faint = runs_of(probability > floor / 2)
    height = _reduce(np.maximum, probability, faint)
    wanted = (height > floor) & (faint[:, 1] - faint[:, 0] >= _SHORTEST_FAINT)
    if not (wanted & (height < least)).any() or len(beats := _spans(probability, QRS, least)) < _FEWEST_BEATS:
        return
    faint, height = faint[wanted], height[wanted]
    times, at = beats.mean(axis=1), faint.mean(axis=1)
    after = np.clip(np.searchsorted(times, at), 1, len(times) - 1)
    # Missed beats lengthen intervals, so the usual one lies below the median.
    room = np.maximum(percentile_filter(np.diff(times), 35, 15)[after - 1] / 2, _LEAST_APART[QRS])
    sureness = uniform_filter1d(_reduce(np.maximum, probability, beats), 10)[after]
    fits = (height > least * sureness**_STRICTNESS) & (at - times[after - 1] > room) & (times[after] - at > room)
    raised: list[float] = []
    for index in sorted(np.flatnonzero(fits), key=lambda index: -height[index]):
        if all(abs(at[index] - other) > room[index] for other in raised):
            raised.append(at[index])
            probability[slice(*faint[index])] /= height[index]


def decode(scores: np.ndarray, least: float) -> DecodedWaves:
    """From (rows, 4, samples): the probabilities of P, QRS and T, and the peak score."""
    rows, _, length = scores.shape
    # The rows are laid end to end, far enough apart not to interact, and decoded in one pass.
    pitch = length + 2 * max(_LEAST_APART)
    joined = np.zeros((4, rows, pitch), np.float32)
    joined[:, :, :length] = scores.transpose(1, 0, 2)
    for complexes in joined[QRS]:
        _search_back(complexes, least)
    *probabilities, peak_score = joined.reshape(4, -1)
    found = [(np.empty(0, int), np.empty(0, int), np.empty((0, 3)))]
    for kind, probability in zip((P, QRS, T), probabilities, strict=True):
        spans = _spans(probability, kind, least)
        if kind != QRS:  # cut off by the record's start or end
            spans = spans[(spans[:, 0] % pitch > 0) & (spans[:, 1] % pitch < length)]
        if len(spans):
            row = spans[:, 0] // pitch
            onsets, offsets = _edge(probability, spans[:, 0], -1), _edge(probability, spans[:, 1] - 1, 1)
            points = np.column_stack([onsets, np.clip(_peaks(peak_score, spans), onsets, offsets), offsets])
            found.append((row, np.full(len(row), kind), points - (row * pitch)[:, None]))
    return DecodedWaves(*map(np.concatenate, zip(*found, strict=True)))
