"""Reads our own beats CSV, also after a spreadsheet has saved it."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ecgview.annotation_set import AnnotationSet
from ecgview.beats import SYMBOLS, UNLABELLED, BeatLabels, Rhythm, painted
from ecgview.errors import RecordError
from ecgview.formats.annotations import table
from ecgview.formats.decoding import lines_of
from ecgview.record import Record

_LABEL_TITLES = ("label", "symbol")
_NO_BEATS = frozenset('+~|x![]"')
"""What else a table of WFDB's annotations lists: rhythm changes, noise, blocked P waves, flutter and comments."""


def _header(lines: Sequence[str]) -> table.TitleRow | None:
    def fits(names: list[str]) -> bool:
        return "sample" in names and ("record" in names or any(title in names for title in _LABEL_TITLES))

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


def _label(row: dict[str, str]) -> str:
    return next((row[title] for title in _LABEL_TITLES if row.get(title)), UNLABELLED)


def _beat(row: dict[str, str], n_samples: int) -> tuple[int, str, float, str]:
    at = table.sample(row.get("sample", ""))
    if at is None or at >= n_samples:
        raise ValueError(f"the sample must be a number below {n_samples}")
    if (label := _label(row)) not in SYMBOLS:
        raise ValueError(f"the label '{label}' is none of {' '.join(SYMBOLS)}")
    confidence, rhythm = table.confidence(row.get("confidence", "")), row.get("rhythm", "").removeprefix("(")
    return at, label, np.nan if confidence is None else confidence, "" if rhythm.lower() in table.NOTHING else rhythm


def _rhythms(at: np.ndarray, names: Sequence[str], n_samples: int) -> list[Rhythm]:
    """The file names each beat's rhythm, so a change is put midway between two beats."""
    edges = [0, *((at[:-1] + at[1:] + 1) // 2).tolist(), n_samples]
    return painted(Rhythm(*span) for span in zip(edges, edges[1:], names, strict=False) if span[2])


def read_beats(path: Path, record: Record) -> AnnotationSet:
    """The rows of this record, in whatever order they were sorted; the file may hold others too."""
    beats: dict[int, tuple[int, str, float, str]] = {}
    for line, row in _own_rows(path, record):
        if _label(row) in _NO_BEATS:
            continue
        try:
            beat = _beat(row, record.n_samples)
            if beats.setdefault(beat[0], beat) is not beat:
                raise ValueError(f"there is already a beat at sample {beat[0]}")
        except ValueError as error:
            raise RecordError(f"{path}, line {line}: {error}; correct that line") from error
    if not beats:
        raise RecordError(f"{path} lists no beats")
    at, labels, confidence, rhythms = zip(*sorted(beats.values()), strict=True)
    spans = _rhythms(np.array(at), rhythms, record.n_samples)
    return AnnotationSet.of_beats(path.name, BeatLabels.of(at, labels, confidence, spans))
