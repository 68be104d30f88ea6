"""A text file's lines, a block at a time. Where leads lie in rows, the table is turned as it is read."""

import io
import re
from collections.abc import Iterator, Sequence
from itertools import chain, islice, zip_longest
from pathlib import Path

from ecgview.errors import RecordError
from ecgview.formats import progress
from ecgview.formats.checks import MOST_LEADS
from ecgview.formats.decoding import cells_of, encoding_of
from ecgview.formats.source import read_bytes
from ecgview.formats.text.cells import is_missing, is_number
from ecgview.formats.text.layout import SEPARATORS, is_comment

BLOCK_CHARACTERS = 1 << 18
_ENCODING_BYTES = 1 << 20
_HEAD_LINES = 3000
_HEAD_CHARACTERS = 1 << 21
_SAMPLED_LINES = 2000
_LONG_ROW = 100


class Lines:
    noun = "line"
    above: Sequence[str] = ()
    """Lines that are not counted in a message."""
    units: Sequence[str] = ()
    """Of each column, if they were taken off its cells."""

    def __init__(self, path: Path) -> None:
        self.path, self.size = path, path.stat().st_size
        self._encoding = encoding_of(read_bytes(path, 0, _ENCODING_BYTES))

    def _blocks(self) -> Iterator[tuple[list[str], float]]:
        """Each with the share of the file that has been read."""
        with self.path.open("rb") as raw, io.TextIOWrapper(raw, self._encoding, "replace") as stream:
            while text := stream.read(BLOCK_CHARACTERS):
                text = (text + stream.readline()).replace("\ufeff", "").rstrip("\x1a")  # DOS ends a file with Ctrl+Z
                yield text.removesuffix("\n").split("\n"), raw.tell() / max(self.size, 1)

    def blocks(self, first: int = 0, work: str = "Reading") -> Iterator[list[str]]:
        for lines, share in self._blocks():
            progress.report(f"{work} {self.path.name}", share)
            if first < len(lines):
                yield lines[first:]
            first = max(first - len(lines), 0)

    def head(self) -> list[str]:
        lines: list[str] = []
        for block, _ in self._blocks():
            lines += block[:_HEAD_LINES]
            if len(lines) >= _HEAD_LINES or sum(map(len, lines)) > _HEAD_CHARACTERS:
                break
        return lines

    def sample(self, first: int) -> Iterator[str]:
        """Lines from all through the file."""
        wanted = max(2, _SAMPLED_LINES * BLOCK_CHARACTERS // max(self.size, BLOCK_CHARACTERS))
        for lines in self.blocks(first, "Looking through"):
            yield from lines[:: max(1, len(lines) // wanted)]


def _numbers_in(line: str, separator: str) -> int:
    """How many cells the line's start has, if they are mostly numbers."""
    cells = cells_of(line[:8000], separator)
    numbers = sum(map(is_number, cells))
    return len(cells) if numbers > 1 and numbers + sum(map(is_missing, cells)) >= 0.9 * len(cells) - 1 else 0


def row_separator(head: Sequence[str], size: int, is_asked_for: bool = False) -> str | None:
    """The separator, if the file has few lines of many numbers: then each is a lead."""
    line = max(head[:300], key=len, default="")
    if len(line) < _LONG_ROW and not is_asked_for:
        return None
    for separator in SEPARATORS:
        if count := _numbers_in(line, separator):
            width, height = count * max(1, len(line) / 8000), size / len(line)
            return separator if is_asked_for or (width >= _LONG_ROW and width > 4 * height) else None
    return None


class TransposedLines(Lines):
    """The lines above the table as they are, and then its columns as lines."""

    noun = "column"

    def __init__(self, path: Path, separator: str) -> None:
        super().__init__(path)
        self._separator = separator
        self.above = above = list[str]()
        self._rows: list[str] = []
        for line in chain.from_iterable(lines for lines, _ in super()._blocks()):
            if not self._rows and (is_comment(line) or not _numbers_in(line, separator)):
                above.append(line)
            elif line.strip(',;|\t" ') and not is_comment(line):
                self._rows.append(line)
            if len(self._rows) > 2 * MOST_LEADS:
                raise RecordError("it has too many rows for each to be a lead; try --direction columns")

    def _cells(self, row: str) -> Iterator[str]:
        mark = re.escape(self._separator)
        pattern = r'("[^"]*"|\S+)' if self._separator == " " else rf'(?:^|(?<={mark})) *("[^"]*"|[^{mark}]*)'
        return (match[1] for match in re.finditer(pattern, row))

    def _blocks(self) -> Iterator[tuple[list[str], float]]:
        yield list(self.above), 0
        turned = map("\t".join, zip_longest(*map(self._cells, self._rows), fillvalue=""))
        done, whole = 0, sum(map(len, self._rows))
        while lines := list(islice(turned, BLOCK_CHARACTERS // (8 * len(self._rows) + 1) + 1)):
            done += sum(map(len, lines)) + len(lines)
            yield lines, done / whole
