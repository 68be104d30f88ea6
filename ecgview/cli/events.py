"""`ecgview events`"""

from argparse import Namespace

from ecgview.cli.tables import write_table
from ecgview.export.events_csv import COLUMNS, event_rows


def run(args: Namespace) -> int:
    return write_table(args, COLUMNS, event_rows)
