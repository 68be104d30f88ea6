"""A table as an Excel workbook. Excel reads a CSV by its locale's separator, decimal mark and code page."""

import io
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from pathlib import Path

from ecgview.errors import EcgviewError
from ecgview.export.files import replacing, write_csv
from ecgview.formats.copies import WORKBOOK_COMMENT

SUFFIX = ".xlsx"
_NUMBER = re.compile(r"(-?\d+(?:\.(\d+))?)(%?)")
_TEXT_COLUMNS = ("record", "leads", "version", "reviewer", "note", "tolerance_ms", "description")
_MOST_ROWS = 1 << 20


def _write_workbook(path: Path, rows: Iterable[Sequence[object]], key: Mapping[str, str]) -> None:
    import xlsxwriter

    header, content = next(rows := iter(rows)), io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"comments": WORKBOOK_COMMENT})
        sheet, bold = book.add_worksheet(), book.add_format({"bold": True})
        percent = [book.add_format({"num_format": shape}) for shape in ("0%", "0.0%", "0.00%")]
        for line, row in enumerate(chain([header], rows)):
            if line == _MOST_ROWS:
                raise EcgviewError("The table has more rows than Excel takes; export it as CSV.")
            for column, text in enumerate("" if cell is None else str(cell) for cell in row):
                if header[column] not in _TEXT_COLUMNS and (number := _NUMBER.fullmatch(text)):
                    shape = percent[min(len(number[2] or ""), 2)] if number[3] else None
                    sheet.write_number(line, column, float(number[1]) / (100 if shape else 1), shape)
                elif text:
                    sheet.write_string(line, column, text, None if line else bold)
        sheet.freeze_panes(1, 1)
        sheet.autofit()
        if key:
            sheet = book.add_worksheet("Key")
            for line, (columns, meaning) in enumerate(key.items()):
                sheet.write_string(line, 0, columns, bold)
                sheet.write_string(line, 1, meaning)
            sheet.autofit()
    with replacing(path) as partial:
        partial.write_bytes(content.getvalue())


def write_table(path: Path, rows: Iterable[Sequence[object]], key: Mapping[str, str] | None = None) -> None:
    """A workbook if the name says so, and otherwise CSV. A workbook's second sheet has the `key` to its columns."""
    if path.suffix.lower() == SUFFIX:
        _write_workbook(path, rows, key or {})
    else:
        write_csv(path, rows)
