"""A long record as a Holter reader sees it: its beats, spans and events, and the verdicts on those."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from ecgview.analysis.events import A_FLUTTER, NO_BEATS, PAUSE, V_FLUTTER, Event, find_events, open_pauses
from ecgview.analysis.heart_rate import BEAT, Variability, running_rate, tabulate, variability
from ecgview.analysis.matching import MATCH_S
from ecgview.analysis.quality.faults import Fault
from ecgview.analysis.quality.silence import SHORTEST_S
from ecgview.beats import FIBRILLATION, FLUTTER, VENTRICULAR_FLUTTER
from ecgview.record import Record
from ecgview.review.model.decisions import Decisions, EventKey, Topic
from ecgview.review.model.labelling import fibrillation_of, rhythms_of
from ecgview.review.model.measurements import beats_around, global_beats
from ecgview.review.model.signal_faults import signal_faults_in
from ecgview.review.model.state import ReviewState
from ecgview.review.results import false_pauses
from ecgview.spans import Spans

_FLUTTERS = {VENTRICULAR_FLUTTER: V_FLUTTER, FLUTTER: A_FLUTTER}


class ReviewedEvent(NamedTuple):
    """What the reviewer said about an event. It lapses while edits make that event another, but a pick passes on."""

    event: Event
    said: str = ""
    picked: bool = False

    @property
    def key(self) -> EventKey:
        return EventKey.of(self.event)


@dataclass(frozen=True, eq=False)
class Holter:
    beats: np.ndarray
    """Of the type `BEAT`."""
    rate: np.ndarray
    rate_intervals: int
    fibrillation: Spans
    lost: Spans
    """Gaps, and what no lead can read."""
    undetected: Spans
    accepted: Spans
    events: list[ReviewedEvent]
    variability: Variability
    suggested: Spans
    """What is suggested as unreadable in any lead. Where that leaves no lead, it is `lost` too."""

    def fibrillation_in(self, start: int, stop: int) -> int:
        """Readable samples."""
        return self.fibrillation.within(start, stop) - Spans.common([self.fibrillation, self.lost]).within(start, stop)


class ChunkBeats(NamedTuple):
    """All that the events need of one chunk."""

    table: bytes
    """Rows of `BEAT`. Bytes are joined far faster than structured arrays."""
    turbulent: list[int]
    """The beats that end a long interval which is full of large waves."""
    lost: list[tuple[int, int]]
    faults: list[Fault]
    reaches_back: bool
    """The first interval begins so far back that an edit there does not outdate this."""


def _chunk_beats(state: ReviewState, record: Record, chunk: int) -> ChunkBeats:
    (start, stop), (around, lost) = state.chunks.bounds(chunk), beats_around(state, record, chunk, measured=True)
    table = tabulate(next(global_beats(state, record, start, stop, measured=True)), record)
    turbulent = false_pauses.turbulent(record, table["at"], table["rr_ms"] * (record.fs / 1000))
    reaches_back = bool(chunk and len(table) and around.at[0] >= start and not lost.touch(start, around.at[0]))
    faults = signal_faults_in(state, chunk)
    return ChunkBeats(table.tobytes(), table["at"][turbulent].tolist(), list(lost), faults, reaches_back)


def with_verdicts(events: Sequence[Event], decisions: Decisions, fs: float) -> list[ReviewedEvent]:
    """`events` are in time order."""
    found, starts = [ReviewedEvent(event) for event in events], np.array([event.start for event in events])

    def rows_of(key: EventKey) -> list[int]:
        near = range(*np.searchsorted(starts, key.start + np.array([-1, 1]) * (MATCH_S * fs + 1)))
        return [row for row in near if key.matches(events[row], fs)]

    def heir_of(key: EventKey) -> list[int]:
        rows = (row for row, event in enumerate(events) if key.overlaps(event))
        return sorted(rows, key=lambda row: events[row].start - events[row].stop)[:1]

    for key, said in decisions.about(Topic.VERDICT).items():
        for row in rows_of(key):
            found[row] = found[row]._replace(said=said)
    for key in decisions.about(Topic.STRIP):
        for row in rows_of(key) or heir_of(key):
            found[row] = found[row]._replace(picked=True)
    return found


def _set_aside(state: ReviewState, record: Record, beats: np.ndarray, turbulent_at: list[int]) -> list[Event]:
    """Forgets the intervals that are no pauses, and gives their events. A rejected one stays in the list."""
    at, rr, found = beats["at"], beats["rr_ms"] * (record.fs / 1000), []
    turbulent = np.zeros(len(beats), bool)
    turbulent[np.searchsorted(at, turbulent_at)] = True
    for row in np.flatnonzero(turbulent | false_pauses.rejected(state, at, rr)).tolist():
        kind = NO_BEATS if turbulent[row] else PAUSE
        found.append(Event(kind, round(at[row] - float(rr[row])), int(at[row]), float(beats["rr_ms"][row]) / 1000))
        beats["rr_ms"][row] = np.nan
    return found


def analyse_holter(state: ReviewState, record: Record) -> Iterator[Holter | None]:
    """Yields None wherever it can be broken off, and at last the result."""
    parts, limits, compute = list[ChunkBeats](), state.decisions.thresholds, partial(_chunk_beats, state, record)
    for chunk in sorted(state.detected):
        part = state.derived(chunk, "holter", compute, labelled=True)
        parts.append(compute(chunk) if part.reaches_back else part)
        yield None
    beats = np.frombuffer(bytearray().join(part.table for part in parts), BEAT)
    unread, faults = Spans.of(s for part in parts for s in part.lost), Spans.of(f for p in parts for f in p.faults)
    undetected, rhythms = Spans.of(map(state.chunks.bounds, state.missing_chunks)), rhythms_of(state)
    found = _set_aside(state, record, beats, [at for part in parts for at in part.turbulent])
    rate = running_rate(beats, limits.rate_intervals)
    fibrillation = Spans.of(s for s in rhythms if s.name == FIBRILLATION)
    found += find_events(beats, fibrillation, unread, record.fs, limits, state.decisions.rejected_events)
    yield None
    found += (Event(_FLUTTERS[name], a, b, (b - a) / record.fs) for a, b, name in rhythms if name in _FLUTTERS)
    if not state.source and "QRS" in state.run.finds:
        flutter = (span for span in rhythms if span.name == VENTRICULAR_FLUTTER)
        searched = Spans.of([(0, record.n_samples - record.padding)]).without(
            Spans.of([*unread, *undetected, *flutter])
        )
        found += open_pauses(beats["at"], searched, record.fs, max(limits.pause_s, SHORTEST_S / record.species.pace))
    events = with_verdicts(sorted(found, key=lambda event: event.start), state.decisions, state.heart_fs)
    spans = (fibrillation_of(state, rhythms), unread, undetected, Spans.of(state.accepted))
    yield Holter(beats, rate, limits.rate_intervals, *spans, events, variability(beats), faults)


def read_holter(state: ReviewState, record: Record) -> Holter:
    return next(filter(None, analyse_holter(state, record)))
