"""`ecgview score`"""

import json
from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ecgview.analysis.beat_scoring import EVENTS
from ecgview.analysis.matching import usual_tolerance
from ecgview.analysis.scoring import Score
from ecgview.annotation_set import EVERYWHERE, AnnotationSet
from ecgview.cli import tell, warn
from ecgview.cli.batch import Batch
from ecgview.detectors import DEFAULT, load_detector
from ecgview.detectors.runner import delineate
from ecgview.errors import EcgviewError
from ecgview.export import score_report
from ecgview.export.error_plot import error_plot
from ecgview.export.files import replacing, write_csv
from ecgview.export.guard import protect, same_file, superseding
from ecgview.export.validation import Summary, in_brief, validation_table
from ecgview.formats.references import files_named, load_reference, names_by_stem
from ecgview.leads import FUSED
from ecgview.record import Record
from ecgview.review.adjudication.differences import agreement
from ecgview.review.adjudication.sides import Side
from ecgview.review.sets import detected_waves
from ecgview.review.sources import completed, review_from
from ecgview.review.storage.copies import cautions
from ecgview.waves import KINDS, Region


def _load(name: str, record: Record) -> Side:
    kind, _, reviewer = name.partition(":")
    if kind != "review":
        warn((labels := load_reference(name, record)).warnings)
        return Side.of_annotations(labels)
    warn(cautions(record, reviewer))
    return Side.of_review(record, reviewer)


def _require_told_apart(name: str, record: Record) -> None:
    """For a record with a namesake in the batch. A table that both would read must say whose waves it has."""
    for file in files_named(name, record)[:1]:
        if file == Path(name) and names_by_stem(file, record):
            raise EcgviewError(
                f"{name} does not say which of the recordings named {record.name} it is of; score that one alone"
            )


def _print_table(rows: Sequence[Sequence[object]]) -> None:
    widths = [max(len(str(cell)) for cell in column) for column in zip(*rows, strict=True)]
    for name, *cells in rows:
        print(f"{name!s:{widths[0]}}", *(f"{cell!s:>{width}}" for cell, width in zip(cells, widths[1:], strict=True)))
    print()


def _print_report(table: Sequence[Sequence[object]], score: Score) -> None:
    _print_table(in_brief(table))
    for header, names, cells in (
        (("%", *KINDS), score_report.RATE_ROWS, score_report.rate_cells(score)),
        (("Error, ms", "mean ± SD", "CSE limit"), score_report.BOUNDARY_ROWS, score_report.boundary_cells(score)),
    ):
        _print_table([header, *((name, *row) for name, row in zip(names, cells, strict=True))])
    print(f"Corrections per 100 waves: {score_report.percent(score.corrections_per_100)}")
    if beats := score.beats:
        print()
        matrix = zip(score_report.TRUE_CLASSES, beats.tally.matrix.tolist(), strict=True)
        _print_table([("Reference \\ test", *score_report.GIVEN_CLASSES), *((name, *row) for name, row in matrix)])
        events = zip(EVENTS, score_report.event_cells(beats), strict=True)
        _print_table([("%", *score_report.RATE_ROWS), *((name, *row) for name, row in events)])


def run(args: Namespace) -> int:
    if args.test and (args.detector or args.param):
        raise EcgviewError("--test names the waves to score, so it cannot go with --detector or --param")
    detector = args.detector or DEFAULT
    params = {} if args.test else load_detector(detector).settings(dict(args.param))
    if args.output and args.plot and same_file(args.output, args.plot):
        raise EcgviewError("-o and --plot name the same file; give each its own")
    batch, sets = Batch(args), [name for name in (args.reference, args.test) if name]
    batch.protect(args.plot)
    set_files: list[Path] = []

    def score_one(record: Record) -> tuple[Summary, Score]:
        for name in sets:
            set_files.extend(files_named(name, record))
            if batch.name_of(record.path) != record.name:
                _require_told_apart(name, record)
        reference = (first := _load(args.reference, record)).settled
        if second := args.test and _load(args.test, record):
            test = second.settled
        elif len(reference.beats):
            with completed(review_from(record, None, detector, params, args.leads)) as review:
                test = replace(detected_waves(review.state, detector), covered=EVERYWHERE)
        else:
            test = AnnotationSet(detector, delineate(record, detector, params=params, leads=args.leads))
        if args.leads and not reference.is_shared:
            wanted = Region(0, record.n_samples, record.find_leads(args.leads))
            reference = replace(reference, waves=reference.waves.take(wanted.holds(reference.waves)))
        if args.lead == FUSED and len(test.waves) and FUSED not in test.leads:
            raise EcgviewError(f"{test.name} has no fused rows; name a lead with --lead")
        lead = args.lead if args.lead in (None, FUSED) else record.find_leads([args.lead])[0]
        tolerance = args.tolerance or usual_tolerance(record)
        sides = replace(first, settled=reference), second or Side.of_annotations(test)
        comparison = agreement(*sides, record, lead, tolerance, args.skip_learning)
        summary = Summary.of_comparison(record, comparison, (test.name, reference.name), tolerance)
        return replace(summary, record=batch.name_of(record.path)), comparison.score

    if not (results := list(batch.each(score_one))):
        return batch.status
    table, total = validation_table([summary for summary, _ in results]), Score.total(score for _, score in results)
    for output in (args.output, args.plot):
        protect(output, set_files)
    if args.output:
        with superseding(args.output, "counts", tell):
            write_csv(args.output, table)
    if args.plot:
        with superseding(args.plot, "svg", tell), replacing(args.plot) as partial:
            partial.write_bytes(error_plot(total))
    if args.json:
        records = [{"record": summary.record, **score_report.figures(score)} for summary, score in results]
        print(json.dumps({**score_report.figures(total), "records": records}))
    else:
        _print_report(table, total)
    return batch.status
