"""`ecgview export`"""

import sys
from argparse import Namespace

from ecgview.cli.batch import open_input
from ecgview.export.aecg import write_aecg
from ecgview.export.files import protect
from ecgview.export.waves_csv import write_reviewed_waves
from ecgview.export.wfdb_annotations import write_wfdb
from ecgview.review.completion import complete
from ecgview.review.review import Review


def run(args: Namespace) -> int:
    record = open_input(args.file, args)
    protect(args.output, record)
    with Review.read(record) as review:
        if not review.done:
            print(f"ecgview: warning: {args.file} has not been reviewed, so its waves are uncorrected", file=sys.stderr)
        complete(review)
        if args.format == "csv":
            write_reviewed_waves(args.output, record.name, review.sheet, review.tolerance_ms)
        else:
            {"wfdb": write_wfdb, "aecg": write_aecg}[args.format](args.output, record, review.sheet.whole().waves)
    return 0
