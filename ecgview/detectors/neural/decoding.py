"""Turns the net's probabilities into waves and confidences."""

import numpy as np

from ecgview.detectors.tidy import runs_of
from ecgview.waves import PEAK, QRS, P, T

FS = 250
# All in samples, for P, QRS and T.
_SHORTEST = (8, 4, 12)
_LONGEST_DIP = (4, 8, 10)
_LEAST_APART = (45, 45, 55)
_TOLERANCE = (6, 5, 10)
_EDGE = 0.5
_RHYTHM = 6 * FS
_LONELY = 0.3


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


def _in_other_leads(rows: np.ndarray, at: np.ndarray) -> np.ndarray:
    """The other leads' mean probability at places along the joined rows. The last row, the fused one, has none."""
    row, sample = np.divmod(at, rows.shape[1])
    leads = len(rows) - 1
    return (rows[:-1, sample].sum(axis=0) - rows[row, sample]) / max(leads - 1, 1) * (row < leads)


def _confidence(rows: np.ndarray, spans: np.ndarray, kind: int) -> np.ndarray:
    """The chance that the wave needs no correction.

    At a wave's edge, its class probability is the distribution function of where the edge lies. Its rise across the
    tolerance is therefore the chance that the edge is within it. Where the wave goes on in the other leads, some of
    their probability leaks into this one, and says little about its edge.
    """
    probability = rows.ravel()
    present = _reduce(np.maximum, probability, spans)
    reach = np.minimum(_TOLERANCE[kind], (spans[:, 1] - spans[:, 0]) // 2)
    chance = present.copy()
    for edge, inward in ((spans[:, 0], 1), (spans[:, 1] - 1, -1)):
        inner = probability.take(edge + inward * reach, mode="clip")
        outside = np.maximum(edge - inward * _TOLERANCE[kind], 0)
        outer = probability[outside] * (1 - _in_other_leads(rows, outside))
        chance *= np.clip((inner - outer) / present, 0, 1)
    return chance


def _rhythm_weight(row: np.ndarray, kinds: np.ndarray, at: np.ndarray, length: int) -> np.ndarray:
    """Hearts repeat themselves. A wave with hardly a beat around it is more likely an artefact in some other signal."""
    place = row * (length + 2 * _RHYTHM) + at
    beats = np.sort(place[kinds == QRS])
    around = np.searchsorted(beats, place + _RHYTHM) - np.searchsorted(beats, place - _RHYTHM)
    return np.where(around >= min(3, length // (3 * FS)), 1, _LONELY)


def decode(scores: np.ndarray, least: float) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Row, kind, points and confidence of each wave, from (rows, 4, samples): P, QRS, T and the peak score."""
    rows, _, length = scores.shape
    # The rows are laid end to end, far enough apart not to interact, and decoded in one pass.
    pitch = length + 2 * max(_LEAST_APART)
    joined = np.zeros((4, rows, pitch), np.float32)
    joined[:, :, :length] = scores.transpose(1, 0, 2)
    *probabilities, peak_score = joined.reshape(4, -1)
    found = [(np.empty(0, int), np.empty(0, int), np.empty((0, 3)), np.empty(0))]
    for kind in (P, QRS, T):
        spans = _spans(probabilities[kind], kind, least)
        if kind != QRS:  # cut off by the record's start or end
            spans = spans[(spans[:, 0] % pitch > 0) & (spans[:, 1] % pitch < length)]
        if len(spans):
            row = spans[:, 0] // pitch
            onsets, offsets = (
                _edge(probabilities[kind], spans[:, 0], -1),
                _edge(probabilities[kind], spans[:, 1] - 1, 1),
            )
            points = np.column_stack([onsets, np.clip(_peaks(peak_score, spans), onsets, offsets), offsets])
            confidence = _confidence(joined[kind], spans, kind)
            found.append((row, np.full(len(row), kind), points - (row * pitch)[:, None], confidence))
    row, kinds, points, confidence = map(np.concatenate, zip(*found, strict=True))
    return row, kinds, points, confidence * _rhythm_weight(row, kinds, points[:, PEAK], length)
