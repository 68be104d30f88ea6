"""Runs the detection and the classification that a review still lacks."""

from collections.abc import Iterator, Mapping

from ecgview.analysis.classifier import CONTEXT_S, classify
from ecgview.beats import BeatLabels
from ecgview.detectors import DEFAULT
from ecgview.detectors.chunks import Chunks
from ecgview.detectors.runner import Runner
from ecgview.record import Record
from ecgview.review.model.sheet import Run
from ecgview.review.review import Review
from ecgview.review.sets import recover_source
from ecgview.waves import Waves


def needed_to_classify(chunks: Chunks, index: int) -> range:
    """The classifier looks into the chunks on either side, so that its labels have no seam."""
    return range(max(index - 1, 0), min(index + 2, len(chunks)))


def classified(record: Record, chunks: Chunks, detected: Mapping[int, Waves], index: int) -> BeatLabels:
    """From the run's own waves, so that the suggestions do not depend on what was corrected first."""
    (start, stop), reach = chunks.bounds(index), round(CONTEXT_S * record.fs)
    waves = Waves.join((detected[near] for near in needed_to_classify(chunks, index)), record.leads)
    return classify(record, waves.between(start - reach, stop + reach).in_time_order(), start, stop)


def completing(review: Review) -> Iterator[int]:
    """Finish the current run, or make a first one with the default detector, yielding each chunk once it is stored."""
    recover_source(review)
    run, run_id = review.sheet.run, review.run_id
    if review.sheet.missing_chunks:
        runner = Runner(review.record, run.detector or DEFAULT, run.params, run.leads or None)
        run_id = run_id or review.begin_run(Run.of(runner))
        for index in review.sheet.missing_chunks:
            review.add_chunk(run_id, index, runner.chunk(*review.sheet.chunks.bounds(index)))
            review.keeper.save()
            yield index
    sheet = review.sheet
    for index in sheet.unlabelled_chunks:
        review.add_labels(run_id, index, classified(review.record, sheet.chunks, sheet.detected, index))
        review.keeper.save()
        yield index
