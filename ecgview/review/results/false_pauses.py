"""RR intervals that are no intervals: the reviewer rejected them as pauses, or the heart is plainly not still there."""

from dataclasses import replace

import numpy as np

from ecgview.analysis.events.event import GRAVE_PAUSE_S, PAUSE
from ecgview.analysis.matching import MATCH_S, nearest
from ecgview.beats import Beats
from ecgview.detectors.tidy import bridge_gaps
from ecgview.record import Record
from ecgview.review.model.state import ReviewState

_LARGE_MV = 0.45
"""More than the P waves of a ventricular standstill reach."""
_PROBES, _SHORTEST_S = 7, 2


def is_turbulent(record: Record, start: int, stop: int) -> bool:
    """By half seconds clear of the two beats. They are short, so that wander does not count, nor does a spike."""
    if stop - start < _SHORTEST_S * record.heart_fs:
        return False
    half, leads = round(record.heart_fs / 2), [lead for lead in record.leads if lead not in record.uncalibrated]
    swings = []
    for at in np.linspace(start + 2 * half, stop - 2 * half, _PROBES, dtype=int).tolist():
        samples = bridge_gaps(record.read(at, at + half, leads))  # wild swings overflow, which leaves gaps
        ends = np.median(samples[:, : half // 8 + 1], axis=1), np.median(samples[:, -(half // 8) - 1 :], axis=1)
        levelled = samples - np.linspace(*ends, half, axis=1)
        swings.append(np.diff(np.quantile(levelled, [0.08, 0.92], axis=1), axis=0).max(initial=0))
    return bool(np.median(swings) > _LARGE_MV)


def turbulent(record: Record, at: np.ndarray, rr: np.ndarray) -> np.ndarray:
    """Which intervals are long and full of large waves, as in ventricular flutter. `rr` samples end at `at`."""
    found = rr >= GRAVE_PAUSE_S * record.heart_fs
    found[found] = [is_turbulent(record, round(b - a), round(b)) for a, b in zip(rr[found], at[found], strict=True)]
    return found


def rejected(state: ReviewState, at: np.ndarray, rr: np.ndarray) -> np.ndarray:
    pauses = [event for event in state.decisions.rejected_events if event.kind == PAUSE]
    reach = MATCH_S * state.heart_fs
    if not pauses:
        return np.zeros(len(at), bool)
    starts, stops = np.array([(event.start, event.stop) for event in pauses]).reshape(-1, 2).T
    found, rows = np.zeros(len(at), bool), nearest(at, stops, reach)
    found[rows[(rows >= 0) & (np.abs(np.append(at - rr, [np.nan])[rows] - starts) <= reach)]] = True
    return found


def remove_from(state: ReviewState, record: Record, beats: Beats) -> Beats:
    """The same beats, with no interval where either holds."""
    rr = beats.at - beats.previous
    is_false = rejected(state, beats.at, rr) | turbulent(record, beats.at, rr)
    return replace(beats, previous=np.where(is_false, np.nan, beats.previous))
