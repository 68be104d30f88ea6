"""The values that an edit is made of, and their form in the review file."""

from __future__ import annotations

import json
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from ecgview.waves import KINDS, Region, Wave

Origin = Literal["", "direct", "propagated"]
Judgement = Literal["", "right", "wrong"]


class Mark(NamedTuple):
    """A wave as the reviewer left it. Detected waves have ids from 0 up, added ones below 0."""

    id: int
    wave: Wave
    edited: Origin = ""
    judged: Judgement = ""
    deleted: bool = False
    note: str = ""

    @property
    def reviewed(self) -> bool:
        return bool(self.edited or self.judged)


class Change(NamedTuple):
    before: Mark | None  # None where the wave is new
    after: Mark


@dataclass(frozen=True)
class Edit:
    """One step of undo."""

    action: str
    changes: tuple[Change, ...] = ()
    accepted: tuple[Region, ...] = ()
    unreadable: tuple[Region, ...] = ()
    readable: tuple[Region, ...] = ()
    """Spans that were unreadable and are so no longer."""

    def __bool__(self) -> bool:
        return bool(self.changes or self.accepted or self.unreadable or self.readable)

    def to_json(self) -> str:
        changes = [[_mark_fields(mark) for mark in change] for change in self.changes]
        regions = {name: [region._asdict() for region in getattr(self, name)] for name in _REGION_FIELDS}
        return json.dumps({"changes": changes, **regions}, separators=(",", ":"))

    @classmethod
    def from_json(cls, action: str, text: str) -> Edit:
        fields = json.loads(text)
        changes = tuple(Change(before and _mark(before), _mark(after)) for before, after in fields["changes"])
        regions = {
            name: tuple(Region(r["start"], r["stop"], tuple(r["leads"]), tuple(r["kinds"])) for r in fields[name])
            for name in _REGION_FIELDS
        }
        return cls(action, changes, **regions)


_REGION_FIELDS = ("accepted", "unreadable", "readable")


def _mark_fields(mark: Mark | None) -> list[Any] | None:
    return None if mark is None else [mark.id, *mark.wave, mark.edited, mark.judged, mark.deleted, mark.note]


def _mark(fields: list[Any]) -> Mark:
    wave = Wave(*fields[1:7])
    if wave.wave not in KINDS or not isinstance(wave.anchor, int):
        raise ValueError(f"not a wave: {wave}")
    return Mark(fields[0], wave, *fields[7:])
