"""Atrioventricular block: P waves that come on time and that no beat follows."""

from collections.abc import Callable

import numpy as np
from scipy.ndimage import median_filter, percentile_filter, uniform_filter1d

from ecgview.analysis.grouping import events, quantile_by
from ecgview.detectors.tidy import lasting
from ecgview.leads import FUSED
from ecgview.record import Record
from ecgview.waves import P, Waves

_LONGEST_PR_S, _REFRACTORY_S = 0.46, 0.2
_PP_S = (0.42, 1.6)
_ON_TIME = 0.14
_NEAR_S = 10
_STANDSTILL = 4
"""Unconducted P waves in a row."""
_STEADY_RR, _WANDERING_PR_S, _FEWEST_DISSOCIATED = 0.08, 0.1, 3
_HALF_P_S, _SMOOTHED_S, _NEIGHBOURS, _LEAST_SHARE, _LEAST_LIKENESS = 0.09, 0.025, 4, 0.5, 0.8


def p_wave_times(waves: Waves, fs: float) -> np.ndarray:
    """In seconds: the fused rows' if there are any, and else those that half the leads with P waves show."""
    fused = waves.on_lead(FUSED)
    own = waves.take((waves.kind == P) & (fused | ~fused.any()))
    if not len(own):
        return np.empty(0)
    votes = np.bincount(event := events(own, fs))
    times = quantile_by(event, own.anchor.astype(float), len(votes), 0.5) / fs
    return times[2 * votes >= len(np.unique(own.lead))]


def is_like_its_neighbours(record: Record, p: np.ndarray, row: int) -> bool:
    """Whether it has their shape, and at least half their size. A detector may mark a P wave only because it is due."""
    half, near = round(_HALF_P_S * record.fs), range(max(row - _NEIGHBOURS, 0), min(row + _NEIGHBOURS + 1, len(p)))
    waves = np.nan_to_num([record.read(at - half, at + half + 1) for at in np.round(p[near] * record.fs).astype(int)])
    waves = uniform_filter1d(waves, max(1, round(_SMOOTHED_S * record.fs)))
    waves = waves - np.linspace(waves[..., 0], waves[..., -1], waves.shape[2], axis=2)
    waves = (waves - waves.mean(axis=2, keepdims=True)).reshape(len(near), -1)
    usual = np.median(np.delete(waves, near.index(row), axis=0), axis=0)
    own, size = waves[near.index(row)], np.linalg.norm(usual)
    return bool(own @ usual >= size * max(_LEAST_SHARE * size, _LEAST_LIKENESS * np.linalg.norm(own)))


def has_p_waves(record: Record, waves: Waves) -> bool:
    """Whether the waves of a standstill show the atria going on."""
    p = p_wave_times(waves, record.fs)
    return len(p) >= _STANDSTILL and sum(is_like_its_neighbours(record, p, row) for row in range(len(p))) >= _STANDSTILL


def swing_between(record: Record, first: int, second: int) -> float:
    """How far the leads swing clear of two beats, against the smaller of them. A large swing could hide a beat."""
    half, after, before = (round(seconds * record.fs) for seconds in (0.08, 0.5, 0.15))
    spans = ((first - half, first + half), (second - half, second + half), (first + after, second - before))
    one, other, between = (np.ptp(np.nan_to_num(record.read(a, max(b, a + 1))), axis=1) for a, b in spans)
    return float(between.sum() / (min(one.sum(), other.sum()) + 1e-9))


def _unconducted(p: np.ndarray, beats: np.ndarray, is_ectopic: np.ndarray) -> np.ndarray:
    """A blocked premature P wave is no block, and nor is one that an ectopic beat has made way for."""
    after, times = np.searchsorted(beats, p), np.r_[beats, np.nan]
    is_alone = (times[after] - p > _LONGEST_PR_S) & (p - times[after - 1] > _REFRACTORY_S)
    intervals = np.diff(p)
    cycle = percentile_filter(intervals, 35, 7, mode="mirror")
    # A neighbour may be hidden in a complex or a T wave, which doubles the interval.
    once, twice = (np.abs(intervals / cycle - times) < _ON_TIME * times**0.5 for times in (1, 2))
    once &= (cycle > _PP_S[0]) & (cycle < _PP_S[1])
    is_regular = np.r_[False, (once[:-1] & (once | twice)[1:]) | (twice[:-1] & once[1:]), False]
    return is_alone & is_regular & ~np.r_[is_ectopic, False][after - 1]


def blocked_intervals(
    p: np.ndarray, beats: np.ndarray, is_ectopic: np.ndarray, is_real: Callable[[int], bool]
) -> tuple[np.ndarray, np.ndarray]:
    """Which RR intervals lie in block, and which of those in complete block. Times are seconds.

    `is_real` is asked about each P wave that no beat follows, by its index.
    """
    if len(p) < 4 or len(beats) < 3:
        return (none := np.zeros(max(len(beats) - 1, 0), bool)), none
    rr = np.diff(beats)
    is_early = np.r_[False, rr < 0.8 * median_filter(rr, 7, mode="mirror")]
    dropped = filter(is_real, np.flatnonzero(_unconducted(p, beats, is_ectopic & is_early)).tolist())
    rows = np.searchsorted(beats, p[list(dropped)]) - 1
    has_drop = (counts := np.bincount(rows, minlength=len(rr))) > 0
    if not has_drop.any():
        return has_drop, has_drop
    # One episode goes on through the conducted beats between two drops.
    drops, middles = np.r_[-np.inf, (beats[:-1] + rr / 2)[has_drop], np.inf], beats[:-1] + rr / 2
    after = np.searchsorted(drops, middles)
    is_blocked = has_drop | (drops[after] - drops[after - 1] < _NEAR_S)
    pr = beats - np.r_[p, np.nan][np.searchsorted(p, beats - 0.06) - 1]
    wanders = median_filter(np.nan_to_num(np.abs(np.diff(pr))), 7, mode="mirror") > _WANDERING_PR_S / 2
    is_steady = median_filter(np.abs(np.diff(np.log(rr), prepend=np.log(rr[0]))), 7, mode="mirror") < _STEADY_RR
    is_dissociated = is_blocked & (median_filter(wanders & is_steady, 7, mode="mirror") > 0)
    return is_blocked, (counts >= _STANDSTILL) | lasting(is_dissociated, _FEWEST_DISSOCIATED)
