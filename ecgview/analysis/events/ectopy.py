"""Runs and patterns of ectopic and paced beats. None reaches across an unknown interval."""

from collections.abc import Iterator

import numpy as np

from ecgview.analysis.events.event import BIGEMINY, COUPLET, PACED_RHYTHM, S_RUN, SVT, TRIGEMINY, V_RUN, VT, Event
from ecgview.analysis.events.thresholds import Thresholds
from ecgview.beats import PACED
from ecgview.detectors.tidy import runs_of

PACING_LAPSE_S = 10
"""A demand pacemaker rests now and then. So short a rest does not end a stretch of pacing."""
_FAST, _REST_S = 100, 1
_FEWEST_PACED = 3


def _events(kind: str, at: np.ndarray, rows: np.ndarray, fs: float) -> Iterator[Event]:
    """From the first and the last row of each."""
    for (start, stop), count in zip(at[rows].tolist(), (rows[:, 1] - rows[:, 0]).tolist(), strict=True):
        yield Event(kind, start, stop, (stop - start) / fs, count + 1, 60 * fs * count / max(1, stop - start))


def _fast_part(at: np.ndarray, run: Event, fs: float) -> list[Event]:
    """A run that is slow on the whole may hold a tachycardia."""
    own = at[slice(*np.searchsorted(at, [run.start, run.stop + 1]))]
    parts = _events(VT, own, runs_of(np.diff(own) < 60 * fs / _FAST), fs)
    return sorted((part for part in parts if part.beats > 2), key=lambda part: part.beats)[-1:]


def _ends_of_tachycardias(at: np.ndarray, is_pair: np.ndarray, fs: float) -> np.ndarray:
    """The long intervals that part a tachycardia from slower beats of its class, which would lengthen it."""
    first, last = runs_of(is_pair & (np.diff(at) < _REST_S * fs)).T
    is_fast = (last - first >= 2) & (60 * fs * (last - first) > _FAST * (at[last] - at[first]))
    ends = np.r_[first[is_fast] - 1, last[is_fast]]
    return ends[(ends >= 0) & (ends < len(is_pair))]


def runs(beats: np.ndarray, fs: float, limits: Thresholds, is_human: bool) -> Iterator[Event]:
    """An animal's are never called tachycardia, and no threshold hides a ventricular one."""
    is_linked = np.isfinite(beats["rr_ms"][1:])
    for name, fewest, fast, slow in (("V", limits.v_run, VT, V_RUN), ("S", limits.s_run, SVT, S_RUN)):
        own = beats["class"] == name
        is_pair = own[:-1] & own[1:] & is_linked
        if is_human:
            is_pair[_ends_of_tachycardias(beats["at"], is_pair, fs)] = False
        for run in _events(slow, beats["at"], runs_of(is_pair), fs):
            if name == "V" and run.beats == 2:
                yield run._replace(kind=COUPLET, size=run.rate)
            elif is_human and run.rate > _FAST:
                yield from [run._replace(kind=fast)] * (name == "V" or run.beats >= fewest)
            else:
                yield from [run] * (run.beats >= fewest)
                yield from _fast_part(beats["at"], run, fs) if is_human and name == "V" else ()


def pacing(beats: np.ndarray, fs: float) -> Iterator[Event]:
    rows = np.flatnonzero(beats["class"] == PACED)
    stretches = runs_of(np.diff(beats["at"][rows]) <= PACING_LAPSE_S * fs)
    return _events(
        PACED_RHYTHM, beats["at"], rows[stretches[stretches[:, 1] - stretches[:, 0] + 1 >= _FEWEST_PACED]], fs
    )


def patterns(beats: np.ndarray, fs: float, fewest: int) -> Iterator[Event]:
    """Single V beats with one or two other beats between each two."""
    is_v, unknown = np.r_[False, beats["class"] == "V", False], np.cumsum(np.isnan(beats["rr_ms"]))
    rows = np.flatnonzero(is_v[1:-1] & ~is_v[:-2] & ~is_v[2:])
    for kind, period in ((BIGEMINY, 2), (TRIGEMINY, 3)):
        found = runs_of((np.diff(rows) == period) & (np.diff(unknown[rows]) == 0))
        yield from _events(kind, beats["at"], rows[found[found[:, 1] - found[:, 0] + 1 >= fewest]], fs)
