"""From the net's probabilities to labels and rhythms."""

from itertools import pairwise
from pathlib import Path

import numpy as np

from ecgview.analysis.classifier.model import OUTPUTS, WEIGHTS, evidence_of, probabilities
from ecgview.analysis.intervals import GLOBAL, beats_of
from ecgview.beats import FIBRILLATION, ORDINARY, BeatLabels, Rhythm
from ecgview.record import Record
from ecgview.waves import QRS, Waves

CONTEXT_S = 50
"""How far from a chunk beats matter. Their influence tapers, and is about 0.0001 in a confidence at this distance."""
_SMOOTHING_S = 8.0
_LONGEST_PAUSE_S = 10.0
_FEWEST_TO_COMPARE = 3
_FEWEST_IN_FIBRILLATION = 5
_N, _S, _V, _Q = range(len(OUTPUTS))


def _fibrillating(times: np.ndarray, probability: np.ndarray) -> np.ndarray:
    """By the mean over the beats nearby, so that the rhythm does not flicker."""
    first, last = np.searchsorted(times, [times - _SMOOTHING_S, times + _SMOOTHING_S])
    sums = np.r_[0, np.cumsum(probability, dtype=float)]
    return (sums[last] - sums[first] > (last - first) / 2) & (last - first >= _FEWEST_IN_FIBRILLATION)


def _rhythms(at: np.ndarray, fibrillating: np.ndarray, fs: float, end: int) -> list[Rhythm]:
    """Spans that change midway between beats. No fibrillation is claimed far from any beat."""
    reach = round(_LONGEST_PAUSE_S * fs / 2)
    middles = np.r_[0, (at[:-1] + at[1:] + 1) // 2, end]
    starts = np.maximum(middles[:-1], at - reach)[fibrillating]
    stops = np.minimum(middles[1:], at + reach)[fibrillating]
    edges = [0, *np.setxor1d(starts, stops).tolist(), end]
    return [Rhythm(a, b, FIBRILLATION if odd % 2 else ORDINARY) for odd, (a, b) in enumerate(pairwise(edges)) if a < b]


def label(record: Record, at: np.ndarray, weights: Path = WEIGHTS) -> BeatLabels:
    """Labels for the beats at some rising samples, and rhythms for the whole record."""
    if not len(at):
        return BeatLabels.of(rhythms=[Rhythm(0, record.n_samples, ORDINARY)])
    evidence = evidence_of(record, at)
    output, times = probabilities(evidence, weights), evidence.times
    live = evidence.live.any(axis=1)
    chances, fibrillating = output[:, :-1], _fibrillating(times, output[:, -1] * live)
    # No beat is premature in fibrillation.
    chances[fibrillating, _N] += chances[fibrillating, _S]
    chances[fibrillating, _S] = 0
    company = np.searchsorted(times, times + _LONGEST_PAUSE_S) - np.searchsorted(times, times - _LONGEST_PAUSE_S)
    judged = live & (company >= _FEWEST_TO_COMPARE)
    return BeatLabels.of(
        at,
        np.array(OUTPUTS)[np.where(judged, chances.argmax(axis=1), _Q)],
        np.where(judged, np.minimum(chances.max(axis=1), 1), 0),
        _rhythms(at, fibrillating, record.fs, max(record.n_samples, int(at[-1]) + 1)),
    )


def classify(record: Record, waves: Waves, start: int, stop: int) -> BeatLabels:
    """Label a chunk's beats and rhythms. `waves` are in time order, and reach `CONTEXT_S` beyond it on either side."""
    complexes = waves.take(waves.kind == QRS)
    return label(record, beats_of(complexes, record.fs)[GLOBAL].samples).between(start, stop)
