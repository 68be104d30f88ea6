"""Opens the recordings that a command names, and carries on past the bad ones."""

import sys
from argparse import Namespace
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TypeVar

from ecgview.cli import complain
from ecgview.cli.arguments import overrides
from ecgview.errors import EcgviewError, describe
from ecgview.export.files import protect
from ecgview.formats import open_record, records_in
from ecgview.record import Record
from ecgview.review.remembered import open_as_reviewed

_Result = TypeVar("_Result")


def open_input(path: Path, args: Namespace) -> Record:
    """Commands that read a review open the recording as the review did."""
    if args.command in ("counts", "export"):
        return open_as_reviewed(path, overrides(args))[0]
    return open_record(path, **overrides(args))


def warn(record: Record) -> None:
    for warning in record.warnings:
        print(f"ecgview: warning: {record.path.name}: {warning}", file=sys.stderr)


class Batch:
    def __init__(self, args: Namespace) -> None:
        self._args = args
        self.status = 0
        self.paths: list[Path] = []
        for given in args.inputs:
            found = records_in(given) if given.is_dir() else [given]
            if not found:
                self.fail(given, "this folder holds no recording; name one that does")
            self.paths += found

    def fail(self, path: Path, cause: BaseException | str) -> None:
        text = cause if isinstance(cause, str) else describe(cause)
        self.status = complain(text if str(path) in text else f"{path}: {text}")

    def records(self) -> list[Record]:
        """Those that open, each once, however many of its files were named."""
        opened: dict[Path, Record] = {}
        for path in self.paths:
            try:
                record = open_input(path, self._args)
            except EcgviewError as error:
                self.fail(path, error)
            else:
                opened.setdefault(record.path, record)
        for record in opened.values():
            protect(getattr(self._args, "output", None), record)
        return list(opened.values())

    def each(self, records: list[Record], work: Callable[[Record], _Result]) -> Iterator[_Result]:
        for record in records:
            try:
                yield work(record)
            except EcgviewError as error:
                self.fail(record.path, error)
