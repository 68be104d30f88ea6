"""Reads a text table's rows into columns, and keeps account of the lines that hold none."""

import math
from array import array
from collections.abc import Sequence
from copy import copy

import numpy as np

from ecgview.errors import RecordError
from ecgview.formats.decoding import cells_of
from ecgview.formats.text import cells as text_cells
from ecgview.formats.text.header import TextHeader
from ecgview.formats.text.layout import ONE_COLUMN, Layout, is_comment
from ecgview.formats.text.lines import Lines
from ecgview.formats.text.packed import Packed
from ecgview.formats.text.stamps import Stamps

_FOOTER_LINES = 6
_FILLING = ',;|\t" \xa0'


class RowReader:
    """A table's columns as they are read, with the lines that were passed over."""

    def __init__(self, lines: Lines, above: Sequence[str], layout: Layout, header: TextHeader, decimal: str) -> None:
        self._layout, self._header, self._decimal, self._above = layout, header, decimal, set(above)
        self._noun, self._first = lines.noun, 1 + layout.first_row - len(lines.above)
        self._stamps = {index: Stamps() for index, kind in enumerate(layout.types) if kind == "clock"}
        self._skipped = array("I")
        """For each line that holds no samples, how many rows precede it."""
        self._fault: tuple[str, int] | None = None
        self._since_fault = 0
        self.columns = {index: Packed() for index in layout.used}
        self.count = 0
        self.empty = array("I")
        """The same for rows of empty cells."""
        self.block_headers: dict[int, list[str]] = {}
        """By the row that follows them."""
        self.warnings: list[str] = []
        for block in lines.blocks(layout.first_row):
            table = None if self._fault else self._quickly(block)
            table = self._carefully(block) if table is None else table
            for column, values in zip(self.columns.values(), table.T, strict=True):
                column.append(values)
            self.count += len(table)
        self._finish()

    def place_of(self, row: int) -> str:
        return f"{self._noun} {self._first + row + np.searchsorted(self._skipped, row, 'right')}"

    def _finish(self) -> None:
        if self._fault:
            where = f"{self._noun.title()} {self._fault[1]}"
            self.warnings.append(f"{where} and any after it are cut off or hold no samples, and were left out.")
        skipped = np.asarray(self._skipped)
        blank = int(((skipped > 0) & (skipped < self.count)).sum()) - sum(0 < row < self.count for row in self.empty)
        if self._layout.separator == ONE_COLUMN and 0 < blank < self.count - 1 and not self.block_headers:
            self.warnings.append(
                f"{blank} empty lines were skipped. If they stand for missing samples, write NaN in them."
            )

    def _quickly(self, lines: list[str]) -> np.ndarray | None:
        """The whole block at once if it is regular, as most of a long table is."""
        layout, separator, text = self._layout, self._layout.separator, "\n".join(lines)
        numbers = [index for index in layout.used if index not in self._stamps]
        other = text_cells.OTHER_MARK[self._decimal]
        if not text.strip() or any(mark in text for mark in ("#", "%", "//", '"')):
            return None
        if separator != other and other in text and not (other == "." and self._stamps):
            return None
        if separator not in (" ", ONE_COLUMN):
            marks = {line.count(separator) for line in lines}
            if len(marks) > 1 or (marks.pop() >= len(layout.types) and text.count(separator + "\n") < len(lines) - 1):
                return None
        elif separator == " " and {len(line.split()) for line in lines} != {len(layout.types)}:
            return None
        try:
            cells = {index: self._stamp_cells(lines, index) for index in self._stamps}
            if self._decimal == ",":  # a point among the numbers must fail
                text = text.replace(".", "?").replace(",", ".")
            table = np.empty((len(lines), len(layout.types)))
            if len(read := self._numbers(text, numbers)) != len(lines):
                return None
            table[:, numbers] = read
            # A copy, since the careful way must start from the same date if this fails.
            stamps = {index: copy(each) for index, each in self._stamps.items()}
            for index, each in stamps.items():
                table[:, index] = each.many(cells[index])
        except ValueError, IndexError:
            return None
        self._stamps = stamps
        return table[:, layout.used]

    def _stamp_cells(self, lines: list[str], index: int) -> list[str]:
        separator, date = None if self._layout.separator == " " else self._layout.separator, self._layout.date
        if date is None:
            return [line.split(separator, index + 1)[index] for line in lines]
        return [f"{(cells := line.split(separator))[date]} {cells[index]}" for line in lines]

    def _numbers(self, text: str, columns: list[int]) -> np.ndarray:
        mark = None if self._layout.separator == " " else self._layout.separator
        try:
            return np.loadtxt(text.split("\n"), delimiter=mark, usecols=columns, ndmin=2, comments=None)
        except ValueError:
            if mark in (None, ONE_COLUMN) or not all(line.strip(_FILLING) for line in text.split("\n")):
                raise
        text = f"\n{text}\n"
        for before, after in ((mark, mark), (mark, mark), ("\n", mark), (mark, "\n")):
            text = text.replace(f"{before}{after}", f"{before}nan{after}")
        return np.loadtxt(text.split("\n"), delimiter=mark, usecols=columns, ndmin=2, comments=None)

    def _carefully(self, lines: list[str]) -> np.ndarray:
        table: list[list[float]] = []
        for line in lines:
            row = self.count + len(table)
            if (values := self._row(line, row)) is None:
                self._skipped.append(row)
            else:
                table.append(values)
        return np.array(table).reshape(-1, len(self.columns))

    def _row(self, line: str, row: int) -> list[float] | None:
        layout = self._layout
        if not (text := line.strip(_FILLING)):
            if '"' in line or (layout.separator != " " and layout.separator in line):
                self.empty.append(row)
            return None
        if is_comment(text):
            return None
        if self._header.block_line and self._header.block_line.match(line):
            self.block_headers.setdefault(row, []).append(line)
            return None
        cells = cells_of(line, layout.separator)
        if self._fault:
            self._since_fault += 1
            if self._since_fault >= _FOOTER_LINES or layout.holds_samples(cells):
                raise RecordError(self._fault[0])
            return None
        try:
            if layout.has_extra(cells):
                raise IndexError
            filled = cells + [""] * len(layout.types) if len(cells) >= layout.shortest else cells
            return [self._value(filled, column) for column in self.columns]
        except (ValueError, IndexError) as error:
            if line in self._above:  # a header that is repeated on each page
                return None
            fault = f"'{error}' is not a number" if isinstance(error, ValueError) else f"it has {len(cells)} columns"
            number = self._first + row + len(self._skipped)
            advice = f"correct that {self._noun}, or leave the cell empty for a gap"
            self._fault = f"{self._noun} {number}: {fault}; {advice}", number
            if not row:
                raise RecordError(self._fault[0]) from error
            return None

    def _value(self, cells: list[str], column: int) -> float:
        if column not in self._stamps:
            return text_cells.number(cells[column], self._decimal)
        if text_cells.is_missing(cells[column]):
            return math.nan
        date = "" if self._layout.date is None else cells[self._layout.date]
        return self._stamps[column].one(f"{date} {cells[column]}".strip())
