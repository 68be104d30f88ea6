"""`ecgview score`"""

import json
from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace

from ecgview.analysis.matching import TOLERANCE_MS
from ecgview.analysis.scoring import Score, compare
from ecgview.cli.batch import Batch
from ecgview.detectors import DEFAULT, load_detector
from ecgview.detectors.runner import delineate
from ecgview.errors import EcgviewError
from ecgview.export import score_report
from ecgview.export.error_plot import error_plot
from ecgview.export.files import protect, replacing, write_csv
from ecgview.export.validation import Summary, in_brief, validation_table
from ecgview.formats.references import load_reference
from ecgview.labels import Labels
from ecgview.leads import FUSED
from ecgview.record import Record
from ecgview.review.sets import saved_review
from ecgview.waves import KINDS, Region


def _load(name: str, record: Record) -> Labels:
    kind, _, reviewer = name.partition(":")
    return saved_review(record, reviewer) if kind == "review" else load_reference(name, record)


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


def run(args: Namespace) -> int:
    if args.test and (args.detector or args.param):
        raise EcgviewError("--test names the waves to score, so it cannot go with --detector or --param")
    detector, tolerance = args.detector or DEFAULT, args.tolerance or TOLERANCE_MS
    params = {} if args.test else load_detector(detector).settings(dict(args.param))

    def score_one(record: Record) -> tuple[Summary, Score]:
        protect(args.plot, record)
        reference = _load(args.reference, record)
        if args.test:
            test = _load(args.test, record)
        else:
            test = Labels(detector, delineate(record, detector, params=params, leads=args.leads))
        if args.leads and not reference.is_shared:
            wanted = Region(0, record.n_samples, record.find_leads(args.leads))
            reference = replace(reference, waves=reference.waves.take(wanted.holds(reference.waves)))
        if args.lead == FUSED and len(test.waves) and FUSED not in test.leads:
            raise EcgviewError(f"{test.name} has no fused rows; name a lead with --lead")
        lead = args.lead if args.lead in (None, FUSED) else record.find_leads([args.lead])[0]
        comparison = compare(reference, test, record, lead, tolerance, args.skip_learning)
        return Summary.of_comparison(record, comparison, (test.name, reference.name), tolerance), comparison.score

    batch = Batch(args)
    if not (results := list(batch.each(score_one))):
        return batch.status
    table, total = validation_table([summary for summary, _ in results]), Score.total(score for _, score in results)
    if args.output:
        write_csv(args.output, table)
    if args.plot:
        with replacing(args.plot) as partial:
            partial.write_bytes(error_plot(total))
    if args.json:
        records = [{"record": summary.record, **score_report.figures(score)} for summary, score in results]
        print(json.dumps({**score_report.figures(total), "records": records}))
    else:
        _print_report(table, total)
    return batch.status
