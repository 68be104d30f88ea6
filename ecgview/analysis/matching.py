"""Pairs the waves of two sets, one to one."""

import numpy as np

from ecgview.record import Record
from ecgview.waves import KINDS, Waves

MATCH_S = 0.15
TOLERANCE_MS = (25.0, 20.0, 40.0)
"""How far a point of a P, QRS or T wave may lie from the right place and still be correct."""


def match_times(left: np.ndarray, right: np.ndarray, window: float) -> tuple[np.ndarray, np.ndarray]:
    """Indices of the pairs no farther apart than `window`. The closest pairs are made first."""
    order = np.argsort(right, kind="stable")
    lows = np.searchsorted(right[order], left - window, "left")
    counts = np.searchsorted(right[order], left + window, "right") - lows
    i = np.repeat(np.arange(len(left)), counts)
    j = order[np.repeat(lows + counts - np.cumsum(counts), counts) + np.arange(len(i))]
    ranked = np.lexsort((j, i, np.abs(left[i] - right[j])))
    i, j = i[ranked], j[ranked]
    partner = np.full(len(left), -1)
    taken = np.zeros(len(right), bool)
    while len(i):
        # A candidate that is the best one left for both its members is what a greedy pass would pick.
        best = np.intersect1d(np.unique(i, return_index=True)[1], np.unique(j, return_index=True)[1])
        partner[i[best]], taken[j[best]] = j[best], True
        free = (partner[i] < 0) & ~taken[j]
        i, j = i[free], j[free]
    paired = np.flatnonzero(partner >= 0)
    return paired, partner[paired]


def nearest(times: np.ndarray, to: np.ndarray, window: float) -> np.ndarray:
    """For each of `to`, the index of the closest of `times`, or -1 if none is within the window."""
    order = np.argsort(times, kind="stable")
    padded, after = np.r_[-np.inf, times[order], np.inf], np.searchsorted(times[order], to) + 1
    closest = after - (to - padded[after - 1] < padded[after] - to)
    return np.where(np.abs(padded[closest] - to) <= window, np.r_[-1, order, -1][closest], -1)


def scoring_window(fs: float) -> int:
    """150 ms, rounded to samples as WFDB's bxb rounds it."""
    return int(MATCH_S * fs + 0.5)


def match_waves(left: Waves, right: Waves, fs: float, window: int | None = None) -> tuple[np.ndarray, np.ndarray]:
    """Row indices of the pairs that share lead and type and lie within 150 ms."""
    # One pass serves all leads and types once each has a stretch of the number line to itself.
    apart = 1 << 36
    left_times = left.anchor + (left.lead.astype(np.int64) * len(KINDS) + left.kind) * apart
    right_times = right.anchor + (right.lead_index(left.leads).astype(np.int64) * len(KINDS) + right.kind) * apart
    return match_times(left_times, right_times, window or int(MATCH_S * fs + 1e-9))


def usual_tolerance(record: Record) -> tuple[float, ...]:
    """For P, QRS and T, in ms."""
    return tuple(round(limit / record.species.pace, 1) for limit in TOLERANCE_MS)
