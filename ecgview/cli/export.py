"""`ecgview export`"""

from argparse import Namespace
from pathlib import Path

from ecgview.cli import tell, warn
from ecgview.cli.arguments import source_of
from ecgview.cli.batch import open_input
from ecgview.cli.window import require_qt
from ecgview.errors import EcgviewError
from ecgview.export.guard import protect, superseding
from ecgview.export.signal_csv import write_signal
from ecgview.export.writers import WRITERS, Snapshot
from ecgview.formats.references import files_named
from ecgview.review.completion import new_version_notices
from ecgview.review.sources import completed, review_from, review_name
from ecgview.review.storage.copies import cautions


def _write_pdf(path: Path, snapshot: Snapshot, named: bool, paper: str | None) -> None:
    require_qt()
    from ecgview.ui.app.startup import without_display
    from ecgview.ui.printing.report import write_report

    with without_display():
        write_report(path, snapshot, named=named, paper=paper)


def run(args: Namespace) -> int:
    if args.with_patient and args.format != "pdf":
        raise EcgviewError("--with-patient needs --format pdf; no other export names the patient")
    if args.paper and args.format != "pdf":
        raise EcgviewError("--paper needs --format pdf")
    record = open_input(args.file, args)
    name = review_name(source := source_of(args))
    protect(args.output, [*record.files, *(files_named(args.source, record) if name is None else ())])
    if args.format == "signal":  # which needs no detection
        warn(record.warnings)
        with superseding(args.output, args.format, tell):
            write_signal(args.output, record)
        return 0
    warn(() if name is None else cautions(record, name))
    review = review_from(record, source)
    warn([*review.warnings, *new_version_notices(review.state)])
    with completed(review, worker=True):
        snapshot = Snapshot.of(review)
        warn([f"{args.file}: {snapshot.summary.unsettled}"] if snapshot.summary.open_differences else [])
        if name is not None and not snapshot.summary.is_reviewed:
            others = ", ".join(snapshot.summary.other_reviews)
            remedy = others and f"; --review NAME exports an independent review ({others})"
            warn([f"{args.file} has not been reviewed, so its waves are uncorrected{remedy}"])
        elif review.done and (caution := snapshot.caution(args.format)):
            warn([caution])
        with superseding(args.output, args.format, tell):
            if args.format == "pdf":
                _write_pdf(args.output, snapshot, args.with_patient, args.paper)
            else:
                WRITERS[args.format](args.output, snapshot)
    return 0
