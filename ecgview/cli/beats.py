"""`ecgview beats`"""

from argparse import Namespace

from ecgview.cli.tables import write_table
from ecgview.export.beats_csv import COLUMNS, beat_rows


def run(args: Namespace) -> int:
    return write_table(args, COLUMNS, beat_rows)
