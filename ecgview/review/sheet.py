"""The current waves of one detector run: its output with the edits laid over it."""

from __future__ import annotations

import copy
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, TypeVar

import numpy as np

from ecgview.detectors.chunks import Chunks
from ecgview.detectors.runner import Runner
from ecgview.review.edits import Edit, Mark
from ecgview.waves import KINDS, Region, Wave, Waves, held_by

_ROW_BITS = 24
_CACHED_VIEWS = 8
_REACH_S = 10
"""How far outside a window to look for waves that reach into it, and how far an edit affects derived results."""
_Derived = TypeVar("_Derived")


class State(IntEnum):
    UNREVIEWED = 0
    ACCEPTED = 1
    EDITED = 2
    PROPAGATED = 3
    WRONG = 4
    UNREADABLE = 5


@dataclass(frozen=True)
class Run:
    """Where a sheet's waves came from."""

    detector: str = ""
    version: str = ""
    params: Mapping[str, float] = field(default_factory=dict)
    leads: tuple[str, ...] = ()
    finds: tuple[str, ...] = KINDS
    fs: float = 0

    @classmethod
    def of(cls, runner: Runner) -> Run:
        detector = runner.detector
        return cls(detector.name, detector.version, runner.params, runner.leads, detector.finds, runner.record.fs)


@dataclass(frozen=True, eq=False)
class View:
    """Current waves with their ids and states, in time order."""

    waves: Waves
    ids: np.ndarray
    state: np.ndarray

    def __len__(self) -> int:
        return len(self.ids)

    def take(self, rows: np.ndarray | slice) -> View:
        return View(self.waves.take(rows), self.ids[rows], self.state[rows])

    def on_lead(self, lead: str) -> View:
        return self.take(self.waves.on_lead(lead))

    def readable(self) -> View:
        return self.take(self.state != State.UNREADABLE)

    @classmethod
    def of(cls, waves: Waves) -> View:
        """Waves from outside the review, for drawing."""
        return cls(waves, np.arange(len(waves)), np.zeros(len(waves), np.int8))

    @classmethod
    def join(cls, views: Iterable[View], leads: tuple[str, ...]) -> View:
        parts = [cls.of(Waves.empty(leads)), *views]
        return cls(
            Waves.join((part.waves for part in parts), leads),
            np.concatenate([part.ids for part in parts]),
            np.concatenate([part.state for part in parts]),
        )


def _state_of(mark: Mark) -> State:
    if mark.judged == "wrong":
        return State.WRONG
    if mark.edited:
        return State.EDITED if mark.edited == "direct" else State.PROPAGATED
    return State.ACCEPTED if mark.judged else State.UNREVIEWED


class Sheet:
    """Everything is indexed by chunk, so the cost of a page does not grow with the record or the log."""

    def __init__(self, run: Run, chunks: Chunks, fs: float, leads: tuple[str, ...]) -> None:
        self.run, self.chunks, self.fs, self.leads = run, chunks, fs, leads
        self.detected: dict[int, Waves] = {}
        self.marks: dict[int, Mark] = {}
        self.accepted: list[Region] = []
        self.unreadable: list[Region] = []
        self._lowest_id = 0
        self._marks_in: defaultdict[int, set[int]] = defaultdict(set)
        self._replaced_rows: defaultdict[int, set[int]] = defaultdict(set)
        self._accepted_in: defaultdict[int, list[Region]] = defaultdict(list)
        self._views: dict[int, View] = {}
        self._derived: dict[int, dict[Hashable, Any]] = {}

    def snapshot(self) -> Sheet:
        """A copy for a worker thread, which later edits leave alone."""
        twin = copy.copy(self)
        for name in ("detected", "marks", "accepted", "unreadable", "_views"):
            setattr(twin, name, copy.copy(getattr(self, name)))
        for name in ("_marks_in", "_replaced_rows", "_accepted_in"):
            index = getattr(self, name)
            setattr(twin, name, defaultdict(index.default_factory, {key: held.copy() for key, held in index.items()}))
        # Each chunk's results are shared until an edit drops them from one side.
        twin._derived = {chunk: self._derived.setdefault(chunk, {}) for chunk in range(len(self.chunks))}
        return twin

    @property
    def missing_chunks(self) -> list[int]:
        return [index for index in range(len(self.chunks)) if index not in self.detected]

    @property
    def reviewed_chunks(self) -> list[int]:
        return sorted({chunk for index in (self._marks_in, self._accepted_in) for chunk in index if index[chunk]})

    def chunks_near(self, start: int, stop: int) -> range:
        """The chunks whose waves may reach into a window."""
        reach = round(_REACH_S * self.fs)
        return self.chunks.covering(start - reach, stop + reach)

    def has_accepted_page(self, chunk: int) -> bool:
        return bool(self._accepted_in.get(chunk))

    def is_detected(self, start: int, stop: int) -> bool:
        return all(index in self.detected for index in self.chunks.covering(start, stop))

    def new_ids(self) -> Iterator[int]:
        return iter(range(self._lowest_id - 1, -(1 << 62), -1))

    def original(self, wave_id: int) -> Wave | None:
        """The wave as detected; None for one that the reviewer added."""
        return None if wave_id < 0 else self.detected[wave_id >> _ROW_BITS].row(wave_id % (1 << _ROW_BITS))

    def mark(self, wave_id: int) -> Mark:
        if wave_id in self.marks:
            return self.marks[wave_id]
        original = self.original(wave_id)
        if original is None:
            raise KeyError(wave_id)
        return Mark(wave_id, original)

    def exists(self, wave_id: int) -> bool:
        return not self.marks[wave_id].deleted if wave_id in self.marks else wave_id >= 0

    def marks_in(self, chunk: int) -> list[Mark]:
        return [self.marks[wave_id] for wave_id in sorted(self._marks_in.get(chunk, ()))]

    def deleted_near(self, chunk: int) -> list[Region]:
        """Where the reviewer has said that there is no such wave."""
        slack = round(0.1 * self.fs)
        gone = (mark.wave for mark in self.marks_in(chunk) if mark.deleted)
        return [Region(wave.first - slack, wave.last + slack, (wave.lead,), (wave.wave,)) for wave in gone]

    def add_chunk(self, index: int, waves: Waves) -> None:
        self.detected[index] = Waves.join([waves], self.leads)
        self._forget([index - 1, index, index + 1])

    def apply(self, edit: Edit) -> None:
        for _, after in edit.changes:
            self._set(after.id, after)
        self._swap_unreadable(edit.readable, edit.unreadable)
        for page in edit.accepted:
            self.accepted.append(page)
            for chunk in self._touch(page):
                self._accepted_in[chunk].append(page)

    def revert(self, edit: Edit) -> None:
        for page in edit.accepted[::-1]:
            self.accepted.pop()
            for chunk in self._touch(page):
                self._accepted_in[chunk].pop()
        self._swap_unreadable(edit.unreadable, edit.readable)
        for before, after in edit.changes[::-1]:
            self._set(after.id, before)

    def view(self, start: int, stop: int) -> View:
        """The waves that lie in a window or reach into it."""
        parts = map(self._cached_view, self.chunks_near(start, stop))
        return View.join((p.take((p.waves.last >= start) & (p.waves.first < stop)) for p in parts), self.leads)

    def views(self) -> Iterator[View]:
        """All waves, a chunk at a time."""
        return map(self.chunk_view, range(len(self.chunks)))

    def whole(self) -> View:
        return View.join(self.views(), self.leads)

    def chunk_view(self, chunk: int) -> View:
        detected = self.detected.get(chunk) or Waves.empty(self.leads)
        rows = np.delete(np.arange(len(detected)), list(self._replaced_rows.get(chunk, ())))
        marks = [mark for mark in self.marks_in(chunk) if not mark.deleted]
        waves = Waves.join([detected.take(rows), Waves.from_rows(mark.wave for mark in marks)], self.leads)
        ids = np.concatenate([rows + (chunk << _ROW_BITS), np.array([mark.id for mark in marks], np.int64)])
        state = np.concatenate([np.zeros(len(rows), np.int8), np.array([_state_of(mark) for mark in marks], np.int8)])
        state[(state == State.UNREVIEWED) & self.on_accepted_page(waves, chunk)] = State.ACCEPTED
        state[self.in_unreadable_span(waves)] = State.UNREADABLE
        return View(waves, ids, state).take(np.lexsort((waves.lead, waves.anchor)))

    def on_accepted_page(self, waves: Waves, chunk: int) -> np.ndarray:
        return held_by(self._accepted_in.get(chunk, ()), waves)

    def in_unreadable_span(self, waves: Waves) -> np.ndarray:
        return held_by(self.unreadable, waves)

    def derived(self, chunk: int, key: Hashable, compute: Callable[[int], _Derived]) -> _Derived:
        """A result for one chunk, kept until an edit in or near it."""
        results = self._derived.setdefault(chunk, {})
        if key not in results:
            results[key] = compute(chunk)
        return results[key]

    def has_derived(self, chunk: int, key: Hashable) -> bool:
        return key in self._derived.get(chunk, ())

    def _cached_view(self, chunk: int) -> View:
        view = self._views.pop(chunk, None)
        self._views[chunk] = view = self.chunk_view(chunk) if view is None else view
        if len(self._views) > _CACHED_VIEWS:
            del self._views[next(iter(self._views))]
        return view

    def _set(self, wave_id: int, mark: Mark | None) -> None:
        if old := self.marks.pop(wave_id, None):
            self._marks_in[self.chunks.index_of(old.wave.anchor)].discard(wave_id)
            self._touch(Region(old.wave.first, old.wave.last))
        stored = mark is not None and (wave_id < 0 or mark.reviewed or bool(mark.note))
        if mark and stored:
            self.marks[wave_id] = mark
            self._marks_in[self.chunks.index_of(mark.wave.anchor)].add(wave_id)
            self._touch(Region(mark.wave.first, mark.wave.last))
        self._lowest_id = min(self._lowest_id, wave_id)
        if wave_id >= 0:
            chunk, row = divmod(wave_id, 1 << _ROW_BITS)
            if row >= len(self.detected[chunk]):
                raise KeyError(wave_id)
            (self._replaced_rows[chunk].add if stored else self._replaced_rows[chunk].discard)(row)
            self._forget([chunk])

    def _swap_unreadable(self, old: Iterable[Region], new: Iterable[Region]) -> None:
        for span in old:
            self.unreadable.remove(span)
            self._touch(span)
        for span in new:
            self.unreadable.append(span)
            self._touch(span)

    def _touch(self, region: Region) -> range:
        chunks = self.chunks_near(region.start, region.stop)
        self._forget(chunks)
        return chunks

    def _forget(self, chunks: Iterable[int]) -> None:
        for chunk in chunks:
            self._views.pop(chunk, None)
            self._derived.pop(chunk, None)
