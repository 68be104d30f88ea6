"""All that the reviewer has settled. It belongs to no detector, so a change of detector leaves it as it is."""

from __future__ import annotations

import copy
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from ecgview.detectors.chunks import Chunks
from ecgview.review.model.edits import Edit
from ecgview.review.model.marks import FIRST_ADDED_ROW, Marks, row_of
from ecgview.waves import Region

REACH_S = 10
"""How far a wave may lie outside the chunk that holds it, and so how far an edit affects derived results."""


@dataclass
class _State:
    """Values are never changed in place, so a shallow copy is a snapshot."""

    batches: dict[int, tuple[Marks, ...]] = field(default_factory=dict)
    """What each edit added to each chunk, oldest first. Undo takes the last one off."""
    tables: dict[int, Marks] = field(default_factory=dict)
    pages: dict[int, tuple[Region, ...]] = field(default_factory=dict)
    accepted: list[Region] = field(default_factory=list)
    unreadable: list[Region] = field(default_factory=list)

    def copy(self) -> _State:
        return _State(*map(copy.copy, vars(self).values()))


class Layer:
    """Everything is indexed by chunk, so the cost of a page does not grow with the record or the log."""

    def __init__(self, chunks: Chunks, fs: float) -> None:
        self.chunks, self.reach = chunks, round(REACH_S * fs)
        self._now = _State()
        self._replaced: tuple[_State, ...] = ()

    def snapshot(self) -> Layer:
        twin = copy.copy(self)
        twin._now = self._now.copy()
        return twin

    @property
    def accepted(self) -> list[Region]:
        return self._now.accepted

    @property
    def unreadable(self) -> list[Region]:
        return self._now.unreadable

    @property
    def touched_chunks(self) -> set[int]:
        return {chunk for index in (self._now.batches, self._now.pages) for chunk, held in index.items() if held}

    def chunks_near(self, start: int, stop: int) -> range:
        """The chunks whose waves may reach into a window."""
        return self.chunks.covering(start - self.reach, stop + self.reach)

    def pages_near(self, chunk: int) -> tuple[Region, ...]:
        return self._now.pages.get(chunk, ())

    def has_marks(self, chunk: int) -> bool:
        return bool(self._now.batches.get(chunk))

    def marks(self, chunk: int) -> Marks:
        """The latest word on each wave."""
        now = self._now
        if chunk not in now.tables:
            every = Marks.join(now.batches.get(chunk, ()))
            latest = every.take(len(every) - 1 - np.unique(every["id"][::-1], return_index=True)[1])
            now.tables[chunk] = latest.take(latest.reviewed | (latest["note"] > 0))
        return now.tables[chunk]

    def free_row(self, chunk: int) -> int:
        """The row for the next wave that is added."""
        return int(np.max(row_of(self.marks(chunk)["id"]) + 1, initial=FIRST_ADDED_ROW))

    def apply(self, edit: Edit) -> None:
        if edit.afresh:
            self._replaced, self._now = (*self._replaced, self._now), _State()
        now = self._now
        for chunk, marks in edit.by_chunk.items():
            now.batches[chunk] = (*now.batches.get(chunk, ()), marks)
            now.tables.pop(chunk, None)
        for page in edit.accepted:
            now.accepted.append(page)
            for chunk in self.chunks_near(page.start, page.stop):
                now.pages[chunk] = (*self.pages_near(chunk), page)
        self._swap_unreadable(edit.readable, edit.unreadable)

    def revert(self, edit: Edit) -> None:
        """Take back the edit that was applied last."""
        if edit.afresh:
            self._replaced, self._now = self._replaced[:-1], self._replaced[-1].copy()
            return
        now = self._now
        for chunk in edit.by_chunk:
            now.batches[chunk] = now.batches[chunk][:-1]
            now.tables.pop(chunk, None)
        for page in edit.accepted:
            now.accepted.pop()
            for chunk in self.chunks_near(page.start, page.stop):
                now.pages[chunk] = now.pages[chunk][:-1]
        self._swap_unreadable(edit.unreadable, edit.readable)

    def affected_by(self, edit: Edit) -> set[int]:
        """The chunks whose derived results an edit may change."""
        if edit.afresh:
            return set(range(len(self.chunks)))
        spans = [region[:2] for region in (*edit.accepted, *edit.unreadable, *edit.readable)]
        chunks = {chunk for start, stop in spans for chunk in self.chunks_near(start, stop)} | edit.by_chunk.keys()
        for marks in (edit.before, edit.after):
            for at in (marks.waves.first, marks["was"]):
                for reach in (-self.reach, self.reach):
                    chunks.update(np.unique((at + reach) // self.chunks.length).tolist())
        return chunks

    def _swap_unreadable(self, old: Iterable[Region], new: Iterable[Region]) -> None:
        for span in old:
            self._now.unreadable.remove(span)
        self._now.unreadable.extend(new)
