"""`ecgview measure`"""

from argparse import Namespace
from functools import partial

from ecgview.cli.tables import write_table
from ecgview.export import record_table


def run(args: Namespace) -> int:
    if args.window:
        return write_table(args, record_table.EPOCH_COLUMNS, partial(record_table.epoch_rows, args.window))
    if args.by_lead:
        return write_table(args, record_table.AMPLITUDE_COLUMNS, record_table.amplitude_rows)
    return write_table(args, record_table.COLUMNS, record_table.record_rows)
