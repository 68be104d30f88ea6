"""The kinds of dispute. Each says where it lies and what each side holds, and takes one side into a review."""

from dataclasses import dataclass
from typing import Any, Protocol

from ecgview.analysis.events.event import TITLES
from ecgview.analysis.events.thresholds import Thresholds
from ecgview.analysis.matching import MATCH_S
from ecgview.beats import RHYTHMS, SYMBOLS, UNLABELLED, Rhythm
from ecgview.record import Record
from ecgview.review.adjudication import waves
from ecgview.review.adjudication.stretches import DISMISSED, UNREADABLE, Stretch
from ecgview.review.editing import beats
from ecgview.review.editing.decisions import about_event
from ecgview.review.model.decisions import ABOUT_EVENTS, Topic, describe_signal_settings
from ecgview.review.model.edits import Edit
from ecgview.review.model.state import ReviewState
from ecgview.review.results.findings import ONSET_SHIFT
from ecgview.spans import Spans
from ecgview.waves import OFFSET, ONSET, POINTS, Region, Wave

_INTERVALS = {"PR": "PR interval", "QRS": "QRS duration", "QT": "QT interval"}


class Dispute(Protocol):
    @property
    def subject(self) -> str:
        """What it is about, in a word or two."""

    @property
    def place(self) -> Region: ...

    def version(self, side: int) -> str:
        """What the first side (0) or the second (1) holds."""

    def take(self, state: ReviewState, side: int) -> Edit: ...


@dataclass(frozen=True)
class WaveDispute:
    """A wave that one side lacks, or that the two place differently."""

    waves: tuple[Wave | None, Wave | None]
    marked_wrong: tuple[bool, bool] = (False, False)

    @property
    def wave(self) -> Wave:
        wave = self.waves[1] or self.waves[0]
        assert wave
        return wave

    @property
    def subject(self) -> str:
        return self.wave.wave

    @property
    def place(self) -> Region:
        return Region(self.wave.anchor, self.wave.anchor + 1, (self.wave.lead,))

    @property
    def largest_error(self) -> tuple[int, int] | None:
        """The limit on which the two differ most, and the second side's less the first's."""
        first, second = (wave.points if wave else (None,) * 3 for wave in self.waves)
        errors = [
            (point, b - a)
            for point in (ONSET, OFFSET)
            if (a := first[point]) is not None and (b := second[point]) is not None
        ]
        return max(errors, key=lambda error: abs(error[1]), default=None)

    def difference(self, record: Record) -> str:
        """Of the second side, as if the first were right."""
        if any(self.marked_wrong):
            return f"{self.subject} marked wrong by one side"
        if not all(self.waves):
            return f"{self.subject} missed" if self.waves[0] else f"false {self.subject}"
        if error := self.largest_error:
            return f"{self.subject} {POINTS[error[0]]} {1000 * error[1] / record.fs:+.0f} ms"
        return f"{self.subject} has no limits"

    def version(self, side: int) -> str:
        if self.marked_wrong[side]:
            return "marked wrong"
        if (error := self.largest_error) and error[1]:
            return f"the {'later' if (error[1] > 0) == bool(side) else 'earlier'} {POINTS[error[0]]}"
        return self.subject if self.waves[side] else f"no {self.subject}"

    def take(self, state: ReviewState, side: int) -> Edit:
        if self.marked_wrong[side]:
            return waves.mark_wrong(state, self.waves[side] or self.wave)
        return waves.take_version(state, self.waves[side], self.waves[1 - side])


@dataclass(frozen=True)
class BeatDispute:
    at: int
    labels: tuple[str, str]
    """Empty where a side has no beat."""
    waves: tuple[WaveDispute, ...] = ()
    """Those of a beat that only one side has. They stand or fall with it."""
    subject: str = "beat"

    @property
    def place(self) -> Region:
        return Region(self.at, self.at + 1)

    def version(self, side: int) -> str:
        return f"{label}, {SYMBOLS[label].lower()}" if (label := self.labels[side]) else "no beat"

    def take(self, state: ReviewState, side: int) -> Edit:
        parts = []
        for dispute in self.waves:
            parts.append(dispute.take(state, side))
            state = state.after(parts[-1])
        if self.labels[side] not in ("", UNLABELLED):
            reach = round(MATCH_S * state.heart_fs)
            parts.append(beats.relabel(beats.between(state, self.at - reach, self.at + reach), self.labels[side]))
        return Edit.joined("", parts)


@dataclass(frozen=True)
class RhythmDispute:
    stretch: Stretch
    subject: str = "rhythm"

    @property
    def place(self) -> Region:
        return self.stretch.region

    def version(self, side: int) -> str:
        return RHYTHMS.get(name := self.stretch.names[side], name)

    def take(self, state: ReviewState, side: int) -> Edit:
        """The beats in it are disputes of their own."""
        return Edit("", rhythms=(Rhythm(self.stretch.start, self.stretch.stop, self.stretch.names[side]),))


@dataclass(frozen=True)
class ReadabilityDispute:
    stretch: Stretch
    subject: str = "readability"

    @property
    def place(self) -> Region:
        return self.stretch.region

    def version(self, side: int) -> str:
        return self.stretch.names[side] or "not marked unreadable"

    def take(self, state: ReviewState, side: int) -> Edit:
        place, name = self.place, self.stretch.names[side]
        if name == UNREADABLE:
            return Edit("", unreadable=() if place in state.unreadable else (place,))
        lifted = tuple(
            span
            for span in state.unreadable
            if span.leads == place.leads and Spans.of([span]).within(place.start, place.stop)
        )
        rest = tuple(Region(*span, place.leads) for span in Spans.of(lifted).without(Spans.of([place])))
        is_new = name == DISMISSED and place not in state.corrections.dismissed
        return Edit("", readable=lifted, unreadable=rest, dismissed=(place,) * is_new)


@dataclass(frozen=True)
class DecisionDispute:
    topic: Topic
    about: Any
    values: tuple[Any, Any]
    parts: tuple[Dispute, ...] = ()
    """What one side changed in rejecting an event. It stands or falls with the verdict."""

    @property
    def subject(self) -> str:
        if self.topic in ABOUT_EVENTS:
            return f"{self.topic} of event {TITLES.get(self.about.kind, self.about.kind)}"
        if self.topic == Topic.LIMIT:
            return f"reported {_INTERVALS.get(self.about, self.about)}"
        if self.topic == Topic.TOLERANCE:
            return f"tolerance for {self.about}"
        if self.topic == Topic.THRESHOLD:
            return f"threshold '{self._threshold[0]}'"
        return "signal settings" if self.topic == Topic.SIGNAL else self.topic

    @property
    def _threshold(self) -> tuple[str, str]:
        """Its title and its unit."""
        title, _, unit = Thresholds.title(self.about).partition(", ")
        return title, unit.partition(" ")[0]

    @property
    def place(self) -> Region:
        return Region(self.about.start, self.about.stop + 1) if self.topic in ABOUT_EVENTS else Region(0, 0)

    def version(self, side: int) -> str:
        value = self.values[side]
        if self.topic == Topic.STRIP:
            return "in the report" if value else "not picked"
        if self.topic == Topic.SIGNAL:
            return describe_signal_settings(value)
        if value is None:
            return "as measured" if self.topic == Topic.LIMIT else f"no {self.topic}"
        if self.topic == Topic.LIMIT and self.about == ONSET_SHIFT:
            return f"{abs(value):g} ms {'before' if value < 0 else 'after'} the measured one"
        if self.topic == Topic.LIMIT and not value:
            return f"no {_INTERVALS.get(self.about, self.about)}"
        if self.topic in (Topic.LIMIT, Topic.TOLERANCE):
            return f"{value:g} ms"
        if self.topic == Topic.THRESHOLD:
            return f"{value:g} {self._threshold[1]}".strip().replace(" /", "/")
        return str(value)

    def take(self, state: ReviewState, side: int) -> Edit:
        if self.topic not in ABOUT_EVENTS:
            return Edit("", decisions=state.decisions.changes(self.topic, {self.about: self.values[side]}))
        edits = [Edit("", decisions=about_event(state, self.topic, self.about, self.values[side]))]
        for dispute in self.parts:
            edits.append(dispute.take(state, side))
            # Labels do not depend on one another, and a long run has thousands.
            state = state if isinstance(dispute, BeatDispute) else state.after(edits[-1])
        return Edit.joined("", edits)
