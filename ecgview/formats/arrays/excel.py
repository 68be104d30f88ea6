"""Excel workbooks. A sheet is read as the text that it would be saved as, so that both understand the same tables."""

import datetime
import re
import tempfile
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

from ecgview.errors import RecordError
from ecgview.formats.arrays import xls_check
from ecgview.formats.arrays.container import check_size, library_errors
from ecgview.formats.source import Overrides, Source
from ecgview.formats.tables.choosing import choose_table, find_table, left_out
from ecgview.formats.text import cells, delimited, recognition
from ecgview.record import Table

MOST_MEGABYTES = 512
MOST_CELLS = 20_000_000
_FIRST_ROWS = 2000
_REFERENCE = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]*)(\d+)["']""")
_EMPTY_CELL = re.compile(rb"<c\s[^<>]*(?:/>|></c>)")
_EMPTY_ROW = re.compile(rb"<row\s[^<>]*(?:/>|></row>)")
_BLOCK = 1 << 20
Rows = list[list[Any]]


def recognises(path: Path, head: bytes) -> bool:
    if head.startswith(xls_check.SIGNATURE):  # Word's files begin alike, and the directory may come last
        return path.suffix.lower() in (".xls", ".xlsx") or "Workbook".encode("utf-16-le") in head
    if not head.startswith(b"PK\x03\x04"):
        return False
    with suppress(RecordError), library_errors(), zipfile.ZipFile(path) as archive:
        return "xl/workbook.xml" in archive.namelist()
    return path.suffix.lower() in (".xlsx", ".xlsm")


def _check_extent(sheet: IO[bytes]) -> None:
    """The library makes room for every cell up to the farthest, and ends the program if there is none."""
    letters, last_row, tail = {b"A"}, 0, b""
    while (block := sheet.read(_BLOCK)) or tail:
        # Cells that are only formatted take no room. The last row may go on in the next block.
        text = tail + block
        ends = (text.rfind(mark, len(tail)) for mark in (b"<row", b"<"))
        cut = next((end for end in ends if end >= 0), len(text))
        if references := _REFERENCE.findall(_EMPTY_ROW.sub(b"", _EMPTY_CELL.sub(b"", text[:cut]))):
            letters |= {column for column, _ in references}
            last_row = max(last_row, *map(int, {row for _, row in references}))
        tail = text[cut:]
        widest = max(map(bytes.upper, letters), key=lambda column: (len(column), column))
        if last_row * sum(26**place * (letter - 64) for place, letter in enumerate(widest[::-1])) > MOST_CELLS:
            raise RecordError(f"a sheet spans more than the limit of {MOST_CELLS:,} cells; save the ECG as CSV")


@contextmanager
def _sheets(path: Path) -> Iterator[dict[str, Any]]:
    """Those that are not empty."""
    from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum

    check_size(path.stat().st_size, MOST_MEGABYTES)
    with path.open("rb") as stream, library_errors():
        if (start := stream.read(4)) == xls_check.SIGNATURE:
            xls_check.check_workbook(start + stream.read())
        else:
            with zipfile.ZipFile(stream) as archive:
                check_size(sum(member.file_size for member in archive.infolist()), MOST_MEGABYTES)
                for member in archive.infolist():
                    with archive.open(member) as content:  # reading also tests its checksum
                        _check_extent(content)
        stream.seek(0)
        try:
            book = CalamineWorkbook.from_filelike(stream)
        except PasswordError as error:
            raise RecordError("it is protected by a password; save a copy without one") from error
        with closing(book):
            names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
            every = ((name, book.get_sheet_by_name(name, load_merged_cells=False)) for name in names)
            sheets = {name: sheet for name, sheet in every if sheet.start}
    yield sheets


def _text(value: Any, decimal: str) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0").replace(".", decimal)
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if isinstance(value, datetime.datetime | datetime.time):
        return value.isoformat(timespec="microseconds")
    if isinstance(value, datetime.date):  # a time stamp that falls on midnight
        return f"{value}T00:00:00.000000"
    return re.sub(r"[\t\r\n]+", " ", str(value))


def _lines(rows: Rows, decimal: str) -> Iterable[str]:
    """In a single column of numbers an empty cell is a gap, where an empty line of text would be skipped."""
    numbers = [index for index, row in enumerate(rows) if len(row) == 1 and isinstance(row[0], float)]
    samples = range(numbers[0], numbers[-1]) if numbers else range(0)
    if 2 * len(numbers) <= len(samples) + 2:  # double spacing
        samples = range(0)
    for index, row in enumerate(rows):
        texts = row if row.count("") == len(row) else [value if value == "" else _text(value, decimal) for value in row]
        yield ("\t".join(texts) or ("NaN" if index in samples else "")) + "\n"


def _holds_samples(sheet: Any) -> bool:
    return recognition.holds_samples("".join(_lines(sheet.to_python(nrows=_FIRST_ROWS), ".")).encode())


def _by_rows(message: str, empty_rows: int) -> str:
    """A message about the text, in the sheet's terms."""
    message = re.sub(r"\b[Ll]ine (\d+)", lambda match: f"row {int(match[1]) + empty_rows}", message)
    return message.replace("that line", "that row")


def _read(sheet: Any, path: Path, overrides: Overrides) -> Source:
    rows, doubt = sheet.to_python(), ""
    if any(isinstance(value, float) for row in rows for value in row):
        # Only numbers that were typed as text have a decimal mark.
        typed = (value for row in rows for value in filter(None, row) if isinstance(value, str))
        decimal, example = cells.decimal_mark(typed)
        if example and not overrides.decimal:
            doubt = f"'{example}' may have a decimal mark or a thousands separator"
        overrides = replace(overrides, decimal=overrides.decimal or decimal)
    with tempfile.TemporaryDirectory() as folder:
        with (text := Path(folder, "sheet.txt")).open("w", encoding="utf-8-sig") as stream:
            stream.writelines(_lines(rows, overrides.decimal or "."))
        del rows
        try:
            source = delimited.open_source(text, replace(overrides, table=None))
        except RecordError as error:
            raise RecordError(f"sheet {sheet.name}: {_by_rows(str(error), sheet.start[0])}") from error
    warnings = tuple(_by_rows(warning, sheet.start[0]) for warning in source.warnings)
    return replace(source, format="excel", signal_files=(path,), warnings=warnings, doubt=source.doubt or doubt)


def open_source(path: Path, overrides: Overrides) -> Source:
    with _sheets(path) as sheets:
        if not (names := list(sheets)):
            raise RecordError("its sheets are empty")
        if overrides.table:
            name, questions = find_table(overrides.table, names, "sheet"), dict[str, str]()
        else:
            signals = [name for name in names if not names[1:] or _holds_samples(sheets[name])]
            name, questions = choose_table(names, signals, (), "sheet")
        source = _read(sheets[name], path, overrides)
    return replace(
        source,
        table=replace(source.table or Table((), ()), name=name, choices=names),
        questions=questions | dict(source.questions),
        warnings=(*left_out(name, names, "sheet"), *source.warnings),
    )


def holds_samples(path: Path) -> bool:
    with _sheets(path) as sheets:
        return any(map(_holds_samples, sheets.values()))
