"""Safe writing: an export is complete or absent, and a user's text is never run as a formula."""

import csv
import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from ecgview.errors import EcgviewError

_FORMULA_STARTS = ("=", "+", "-", "@")


def as_text(cell: str) -> str:
    """A leading apostrophe keeps a spreadsheet from evaluating the cell."""
    risky = cell.lstrip("'").lstrip().startswith(_FORMULA_STARTS) or cell.startswith(("\t", "\r"))
    return f"'{cell}" if risky and cell != "-" else cell


def unwritable(path: Path, error: OSError) -> EcgviewError:
    """Windows denies access to a file that another program has open."""
    is_denied = isinstance(error, PermissionError) and str(path.resolve()) in map(
        str, (error.filename, error.filename2)
    )
    remedy = "if it is open in another program, close it there" if is_denied and path.exists() else ""
    return EcgviewError(f"{path} cannot be written: {error.strerror or error}; {remedy or 'choose another place'}")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary path that takes the place of `path` once it has been written in full."""
    in_place = path.exists() and not path.is_file()  # a pipe or a device cannot be replaced
    target = path if in_place else path.resolve()
    partial = target if in_place else target.with_name(f".{target.name}.{os.getpid()}.part")
    try:
        yield partial
        if not in_place:
            partial.replace(target)
    except OSError as error:
        raise unwritable(path, error) from error
    finally:
        if not in_place and partial.exists():
            partial.unlink()


@contextmanager
def text_output(path: Path | None) -> Iterator[TextIO]:
    """A file, or standard output where there is no path."""
    if path is None:
        yield sys.stdout
    else:
        with replacing(path) as partial, partial.open("w", newline="", encoding="utf-8", errors="replace") as stream:
            yield stream


def write_rows(stream: TextIO, rows: Iterable[Sequence[object]]) -> None:
    csv.writer(stream).writerows([as_text(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)


def write_csv(path: Path | None, rows: Iterable[Sequence[object]]) -> None:
    with text_output(path) as stream:
        write_rows(stream, rows)
