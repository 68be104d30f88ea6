"""Reads our own beats CSV, also after a spreadsheet has saved it."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ecgview.annotation_set import AnnotationSet
from ecgview.beats import BeatLabels, Rhythm, painted
from ecgview.errors import RecordError
from ecgview.formats.annotations import table
from ecgview.formats.annotations.labels import NO_BEATS, label_column, symbols_of, unknown_label
from ecgview.formats.decoding import lines_of
from ecgview.record import Record


def _header(lines: Sequence[str]) -> table.TitleRow | None:
    def fits(names: list[str]) -> bool:
        return "sample" in names and ("record" in names or "label" in names or "symbol" in names)

    return table.find_header(lines, fits, "sample")


def looks_like_beats(head: bytes) -> bool:
    return _header(lines_of(head)) is not None


def _own_rows(path: Path, record: Record) -> list[table.Row]:
    lines = lines_of(path.read_bytes())
    header = _header(lines)
    assert header
    rows = table.rows(path, lines, header)
    if "record" in header.names:
        return table.of_record(path, rows, record, "beats", lambda row: row.get("sample", "")[:1].isdecimal())
    return [(line, row) for line, row in rows if any(row.values())]


def names_by_stem(path: Path, record: Record) -> bool:
    rows = _own_rows(path, record)
    return not rows or table.same_record(rows[0][1].get("record", record.name), record.name)


def _labels(path: Path, rows: Sequence[table.Row]) -> tuple[list[str], list[str]]:
    titles = list(rows[0][1]) if rows else []
    column, warnings = label_column(path, titles, [[row.get(title, "") for title in titles] for _, row in rows])
    return ["" if column is None else row.get(titles[column], "") for _, row in rows], warnings


def _beat(row: dict[str, str], label: str) -> tuple[int, str, float, str]:
    at = table.sample(row.get("sample", ""))
    if at is None:
        raise ValueError("the sample must be a number")
    confidence, rhythm = table.confidence(row.get("confidence", "")), row.get("rhythm", "").removeprefix("(")
    return at, label, np.nan if confidence is None else confidence, "" if rhythm.lower() in table.NOTHING else rhythm


def _rhythms(at: np.ndarray, names: Sequence[str], n_samples: int) -> list[Rhythm]:
    """The file names each beat's rhythm, so a change is put midway between two beats."""
    edges = [0, *((at[:-1] + at[1:] + 1) // 2).tolist(), n_samples]
    return painted(Rhythm(*span) for span in zip(edges, edges[1:], names, strict=False) if span[2])


def set_of_beats(
    path: Path, record: Record, beats: BeatLabels, rhythms: Sequence[str] = (), warnings: Sequence[str] = ()
) -> AnnotationSet:
    """From beats in time order, with the rhythm of each. They may be those of a longer recording."""
    within = beats.take(beats.at < record.n_samples)
    if not len(within):
        raise RecordError(f"{path} has no beat within the record's {record.n_samples} samples")
    spans = tuple(_rhythms(within.at, rhythms, record.n_samples))
    warning = f"{path.name}: {len(beats) - len(within)} of its beats lie beyond the record's end, and are left out."
    return AnnotationSet.of_beats(
        path.name, replace(within, rhythms=spans), [*warnings, *[warning] * (len(within) < len(beats))]
    )


def read_beats(path: Path, record: Record) -> AnnotationSet:
    """The rows of this record, in whatever order they were sorted; the file may hold others too."""
    beats: dict[int, tuple[int, str, float, str]] = {}
    cells, warnings = _labels(path, rows := _own_rows(path, record))
    for (line, row), cell, symbol in zip(rows, cells, symbols_of(cells), strict=True):
        if symbol in NO_BEATS:
            continue
        try:
            if symbol is None:
                raise ValueError(unknown_label(cell))
            beat = _beat(row, symbol)
            if beats.setdefault(beat[0], beat) is not beat:
                raise ValueError(f"there is already a beat at sample {beat[0]}")
        except ValueError as error:
            raise RecordError(f"{path}, line {line}: {error}; correct that line") from error
    if not beats:
        raise RecordError(f"{path} lists no beats")
    at, labels, confidence, rhythms = zip(*sorted(beats.values()), strict=True)
    return set_of_beats(path, record, BeatLabels.of(at, labels, confidence), rhythms, warnings)
