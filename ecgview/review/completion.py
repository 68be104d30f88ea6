"""Runs the detection and the classification that a review still lacks."""

from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple

from ecgview.analysis.classifier import CONTEXT_S, classify
from ecgview.beats import BeatLabels
from ecgview.detectors import DEFAULT
from ecgview.detectors.chunks import stitch
from ecgview.detectors.runner import Runner
from ecgview.leads import FUSED
from ecgview.record import Record
from ecgview.review.model.sheet import Run, Sheet
from ecgview.review.review import Review
from ecgview.review.sets import recover_source
from ecgview.waves import Region, Waves


class Piece(NamedTuple):
    chunk: int
    content: Waves | BeatLabels


Priority = Callable[[], tuple[int, Collection[int]]]
"""The chunk that is being looked at, and any that must come first."""


class Remaining:
    """The work that a run lacks. It keeps its own books, so that it can be done in any thread."""

    def __init__(self, record: Record, sheet: Sheet, runner: Runner | None) -> None:
        self._record, self._chunks, self._runner = record, sheet.chunks, runner
        self._detected = dict(sheet.detected)
        self._missing, self._unlabelled = set(sheet.missing_chunks if runner else ()), set(sheet.unlabelled_chunks)

    def _around(self, chunk: int) -> range:
        """The classifier looks into the chunks on either side, so that its labels have no seam."""
        return range(max(chunk - 1, 0), min(chunk + 2, len(self._chunks)))

    def _classified(self, chunk: int) -> BeatLabels:
        """From the run's own waves, so that the suggestions do not depend on what was corrected first."""
        (start, stop), reach = self._chunks.bounds(chunk), round(CONTEXT_S * self._record.heart_fs)
        waves = Waves.join(self._detected[near] for near in self._around(chunk))
        wanted = Region(start - reach, stop + reach, (*self._record.leads, FUSED))
        return classify(self._record.as_human(), waves.take(wanted.holds(waves)).in_time_order(), start, stop)

    def _is_ready(self, chunk: int) -> bool:
        return chunk in self._unlabelled and all(near in self._detected for near in self._around(chunk))

    def pieces(self, priority: Priority = lambda: (0, ())) -> Iterator[Piece]:
        """Each chunk's waves and then its labels: around the place that is looked at, onward, and then back."""
        ready = set(filter(self._is_ready, self._unlabelled))
        while ready or self._missing:
            here, urgent = priority()
            chunk = min(
                self._missing.intersection(urgent) or ready | self._missing,
                key=lambda i: (i not in ready or abs(i - here) > 1, abs(i - here) > 1, i < here, abs(i - here)),
            )
            if chunk in ready:
                ready.remove(chunk)
                self._unlabelled.remove(chunk)
                yield Piece(chunk, self._classified(chunk))
            elif self._runner:
                self._missing.remove(chunk)
                neighbours = [self._detected[near] for near in self._around(chunk) if near in self._detected]
                waves = stitch(self._runner.chunk(*self._chunks.bounds(chunk)), neighbours, self._record.heart_fs)
                self._detected[chunk] = waves
                ready.update(filter(self._is_ready, self._around(chunk)))
                yield Piece(chunk, waves)


def store(review: Review, run_id: int, piece: Piece) -> None:
    if isinstance(piece.content, Waves):
        review.add_chunks(run_id, {piece.chunk: piece.content})
    else:
        review.add_labels(run_id, piece.chunk, piece.content)


def completing(review: Review) -> Iterator[int]:
    """Finish the current run, or make a first one with the default detector, yielding each chunk once it is stored."""
    recover_source(review)
    run, run_id, runner = review.sheet.run, review.run_id, None
    if review.sheet.missing_chunks:
        runner = Runner(review.record, run.detector or DEFAULT, run.params, run.leads or None)
        run_id = run_id or review.begin_run(Run.of(runner))
    for piece in Remaining(review.record, review.sheet, runner).pieces():
        store(review, run_id, piece)
        review.keeper.save()
        yield piece.chunk
