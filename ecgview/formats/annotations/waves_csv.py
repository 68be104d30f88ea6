"""Reads our own waves CSV, also after a spreadsheet has saved it."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from ecgview.annotation_set import AnnotationSet, each_of, spanned_by
from ecgview.errors import RecordError
from ecgview.formats.annotations import table
from ecgview.formats.decoding import lines_of
from ecgview.leads import FUSED, standard_name
from ecgview.record import Record
from ecgview.waves import KINDS, POINTS, Region, Wave, Waves

_REQUIRED = ("record", "lead", "wave", *POINTS)


def _header(lines: Sequence[str]) -> table.TitleRow | None:
    return table.find_header(lines, lambda names: set(_REQUIRED) <= set(names), "peak")


def looks_like_waves(head: bytes) -> bool:
    return _header(lines_of(head)) is not None


def _wave(row: dict[str, str], leads: dict[str, str], n_samples: int) -> Wave:
    if missing := [name for name in _REQUIRED[:-1] if name not in row]:
        raise ValueError(f"the column {missing[0]} is missing")
    lead = leads.get(row["lead"].lower()) or leads.get(standard_name(row["lead"]).lower())
    if not lead:
        raise ValueError(f"the record has no lead '{row['lead']}'")
    if row["wave"].upper() not in KINDS:
        raise ValueError(f"the wave '{row['wave']}' is not P, QRS or T")
    points = [table.sample(row.get(point, "")) for point in POINTS]
    given = [point for point in points if point is not None]
    if not given or given != sorted(given) or given[-1] > n_samples:
        raise ValueError(f"onset, peak and offset must be in order and at most {n_samples}")
    return Wave(lead, row["wave"].upper(), points[0], points[1], points[2], table.confidence(row.get("confidence", "")))


def _own_rows(path: Path, record: Record) -> list[table.Row]:
    lines = lines_of(path.read_bytes())
    if not (header := _header(lines)):
        raise RecordError(f"{path} is not a waves CSV: it needs the columns {', '.join(_REQUIRED)}")
    rows = table.rows(path, lines, header)
    return table.of_record(path, rows, record, "waves", lambda row: row.get("wave", "").upper() in KINDS)


def names_by_stem(path: Path, record: Record) -> bool:
    """The file has this record under its bare stem, which would fit a namesake as well."""
    return table.same_record(_own_rows(path, record)[0][1]["record"], record.name)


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


def read_waves(path: Path, record: Record) -> AnnotationSet:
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
    return AnnotationSet(path.name, kept, spanned_by(waves), ignored, kinds, claims_all=True, unvouched=unvouched)
