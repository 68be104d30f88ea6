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
_BEAT_MV, _MOST_HALF_SECONDS = 1, 240


def _swing(samples: np.ndarray) -> np.ndarray:
    """Of half seconds along the last axis. They are short, so that wander does not count, nor does a spike."""
    edge = samples.shape[-1] // 8 + 1
    ends = np.median(samples[..., :edge], axis=-1), np.median(samples[..., -edge:], axis=-1)
    low, high = np.quantile(samples - np.linspace(*ends, samples.shape[-1], axis=-1), [0.08, 0.92], axis=-1)
    swings: np.ndarray = (high - low).max(axis=0, initial=0)
    return swings


def _calibrated(record: Record, start: int, stop: int) -> np.ndarray:
    """Wild swings overflow, which leaves gaps."""
    return bridge_gaps(record.read(start, stop, [lead for lead in record.leads if lead not in record.uncalibrated]))


def is_turbulent(record: Record, start: int, stop: int) -> bool:
    """Mostly, clear of the two beats."""
    if stop - start < _SHORTEST_S * record.heart_fs:
        return False
    half = round(record.heart_fs / 2)
    places = np.linspace(start + 2 * half, stop - 2 * half, _PROBES, dtype=int).tolist()
    return bool(np.median([_swing(_calibrated(record, at, at + half)) for at in places]) > _LARGE_MV)


def may_hide_beats(record: Record, start: int, stop: int) -> bool:
    """Whether a pause has waves the size of a beat now and then, as a dying heart's, which a detector can miss."""
    half = round(record.heart_fs / 2)
    if (count := min((stop - start) // half - 3, _MOST_HALF_SECONDS)) < 1:
        return False
    samples = _calibrated(record, start + 2 * half, start + (2 + count) * half)
    return bool(_swing(samples.reshape(len(samples), count, half)).max() > _BEAT_MV)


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
