"""What a reviewer decides about events and the whole record, as opposed to single waves and beats."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, fields
from enum import StrEnum
from functools import cached_property
from typing import Any, NamedTuple

from ecgview.analysis.events.event import KIND_IN_FORMAT_2, Event, are_alike
from ecgview.analysis.events.thresholds import Thresholds
from ecgview.analysis.matching import MATCH_S, usual_tolerance
from ecgview.formats.source import Overrides
from ecgview.record import Record
from ecgview.waves import KINDS

CONFIRMED, REJECTED = "confirmed", "rejected"
RELABELLED = "rejected and relabelled"
"""The labels under the event were changed with this verdict. It lapses if they make that event again."""


class Topic(StrEnum):
    """docs/review-file.md gives the subject and the value of each."""

    VERDICT = "verdict"
    STRIP = "strip"
    LIMIT = "limit"
    CONCLUSION = "conclusion"
    THRESHOLD = "threshold"
    TOLERANCE = "tolerance"
    SIGNAL = "signal"
    DISPUTE = "dispute"


ABOUT_EVENTS = (Topic.VERDICT, Topic.STRIP)
_ABOUT_THE_PATIENT = (*ABOUT_EVENTS, Topic.LIMIT, Topic.CONCLUSION)


class EventKey(NamedTuple):
    """An event as it was when something was decided about it."""

    kind: str
    start: int
    stop: int
    size: float

    @classmethod
    def of(cls, event: Event) -> EventKey:
        return cls(event.kind, event.start, event.stop, event.size)

    def matches(self, event: Event | EventKey, fs: float) -> bool:
        apart = max(abs(event.start - self.start), abs(event.stop - self.stop))
        return are_alike(event.kind, self.kind) and apart <= MATCH_S * fs

    def overlaps(self, event: Event | EventKey) -> bool:
        return are_alike(event.kind, self.kind) and event.start < self.stop and event.stop > self.start


Key = tuple[Topic, Any]
"""A topic with a subject: an `EventKey`, or a name."""


class Decision(NamedTuple):
    topic: Topic
    subject: Any
    value: Any
    """None withdraws what was decided."""
    before: Any = None
    """For the audit trail."""

    @classmethod
    def checked(cls, topic: str, subject: Any, value: Any, before: Any = None) -> Decision:
        """From values in a file. Raises `ValueError` for what no release wrote."""
        about = EventKey(*subject) if Topic(topic) in ABOUT_EVENTS else subject
        if topic == Topic.SIGNAL and isinstance(value, dict):
            value = {name: each for name, each in value.items() if name in _SIGNAL_TYPES and each is not None}
        if not _is_valid(Topic(topic), about, value):
            raise ValueError(f"it has an impossible {topic}: {subject or ''} {value}")
        if isinstance(about, EventKey):
            about = about._replace(kind=KIND_IN_FORMAT_2.get(about.kind, about.kind))
        return cls(Topic(topic), about, value, before)


_NUMBER = (int, float)
_SIGNAL_TYPES: dict[str, Any] = {field.name: str for field in fields(Overrides)}
_SIGNAL_TYPES |= {
    "fs": _NUMBER,
    "gain": _NUMBER,
    "channels": list,
    "names": list,
    "invert": list,
    "time_column": (str, int),
}


def _is_number(value: Any) -> bool:
    return isinstance(value, _NUMBER) and math.isfinite(value)


def _is_valid(topic: Topic, subject: Any, value: Any) -> bool:
    if topic in ABOUT_EVENTS:
        is_event = isinstance(subject.kind, str) and all(map(_is_number, (subject.start, subject.stop, subject.size)))
        return is_event and value in (
            (None, CONFIRMED, REJECTED, RELABELLED) if topic == Topic.VERDICT else (None, True)
        )
    if not isinstance(subject, str) or value is None:
        return isinstance(subject, str)
    if topic == Topic.THRESHOLD:
        return Thresholds.allows(subject, value)
    if topic == Topic.TOLERANCE:
        return subject in KINDS and _is_number(value) and value >= 0
    if topic == Topic.SIGNAL:
        return isinstance(value, dict) and all(
            isinstance(each, _SIGNAL_TYPES[name]) and (type(each) is not list or all(type(n) is str for n in each))
            for name, each in value.items()
        )
    return _is_number(value) if topic == Topic.LIMIT else isinstance(value, str)


@dataclass(frozen=True, eq=False)
class Decisions:
    """Those in force. Thresholds, tolerances and signal settings always have a value."""

    values: Mapping[Key, Any]

    @classmethod
    def defaults(cls, record: Record) -> Decisions:
        thresholds = asdict(Thresholds(pause_s=round(Thresholds.pause_s / record.species.pace, 1)))
        values: dict[Key, Any] = {(Topic.SIGNAL, ""): {}}
        values |= {(Topic.THRESHOLD, name): value for name, value in thresholds.items()}
        values |= {(Topic.TOLERANCE, kind): ms for kind, ms in zip(KINDS, usual_tolerance(record), strict=True)}
        return cls(values)

    def updated(self, changes: Iterable[tuple[Key, Any]]) -> Decisions:
        values = {**self.values, **dict(changes)}
        return Decisions({key: value for key, value in values.items() if value is not None})

    def about(self, topic: Topic) -> dict[Any, Any]:
        """The value of each subject."""
        return {subject: value for (own, subject), value in self.values.items() if own == topic}

    def changes(self, topic: Topic, values: Mapping[Any, Any]) -> tuple[Decision, ...]:
        """What it takes to give these subjects these values."""
        every = (Decision(topic, about, value, self.values.get((topic, about))) for about, value in values.items())
        return tuple(each for each in every if each.value != each.before)

    @property
    def thresholds(self) -> Thresholds:
        return Thresholds(**self.about(Topic.THRESHOLD))

    @property
    def tolerance_ms(self) -> tuple[float, ...]:
        return tuple(self.values[Topic.TOLERANCE, kind] for kind in KINDS)

    @property
    def signal_settings(self) -> dict[str, Any]:
        """Keywords of `open_record`."""
        return dict(self.values[Topic.SIGNAL, ""])

    @cached_property
    def rejected_events(self) -> list[Event]:
        """No figure may rest on them."""
        return [Event(*event) for event, said in self.about(Topic.VERDICT).items() if said == REJECTED]

    @property
    def judge_the_record(self) -> bool:
        """Whether any is more than a way to read or to count."""
        return any(topic in _ABOUT_THE_PATIENT for topic, _ in self.values)


def describe_signal_settings(settings: Mapping[str, Any]) -> str:
    channels, names = settings.get("channels", ()), settings.get("names", ())
    plain = (name for name in settings if name not in ("channels", "names", "invert"))
    parts = [f"{name.replace('fs', 'rate')} {settings[name]}" for name in plain]
    parts += [f"{name} turned over" for name in settings.get("invert", ())]
    renamed = [f"{old} as {new}" for old, new in zip(channels, names, strict=False) if new and new != old]
    return ", ".join([*parts, *(renamed or map(" ".join, filter(None, (names or channels,))))]) or "as in the file"
