"""Runs the detection that a review still lacks, without a window."""

from collections.abc import Iterator

from ecgview.detectors import DEFAULT
from ecgview.detectors.runner import Runner
from ecgview.review.model.sheet import Run
from ecgview.review.review import Review


def completing(review: Review) -> Iterator[int]:
    """Finish the current run, or make a first one with the default detector, yielding each chunk once it is stored."""
    run = review.sheet.run
    if not review.sheet.missing_chunks:
        return
    runner = Runner(review.record, run.detector or DEFAULT, run.params, run.leads or None)
    run_id = review.run_id or review.begin_run(Run.of(runner))
    for index in review.sheet.missing_chunks:
        review.add_chunk(run_id, index, runner.chunk(*review.sheet.chunks.bounds(index)))
        review.keeper.save()
        yield index
