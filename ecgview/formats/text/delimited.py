"""Samples as delimited text, however it was saved."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ecgview.errors import RecordError
from ecgview.formats.annotations.waves_csv import looks_like_waves
from ecgview.formats.decoding import cells_of, lines_of
from ecgview.formats.source import Channel, Overrides, Piece, Source, from_pieces, millivolts_per, read_whole
from ecgview.formats.text import cells as text_cells
from ecgview.formats.text.header import Header, read_header
from ecgview.formats.text.layout import ONE_COLUMN, Layout, find_layout, is_comment
from ecgview.formats.text.timing import Timing, names_a_time, runs_like_a_time, timing_of
from ecgview.formats.xml.parsing import root_name
from ecgview.leads import names_an_ecg

MOST_MEGABYTES = 1024
_FOOTER_LINES = 6
_SAMPLED_ROWS = 2000
BINARY = re.compile("[\0-\6]")
OWN_EXPORTS = ("record,leads,", "record,lead,", "record,step,", "record,sample,", "record,heart_rate,")


def is_picture(head: bytes) -> bool:
    """SVG and PDF are full of numbers, which may pass for samples."""
    return head.startswith((b"%PDF-", b"\x89PNG")) or root_name(head) == "svg"


def recognises(path: Path, head: bytes) -> bool:
    if is_picture(head):
        return False
    lines = lines_of(head)
    # A file that a crash cut off may end in zeros.
    if BINARY.search("".join(lines).rstrip("\0")) or looks_like_waves(head) or lines[0].startswith(OWN_EXPORTS):
        return False
    try:
        return find_layout(lines[:-1] if len(lines) > 2 else lines) is not None
    except RecordError:
        return False


def _quickly(rows: Sequence[str], layout: Layout, columns: list[int], decimal: str) -> np.ndarray | None:
    """The whole table at once if it is perfectly regular, as long ones are."""
    other = text_cells.OTHER_MARK[decimal]
    if "clock" in layout.types or (layout.separator != other and any(other in row for row in rows)):
        return None
    if layout.separator not in (" ", ONE_COLUMN) and len({row.count(layout.separator) for row in rows}) > 1:
        return None
    try:
        text = rows if decimal == "." else [row.replace(",", ".") for row in rows]
        separator = None if layout.separator == " " else layout.separator
        table = np.loadtxt(text, delimiter=separator, usecols=columns, ndmin=2, comments=None)
    except ValueError:
        return None
    return table if len(table) == len(rows) else None


def _carefully(
    lines: Sequence[str], numbers: list[int], layout: Layout, columns: list[int], decimal: str, warnings: list[str]
) -> np.ndarray:
    """Cell by cell. Lines that hold no samples are removed from `numbers`."""
    table, kept, above = [], [], set(lines[: layout.first_row])
    for place, number in enumerate(numbers):
        cells = cells_of(lines[number], layout.separator)
        try:
            if any(cells[len(layout.types) :]):
                raise IndexError
            table.append([_value(cells[column], layout.types[column], decimal) for column in columns])
            kept.append(number)
        except (ValueError, IndexError) as error:
            if lines[number] in above:  # a header that is repeated on each page
                continue
            rest = (cells_of(lines[later], layout.separator) for later in numbers[place + 1 :])
            if len(numbers) - place <= _FOOTER_LINES and table and not any(map(layout.holds_samples, rest)):
                warnings.append(
                    f"Line {number + 1} and any after it are cut off or hold no samples, and were left out."
                )
                break
            fault = f"'{error}' is not a number" if isinstance(error, ValueError) else f"it has {len(cells)} columns"
            raise RecordError(
                f"line {number + 1}: {fault}; correct that line, or leave the cell empty for a gap"
            ) from error
    numbers[:] = kept
    return np.array(table).reshape(-1, len(columns))


def _value(cell: str, kind: str, decimal: str) -> float:
    if kind == "number" or text_cells.is_missing(cell):
        return text_cells.number(cell, decimal)
    if (seconds := text_cells.clock_seconds(cell)) is None:
        raise ValueError(cell)
    return seconds


def _row_numbers(lines: Sequence[str], layout: Layout, warnings: list[str]) -> list[int]:
    numbers = [
        n
        for n in range(layout.first_row, len(lines))
        if (text := lines[n].strip(',;|\t" \xa0')) and not is_comment(text)
    ]
    blank = numbers[-1] - numbers[0] + 1 - len(numbers)
    if layout.separator == ONE_COLUMN and 0 < blank < len(numbers) - 1:
        warnings.append(f"{blank} empty lines were skipped. If they stand for missing samples, write NaN in them.")
    return numbers


def _timing(columns: dict[int, np.ndarray], header: Header, layout: Layout, numbers: list[int]) -> Timing:
    """Removes the time and counter columns."""
    found = []
    for index, values in list(columns.items()):
        name, unit, is_clock = header.names[index], header.units[index], layout.types[index] == "clock"
        unlabelled_first = index == min(columns) and not names_an_ecg(name) and runs_like_a_time(values)
        if is_clock or (len(columns) > 1 and (names_a_time(name, unit) or unlabelled_first)):
            try:
                found.append(timing_of(columns.pop(index), name, unit, is_clock))
            except IndexError as error:
                raise RecordError(
                    f"line {numbers[error.args[0]] + 1}: time runs backwards; sort the rows by time"
                ) from error
    return next((timing for timing in found if timing.fs), found[0] if found else Timing(None, None))


def open_source(path: Path, overrides: Overrides) -> Source:
    lines = lines_of(read_whole(path, MOST_MEGABYTES))
    if (layout := find_layout(lines, overrides.decimal)) is None:
        raise RecordError("it is no table of samples")
    header, warnings = read_header(lines[: layout.first_row], layout), list[str]()
    numbers = _row_numbers(lines, layout, warnings)
    used = [index for index, kind in enumerate(layout.types) if kind != "text"]
    sampled = (cells_of(lines[n], layout.separator) for n in numbers[:: max(1, len(numbers) // _SAMPLED_ROWS)])
    decimal, example = text_cells.decimal_mark(row[i] for row in sampled for i in used if i < len(row))
    doubt = layout.doubt or (example and f"'{example}' may have a decimal mark or a thousands separator")
    if overrides.decimal or (layout.separator == "," and "," not in example):
        decimal, doubt = overrides.decimal or decimal, ""
    table = _quickly([lines[n] for n in numbers], layout, used, decimal)
    if table is None:
        table = _carefully(lines, numbers, layout, used, decimal, warnings)

    columns = dict(zip(used, table.T, strict=True))
    if header.signals:
        columns, timing = {index: columns[index] for index in header.signals}, Timing(None, None)
    else:
        timing = _timing(columns, header, layout, numbers)
    fs = header.fs or timing.fs or math.nan
    if header.fs and timing.fs and abs(header.fs / timing.fs - 1) > 0.02:
        warnings.append(f"Its header says {header.fs:g} Hz but its times say {timing.fs:.4g} Hz.")
        fs = math.nan
    places = np.arange(len(table)) if timing.places is None else timing.places
    breaks = np.flatnonzero(np.diff(places) > 1) + 1
    if len(breaks):
        warnings.append(f"Rows are missing in {len(breaks)} places, shown as gaps.")

    some_are_named = any(names_an_ecg(header.names[index]) for index in columns)
    pieces = []
    for count, (index, values) in enumerate(columns.items(), start=1):
        name, unit = header.names[index], header.units[index]
        presumed = header.signals.get(index, bool(millivolts_per(unit)) or not (some_are_named or unit[-2:] == "Hg"))
        channel = Channel(name or f"ECG{count if len(columns) > 1 else ''}", fs, 0, unit, presumed_ecg=presumed)
        if not presumed and names_an_ecg(name) is None and not header.signals and not overrides.channels:
            warnings.append(f"The column '{name}' was not taken for an ECG; --channels can include it.")
        parts = zip(places[np.r_[0, breaks]], np.split(values, breaks), strict=True)
        pieces += [Piece(channel, int(start), part) for start, part in parts]
    return replace(from_pieces("csv", path, pieces, warnings), doubt=doubt)
