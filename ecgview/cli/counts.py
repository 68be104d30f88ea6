"""`ecgview counts`"""

from argparse import Namespace

from ecgview.cli.batch import Batch
from ecgview.export.files import write_csv
from ecgview.export.validation import saved_summary, validation_table


def run(args: Namespace) -> int:
    batch = Batch(args)
    summaries = list(batch.each(lambda record: saved_summary(record, args.review, args.tolerance)))
    if summaries:
        write_csv(args.output, validation_table(summaries))
    return batch.status
