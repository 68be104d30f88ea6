"""Reads our own beats CSV, also after a spreadsheet has saved it."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from ecgview.annotation_set import AnnotationSet
from ecgview.beats import SYMBOLS, UNLABELLED, VENTRICULAR_CHAOS, BeatLabels, classes_of, rhythm_at
from ecgview.errors import RecordError
from ecgview.formats.annotations import table
from ecgview.formats.annotations.labels import FLUTTER_WAVE, label_column, symbols_of, unknown_label
from ecgview.formats.annotations.rhythms import Entry, is_own, named_rhythms, rhythm_column, rhythm_in
from ecgview.formats.decoding import lines_of
from ecgview.formats.flutter import bracketed, with_flutter
from ecgview.formats.tables.choosing import listed
from ecgview.record import Record

_LONGEST_UNTIMED_S, _LONGEST_END_S = 2, 3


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


def _entry(row: dict[str, str], symbol: str, rhythm: str) -> Entry:
    at = table.sample(row.get("sample", ""))
    if at is None:
        raise ValueError("the sample must be a number")
    confidence = table.confidence(row.get("confidence", ""))
    return Entry(at, symbol, rhythm, np.nan if confidence is None else confidence)


def set_of_beats(path: Path, record: Record, beats: BeatLabels, warnings: Sequence[str] = ()) -> AnnotationSet:
    """From beats in time order. They may be those of a longer recording."""
    within = beats.between(0, record.n_samples)
    if not len(within):
        raise RecordError(f"{path} has no beat within the record's {record.n_samples} samples")
    warning = f"{path.name}: {len(beats) - len(within)} of its beats lie beyond the record's end, and are left out."
    return AnnotationSet.of_beats(path.name, within, [*warnings, *[warning] * (len(within) < len(beats))])


def _one_a_sample(path: Path, record: Record, at: np.ndarray, symbols: np.ndarray) -> tuple[np.ndarray, list[str]]:
    """The rows of the beats. Of two labels at one sample, the ectopic one counts, since it would be missed most."""
    rows = np.flatnonzero(np.isin(symbols, list(SYMBOLS)))
    classes, is_unlabelled = classes_of(symbols[rows]), symbols[rows] == UNLABELLED
    rank = np.select([is_unlabelled, *(classes == each for each in "VSFN")], [5, 0, 1, 2, 4], 3)
    rows = rows[np.lexsort((rank, at[rows]))]
    _, first, place = np.unique(at[rows], return_index=True, return_inverse=True)
    kept = rows[first][place]
    clashes = [
        f"{symbols[own]} and not {symbols[other]} at {at[own] / record.fs:.3f} s"
        for own, other in zip(kept[kept != rows], rows[kept != rows], strict=True)
        if symbols[other] not in (symbols[own], UNLABELLED)
    ]
    warning = f"{path.name} gives some beats two labels. Taken are {listed(clashes)}."
    return rows[first], [warning] * bool(clashes)


def set_of_entries(
    path: Path, record: Record, entries: Sequence[Entry], warnings: Sequence[str] = (), is_per_beat: bool = False
) -> AnnotationSet:
    """From rows in any order. `is_per_beat` if a rhythm is known to be named for each beat that has it."""
    entries = sorted(entries, key=lambda entry: entry.at)
    at, symbols = np.array([each.at for each in entries], np.int64), np.array([each.symbol for each in entries], str)
    flutter = tuple(span for span in bracketed(at, symbols, record.n_samples) if span.start < record.n_samples)
    named, doubts = named_rhythms(path, entries, record.n_samples, is_per_beat)
    rows, clashes = _one_a_sample(path, record, at, symbols)
    rhythms, warnings = with_flutter(named, flutter), [*warnings, *doubts, *clashes]
    beats = BeatLabels.of(at[rows], symbols[rows], [entries[row].confidence for row in rows.tolist()], rhythms)
    if strays := sum(name not in VENTRICULAR_CHAOS for name in rhythm_at(rhythms, at[symbols == FLUTTER_WAVE])):
        warning = f"{path.name}: {strays} flutter waves (!) are left out, as no rows with [ and ] mark their episode."
        warnings = [*warnings, warning]
    labels = set_of_beats(path, record, beats, warnings)
    return replace(labels, ignored=flutter, flutter=flutter) if flutter else labels


def _unexplained(path: Path, record: Record, beats: dict[int, dict[str, str]]) -> list[str]:
    """Our export has a row for each beat, and so none for an episode without beats. It leaves that interval empty."""
    at = sorted(sample for sample in beats if sample < record.n_samples)
    if not at or "rr_ms" not in beats[at[0]]:
        return []
    untimed = [(a, b) for a, b in pairwise(at) if beats[b].get("rr_ms", "").lower() in table.NOTHING]
    spans = [(a, b) for a, b in untimed if b - a > _LONGEST_UNTIMED_S * record.heart_fs]
    spans += [(a, b) for a, b in ((0, at[0]), (at[-1], record.n_samples)) if b - a > _LONGEST_END_S * record.heart_fs]
    times = listed([f"{a / record.fs:.1f} to {b / record.fs:.1f} s" for a, b in sorted(spans)])
    warning = (
        f"{path.name} has no beats from {times}, and a beats CSV cannot say why. Any ventricular flutter or"
        " fibrillation there is not shown as such; an export as WFDB beats keeps it."
    )
    return [warning] * bool(spans)


def read_beats(path: Path, record: Record) -> AnnotationSet:
    """The rows of this record, in whatever order they were sorted; the file may hold others too."""
    rows = _own_rows(path, record)
    titles = list(dict.fromkeys(title for _, row in rows for title in row))
    cells = [[row.get(title, "") for title in titles] for _, row in rows]
    rhythms, unread = rhythm_column(path, titles, cells)
    column, warnings = label_column(path, titles, cells, rhythms)
    labels = ["" if column is None else each[column] for each in cells]
    entries, beats = list[Entry](), dict[int, dict[str, str]]()
    for (line, row), own, label, symbol in zip(rows, cells, labels, symbols_of(labels), strict=True):
        try:
            if symbol is None:
                raise ValueError(unknown_label(label))
            entries.append(entry := _entry(row, symbol, rhythm_in(own, rhythms, symbol)))
            if symbol in SYMBOLS and beats.setdefault(entry.at, row) is not row:
                raise ValueError(f"there is already a beat at sample {entry.at}")
        except ValueError as error:
            raise RecordError(f"{path}, line {line}: {error}; correct that line") from error
    if not beats:
        raise RecordError(f"{path} lists no beats")
    return set_of_entries(
        path, record, entries, [*warnings, *unread, *_unexplained(path, record, beats)], is_own(titles)
    )
