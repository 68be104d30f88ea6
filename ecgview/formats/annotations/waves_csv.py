"""Reads our own waves CSV, also after a spreadsheet has saved it."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from ecgview.errors import RecordError
from ecgview.formats.decoding import cells_of, lines_of
from ecgview.formats.names import spellings
from ecgview.labels import Labels, each_of, spanned_by
from ecgview.leads import FUSED, standard_name
from ecgview.record import Record
from ecgview.waves import KINDS, POINTS, Region, Wave, Waves

_REQUIRED = ("record", "lead", "wave", *POINTS)
_HEADER_WITHIN = 30
_NOTHING = ("", "nan", "na", "n/a", "#n/a", "null", "none", "-", "–", "—")
# A sample is a whole number, so "1,234" and "1.234" can only be thousands, and "1234.0" only decimals.
_GROUPED = re.compile(r"\d{1,3}([,.'’\s])\d{3}(\1\d{3})*(?=([.,]0{1,2})?$)")
_WHOLE = re.compile(r"\+?(\d+)([.,]0*)?")


def _name(cell: str) -> str:
    return cell.lstrip("#").strip().lower()


def _find_header(lines: list[str]) -> tuple[int, str] | None:
    for number, line in enumerate(lines[:_HEADER_WITHIN]):
        for separator in ",;\t| ":
            if "peak" in line.lower() and set(_REQUIRED) <= set(map(_name, cells_of(line, separator))):
                return number, separator
    return None


def looks_like_waves(head: bytes) -> bool:
    return _find_header(lines_of(head)) is not None


def _sample(cell: str) -> int | None:
    if cell.lower() in _NOTHING:
        return None
    if grouped := _GROUPED.match(cell):
        return int(re.sub(r"\D", "", grouped[0]))
    if whole := _WHOLE.fullmatch(cell):
        return int(whole[1])
    if re.fullmatch(r"\d[.,]?\d*[eE]\+?\d{1,2}", cell) and (value := float(cell.replace(",", "."))).is_integer():
        return int(value)
    raise ValueError(f"'{cell}' is not a sample number")


def _confidence(cell: str) -> float | None:
    if cell.lower() in _NOTHING:
        return None
    with suppress(ValueError):
        if 0 <= (value := float(cell.rstrip("% ").replace(",", ".")) / (100 if cell.endswith("%") else 1)) <= 1:
            return value
    raise ValueError(f"the confidence '{cell}' is not a number from 0 to 1")


def _rows(path: Path) -> Iterator[tuple[int, dict[str, str]]]:
    lines = lines_of(path.read_bytes())
    if not (found := _find_header(lines)):
        raise RecordError(f"{path} is not a waves CSV: it needs the columns {', '.join(_REQUIRED)}")
    start, separator = found
    names = [_name(cell) for cell in cells_of(lines[start], separator)]
    reader = csv.reader((f"{line}\n" for line in lines[start + 1 :]), delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            # An apostrophe is what kept the cell from being a formula.
            yield (
                start + 1 + reader.line_num,
                {n: c.strip().removeprefix("'") for n, c in zip(names, cells, strict=False)},
            )
    except csv.Error as error:
        raise RecordError(f"{path}, line {start + 1 + reader.line_num}: {error}") from error


def _same_record(cell: str, name: str) -> bool:
    """A spreadsheet drops the leading zeros of a name that is all digits, and may format it as a number."""
    if name.isdecimal() and cell != name:
        try:
            return _sample(cell) == int(name)
        except ValueError:
            return False
    return cell.casefold() == name.casefold()


def _wave(row: dict[str, str], leads: dict[str, str], n_samples: int) -> Wave:
    if missing := [name for name in _REQUIRED[:-1] if name not in row]:
        raise ValueError(f"the column {missing[0]} is missing")
    lead = leads.get(row["lead"].lower()) or leads.get(standard_name(row["lead"]).lower())
    if not lead:
        raise ValueError(f"the record has no lead '{row['lead']}'")
    if row["wave"].upper() not in KINDS:
        raise ValueError(f"the wave '{row['wave']}' is not P, QRS or T")
    points = [_sample(row.get(point, "")) for point in POINTS]
    given = [point for point in points if point is not None]
    if not given or given != sorted(given) or given[-1] > n_samples:
        raise ValueError(f"onset, peak and offset must be in order and at most {n_samples}")
    return Wave(lead, row["wave"].upper(), points[0], points[1], points[2], _confidence(row.get("confidence", "")))


def _own_rows(path: Path, record: Record) -> list[tuple[int, dict[str, str]]]:
    """Under the longest name that fits the record's path; failing that, under one that a spreadsheet respelled."""
    fitting, names = spellings(record.path)[::-1], set()
    candidates: dict[str, list[tuple[int, dict[str, str]]]] = {}
    for line, row in _rows(path):
        name = row.get("record", "")
        if name not in names and any(_same_record(name, each) for each in fitting):
            candidates[name] = []
        if name in candidates:
            candidates[name].append((line, row))
        elif row.get("wave", "").upper() not in KINDS:
            continue
        elif not name:
            raise RecordError(f"{path}, line {line}: the record's name is empty; fill it in on every line")
        names.add(name)
    if not candidates:
        raise RecordError(
            f"{path} has no waves of record {record.name}; it has {', '.join(sorted(names)[:5]) or 'none'}"
        )
    if exact := next((name for name in fitting if name in candidates), None):
        return candidates[exact]
    return [row for rows in candidates.values() for row in rows]


def names_by_stem(path: Path, record: Record) -> bool:
    """The file has this record under its bare stem, which would fit a namesake as well."""
    return _same_record(_own_rows(path, record)[0][1]["record"], record.name)


def _spans(waves: Waves, chosen: np.ndarray) -> Iterator[Region]:
    """The file lists waves, not spans, so a span is a run of one lead's chosen waves."""
    for lead in waves.leads:
        rows = np.flatnonzero(waves.on_lead(lead))
        rows = rows[np.argsort(waves.anchor[rows], kind="stable")]
        own = waves.take(rows)
        first, last, anchors = own.first, own.last, np.r_[-1, own.anchor, 1 << 62]
        for begin, end in np.flatnonzero(np.diff(np.r_[False, chosen[rows], False])).reshape(-1, 2):
            start = max(first[begin:end].min(), anchors[begin] + 1)
            yield Region(int(start), int(min(last[begin:end].max() + 1, anchors[end + 1])), (lead,))


def read_waves(path: Path, record: Record) -> Labels:
    """The rows of this record; the file may hold others too."""
    leads = {name.lower(): name for name in (*record.leads, FUSED)}
    rows, verdicts, wrong = [], [], []
    for line, row in _own_rows(path, record):
        try:
            rows.append(_wave(row, leads, record.n_samples))
        except ValueError as error:
            raise RecordError(f"{path}, line {line}: {error}; correct that line") from error
        verdicts.append(row.get("verdict", "").lower())
        wrong.append(row.get("marked_wrong", "").lower() == "yes")
    waves = Waves.from_rows(rows)
    unreadable, unreviewed = (np.array(verdicts) == verdict for verdict in ("unreadable", "unreviewed"))
    # A file in which nothing is reviewed is a detector's output, and may be compared as such.
    unvouched = (*each_of(waves.take(np.array(wrong))), *_spans(waves, unreviewed & ~(unreviewed | unreadable).all()))
    kinds = KINDS if any(row.wave != "QRS" for row in rows) else ("QRS",)
    kept, ignored = waves.take(~unreadable).in_time_order(), tuple(_spans(waves, unreadable))
    return Labels(path.name, kept, spanned_by(waves), ignored, kinds, claims_all=True, unvouched=unvouched)
