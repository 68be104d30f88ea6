"""The events that a Holter reader looks for, from a table of beats. None reaches across an unknown interval."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, fields
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ecgview.analysis.heart_rate import running_rate
from ecgview.clock import format_length
from ecgview.detectors.tidy import runs_of
from ecgview.spans import Spans

EVENT_KINDS = (
    PAUSE := "Pause", NO_BEATS := "No beats", V_FLUTTER := "V flutter", V_RUN := "V run",
    A_FIBRILLATION := "Fibrillation", A_FLUTTER := "Flutter", FASTEST := "Fastest", SLOWEST := "Slowest",
    S_RUN := "S run", COUPLET := "Couplet", BIGEMINY := "Bigeminy", LONGEST_QTC := "Longest QTc",
)  # fmt: skip
"""The most notable first. Review files store these names."""
_PROBED_WINDOWS = 1 << 13


def _setting(default: float, text: str, least: float, most: float) -> Any:
    return field(default=default, metadata={"text": text, "range": (least, most)})


@dataclass(frozen=True)
class Thresholds:
    pause_s: float = _setting(2.0, "Shortest pause, s", 0.1, 60)
    v_run: int = _setting(3, "Fewest beats in a run of V", 3, 100)
    s_run: int = _setting(3, "Fewest beats in a run of S", 2, 100)
    bigeminy: int = _setting(3, "Fewest V beats in bigeminy", 2, 100)
    fibrillation_s: float = _setting(0.0, "Shortest episode of fibrillation, s", 0, 3600)
    rate_intervals: int = _setting(8, "Intervals that a rate is taken over", 1, 300)
    qtc_beats: int = _setting(15, "Beats that a QTc is the median of", 1, 99)

    @classmethod
    def title(cls, name: str) -> str:
        return str(next(each for each in fields(cls) if each.name == name).metadata["text"])

    @classmethod
    def allows(cls, name: str, value: object) -> bool:
        for each in (each for each in fields(cls) if each.name == name):
            least, most = each.metadata["range"]
            return (
                isinstance(value, int | float) and type(value) in (int, type(each.default)) and least <= value <= most
            )
        return False


class Event(NamedTuple):
    kind: str
    start: int
    stop: int
    size: float
    """Seconds, beats, beats a minute or milliseconds, by its kind."""
    rate: float = np.nan

    @property
    def text(self) -> str:
        if self.kind in (V_RUN, S_RUN):
            return f"{self.size:.0f} at {self.rate:.0f}/min"
        if self.kind in (A_FIBRILLATION, NO_BEATS, V_FLUTTER, A_FLUTTER):
            return format_length(self.size)
        shapes = {PAUSE: "{:.2f} s", BIGEMINY: "{:.0f} V", LONGEST_QTC: "{:.0f} ms"}
        return shapes.get(self.kind, "{:.0f}/min").format(self.size)


def _pauses(beats: np.ndarray, fs: float, least_s: float) -> Iterator[Event]:
    long = beats[beats["rr_ms"] >= np.float32(1000 * least_s)]
    for at, rr_ms in zip(long["at"].tolist(), long["rr_ms"].tolist(), strict=True):
        yield Event(PAUSE, at - round(rr_ms * fs / 1000), at, rr_ms / 1000)


def open_pauses(at: np.ndarray, searched: Spans, fs: float, least_s: float) -> Iterator[Event]:
    """Time without a beat that is no interval, since the record or its readable signal begins or ends there."""
    for start, stop in searched:
        own = at[slice(*np.searchsorted(at, [start, stop]))]
        for first, last in [(start, int(own[0])), (int(own[-1]), stop - 1)] if len(own) else [(start, stop - 1)]:
            if last - first >= least_s * fs:
                yield Event(NO_BEATS, first, last, (last - first) / fs)


def _runs(beats: np.ndarray, name: str, fs: float) -> Iterator[tuple[int, int, int, float]]:
    """Two or more beats of a class in a row: the first, the last, their number and their rate."""
    own, at = beats["class"] == name, beats["at"]
    for first, last in runs_of(own[:-1] & own[1:] & np.isfinite(beats["rr_ms"][1:])).tolist():
        yield int(at[first]), int(at[last]), last - first + 1, 60 * fs * (last - first) / max(1, at[last] - at[first])


def _bigeminy(beats: np.ndarray, fewest: int) -> Iterator[Event]:
    """Single V beats with one other beat between each two."""
    is_v, linked = np.r_[False, beats["class"] == "V", False], np.isfinite(beats["rr_ms"])
    rows = np.flatnonzero(is_v[1:-1] & ~is_v[:-2] & ~is_v[2:])
    runs = runs_of((np.diff(rows) == 2) & linked[rows[1:]] & linked[rows[1:] - 1])
    runs = runs[runs[:, 1] - runs[:, 0] + 1 >= fewest]
    starts, stops = beats["at"][rows[runs]].T.tolist()
    return map(partial(Event, BIGEMINY), starts, stops, (runs[:, 1] - runs[:, 0] + 1).tolist())


def _extreme(kind: str, starts: np.ndarray, stops: np.ndarray, values: np.ndarray, rejected: Spans) -> Iterator[Event]:
    """Once the extreme is rejected, the next takes its place."""
    values = np.where(rejected.touch(starts + 1, stops - 1), np.nan, values) if rejected else values
    if np.isfinite(values).any():
        row = np.nanargmin(values) if kind == SLOWEST else np.nanargmax(values)
        yield Event(kind, int(starts[row]), int(stops[row]), float(values[row]))


def _qtc_windows(beats: np.ndarray, count: int, rejected: Spans) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Medians over successive measurable beats, since the longest QTc of single beats is always a misplaced marker.

    Only those windows are given that may hold the longest.
    """
    rows = np.flatnonzero(np.isfinite(beats["qtc_ms"]) & (beats["class"] == "N"))
    if len(rows) < count:
        return rows[:0], rows[:0], np.empty(0)
    at, qtc = beats["at"][rows], beats["qtc_ms"][rows]
    starts, stops, windows = at[: len(at) - count + 1], at[count - 1 :], sliding_window_view(qtc, count)
    is_usable = rows[count - 1 :] - rows[: len(starts)] < 3 * count
    is_usable &= ~rejected.touch(starts + 1, stops - 1) if rejected else True
    usable = np.flatnonzero(is_usable)
    # A median reaches a bound only if half of its window does.
    bound = np.median(windows[usable[:: 1 + len(usable) // _PROBED_WINDOWS]], axis=1).max(initial=0)
    reaching = np.r_[0, np.cumsum(qtc >= bound)]
    usable = np.flatnonzero(is_usable & (2 * (reaching[count:] - reaching[:-count]) >= count))
    parts = np.array_split(usable, 1 + len(usable) // _PROBED_WINDOWS)
    return starts[usable], stops[usable], np.concatenate([np.median(windows[part], axis=1) for part in parts])


def find_events(
    beats: np.ndarray, fibrillation: Spans, lost: Spans, fs: float, limits: Thresholds, rejected: Sequence[Event] = ()
) -> list[Event]:
    """In time order. An episode of fibrillation goes on through unreadable time, which its length leaves out."""
    found = [*_pauses(beats, fs, limits.pause_s), *_bigeminy(beats, limits.bigeminy)]
    for start, stop, count, rate in _runs(beats, "V", fs):
        if count == 2 or count >= limits.v_run:
            found.append(Event(COUPLET, start, stop, rate) if count == 2 else Event(V_RUN, start, stop, count, rate))
    found += (Event(S_RUN, *run) for run in _runs(beats, "S", fs) if run[2] >= limits.s_run)
    for start, stop in fibrillation:
        seconds = (stop - start - lost.within(start, stop)) / fs
        if seconds > 0 and seconds >= limits.fibrillation_s:
            found.append(Event(A_FIBRILLATION, start, stop, seconds))
    count = limits.rate_intervals
    rates = (beats["at"][:-count], beats["at"][count:], running_rate(beats, count)[count:])
    for kind in (FASTEST, SLOWEST, LONGEST_QTC):
        false = [event for event in rejected if event.kind == kind]
        spans = Spans.of((event.start, event.stop) for event in false)
        windows = _qtc_windows(beats, limits.qtc_beats, spans) if kind == LONGEST_QTC else rates
        found += [*_extreme(kind, *windows, spans), *false]
    return sorted(found, key=lambda event: event.start)
