"""A long record as a Holter reader sees it: its beats, spans and events, and the verdicts on those."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from ecgview.analysis.events import event as kinds
from ecgview.analysis.events.episodes import episodes
from ecgview.analysis.events.event import Event
from ecgview.analysis.events.pauses import Silence, open_pauses, pauses
from ecgview.analysis.events.rates import extremes, slow_and_fast
from ecgview.analysis.heart_rate import BEAT, Variability, running_rate, tabulate, variability
from ecgview.analysis.matching import MATCH_S
from ecgview.analysis.quality.faults import FLAT, Fault
from ecgview.beats import ASYSTOLE, VENTRICULAR_CHAOS, Rhythm
from ecgview.record import Record
from ecgview.review.model.decisions import REJECTED, RELABELLED, Decisions, EventKey, Topic
from ecgview.review.model.labelling import (
    fibrillation_of,
    rhythms_of,
    settled_rhythms,
    unreviewed_status,
)
from ecgview.review.model.measurements import beats_around, global_beats
from ecgview.review.model.signal_faults import signal_faults_in
from ecgview.review.model.state import ReviewState
from ecgview.review.results import blocks, false_pauses
from ecgview.spans import Spans

_STATED_AS_FACT = (*kinds.EXTREMES, kinds.NO_SIGNAL, kinds.STRIP)
_OWN_RATE = (kinds.VT, kinds.VF, kinds.SVT)
"""The rhythms whose name says that they are fast."""
_MOSTLY = 0.9
_GONE = "gone"
"""The status of an event that was relabelled away, and is listed only as rejected."""


class ReviewedEvent(NamedTuple):
    """What the reviewer said about an event. It lapses while edits make that event another, but a pick passes on."""

    event: Event
    said: str = ""
    picked: bool = False

    @property
    def key(self) -> EventKey:
        return EventKey.of(self.event)

    @property
    def status(self) -> str:
        return REJECTED if self.said == REJECTED else kinds.REVIEWED if self.said else self.event.status

    @property
    def is_open(self) -> bool:
        """Whether it still awaits a verdict."""
        return not self.said and self.event.status != kinds.REVIEWED

    @property
    def is_gone(self) -> bool:
        return self.event.status == _GONE

    @property
    def title(self) -> str:
        title = self.event.title
        if self.status != kinds.SUGGESTED or self.event.kind in _STATED_AS_FACT:
            return title
        return f"Possible {title if title[1:2].isupper() else title[:1].lower() + title[1:]}"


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
    shortest_pause: float
    """In samples."""

    @cached_property
    def ranked(self) -> dict[str, list[ReviewedEvent]]:
        """The gravest group first, and within it the worst example. The rejected ones come last in their group."""
        found: dict[str, list[ReviewedEvent]] = {}
        for item in sorted(self.events, key=lambda item: item.event.gravity):
            found.setdefault(item.event.group, []).append(item)
        return {kind: sorted(own, key=lambda item: item.said == REJECTED) for kind, own in found.items()}

    @cached_property
    def by_kind(self) -> dict[str, list[ReviewedEvent]]:
        """The same without the rejected ones."""
        standing = {kind: [item for item in own if item.said != REJECTED] for kind, own in self.ranked.items()}
        return {kind: own for kind, own in standing.items() if own}

    def standing(self, *wanted: str) -> list[ReviewedEvent]:
        return [item for kind in wanted for own in self.by_kind.values() if own[0].event.kind == kind for item in own]

    @property
    def grave(self) -> list[list[ReviewedEvent]]:
        """The same for the grave ones."""
        return [[item for item in own if item.event.is_grave] for own in self.by_kind.values() if own[0].event.is_grave]

    @cached_property
    def unread(self) -> Spans:
        """All the time of which nothing can be said."""
        silent = ((item.event.start, item.event.stop) for item in self.standing(kinds.NO_SIGNAL))
        # Such an event runs from beat to beat, so its short margins beside lost time are ordinary intervals.
        beyond = (span for span in Spans.of(silent).without(self.lost) if span[1] - span[0] >= self.shortest_pause)
        return Spans.of([*self.lost, *self.undetected, *beyond])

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
    in_noise: list[int]
    """The beats that are not measured, and yet are plain enough to rule out asystole."""
    reaches_back: bool
    """The first interval begins so far back that an edit there does not outdate this."""


def _chunk_beats(state: ReviewState, record: Record, chunk: int) -> ChunkBeats:
    (start, stop), (around, lost) = state.chunks.bounds(chunk), beats_around(state, record, chunk, measured=True)
    table = tabulate(next(global_beats(state, record, start, stop, measured=True)), record)
    turbulent = false_pauses.turbulent(record, table["at"], table["rr_ms"] * (record.fs / 1000))
    reaches_back = bool(chunk and len(table) and around.at[0] >= start and not lost.touch(start, around.at[0]))
    faults = signal_faults_in(state, chunk)
    listed = beats_around(state, record, chunk)[0].between(start, stop) if faults else around.take(slice(0))
    is_plain = (listed.classes != "Q") & ~np.isin(listed.rhythm, (*VENTRICULAR_CHAOS, ASYSTOLE))
    in_noise = listed.samples[is_plain & lost.touch(listed.at, listed.at)].tolist()
    return ChunkBeats(table.tobytes(), table["at"][turbulent].tolist(), list(lost), faults, in_noise, reaches_back)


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
            if said != RELABELLED or events[row].status == _GONE:
                found[row] = found[row]._replace(said=REJECTED if said == RELABELLED else said)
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
        kind = kinds.NO_SIGNAL if turbulent[row] else kinds.PAUSE
        found.append(Event(kind, round(at[row] - float(rr[row])), int(at[row]), float(beats["rr_ms"][row]) / 1000))
        beats["rr_ms"][row] = np.nan
    return found


def _episodes(state: ReviewState, record: Record, beats: np.ndarray, rhythms: list[Rhythm], lost: Spans) -> list[Event]:
    """Fibrillation goes on through unreadable time, which its length leaves out."""
    limits, found = state.decisions.thresholds, []
    for event in episodes(beats, rhythms, record.fs, limits, record.species.is_human, bool(state.source)):
        if event.kind == kinds.AF:
            event = event._replace(size=event.size - lost.within(event.start, event.stop) / record.fs)
        if event.kind != kinds.AF or event.size >= max(limits.fibrillation_s, 0.5 / record.fs):
            found.append(event)
    return [*found, *blocks.confirmed(state, beats, found, rhythms)]


def _standing(state: ReviewState, events: list[Event], *wanted: str) -> Spans:
    own = sorted((event for event in events if event.kind in wanted), key=lambda event: event.start)
    judged = with_verdicts(own, state.decisions, state.heart_fs)
    return Spans.of((item.event.start, item.event.stop) for item in judged if item.said != REJECTED)


def _stated_asystole(state: ReviewState, rhythms: list[Rhythm], settled: Spans) -> Spans:
    still = Spans.of(span for span in rhythms if span.name == ASYSTOLE)
    if still and unreviewed_status(state) == kinds.SUGGESTED:
        still = Spans.common([still, settled])
    return still.without(Spans.of(span for span in state.unreadable if not span.leads))


def _with_statuses(
    state: ReviewState, events: list[Event], beats: np.ndarray, settled: Spans, stated: Spans
) -> list[Event]:
    """An event is reviewed once its span is, or else its beats. A lack of beats is reviewed once its page is."""
    status, accepted = unreviewed_status(state), Spans.of(page for page in state.accepted if "QRS" in page.kinds)
    still = Spans.of([*accepted, *Spans.common([stated, settled])])
    reach = round(1.5 * state.heart_fs)  # to the beats on either side
    marked = Spans.of([*accepted, *((s.start - reach, s.stop + reach) for s in state.unreadable if not s.leads)])
    rows = np.searchsorted(beats["at"], np.array([(event.start, event.stop + 1) for event in events]).reshape(-1, 2))
    are_reviewed = np.diff(np.r_[0, np.cumsum(~beats["reviewed"])][rows])[:, 0] == 0

    def status_of(event: Event, is_reviewed: bool) -> str:
        if event.is_inferred_block:  # to accept the fibrillation says nothing of that
            return status
        if event.rhythm or event.kind in (kinds.PAUSE, kinds.NO_SIGNAL):
            seen = settled if event.rhythm else marked if event.kind == kinds.NO_SIGNAL else still
            is_reviewed = bool(seen) and seen.within(event.start, event.stop) >= _MOSTLY * (event.stop - event.start)
        return kinds.REVIEWED if is_reviewed or event.kind == kinds.STRIP else status

    every = zip(events, map(status_of, events, are_reviewed.tolist(), strict=True), strict=True)
    return [event if own == event.status else event._replace(status=own) for event, own in every]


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
    fs, end = record.fs, record.n_samples - record.padding
    settled = settled_rhythms(state)
    stated = _stated_asystole(state, rhythms, settled)
    found = _set_aside(state, record, beats, [at for part in parts for at in part.turbulent])
    found = [event for event in found if event.kind != kinds.NO_SIGNAL or not stated.within(event.start, event.stop)]
    pause_s = min(limits.pause_s, kinds.GRAVE_PAUSE_S)  # no threshold hides a grave finding
    found += pauses(beats, fs, pause_s)
    told, rate = Spans.of((event.start, event.stop) for event in found), running_rate(beats, limits.rate_intervals)
    found += _episodes(state, record, beats, rhythms, unread)
    yield None
    found += extremes(beats, rate, limits, state.decisions.rejected_events)
    if record.species.is_human:
        # Beats that await their labels may be a ventricular tachycardia, which must not pass for a plain one.
        named = Spans.of([*_standing(state, found, *_OWN_RATE), *map(state.chunks.bounds, state.unlabelled_chunks)])
        found += slow_and_fast(beats, rate, named, fs, limits)
    # A set of annotations may leave out whatever it likes.
    searched = Spans.of([(0, end)] * (not state.source and "QRS" in state.run.finds)).without(undetected)
    searched = Spans.of([*searched, *(span for span in rhythms if span.name == ASYSTOLE)])
    explained, is_turbulent = _standing(state, found, kinds.VF, kinds.VT), partial(false_pauses.is_turbulent, record)
    flat = Spans.of(fault for part in parts for fault in part.faults if fault.cause == FLAT)
    flat = flat.without(Spans.of(state.unreadable))
    in_noise = [at for part in parts for at in part.in_noise]
    at = np.insert(beats["at"], np.searchsorted(beats["at"], in_noise), in_noise)
    found += open_pauses(at, told, Silence(searched, unread, flat, explained, is_turbulent, stated), end, fs, pause_s)
    found += (Event(*key) for key in state.decisions.about(Topic.STRIP) if key.kind == kinds.STRIP)
    found = blocks.with_p_waves(state, record, sorted(found, key=lambda event: event.start), rhythms)
    found = _with_statuses(state, found, beats, settled, stated)
    if gone := [key for key, said in state.decisions.about(Topic.VERDICT).items() if said == RELABELLED]:
        standing = {
            kind: Spans.of((e.start, e.stop) for e in found if kinds.are_alike(e.kind, kind))
            for kind in {key.kind for key in gone}
        }
        found += (
            Event(*key)._replace(status=_GONE) for key in gone if not standing[key.kind].touch(key.start, key.stop)
        )
        found.sort(key=lambda event: event.start)
    events = with_verdicts(found, state.decisions, state.heart_fs)
    spans = (fibrillation_of(state, rhythms), unread, undetected, Spans.of(state.accepted))
    spread = variability(beats, limits.pause_s)
    yield Holter(beats, rate, limits.rate_intervals, *spans, events, spread, faults, pause_s * fs)


def read_holter(state: ReviewState, record: Record) -> Holter:
    return next(filter(None, analyse_holter(state, record)))
