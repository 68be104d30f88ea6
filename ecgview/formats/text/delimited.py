"""Samples as delimited text, however it was saved."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ecgview.errors import RecordError
from ecgview.formats.annotations.waves_csv import looks_like_waves
from ecgview.formats.decoding import cells_of, lines_of
from ecgview.formats.source import TIME_UNITS, Channel, Overrides, Source, cut_off
from ecgview.formats.tables.columns import are_leads
from ecgview.formats.tables.steps import Values
from ecgview.formats.tables.stored import Gapped, calibration, missing_code, missing_warning
from ecgview.formats.tables.timing import SECONDS
from ecgview.formats.tables.uneven import OnGrid
from ecgview.formats.text.cells import OTHER_MARK
from ecgview.formats.text.dialects import dialect_of, is_cardiolab_inf
from ecgview.formats.text.header import TextHeader
from ecgview.formats.text.layout import find_layout
from ecgview.formats.text.lines import Lines, TransposedLines, row_separator
from ecgview.formats.text.rows import RowReader
from ecgview.formats.text.survey import Survey, survey
from ecgview.formats.text.timeline import Timeline, timeline_of
from ecgview.formats.text.titles import may_begin_with_a_title
from ecgview.formats.text.unit_cells import LinesWithoutUnits, units_in
from ecgview.formats.xml.parsing import root_name
from ecgview.record import Table
from ecgview.species import SPECIES

MOST_MEGABYTES = 8192
_SHOWN_ROWS, _SHOWN_COLUMNS = 30, 40
BINARY = re.compile("[\0-\6]")
OWN_EXPORTS = ("record,leads,", "record,lead,", "record,step,", "record,sample,", "record,heart_rate,", "record,kind,")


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
    if is_cardiolab_inf(head):
        return False
    try:
        if (
            units_in(lines)
            or row_separator(lines, path.stat().st_size)
            or (lines[0].strip() == "[Header]" and b"Channel #" in head)
        ):
            return True
        return find_layout(lines[:-1] if len(lines) > 2 else lines) is not None
    except RecordError:
        return False


def has_dialect(path: Path, head: bytes) -> bool:
    """A damaged one counts too, so that it is reported."""
    try:
        return dialect_of(lines_of(head), path) is not None
    except RecordError, ValueError, ArithmeticError:
        return True


@dataclass(frozen=True)
class _Samples:
    columns: Sequence[Values]
    runs: np.ndarray

    def __call__(self, channels: Sequence[int], start: int, stop: int) -> np.ndarray:
        samples = np.full((len(channels), stop - start), np.nan)
        after, until = np.searchsorted(self.runs[:, 1], (start, stop), "right")
        for row, at, length in self.runs[after - 1 : until].tolist():
            if (first := max(start, at)) < (last := min(stop, at + length)):
                for target, channel in zip(samples, channels, strict=True):
                    target[first - start : last - start] = self.columns[channel][row + first - at : row + last - at]
        return samples


def _read(lines: Lines, head: Sequence[str], found: Survey, overrides: Overrides) -> tuple[RowReader, Timeline]:
    rows = RowReader(lines, found.above, found.layout, found.header, found.decimal)
    if not rows.count:
        raise RecordError("it holds no samples; copy the recording again")
    return rows, timeline_of(rows, found, head[found.layout.first_row], overrides)


def _channels(rows: RowReader, header: TextHeader, timeline: Timeline) -> dict[int, Channel]:
    indices = [index for index in rows.columns if index not in timeline.times]
    indices = [index for index in indices if not rows.columns[index].is_empty] or indices
    leads = are_leads([header.names[index] for index in indices], [header.units[index] for index in indices])
    length, channels = int(timeline.runs[-1, 1:].sum()), {}
    for count, (index, guess) in enumerate(zip(indices, leads, strict=True), start=1):
        name = header.names[index] or f"ECG{count if len(indices) > 1 else ''}"
        is_lead = header.signals.get(index, guess)
        channels[index] = Channel(
            name,
            timeline.fs,
            length,
            header.units[index],
            header.gains.get(index, 1.0),
            presumed_ecg=is_lead,
            is_ruled_out=not is_lead,
        )
    return channels


def _calibrated(
    channels: dict[int, Channel], rows: RowReader, header: TextHeader, given: Overrides
) -> tuple[dict[int, Channel], list[str]]:
    """With the scale that the header states, unless the user has said what the values are."""
    scales = () if given.unit or given.gain else header.scales
    result, warnings = {}, []
    for index, channel in channels.items():
        unit, gain, warning = calibration(channel.unit, index in header.titled_units, rows.columns[index], scales)
        result[index] = replace(channel, unit=unit, gain=channel.gain * gain)
        warnings += [warning] if warning and not channel.is_ruled_out else []
    return result, list(dict.fromkeys(warnings))


def _remarks(
    path: Path, rows: RowReader, found: Survey, timeline: Timeline, read: Sequence[int], given: Overrides
) -> list[str]:
    header, remarks = found.header, [*found.header.warnings, *rows.warnings, *timeline.warnings]
    if header.fs and rows.count < header.n_rows:
        remarks.append(cut_off(path, rows.count / header.fs, header.n_rows / header.fs))
    accounted = {*read, *timeline.times, found.layout.date}
    names = [name or f"column {n}" * (n - 1 in found.filled) for n, name in enumerate(header.names, start=1)]
    if unread := [name for index, name in enumerate(names) if name and index not in accounted]:
        remarks.append(f"Left out, as they hold no samples: {', '.join(unread)}.")
    if may_begin_with_a_title(header.names, [column[:_SHOWN_ROWS] for column in rows.columns.values()]):
        remarks.append("Its first row is read as samples. If it is pandas' titles (0, 1), delete that row.")
    if header.species not in ("", *SPECIES) and not given.species:
        remarks.append(f"Its mammal, {header.species}, is read as a human. Choose the nearest with --species.")
    return remarks


def open_source(path: Path, overrides: Overrides) -> Source:
    lines = Lines(path)
    if lines.size > MOST_MEGABYTES << 20:
        raise RecordError(f"it is larger than the {MOST_MEGABYTES} MB limit for text; convert it to EDF or WFDB")
    if stated := units_in(head := lines.head()):
        head = (lines := LinesWithoutUnits(path, *stated)).head()
    separator = None if overrides.direction == "columns" else row_separator(head, lines.size, bool(overrides.direction))
    shown = [line[: 40 * _SHOWN_COLUMNS] for line in head]
    if separator:
        head.clear()
        lines = TransposedLines(path, separator)
        head = lines.head()
    elif overrides.direction == "rows":
        raise RecordError("it has no row of several numbers; try --direction columns")
    found = survey(lines, head, overrides)
    rows, timeline = _read(lines, head, found, overrides)
    if "time_column" in timeline.questions and found.doubt and not found.layout.doubt:
        # After 996, only a thousand can be meant by 1,000.
        other = found._replace(decimal=OTHER_MARK[found.decimal], doubt="")
        if "time_column" not in (again := _read(lines, head, other, overrides))[1].questions:
            found, (rows, timeline) = other, again
    if "time_column" in timeline.questions and overrides.time_column is not None:
        raise RecordError(timeline.questions["time_column"])

    header, column = found.header, timeline.column
    channels, warnings = _calibrated(_channels(rows, header, timeline), rows, header, overrides)
    codes = [missing_code(rows.columns[index]) for index in channels]
    warnings += [missing_warning(each.name, code) for each, code in zip(channels.values(), codes, strict=True) if code]
    columns: list[Values] = [Gapped(rows.columns[index], code) for index, code in zip(channels, codes, strict=True)]
    columns = [OnGrid(each, timeline.grid) for each in columns] if timeline.grid else columns
    top = max(0, found.layout.first_row - 3)
    seconds = None if column is None else SECONDS.get(header.units[column].lower())
    table = Table(
        [
            cells_of(line, separator or found.layout.separator)[:_SHOWN_COLUMNS]
            for line in shown[top : top + _SHOWN_ROWS]
        ],
        header.names,
        "rows" if separator else "columns",
        None if column is None else column + 1,
        overrides.time_unit or next((unit for unit, each in TIME_UNITS.items() if seconds and each == seconds), ""),
    )
    return Source(
        "csv",
        tuple(channels.values()),
        _Samples(columns, timeline.runs),
        (path,),
        (*_remarks(path, rows, found, timeline, list(channels), overrides), *warnings),
        doubt=found.doubt,
        patient=header.patient,
        start_s=timeline.start_s,
        table=table,
        species=header.species,
        questions=timeline.questions,
        clash=timeline.clash,
    )
