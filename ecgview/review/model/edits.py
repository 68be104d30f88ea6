"""One step of undo, and its form in the review file."""

import json
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from ecgview.beats import Rhythm
from ecgview.leads import Renaming
from ecgview.review.model.decisions import Decision
from ecgview.review.model.marks import LABEL, ROW, Mark, Marks
from ecgview.review.model.packing import Block, PackedMarks
from ecgview.waves import Region

_NOTHING = Marks.of()
_NO_LABELS = np.empty(0, LABEL)
_TABLES = ("before", "after", "confirmed")
_RHYTHMS = ("rhythms", "confirmed_rhythms")
_REGIONS = ("accepted", "unreadable", "readable", "dismissed")
_LISTS = (*_REGIONS, *_RHYTHMS, "decisions")
_MOST_UNPACKED = 5000
"""Marks in a table. Ten minutes of a correction in four leads are fewer."""


class Change(NamedTuple):
    before: Mark | None  # None where the wave is new
    after: Mark


@dataclass(frozen=True, eq=False)
class Edit:
    """Waves are held as tables, so that a correction of a whole day is as quick to apply and to load as a small one."""

    action: str
    before: Marks = _NOTHING
    after: Marks = _NOTHING
    confirmed: Marks = _NOTHING
    """The waves that were on the accepted pages, as they stood."""
    accepted: tuple[Region, ...] = ()
    unreadable: tuple[Region, ...] = ()
    readable: tuple[Region, ...] = ()
    """Spans that were unreadable and are so no longer."""
    labels: np.ndarray = field(default_factory=lambda: np.empty(0, LABEL))
    """In time order."""
    rhythms: tuple[Rhythm, ...] = ()
    """Laid over the rhythm, one after another."""
    confirmed_rhythms: tuple[Rhythm, ...] = ()
    """Those that were on the accepted pages."""
    switches: bool = False
    """It shows another run, which changes no correction."""
    afresh: bool = False
    """It replaces all that was settled before, as a change of detector did in format version 1."""
    dismissed: tuple[Region, ...] = ()
    """Spans that were suggested as unreadable, and can be read."""
    decisions: tuple[Decision, ...] = ()
    """They have a table of their own in the file, so `packed` leaves them out."""

    @classmethod
    def of(cls, action: str, changes: Iterable[Change]) -> Edit:
        made = [change for change in changes if change.before != change.after]
        return cls(action, Marks.of(old for old, _ in made if old), Marks.of(new for _, new in made))

    @classmethod
    def joined(cls, action: str, parts: Sequence[Edit]) -> Edit:
        """One step that does what several would. Each must have been made on the result of those before it."""
        labels = np.frombuffer(b"".join(part.labels.tobytes() for part in parts), LABEL)
        fields: dict[str, Any] = {name: Marks.join(getattr(part, name) for part in parts) for name in _TABLES}
        fields |= {name: sum((getattr(part, name) for part in parts), ()) for name in _LISTS}
        return cls(action, labels=labels[np.argsort(labels["at"], kind="stable")], **fields)

    def __bool__(self) -> bool:
        return self.switches or any(len(getattr(self, name)) for name in (*_TABLES, *_LISTS, "labels"))

    def renamed(self, names: Renaming) -> Edit:
        if not names:
            return self
        fields: dict[str, Any] = {name: getattr(self, name).renamed(names) for name in _TABLES}
        fields |= {name: tuple(region.renamed(names) for region in getattr(self, name)) for name in _REGIONS}
        return replace(self, **fields)

    @property
    def seen(self) -> int:
        """How many waves it changes in the leads on show."""
        return self.after.seen

    @property
    def changes(self) -> tuple[Change, ...]:
        old = {mark.id: mark for mark in self.before}
        return tuple(Change(old.get(mark.id), mark) for mark in self.after)

    @cached_property
    def by_chunk(self) -> dict[int, Marks]:
        """What it adds to the corrections."""
        parts = [marks for marks in (self.after, self.confirmed) if len(marks)]
        return (parts[0] if len(parts) == 1 else Marks.join(parts)).by_chunk() if parts else {}

    @cached_property
    def packed(self) -> bytes:
        tables: dict[str, Marks] = {name: marks for name in _TABLES if len(marks := getattr(self, name))}
        blocks = {name: marks.blocks for name, marks in tables.items() if isinstance(marks, PackedMarks)}
        plain = {name: marks for name, marks in tables.items() if name not in blocks}
        head = {name: value for name in (*_REGIONS, *_RHYTHMS, "switches", "afresh") if (value := getattr(self, name))}
        head |= {name: [len(marks), marks.leads, marks.notes] for name, marks in plain.items()}
        contents = b"".join(block.content for each in blocks.values() for block in each)
        if blocks:
            head["crc"] = zlib.crc32(contents)
            head["blocks"] = {name: [block.head for block in each] for name, each in blocks.items()}
        rows = b"".join(marks.rows.tobytes() for marks in plain.values()) + self.labels.tobytes()
        return zlib.compress(json.dumps(head, separators=(",", ":")).encode() + b"\n" + rows, 1) + contents

    def compacted(self) -> Edit:
        """The same, in a fraction of the memory."""
        return replace(self, before=PackedMarks.pack(self.before), after=PackedMarks.pack(self.after))

    def prepared(self) -> Edit:
        """With the work of applying and saving it done ahead, for a worker thread to hand to the window."""
        is_bulky = len(self.after) > _MOST_UNPACKED and not isinstance(self.after, PackedMarks)
        edit = self.compacted() if is_bulky else self
        _ = edit.by_chunk, edit.packed
        return edit

    @classmethod
    def unpacked(cls, action: str, packed: bytes) -> Edit:
        stream = zlib.decompressobj()
        content = stream.decompress(packed)
        if not stream.eof:
            raise ValueError("an edit is cut off")
        position = content.index(b"\n") + 1
        fields, tables = _head(content[:position])
        fields = fields.copy()
        for name, count, leads, notes in tables:
            fields[name] = Marks(np.frombuffer(content, ROW, count, position), leads, notes)
            position += count * ROW.itemsize
        if "blocks" in fields:
            fields |= _packed_tables(fields.pop("blocks"), fields.pop("crc"), memoryview(stream.unused_data))
        labels = np.frombuffer(content[position:], LABEL) if position < len(content) else _NO_LABELS
        return cls(action, labels=labels, **fields)


@lru_cache(32)
def _head(line: bytes) -> tuple[dict[str, Any], list[tuple[str, int, tuple[str, ...], tuple[str, ...]]]]:
    """An edit's other fields, and the size, leads and notes of each plain table. Most edits share a few such lines."""
    fields = json.loads(line.decode())
    for name in fields.keys() & _REGIONS:
        fields[name] = tuple(Region(a, b, tuple(leads), tuple(kinds)) for a, b, leads, kinds in fields[name])
    for name in fields.keys() & _RHYTHMS:
        fields[name] = tuple(map(Rhythm._make, fields[name]))
    tables = {name: fields.pop(name) for name in _TABLES if name in fields}
    return fields, [(name, count, tuple(leads), tuple(notes)) for name, (count, leads, notes) in tables.items()]


def _packed_tables(heads: dict[str, list[Any]], crc: int, contents: memoryview) -> dict[str, Marks]:
    """Blocks are unpacked only when they are needed, which is too late to learn that they are damaged."""
    if zlib.crc32(contents) != crc:
        raise ValueError("an edit fails its checksum")
    tables, position = dict[str, Marks](), 0
    for name, each in heads.items():
        blocks = []
        for chunk, size, seen, low, high, leads, notes, length in each:
            content = contents[position : (position := position + length)]
            blocks.append(Block(chunk, size, seen, low, high, tuple(leads), tuple(notes), content))
        tables[name] = PackedMarks(blocks)
    return tables
