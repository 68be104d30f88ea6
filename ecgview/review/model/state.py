"""The current waves: one detector run, with the reviewer's corrections laid over it."""

import copy
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from ecgview.analysis.quality.faults import Faults
from ecgview.analysis.templates import ShapeSorter
from ecgview.annotation_set import SetOrigin
from ecgview.beats import VENTRICULAR_CHAOS, BeatLabels, Rhythm, painted
from ecgview.detectors.runner import Runner
from ecgview.leads import FUSED, Renaming
from ecgview.record import Record
from ecgview.review.model.corrections import Corrections
from ecgview.review.model.decisions import Decisions
from ecgview.review.model.detected import Detected
from ecgview.review.model.edits import Change, Edit
from ecgview.review.model.marks import DIRECT, PROPAGATED, WRONG, Mark, Marks, Origin, chunk_of, row_of, wave_id
from ecgview.review.model.pairing import pair
from ecgview.spans import Spans
from ecgview.waves import KINDS, Region, Wave, Waves, held_by

_CACHED_CHUNKS = 8


class WaveStatus(IntEnum):
    UNREVIEWED = 0
    ACCEPTED = 1
    EDITED = 2
    PROPAGATED = 3
    WRONG = 4
    UNREADABLE = 5


@dataclass(frozen=True)
class Run:
    """Where the waves came from."""

    detector: str = ""
    version: str = ""
    params: Mapping[str, float] = field(default_factory=dict)
    leads: tuple[str, ...] = ()
    finds: tuple[str, ...] = KINDS
    fs: float = 0

    @classmethod
    def of(cls, runner: Runner) -> Run:
        detector = runner.detector
        return cls(detector.name, detector.version, runner.params, runner.leads, detector.finds, runner.record.heart_fs)

    def renamed(self, names: Renaming) -> Run:
        return replace(self, leads=names.of(self.leads))

    def is_like(self, other: Run) -> bool:
        """The order of the leads follows their names."""
        return replace(self, leads=other.leads) == other and {*self.leads} == {*other.leads}


@dataclass(frozen=True, eq=False)
class View:
    """Current waves with their ids and statuses, in time order."""

    waves: Waves
    ids: np.ndarray
    status: np.ndarray

    def __len__(self) -> int:
        return len(self.ids)

    def take(self, rows: np.ndarray | slice) -> View:
        return View(self.waves.take(rows), self.ids[rows], self.status[rows])

    def on_lead(self, lead: str) -> View:
        return self.take(self.waves.on_lead(lead))

    def in_time_order(self) -> View:
        return self.take(np.lexsort((self.waves.lead, self.waves.anchor)))

    def previewing(self, waves: Mapping[int, Wave]) -> View:
        """As it would be with some waves, named by their ids, moved."""
        rows = np.flatnonzero(np.isin(self.ids, list(waves))) if waves else ()
        if not len(rows):
            return self
        moved = self.take(np.arange(len(self)))
        moved.waves.points[rows] = Waves.from_rows(waves[i] for i in self.ids[rows].tolist()).points
        moved.status[rows[moved.status[rows] == WaveStatus.WRONG]] = WaveStatus.EDITED
        return moved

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
            np.concatenate([part.status for part in parts]),
        )


class Resolved(NamedTuple):
    """One chunk of the state."""

    view: View
    marks: Marks
    """As they stand in this run, deleted ones included."""
    originals: Waves
    """The detected waves of those marks that have one, in the same order."""
    lent: np.ndarray
    """Which marks are bare peaks that show this run's limits."""
    rejected: Waves
    """Detected waves that have no mark and are not shown, since the corrections rule them out."""


_NO_MARKS = Marks.of()


def _statuses(marks: Marks) -> np.ndarray:
    tests = [marks["judged"] == WRONG, marks["edited"] == DIRECT, marks["edited"] == PROPAGATED, marks.reviewed]
    return np.select(tests, [WaveStatus.WRONG, WaveStatus.EDITED, WaveStatus.PROPAGATED, WaveStatus.ACCEPTED]).astype(
        np.int8
    )


class ReviewState:
    """One run as the reviewer has corrected it so far, read chunk by chunk. Every figure derives from one of these."""

    def __init__(self, run_id: int, run: Run, corrections: Corrections, record: Record) -> None:
        """Waves of a lead that the record lacks are kept in the file, but neither shown nor counted."""
        self.run_id, self.run, self.corrections, self.chunks = run_id, run, corrections, corrections.chunks
        self.fs, self.heart_fs, self.leads = record.fs, record.heart_fs, (*record.leads, FUSED)
        self.detected = Detected()
        self.suggested: dict[int, BeatLabels] = {}
        """The run's own labels and rhythms: the classifier's, or those of the file that it came from."""
        self.source: SetOrigin | None = None
        """The set of annotations that the run was made from, if it was."""
        self.faults: Faults | None = None
        """Those of the signal, which all runs share."""
        self.shapes = ShapeSorter()
        self.has_fused_rows = False
        self._resolved: dict[int, Resolved] = {}
        self._derived: dict[int, dict[Hashable, Any]] = {}
        self._labelled: dict[int, dict[Hashable, Any]] = {}

    def snapshot(self) -> ReviewState:
        """A copy for a worker thread, which later edits leave alone."""
        twin = copy.copy(self)
        twin.corrections = self.corrections.snapshot()
        twin.detected = self.detected.copy()
        twin._resolved = self._resolved.copy()
        # Each chunk's results are shared until an edit drops them from one side.
        twin._derived, twin._labelled = (
            {chunk: results.setdefault(chunk, {}) for chunk in range(len(self.chunks))}
            for results in (self._derived, self._labelled)
        )
        twin.suggested = self.suggested.copy()
        return twin

    def after(self, edit: Edit) -> ReviewState:
        """A copy with one more edit."""
        twin = self.snapshot()
        twin.corrections.apply(edit)
        twin.forget(twin.corrections.affected_by(edit), twin.corrections.relabelled_by(edit))
        return twin

    @property
    def accepted(self) -> list[Region]:
        return self.corrections.accepted

    @property
    def unreadable(self) -> list[Region]:
        return self.corrections.unreadable

    @property
    def decisions(self) -> Decisions:
        return self.corrections.decisions

    @property
    def missing_chunks(self) -> list[int]:
        return [index for index in range(len(self.chunks)) if index not in self.detected]

    @property
    def unlabelled_chunks(self) -> list[int]:
        return [index for index in range(len(self.chunks)) if index not in self.suggested]

    @property
    def is_complete(self) -> bool:
        """Whether every chunk is detected and labelled."""
        return len(self.detected) == len(self.suggested) == len(self.chunks)

    @property
    def reviewed_chunks(self) -> list[int]:
        """With their neighbours, where a wave at the seam may be ruled out."""
        near = {chunk + step for chunk in self.corrections.touched_chunks for step in (-1, 0, 1)}
        return sorted(near.intersection(range(len(self.chunks))))

    def chunks_near(self, start: int, stop: int) -> range:
        return self.corrections.chunks_near(start, stop)

    def is_detected(self, start: int, stop: int) -> bool:
        return all(index in self.detected for index in self.chunks.covering(start, stop))

    def add_chunk(self, index: int, waves: Waves) -> None:
        self.detected[index] = waves = Waves.join([waves], self.leads)
        if not self.has_fused_rows and waves.on_lead(FUSED).any():
            self.has_fused_rows = True
            self.forget([*self._derived, *self._labelled])
        self.forget([index - 1, index, index + 1])

    def add_labels(self, index: int, labels: BeatLabels) -> None:
        self.suggested[index] = labels
        self.forget((), [index - 1, index, index + 1])

    def additions(self, waves: Iterable[Wave], origin: Origin) -> list[Change]:
        """Changes that add waves, each under an id of its own."""
        changes, rows = [], dict[int, int]()
        for wave in waves:
            chunk = self.chunks.index_of(wave.anchor)
            rows[chunk] = rows[chunk] + 1 if chunk in rows else self.corrections.free_row(chunk)
            number = wave_id(self.run_id, chunk, rows[chunk])
            changes.append(Change(None, Mark(number, wave, origin, partner=-self.run_id, was=wave.anchor)))
        return changes

    def marks_of(self, ids: np.ndarray) -> Marks:
        """The waves with these ids as they now stand, reviewed or not, to build an edit from. The order is lost."""
        parts, ids = [], ids[np.argsort(chunk_of(ids), kind="stable")]
        chunks, starts = np.unique(chunk_of(ids), return_index=True)
        for chunk, own in zip(chunks.tolist(), np.split(ids, starts[1:]), strict=False):
            view, marks, *_ = self._cached(chunk)
            plain = view.take(np.isin(view.ids, own) & ~np.isin(view.ids, marks["id"]))
            parts += [marks.take(np.isin(marks["id"], own)), Marks.untouched(plain.waves, plain.ids)]
        found = Marks.join(parts, self.leads)
        found["unseen"][:] = False  # whoever builds on it has seen it
        return found

    def mark(self, number: int) -> Mark:
        view, marks, *_ = self._cached(chunk_of(number))
        if mark := marks.find(number):
            return mark._replace(unseen=False)
        if not len(rows := np.flatnonzero(view.ids == number)):
            raise KeyError(number)
        wave = view.waves.row(rows[0])
        return Mark(number, wave, partner=number, was=wave.anchor)

    def original(self, number: int) -> Wave | None:
        """The wave as this run detected it, if it did."""
        partner = self.mark(number).partner
        return None if partner < 0 else self.detected[chunk_of(partner)].row(row_of(partner))

    def exists(self, number: int) -> bool:
        return number in self._cached(chunk_of(number)).view.ids

    def marks_in(self, chunk: int) -> Marks:
        return self._cached(chunk).marks if self.corrections.has_marks(chunk) else _NO_MARKS

    def deleted_near(self, chunk: int) -> list[Region]:
        """Where the reviewer has said that there is no such wave."""
        slack, marks = round(0.1 * self.heart_fs), self.marks_in(chunk)
        gone = marks.waves.take(marks["deleted"])
        return [Region(wave.first - slack, wave.last + slack, (wave.lead,), (wave.wave,)) for wave in gone]

    def view(self, start: int, stop: int) -> View:
        """The waves that lie in a window or reach into it."""
        parts = (self._cached(chunk).view for chunk in self.chunks_near(start, stop))
        return View.join((p.take((p.waves.last >= start) & (p.waves.first < stop)) for p in parts), self.leads)

    def views(self) -> Iterator[View]:
        """All waves, a chunk at a time."""
        return (self.resolve(chunk).view for chunk in range(len(self.chunks)))

    def whole(self) -> View:
        return View.join(self.views(), self.leads).in_time_order()

    def resolve(self, chunk: int) -> Resolved:
        if chunk in self._resolved:
            return self._resolved[chunk]
        (start, stop), reach = self.chunks.bounds(chunk), self.corrections.reach
        marks, pages = self._marks_around(chunk, start - reach, stop + reach), self.corrections.pages_near(chunk)
        if not len(marks) and not pages:
            view, nothing = self._outside_fibrillation(self._detected_in(chunk), chunk), Waves.empty(self.leads)
            return Resolved(self._finished(view), _NO_MARKS, nothing, np.zeros(0, bool), nothing)
        found = View.join(map(self._detected_in, (chunk - 1, chunk, chunk + 1)), self.leads)
        found = found.take((found.waves.anchor >= start - reach) & (found.waves.anchor < stop + reach))
        if unseen := self._suggested_fibrillation(chunk):  # accepting a page says nothing of waves that it hid
            pages = tuple(
                p._replace(start=a, stop=b) for p in pages for a, b in Spans.of([p]).without(Spans.of(unseen))
            )
        pairing = pair(marks, found.waves, found.ids, self.run_id, pages, self.heart_fs, self.chunks.n_samples)
        own = chunk_of(pairing.marks["id"]) == chunk
        marks, rows = pairing.marks.take(own), pairing.detected[own]
        rest = pairing.untouched, pairing.rejected
        untouched, rejected = (found.take(r[chunk_of(found.ids[r]) == chunk]) for r in rest)
        shown = View(marks.waves, marks["id"], _statuses(marks)).take(~marks["deleted"])
        view = self._finished(View.join([self._outside_fibrillation(untouched, chunk), shown], self.leads))
        return Resolved(view, marks, found.waves.take(rows[rows >= 0]), pairing.lent[own], rejected.waves)

    def _detected_in(self, chunk: int) -> View:
        waves = self.detected.get(chunk) or Waves.empty(self.leads)
        view = View(waves, wave_id(self.run_id, chunk, np.arange(len(waves))), np.zeros(len(waves), np.int8))
        if len(waves.leads) == len(self.leads):
            return view
        view = view.take(waves.lead < len(self.leads))
        waves = view.waves
        return View(Waves(self.leads, waves.lead, waves.kind, waves.points, waves.confidence), view.ids, view.status)

    def _suggested_fibrillation(self, chunk: int) -> list[Rhythm]:
        """Ventricular, and by the classifier."""
        rhythms = self.suggested[chunk].rhythms if chunk in self.suggested and not self.source else ()
        return [span for span in rhythms if span.name in VENTRICULAR_CHAOS]

    def waveless(self, chunk: int) -> Spans:
        """Fibrillation has no waves, whatever a detector marked. They return if the reviewer names another rhythm."""
        if not (suggested := Spans.of(self._suggested_fibrillation(chunk))):
            return suggested
        named = painted((), (span for span, confirmed in self.corrections.rhythms(chunk) if not confirmed))
        return suggested.without(Spans.of(span for span in named if span.name not in VENTRICULAR_CHAOS))

    def _outside_fibrillation(self, detected: View, chunk: int) -> View:
        spans = self.waveless(chunk)
        return detected.take(~spans.touch(at := detected.waves.anchor, at)) if spans else detected

    def _marks_around(self, chunk: int, start: int, stop: int) -> Marks:
        near = [index for index in (chunk - 1, chunk, chunk + 1) if self.corrections.has_marks(index)]
        if not near:
            return _NO_MARKS
        marks = Marks.join(map(self.corrections.marks, near), self.leads)
        close = chunk_of(marks["id"]) == chunk
        for at in (marks.waves.anchor, marks["was"]):
            close |= (at >= start) & (at < stop)
        return Marks(marks.rows[close & (marks["lead"] < len(self.leads))], self.leads, marks.notes)

    def _finished(self, view: View) -> View:
        view.status[self.in_unreadable_span(view.waves)] = WaveStatus.UNREADABLE
        return view.in_time_order()

    def on_accepted_page(self, waves: Waves, chunk: int) -> np.ndarray:
        return held_by(self.corrections.pages_near(chunk), waves)

    def in_unreadable_span(self, waves: Waves) -> np.ndarray:
        return held_by(self.unreadable, waves)

    def derived[Derived](
        self, chunk: int, key: Hashable, compute: Callable[[int], Derived], labelled: bool = False
    ) -> Derived:
        """A result for one chunk, kept until an edit in or near it. Only a `labelled` one depends on beat labels."""
        results = (self._labelled if labelled else self._derived).setdefault(chunk, {})
        if key not in results:
            results[key] = compute(chunk)
        return results[key]

    def named_results(self, chunk: int) -> tuple[dict[str, Any], dict[str, Any]]:
        """Those whose key is a plain name, without and with labels. They are small, and worth keeping on disk."""
        plain, labelled = (dict(results.get(chunk, ())) for results in (self._derived, self._labelled))
        return {k: v for k, v in plain.items() if type(k) is str}, {k: v for k, v in labelled.items() if type(k) is str}

    def restore_results(self, chunk: int, plain: Mapping[Hashable, Any], labelled: Mapping[Hashable, Any]) -> None:
        self._derived[chunk], self._labelled[chunk] = dict(plain), dict(labelled)

    def has_derived(self, chunk: int, key: Hashable) -> bool:
        return key in self._derived.get(chunk, ()) or key in self._labelled.get(chunk, ())

    def forget(self, chunks: Iterable[int], relabelled: Iterable[int] = ()) -> None:
        outdated = set(chunks)
        for chunk in relabelled:
            self._labelled.pop(chunk, None)
            if self._suggested_fibrillation(chunk):  # there the waves depend on the rhythm
                outdated.update((chunk - 1, chunk, chunk + 1))
        for chunk in outdated:
            for results in (self._resolved, self._derived, self._labelled):
                results.pop(chunk, None)

    def _cached(self, chunk: int) -> Resolved:
        resolved = self.resolve(chunk)
        self._resolved.pop(chunk, None)
        self._resolved[chunk] = resolved
        if len(self._resolved) > _CACHED_CHUNKS:
            del self._resolved[next(iter(self._resolved))]
        return resolved
