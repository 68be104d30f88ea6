"""`ecgview export`"""

import sys
from argparse import Namespace
from pathlib import Path

from ecgview.cli import tell, warn
from ecgview.cli.batch import open_input
from ecgview.cli.window import require_qt
from ecgview.errors import EcgviewError
from ecgview.export.guard import protect, superseding
from ecgview.export.writers import WRITERS, Snapshot
from ecgview.review.completion import completing
from ecgview.review.review import Review
from ecgview.review.storage import location
from ecgview.review.storage.copies import cautions


def _write_pdf(path: Path, snapshot: Snapshot, named: bool) -> None:
    require_qt()
    from ecgview.ui.app.startup import without_display
    from ecgview.ui.printing.report import write_report

    with without_display():
        write_report(path, snapshot, named=named)


def run(args: Namespace) -> int:
    if args.with_patient and args.format != "pdf":
        raise EcgviewError("--with-patient needs --format pdf; no other export names the patient")
    record = open_input(args.file, args)
    protect(args.output, record.files)
    warn(cautions(record, args.review))
    if args.review and args.review not in location.saved_reviews(record):
        raise EcgviewError(f"{args.file} has no review named {args.review}; check the name")
    with Review.read(record, args.review) as review:
        if not review.done:
            print(f"ecgview: warning: {args.file} has not been reviewed, so its waves are uncorrected", file=sys.stderr)
        for _ in completing(review):
            pass
        with superseding(args.output, args.format, tell):
            if args.format == "pdf":
                _write_pdf(args.output, Snapshot.of(review), args.with_patient)
            else:
                WRITERS[args.format](args.output, Snapshot.of(review))
    return 0
