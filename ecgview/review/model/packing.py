"""Tables of marks that stay compressed, a block for each chunk, so that an edit of a whole day is light to hold."""

import zlib
from collections.abc import Collection, Iterable
from typing import NamedTuple

import numpy as np

from ecgview.leads import Renaming
from ecgview.review.model.marks import ROW, Marks
from ecgview.waves import Waves


class Block(NamedTuple):
    """The marks of one chunk, and what must be known of them without unpacking."""

    chunk: int
    size: int
    seen: int
    low: int
    high: int
    """The least and the greatest sample at which a wave begins or first lay."""
    leads: tuple[str, ...]
    notes: tuple[str, ...]
    content: bytes | memoryview

    @classmethod
    def of(cls, chunk: int, marks: Marks) -> Block:
        marks = marks.take(np.argsort(marks["id"], kind="stable"))
        # Most bytes repeat those of the row before, so their differences, column by column, are runs of zeros.
        table = marks.rows.view(np.uint8).reshape(-1, ROW.itemsize)
        content = zlib.compress(np.diff(table, axis=0, prepend=np.uint8(0)).T.tobytes(), 1)
        places = np.r_[marks.waves.first, marks["was"]]
        return cls(
            chunk, len(marks), marks.seen, int(places.min()), int(places.max()), marks.leads, marks.notes, content
        )

    @property
    def head(self) -> list[object]:
        """As the review file lists it."""
        return [self.chunk, self.size, self.seen, self.low, self.high, self.leads, self.notes, len(self.content)]

    def unpacked(self) -> Marks:
        differences = np.frombuffer(zlib.decompress(self.content), np.uint8).reshape(ROW.itemsize, self.size)
        rows = np.ascontiguousarray(differences.cumsum(axis=1, dtype=np.uint8).T).view(ROW).ravel()
        return Marks(rows, self.leads, self.notes)


class PackedMarks(Marks):
    """It reads like any table, but each look at its rows unpacks them all."""

    def __init__(self, blocks: Iterable[Block]) -> None:
        self.blocks = tuple(blocks)
        # In the order that `Marks.join` gives them.
        leads = dict.fromkeys(lead for block in self.blocks for lead in block.leads)
        notes = dict.fromkeys(["", *(note for block in self.blocks for note in block.notes)])
        vars(self).update(leads=tuple(leads), notes=tuple(notes))

    @classmethod
    def pack(cls, marks: Marks) -> PackedMarks:
        if isinstance(marks, cls):
            return marks
        return cls(Block.of(chunk, part) for chunk, part in marks.by_chunk().items())

    def _unpacked(self) -> Marks:
        return Marks.join(block.unpacked() for block in self.blocks)

    @property
    def rows(self) -> np.ndarray:
        return self._unpacked().rows

    @property
    def waves(self) -> Waves:
        return self._unpacked().waves

    def __len__(self) -> int:
        return sum(block.size for block in self.blocks)

    @property
    def seen(self) -> int:
        return sum(block.seen for block in self.blocks)

    def by_chunk(self) -> dict[int, Marks]:
        blocks: dict[int, list[Block]] = {}
        for block in self.blocks:
            blocks.setdefault(block.chunk, []).append(block)
        return {chunk: PackedMarks(own) for chunk, own in blocks.items()}

    def renamed(self, names: Renaming) -> Marks:
        return PackedMarks(block._replace(leads=names.of(block.leads)) for block in self.blocks)

    def sample(self, chunks: Collection[int]) -> Marks:
        last = len(self.blocks) - 1
        return Marks.join(b.unpacked() for n, b in enumerate(self.blocks) if n in (0, last) or b.chunk in chunks)


def gathered(tables: Iterable[Marks]) -> Marks:
    """Like `Marks.join`, but packed if any of the tables is."""
    parts = [table for table in tables if len(table)]
    if any(isinstance(part, PackedMarks) for part in parts):
        return PackedMarks(block for part in parts for block in PackedMarks.pack(part).blocks)
    return Marks.join(parts)
