"""Runs the detection and the classification that a review still lacks."""

from bisect import bisect_left, insort
from collections import deque
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, suppress
from functools import cached_property
from typing import Any, NamedTuple

from ecgview.analysis.classifier import CONTEXT_S, OrdinaryBeat, classify, ordinary_beat
from ecgview.beats import BeatLabels
from ecgview.detectors import DEFAULT, NAMES, load_detector
from ecgview.detectors.chunks import stitch
from ecgview.detectors.runner import Runner
from ecgview.leads import FUSED
from ecgview.record import Record
from ecgview.review.model.state import ReviewState, Run
from ecgview.review.review import Review
from ecgview.review.sets import recover_source
from ecgview.system.cores import usable_cores
from ecgview.system.worker_process import WorkerProcess
from ecgview.waves import Region, Waves


class ChunkResult(NamedTuple):
    chunk: int
    content: Waves | BeatLabels


Priority = Callable[[], tuple[int, Collection[int]]]
"""The chunk that is being looked at, and any that must come first."""
_MOST_THREADS = 3
"""Each holds the net's working memory, and the part of the work that is Python runs in one at a time."""
_JOBS_AHEAD = 10
"""For each thread: enough that none idles while the oldest job is awaited and stored."""
_WORTH_A_WORKER = 30
"""Chunks. Fewer are done before it has made up for its start."""
_WORKER_HEAD_START = 2
"""How many more jobs may wait there than here, where all labelling and storing is done too."""
UNTOLD = "untold_notice"
"""The setting that holds what the window has yet to say about a detection that was done without it."""


def _beside(chunks: list[int], here: int) -> list[int]:
    """Of some sorted chunks, the last before a place and the first from there on."""
    index = bisect_left(chunks, here)
    return chunks[max(index - 1, 0) : index + 1]


def _has_room(worker: WorkerProcess, unfinished: int) -> bool:
    there = worker.backlog
    return not worker.failed and there <= unfinished - there + _WORKER_HEAD_START


class PendingDetection:
    """The work that a run lacks. It keeps its own books, so that it can be done in any thread."""

    def __init__(self, record: Record, state: ReviewState, runner: Runner | None) -> None:
        self._record, self._chunks, self._runner = record, state.chunks, runner
        self._detected = state.detected.copy()
        self._missing, self._unlabelled = state.missing_chunks if runner else [], set(state.unlabelled_chunks)
        self._ready = list(filter(self._is_ready, state.unlabelled_chunks))

    def _around(self, chunk: int) -> range:
        """The classifier looks into the chunks on either side, so that its labels have no seam."""
        return range(max(chunk - 1, 0), min(chunk + 2, len(self._chunks)))

    @cached_property
    def _ordinary(self) -> OrdinaryBeat:
        return ordinary_beat(self._record.as_human())

    def _classified(self, chunk: int) -> BeatLabels:
        """From the run's own waves, so that the suggestions do not depend on what was corrected first."""
        (start, stop), reach = self._chunks.bounds(chunk), round(CONTEXT_S * self._record.heart_fs)
        waves = Waves.join(self._detected[near] for near in self._around(chunk))
        wanted = Region(start - reach, stop + reach, (*self._record.leads, FUSED))
        return classify(self._record, waves.take(wanted.holds(waves)).in_time_order(), start, stop, self._ordinary)

    def _is_ready(self, chunk: int) -> bool:
        return chunk in self._unlabelled and all(near in self._detected for near in self._around(chunk))

    def _is_spent(self, chunk: int) -> bool:
        return all(near in self._detected and near not in self._unlabelled for near in self._around(chunk))

    def _take(self, here: int, urgent: Collection[int]) -> tuple[int, Runner | None]:
        """The next job: around the place that is looked at, onward, and then back. Without a runner, it is to label."""
        first = set(urgent).intersection(self._missing) if urgent else ()
        ready = [] if first else _beside(self._ready, here)
        chunk = min(
            first or [*ready, *_beside(self._missing, here)],
            key=lambda i: (i not in ready or abs(i - here) > 1, abs(i - here) > 1, i < here, abs(i - here)),
        )
        queue = self._ready if chunk in ready else self._missing
        del queue[bisect_left(queue, chunk)]
        return chunk, self._runner if queue is self._missing else None

    def _done(self, chunk: int, runner: Runner | None) -> Waves | BeatLabels:
        return runner.chunk(*self._chunks.bounds(chunk)) if runner else self._classified(chunk)

    def _booked(self, chunk: int, content: Waves | BeatLabels) -> ChunkResult:
        if isinstance(content, Waves):
            neighbours = [self._detected[near] for near in self._around(chunk) if near in self._detected]
            self._detected[chunk] = content = stitch(content, neighbours, self._record.heart_fs)
            for near in filter(self._is_ready, self._around(chunk)):
                insort(self._ready, near)
        else:
            self._unlabelled.remove(chunk)
            for near in filter(self._is_spent, self._around(chunk)):
                self._detected[near] = Waves.empty()  # the review has its own copy
        return ChunkResult(chunk, content)

    def pieces(
        self, priority: Priority = lambda: (0, ()), threads: int | None = 1, worker: bool = False
    ) -> Iterator[ChunkResult]:
        """Each chunk's waves and later its labels. With `threads` None, there is one for each core.

        With `worker`, a second process takes the place of one thread on a long record.
        Results are stitched in the order in which their jobs began, so they do not depend on the number of threads.
        """
        threads = min(threads or usable_cores(), _MOST_THREADS)
        # The first job has the machine to itself: it is the page on screen, and it loads the net.
        while self._ready or self._missing:
            chunk, runner = self._take(*priority())
            yield self._booked(chunk, self._done(chunk, runner))
            if threads > 1 and len(self._chunks) > 1:
                yield from self._side_by_side(priority, threads, worker and len(self._missing) >= _WORTH_A_WORKER)

    def _side_by_side(self, priority: Priority, threads: int, with_worker: bool) -> Iterator[ChunkResult]:
        begun, worker = deque[tuple[int, Future[Any]]](), None
        with ExitStack() as stack:
            if with_worker:
                with suppress(OSError):
                    stack.callback((worker := WorkerProcess()).close)
            pool = ThreadPoolExecutor(threads - 1 if worker else threads)
            stack.callback(pool.shutdown, cancel_futures=True)
            while begun or self._ready or self._missing:
                while len(begun) < _JOBS_AHEAD * threads and (self._ready or self._missing):
                    chunk, runner = self._take(*priority())
                    if runner and worker and _has_room(worker, sum(not job.done() for _, job in begun)):
                        begun.append((chunk, worker.submit(runner.portable_chunk(*self._chunks.bounds(chunk)))))
                    else:
                        begun.append((chunk, pool.submit(self._done, chunk, runner)))
                chunk, future = begun.popleft()
                yield self._booked(chunk, future.result())


def store(review: Review, run_id: int, piece: ChunkResult) -> None:
    if isinstance(piece.content, Waves):
        review.add_chunks(run_id, {piece.chunk: piece.content})
    else:
        review.add_labels(run_id, piece.chunk, piece.content)


def newer_version(state: ReviewState) -> str | None:
    """The detector's version in this release, if another version left the run unfinished."""
    run = state.run
    if not state.missing_chunks or run.detector not in NAMES:
        return None
    version = load_detector(run.detector).version
    return None if version == run.version else version


def new_version_notices(state: ReviewState) -> list[str]:
    """What to tell the user before such a run is done afresh. Nothing for any other run."""
    if (version := newer_version(state)) is None:
        return []
    return [
        f"Detection by {state.run.detector} version {state.run.version} was left unfinished, and two versions must not "
        f"be mixed. Version {version} detects the whole record afresh. Your corrections stay, and the counts are of "
        f"version {version}."
    ]


def misreading_notices(review: Review) -> list[str]:
    """What to tell the user when a run is done afresh because the signal is now read otherwise."""
    if not review.misreading:
        return []
    kept = " Your corrections stay, and the counts are of the new waves." * bool(review.done)
    kept += " The intervals that you set no longer hold; check them again." * review.has_stale_intervals
    return [f"The saved waves were detected {review.misreading}, so the record is detected afresh.{kept}"]


def completing(review: Review, threads: int | None = 1, worker: bool = False) -> Iterator[int]:
    """Finish the current run, or make a first one with the default detector, yielding each chunk once it is stored.

    A run that another version of its detector began, or that misread the signal, is left as it is, and a whole new one
    takes its place.
    """
    recover_source(review)
    run, run_id, runner = review.state.run, review.run_id, None
    if notices := misreading_notices(review):
        review.set(UNTOLD, notices[0])
        run_id = review.begin_run(
            Run.of(runner := Runner(review.record, run.detector, run.params, review.leads_left(run)))
        )
    elif review.state.missing_chunks:
        runner = Runner(review.record, run.detector or DEFAULT, run.params, run.leads or None)
        if not run_id or newer_version(review.state):
            run_id = review.begin_run(Run.of(runner))
    for piece in PendingDetection(review.record, review.state_of(run_id), runner).pieces(
        threads=threads, worker=worker
    ):
        store(review, run_id, piece)
        review.file.save()
        yield piece.chunk
    if run_id != review.run_id:
        (review.look_at if review.file.read_only else review.switch_to)(run_id)
