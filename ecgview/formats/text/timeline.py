"""Where a text table's rows lie in time: the rate, the gaps and the start."""

import re
from typing import NamedTuple

import numpy as np

from ecgview.clock import time_of_day
from ecgview.errors import RecordError
from ecgview.formats.decoding import cells_of
from ecgview.formats.source import Clash, Overrides
from ecgview.formats.tables.columns import best_timing, rate_of, time_columns
from ecgview.formats.tables.timing import Timing, names_a_time, runs_between
from ecgview.formats.tables.uneven import Grid
from ecgview.formats.text.dialects import labchart_block
from ecgview.formats.text.header import TextHeader
from ecgview.formats.text.rows import RowReader
from ecgview.formats.text.stamps import DATE
from ecgview.formats.text.survey import Survey

_FROM_THE_START = re.compile(r"elapsed|relat|duration|offset", re.IGNORECASE)


class Timeline(NamedTuple):
    fs: float
    runs: np.ndarray
    grid: Grid | None
    """Both as in `Timing`. With a grid, there is one run of all its samples."""
    column: int | None
    times: list[int]
    """All columns that are times or counters."""
    start_s: float | None
    warnings: list[str]
    questions: dict[str, str]
    clash: Clash | None


def _blocks(rows: RowReader, header: TextHeader, fs: float, warnings: list[str]) -> np.ndarray:
    """Each of LabChart's blocks lies at its own time of day. If that is unknown, a gap keeps their beats apart."""
    starts, missing, unplaced = [row for row in rows.block_headers if 0 < row < rows.count], list[int](), 0
    for row in starts:
        block = labchart_block(rows.block_headers[row])
        if (block.names, block.units, block.fs) != (
            header.names[-len(block.names) :],
            header.units[-len(block.names) :],
            header.fs,
        ):
            raise RecordError(
                f"{rows.place_of(row)}: a block with other channels, units or rate begins; export it by itself"
            )
        gap = -1
        if block.start_s and header.start_s and header.fs:
            gap = round((block.start_s - header.start_s) % 86400 * fs) - row - sum(missing)
        unplaced += gap < 0
        missing.append(round(header.fs or 1) if gap < 0 else gap)
    kept_apart = " Where their times do not tell, a gap of 1 s stands for the pause." if unplaced else ""
    warnings += [f"It holds {len(starts) + 1} blocks, shown one after the other.{kept_apart}"] if starts else []
    return runs_between(np.array(starts), np.array(missing), rows.count)


def _empty_rows(rows: RowReader, warnings: list[str]) -> np.ndarray:
    places, counts = np.unique([row for row in rows.empty if 0 < row < rows.count], return_counts=True)
    if len(places) == rows.count - 1:  # double spacing
        places, counts = places[:0], counts[:0]
    warnings += [f"{counts.sum()} rows of empty cells are shown as gaps."] if len(places) else []
    return runs_between(places, counts, rows.count)


def _start(rows: RowReader, found: Survey, first_line: str, clocks: list[int]) -> float | None:
    """0:05:00 with no date is more likely a time since the start, and so is any without hours."""
    cells = cells_of(first_line, found.layout.separator)
    for index in clocks:
        seconds, cell = float(rows.columns[index][:1][0]), "".join(cells[index : index + 1])
        is_dated = found.layout.date is not None or DATE.search(cell)
        is_elapsed = "day" in cell or _FROM_THE_START.search(found.header.names[index])
        is_of_day = cell.count(":") > 1 and seconds >= 3600 and not is_elapsed
        if is_dated or is_of_day:
            return time_of_day(seconds // 3600, seconds // 60 % 60, seconds % 60)
    return found.header.start_s


def timeline_of(rows: RowReader, found: Survey, first_line: str, overrides: Overrides) -> Timeline:
    header = found.header
    clocks = [index for index in rows.columns if found.layout.types[index] == "clock"]
    if header.signals:
        times, tried = [index for index in rows.columns if index not in header.signals], []
    else:
        times = tried = time_columns(rows.columns, header.names, header.units, clocks)
    if overrides.time_column is not None:
        chosen = overrides.time_index(header.names)
        if chosen is not None and chosen not in rows.columns:
            raise RecordError(f"the column {overrides.time_column} holds no times; choose another with --time-column")
        tried = [] if chosen is None else [chosen]
        # A column that was only guessed to be the time is a signal after all.
        times = [i for i in times if i in clocks or names_a_time(header.names[i], header.units[i])] + tried
    backwards = {}
    try:
        column, timing = best_timing({i: rows.columns[i] for i in tried}, header.names, header.units, clocks, overrides)
    except IndexError as error:
        advice = "sort the rows by time, or ignore the times with --time-column none"
        backwards["time_column"] = f"{rows.place_of(error.args[0])}: time runs backwards; {advice}"
        column, timing = None, Timing(None, None)
    fs, warnings, questions, clash = rate_of(header.fs, timing, overrides)
    if timing.grid:
        runs = np.array([[0, 0, timing.grid.n_samples]])
    elif rows.block_headers:
        runs = _blocks(rows, header, fs, warnings)
    elif timing.runs is not None:
        runs = timing.runs
        warnings.append(f"Rows are missing in {len(runs) - 1} places, shown as gaps.")
    else:
        runs = _empty_rows(rows, warnings) if column is None else np.array([[0, 0, rows.count]])
    start_s = _start(rows, found, first_line, clocks)
    return Timeline(fs, runs, timing.grid, column, times, start_s, warnings, backwards | questions, clash)
