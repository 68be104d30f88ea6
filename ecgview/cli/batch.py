"""Opens the recordings that a command names, and carries on past the bad ones."""

from argparse import Namespace
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TypeVar

from ecgview.cli import complain
from ecgview.cli.arguments import overrides
from ecgview.errors import EcgviewError, RecordError, describe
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

    def protect(self, output: Path) -> None:
        for path in self.paths:
            try:
                record = open_input(path, self._args)
            except RecordError:
                if path.exists() and path.samefile(output):
                    raise
            else:
                protect(output, record)

    def each(self, work: Callable[[Record], _Result]) -> Iterator[_Result]:
        """Each record once, however many of its files were named."""
        if (output := self._args.output) and output.exists():
            self.protect(output)
        seen = set()
        for path in self.paths:
            try:
                if (record := open_input(path, self._args)).path not in seen:
                    seen.add(record.path)
                    yield work(record)
            except EcgviewError as error:
                self.fail(path, error)
