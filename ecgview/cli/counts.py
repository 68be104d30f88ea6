"""`ecgview counts`"""

from argparse import Namespace
from dataclasses import replace

from ecgview.cli import tell, warn
from ecgview.cli.batch import Batch
from ecgview.export.files import write_csv
from ecgview.export.guard import superseding
from ecgview.export.validation import Summary, saved_summary, validation_table
from ecgview.record import Record
from ecgview.review.storage.copies import cautions


def run(args: Namespace) -> int:
    batch = Batch(args)

    def summarise(record: Record) -> Summary:
        warn(cautions(record, args.review))
        summary = replace(saved_summary(record, args.review, args.tolerance), record=batch.name_of(record.path))
        if summary.other_reviews:
            warn([f"{summary.record}: {summary.note} --review NAME counts one."])
        return summary

    if summaries := list(batch.each(summarise)):
        with superseding(args.output, "counts", tell):
            write_csv(args.output, validation_table(summaries))
    return batch.status
