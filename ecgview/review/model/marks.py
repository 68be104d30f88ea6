"""What a reviewer has said about single waves: one `Mark`, or a columnar table of them."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from ecgview.leads import Renaming
from ecgview.waves import ABSENT, KINDS, Wave, Waves

Origin = Literal["", "direct", "propagated"]
Judgement = Literal["", "right", "wrong"]
ORIGINS: tuple[Origin, ...] = ("", "direct", "propagated")
JUDGEMENTS: tuple[Judgement, ...] = ("", "right", "wrong")
DIRECT, PROPAGATED = 1, 2
RIGHT, WRONG = 1, 2

_ROW_BITS, _CHUNK_BITS = 24, 20
FIRST_ADDED_ROW = 1 << (_ROW_BITS - 1)
"""Rows from here up are waves that the reviewer added."""

ROW = np.dtype(
    [
        ("id", "<i8"), ("lead", "<i2"), ("kind", "i1"), ("points", "<i8", 3), ("confidence", "<f4"), ("edited", "i1"),
        ("judged", "i1"), ("deleted", "?"), ("note", "<i4"), ("accepted", "?"), ("unseen", "?"), ("partner", "<i8"),
        ("was", "<i8"),
    ]
)  # fmt: skip

LABEL = np.dtype([("at", "<i8"), ("was", "<i8"), ("symbol", "<U1"), ("before", "<U1"), ("edited", "i1")])
"""A beat's label as the reviewer settled it, and where the beat then lay. One that was only accepted is not edited.

`before` is for the audit trail. It is empty where the beat was added, as `symbol` is where it was deleted.
"""


def wave_id(run: int, chunk: int, row: Any) -> Any:
    """A wave is known for good by the run, chunk and row in which it first appeared."""
    return ((run - 1) << (_CHUNK_BITS + _ROW_BITS)) + (chunk << _ROW_BITS) + row


def run_of(ids: Any) -> Any:
    return (ids >> (_CHUNK_BITS + _ROW_BITS)) + 1


def chunk_of(ids: Any) -> Any:
    return (ids >> _ROW_BITS) % (1 << _CHUNK_BITS)


def row_of(ids: Any) -> Any:
    return ids % (1 << _ROW_BITS)


class Mark(NamedTuple):
    """A wave as the reviewer left it."""

    id: int
    wave: Wave
    edited: Origin = ""
    judged: Judgement = ""
    deleted: bool = False
    note: str = ""
    accepted: bool = False
    unseen: bool = False
    """Changed along with other leads while its own was hidden, so it counts only on an accepted page."""
    partner: int = 0
    """The detected wave that it stood for in the run on screen at the time, or minus that run's number if none."""
    was: int = 0
    """Where it first lay, which is where another run's version of it is likely to be."""


@dataclass(frozen=True, eq=False)
class Marks:
    """A table of `Mark` rows. Leads and notes are numbers into `leads` and `notes`."""

    rows: np.ndarray  # of ROW
    leads: tuple[str, ...] = ()
    notes: tuple[str, ...] = ("",)

    @classmethod
    def of(cls, marks: Iterable[Mark] = ()) -> Marks:
        leads: dict[str, int] = {}
        notes = {"": 0}
        rows = [
            (
                mark.id,
                leads.setdefault(mark.wave.lead, len(leads)),
                KINDS.index(mark.wave.wave),
                [ABSENT if point is None else point for point in mark.wave.points],
                np.nan if mark.wave.confidence is None else mark.wave.confidence,
                ORIGINS.index(mark.edited),
                JUDGEMENTS.index(mark.judged),
                mark.deleted,
                notes.setdefault(mark.note, len(notes)),
                *(mark.accepted, mark.unseen, mark.partner, mark.was),
            )
            for mark in marks
        ]
        return cls(np.array(rows, ROW), tuple(leads), tuple(notes))

    @classmethod
    def untouched(cls, waves: Waves, ids: np.ndarray) -> Marks:
        """Detected waves, about which nothing has been said yet."""
        rows = np.zeros(len(waves), ROW)
        for column in ("lead", "kind", "points", "confidence"):
            rows[column] = getattr(waves, column)
        rows["id"], rows["partner"], rows["was"] = ids, ids, waves.anchor
        return cls(rows, waves.leads)

    @classmethod
    def join(cls, tables: Iterable[Marks], leads: Sequence[str] = ()) -> Marks:
        """Concatenate tables, matching their leads and notes by name. `leads` come first in the result's names."""
        parts = list(tables)
        # numpy compares every field of every part when it concatenates structured arrays, which takes far longer.
        rows = np.frombuffer(bytearray().join(part.rows.tobytes() for part in parts), ROW)
        sizes, names = [len(part) for part in parts], []
        for column, first, own in (("lead", leads, [p.leads for p in parts]), ("note", [""], [p.notes for p in parts])):
            numbers = {name: number for number, name in enumerate(first)}
            renumbered = np.array([numbers.setdefault(name, len(numbers)) for each in own for name in each], int)
            starts = np.cumsum([0, *map(len, own)])[:-1]
            rows[column] = renumbered[rows[column] + np.repeat(starts, sizes)]
            names.append(tuple(numbers))
        return cls(rows, *names)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, column: str) -> np.ndarray:
        return self.rows[column]

    def __iter__(self) -> Iterator[Mark]:
        names = ("id", "edited", "judged", "deleted", "note", "accepted", "unseen", "partner", "was")
        for wave, (number, edited, judged, deleted, note, *rest) in zip(
            self.waves, self.rows[list(names)].tolist(), strict=True
        ):
            yield Mark(number, wave, ORIGINS[edited], JUDGEMENTS[judged], deleted, self.notes[note], *rest)

    def take(self, rows: np.ndarray | slice) -> Marks:
        return Marks(self.rows[rows], self.leads, self.notes)

    def by_chunk(self) -> dict[int, Marks]:
        if not len(ids := self["id"]):
            return {}
        # Most edits lie in one chunk, and reopening a review asks this of each.
        if len(ids) == 1 or (chunk_of(ids) == chunk_of(ids[0])).all():
            return {chunk_of(int(ids[0])): self}
        marks = self.take(np.argsort(chunk_of(self["id"]), kind="stable"))
        chunks, starts = np.unique(chunk_of(marks["id"]), return_index=True)
        stops = [*starts[1:], len(marks)]
        return {chunk: marks.take(slice(a, b)) for chunk, a, b in zip(chunks.tolist(), starts, stops, strict=True)}

    def sample(self, chunks: Collection[int]) -> Marks:
        """At least the first mark, the last, and those of some chunks. It is quick however large the table."""
        return self

    def changed(self, **columns: object) -> Marks:
        marks = Marks(self.rows.copy(), self.leads, self.notes)
        for name, value in columns.items():
            marks.rows[name] = value
        return marks

    def renamed(self, names: Renaming) -> Marks:
        return Marks(self.rows, names.of(self.leads), self.notes)

    def find(self, wanted: int) -> Mark | None:
        return next(iter(self.take(self["id"] == wanted)), None)

    @property
    def waves(self) -> Waves:
        return Waves(self.leads, self["lead"], self["kind"], self["points"], self["confidence"])

    @property
    def seen(self) -> int:
        return int((~self["unseen"]).sum())

    @property
    def reviewed(self) -> np.ndarray:
        """A note is no verdict."""
        return (self["edited"] > 0) | (self["judged"] > 0) | self["accepted"]

    @property
    def placed(self) -> np.ndarray:
        """The reviewer vouches for the position. Calling a wave wrong does not say where it belongs."""
        return self.reviewed & ~self["deleted"] & (self["judged"] != WRONG)
