"""All that the reviewer has settled. It belongs to no detector, so a change of detector leaves it as it is."""

import copy
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np

from ecgview.beats import Rhythm
from ecgview.detectors.chunks import Chunks
from ecgview.review.model.decisions import Decisions, Key
from ecgview.review.model.edits import Edit
from ecgview.review.model.marks import FIRST_ADDED_ROW, LABEL, Marks, row_of
from ecgview.review.model.packing import PackedMarks
from ecgview.waves import Region

REACH_S = 10
"""How far a wave may lie outside the chunk that holds it, and so how far an edit affects derived results."""
_CACHED_TABLES = 32


@dataclass
class _Stacks:
    """Values are never changed in place, so a shallow copy is a snapshot."""

    batches: dict[int, tuple[Marks, ...]] = field(default_factory=dict)
    """What each edit added to each chunk, oldest first. Undo takes the last one off."""
    tables: dict[int, Marks] = field(default_factory=dict)
    pages: dict[int, tuple[Region, ...]] = field(default_factory=dict)
    labels: dict[int, tuple[np.ndarray, ...]] = field(default_factory=dict)
    rhythms: dict[int, tuple[tuple[Rhythm, bool], ...]] = field(default_factory=dict)
    """Oldest first, each with whether it was only accepted."""
    accepted: list[Region] = field(default_factory=list)
    unreadable: list[Region] = field(default_factory=list)
    dismissed: list[Region] = field(default_factory=list)
    decisions: dict[Key, tuple[Any, ...]] = field(default_factory=dict)

    def copy(self) -> _Stacks:
        return _Stacks(*map(copy.copy, vars(self).values()))


class Corrections:
    """Everything is indexed by chunk, so the cost of a page does not grow with the record or the log."""

    def __init__(self, chunks: Chunks, fs: float, initial: Decisions) -> None:
        self.chunks, self.reach = chunks, round(REACH_S * fs)
        self._initial = initial
        self._decisions: Decisions | None = None
        self._now = _Stacks()
        self._replaced: tuple[_Stacks, ...] = ()

    def snapshot(self) -> Corrections:
        twin = copy.copy(self)
        twin._now = self._now.copy()
        return twin

    def begin_with(self, initial: Decisions) -> None:
        self._initial, self._decisions = initial, None

    @property
    def decisions(self) -> Decisions:
        """The same object for as long as none of them changes."""
        if self._decisions is None:
            self._decisions = self._initial.updated(
                (key, said[-1]) for key, said in self._now.decisions.items() if said
            )
        return self._decisions

    @property
    def accepted(self) -> list[Region]:
        return self._now.accepted

    @property
    def unreadable(self) -> list[Region]:
        return self._now.unreadable

    @property
    def dismissed(self) -> list[Region]:
        return self._now.dismissed

    @property
    def touched_chunks(self) -> set[int]:
        indexes = (self._now.batches, self._now.pages, self._now.labels, self._now.rhythms)
        return {chunk for index in indexes for chunk, held in index.items() if held}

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
            if len(now.tables) >= _CACHED_TABLES:
                del now.tables[next(iter(now.tables))]
            every = Marks.join(now.batches.get(chunk, ()))
            latest = every.take(len(every) - 1 - np.unique(every["id"][::-1], return_index=True)[1])
            now.tables[chunk] = latest.take(latest.reviewed | (latest["note"] > 0))
        return now.tables[chunk]

    def labels(self, chunks: Iterable[int]) -> np.ndarray:
        """Every label that was settled in some chunks. Within a chunk, later ones come later."""
        batches = (batch for chunk in chunks for batch in self._now.labels.get(chunk, ()))
        return np.frombuffer(b"".join(batch.tobytes() for batch in batches), LABEL)

    def rhythms(self, chunk: int) -> tuple[tuple[Rhythm, bool], ...]:
        return self._now.rhythms.get(chunk, ())

    def free_row(self, chunk: int) -> int:
        """The row for the next wave that is added."""
        return int(np.max(row_of(self.marks(chunk)["id"]) + 1, initial=FIRST_ADDED_ROW))

    def _additions(self, edit: Edit) -> Iterator[tuple[dict[Any, tuple[Any, ...]], Any, Any]]:
        """Each thing that an edit puts on top of the stack of some chunk, or of some subject."""
        now = self._now
        yield from ((now.decisions, (each.topic, each.subject), each.value) for each in edit.decisions)
        for chunk, marks in edit.by_chunk.items():
            yield now.batches, chunk, marks
        for page in edit.accepted:
            yield from ((now.pages, chunk, page) for chunk in self.chunks_near(page.start, page.stop))
        if len(edit.labels):
            chunks = edit.labels["at"] // self.chunks.length
            bounds = [0, *(np.flatnonzero(chunks[1:] != chunks[:-1]) + 1).tolist(), len(chunks)]
            yield from ((now.labels, int(chunks[a]), edit.labels[a:b]) for a, b in pairwise(bounds))
        for spans, confirmed in ((edit.confirmed_rhythms, True), (edit.rhythms, False)):
            for span in spans:
                yield from (
                    (now.rhythms, chunk, (span, confirmed)) for chunk in self.chunks.covering(span.start, span.stop)
                )

    def apply(self, edit: Edit) -> None:
        if edit.afresh:
            self._replaced, self._now = (*self._replaced, self._now), _Stacks()
        for index, chunk, item in self._additions(edit):
            index[chunk] = (*index.get(chunk, ()), item)
        self._now.accepted.extend(edit.accepted)
        self.dismissed.extend(edit.dismissed)
        self._finish(edit, edit.readable, edit.unreadable)

    def revert(self, edit: Edit) -> None:
        """Take back the edit that was applied last."""
        if edit.afresh:
            self._replaced, self._now = self._replaced[:-1], self._replaced[-1].copy()
            return
        for index, chunk, _ in self._additions(edit):
            index[chunk] = index[chunk][:-1]
        del self.accepted[len(self.accepted) - len(edit.accepted) :]
        del self.dismissed[len(self.dismissed) - len(edit.dismissed) :]
        self._finish(edit, edit.unreadable, edit.readable)

    def relabelled_by(self, edit: Edit) -> set[int]:
        """The chunks whose beats may change their label or rhythm."""
        near = [(edit.labels["at"] + reach) // self.chunks.length for reach in (-self.reach, self.reach)]
        spans = (*edit.rhythms, *edit.confirmed_rhythms)
        return {
            *np.unique(near).tolist(),
            *(chunk for span in spans for chunk in self.chunks_near(span.start, span.stop)),
        }

    def affected_by(self, edit: Edit) -> set[int]:
        """The chunks whose waves, or what derives from them, an edit may change."""
        if edit.afresh:
            return set(range(len(self.chunks)))
        spans = [
            (region.start, region.stop)
            for region in (*edit.accepted, *edit.unreadable, *edit.readable, *edit.dismissed)
        ]
        chunks = {chunk for start, stop in spans for chunk in self.chunks_near(start, stop)} | edit.by_chunk.keys()
        for marks in (edit.before, edit.after):
            if isinstance(marks, PackedMarks):
                chunks.update(self._around(marks))
                continue
            for at in (marks.waves.first, marks["was"]):
                for reach in (-self.reach, self.reach):
                    chunks.update(np.unique((at + reach) // self.chunks.length).tolist())
        return chunks

    def _around(self, marks: PackedMarks) -> Iterator[int]:
        length, reach = self.chunks.length, self.reach
        for block in marks.blocks:
            yield from range((block.low - reach) // length, (block.high + reach) // length + 1)

    def _finish(self, edit: Edit, lifted: Iterable[Region], marked: Iterable[Region]) -> None:
        if edit.decisions:
            self._decisions = None
        for chunk in edit.by_chunk:
            self._now.tables.pop(chunk, None)
        for span in lifted:
            self.unreadable.remove(span)
        self.unreadable.extend(marked)
