"""The extremes of the rate and of QTc, and the stretches that are slow or fast."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ecgview.analysis.events.event import BRADYCARDIA, EXTREMES, LONGEST_QTC, SLOWEST, TACHYCARDIA, Event, event_over
from ecgview.analysis.events.thresholds import Thresholds
from ecgview.detectors.tidy import runs_of
from ecgview.spans import Spans

_PROBED_WINDOWS = 1 << 13
_LAPSE_S = 30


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


def extremes(beats: np.ndarray, rate: np.ndarray, limits: Thresholds, rejected: Sequence[Event]) -> Iterator[Event]:
    """`rate` is the `running_rate`. Those that were rejected stay in the list."""
    count = limits.rate_intervals
    rates = (beats["at"][:-count], beats["at"][count:], rate[count:])
    for kind in EXTREMES:
        false = [event for event in rejected if event.kind == kind]
        spans = Spans.of((event.start, event.stop) for event in false)
        windows = _qtc_windows(beats, limits.qtc_beats, spans) if kind == LONGEST_QTC else rates
        for event in (*_extreme(kind, *windows, spans), *false):
            yield event if kind == LONGEST_QTC else event._replace(beats=count + 1, rate=event.size)


def slow_and_fast(beats: np.ndarray, rate: np.ndarray, told: Spans, fs: float, limits: Thresholds) -> Iterator[Event]:
    """Outside the time that is `told` by its own rhythm. One that comes back within half a minute goes on."""
    at, count = beats["at"], limits.rate_intervals
    for kind, is_beyond in ((BRADYCARDIA, rate < limits.bradycardia), (TACHYCARDIA, rate > limits.tachycardia)):
        rows = runs_of(is_beyond)
        # The running rate lags by half its window.
        stretches = at[np.column_stack([rows[:, 0] - count // 2 - 1, rows[:, 1] - count // 2]).clip(0, len(at) - 1)]
        stretches = stretches[np.diff(stretches)[:, 0] >= limits.rate_s * fs]
        lapses = (gap for gap in stretches.ravel()[1:-1].reshape(-1, 2).tolist() if 0 < gap[1] - gap[0] < _LAPSE_S * fs)
        for start, stop in Spans.of([*stretches.tolist(), *lapses]).without(told):
            event = event_over(kind, start, stop, beats, fs)
            is_still_beyond = (
                event.rate < limits.bradycardia if kind == BRADYCARDIA else event.rate > limits.tachycardia
            )
            if event.size >= limits.rate_s and is_still_beyond:
                yield event
