"""Opens the recordings that a command names, and carries on past the bad ones."""

import glob
import os
from argparse import Namespace
from collections.abc import Callable, Iterator
from pathlib import Path

from ecgview.cli import complain, warn
from ecgview.cli.arguments import overrides
from ecgview.errors import EcgviewError, describe
from ecgview.export.guard import protect
from ecgview.formats import batch_names, open_record, records_in, skipped_tables_notice
from ecgview.formats.names import identity
from ecgview.record import Record
from ecgview.review.sources import review_name
from ecgview.review.storage.signal_settings import open_as_reviewed


def open_input(path: Path, args: Namespace) -> Record:
    """Commands that read a review open the recording as the review did."""
    if args.command in ("counts", "export", "beats", "events", "measure"):
        name = getattr(args, "review", "") or review_name(getattr(args, "source", None))
        return open_as_reviewed(path, overrides(args), name or "")[0]
    return open_record(path, **overrides(args))


def _expanded(pattern: Path) -> list[Path]:
    """The shells of Windows leave `*.hea` to the program. Brackets are part of a name there."""
    if pattern.name.endswith('"') and not os.path.lexists(pattern):  # cmd takes a folder's last backslash for an escape
        pattern = Path(str(pattern)[:-1])
    if not {"*", "?"} & set(str(pattern)) or os.path.lexists(pattern):
        return [pattern]
    return sorted(map(Path, glob.glob(str(pattern).replace("[", "[[]")))) or [pattern]  # noqa: PTH207


class Batch:
    def __init__(self, args: Namespace) -> None:
        self._args = args
        self.status = 0
        self.paths: list[Path] = []
        for given in (path for pattern in args.inputs for path in _expanded(pattern)):
            found = records_in(given) if given.is_dir() else [given]
            if given.is_dir() and (skipped := skipped_tables_notice(given)):
                warn([skipped])
            if not found:
                self.fail(given, "this folder holds no recording; name one that does")
            self.paths += found
        self.name_of = batch_names(self.paths)
        self.protect(args.output)

    def fail(self, path: Path, cause: BaseException | str) -> None:
        text = cause if isinstance(cause, str) else describe(cause)
        if '" ' in path.name:
            text += ". In quotes, leave out a folder's last backslash"
        self.status = complain(text if str(path) in text else f"{path}: {text}")

    def protect(self, output: Path | None) -> None:
        protect(output, self.paths)

    def each[Result](self, work: Callable[[Record], Result]) -> Iterator[Result]:
        """Each record once, however many of its files were named."""
        seen = set()
        for path in self.paths:
            try:
                record = open_input(path, self._args)
                if (file := identity(record.path)) not in seen:
                    seen.add(file)
                    yield work(record)
            except EcgviewError as error:
                self.fail(path, error)
