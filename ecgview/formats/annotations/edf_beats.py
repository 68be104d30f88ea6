"""The beats among the annotations of an EDF+ file. Any other text is a note."""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ecgview.annotation_set import AnnotationSet, Note
from ecgview.beats import SYMBOLS, UNLABELLED
from ecgview.errors import RecordError
from ecgview.formats import edf
from ecgview.formats.annotations.beats_csv import set_of_entries
from ecgview.formats.annotations.labels import symbol_of
from ecgview.formats.annotations.rhythms import CHANGE, Entry, is_change
from ecgview.formats.tables.choosing import listed
from ecgview.record import Record

_LOOKED_AT = 120
"""Data records. Reading them all would delay the opening of a long record."""
_PLAIN_BEATS = ("beat", "qrs", "r peak", "r-peak", "rpeak")
_STANDARD_TEXT = re.compile(r"recording (start|end)|lights o|sleep stage|$", re.IGNORECASE)
"""The EDF+ standard's own, which need no warning."""


def _symbol(text: str) -> str | None:
    symbol = UNLABELLED if text.lower() in _PLAIN_BEATS else symbol_of(text)
    return CHANGE if is_change(text) else symbol


def has_beats(path: Path) -> bool:
    with suppress(OSError, RecordError, ValueError):
        return any(_symbol(text) in SYMBOLS for *_, text in edf.annotations(path, _LOOKED_AT))
    return False


def read_beats(name: str, path: Path, record: Record) -> AnnotationSet:
    entries, notes, unknown = list[Entry](), list[Note](), Counter[str]()
    try:
        found = sorted(edf.annotations(path))
    except ValueError as error:
        raise RecordError(f"{path} is damaged ({error}); export it again") from error
    for onset_s, _, text in found:
        at, symbol = round(onset_s * (record.stated_fs or record.fs)), _symbol(text)
        if symbol and (at >= 0 or symbol not in SYMBOLS):
            entries.append(Entry(max(at, 0), symbol, text * is_change(text)))
        elif not _STANDARD_TEXT.match(text):
            unknown[text] += 1
        if not is_change(text) and (at < 0 or symbol not in SYMBOLS):
            notes.append(Note(at, '"', text))
    others = listed([f"'{text[:60]}' ({count})" for text, count in unknown.most_common()])
    if not any(entry.symbol in SYMBOLS for entry in entries):
        raise RecordError(f"{path} has no beats among its annotations{others and f', which are {others}'}")
    warning = f"{path.name}: left out of the beats, and kept as notes: {others}. Beats need labels such as N and V."
    return replace(set_of_entries(path, record, entries, [warning] * bool(others)), name=name, notes=tuple(notes))
