"""The beats among the annotations of an EDF+ file. Any other text is a note."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ecgview.annotation_set import AnnotationSet, Note
from ecgview.beats import SYMBOLS, UNLABELLED, BeatLabels
from ecgview.errors import RecordError
from ecgview.formats import edf
from ecgview.formats.annotations.beats_csv import set_of_beats
from ecgview.formats.annotations.labels import symbol_of
from ecgview.record import Record

_LOOKED_AT = 120
"""Data records. Reading them all would delay the opening of a long record."""
_PLAIN_BEATS = ("beat", "qrs", "r peak", "r-peak", "rpeak")


def _symbol(text: str) -> str | None:
    symbol = UNLABELLED if text.lower() in _PLAIN_BEATS else symbol_of(text)
    return symbol if symbol in SYMBOLS else None


def has_beats(path: Path) -> bool:
    with suppress(OSError, RecordError, ValueError):
        return any(_symbol(text) for *_, text in edf.annotations(path, _LOOKED_AT))
    return False


def read_beats(name: str, path: Path, record: Record) -> AnnotationSet:
    beats, notes, rhythm = dict[int, tuple[str, str]](), [], ""
    try:
        found = sorted(edf.annotations(path))
    except ValueError as error:
        raise RecordError(f"{path} is damaged ({error}); export it again") from error
    for onset_s, _, text in found:
        if (at := round(onset_s * (record.stated_fs or record.fs))) >= 0 and (symbol := _symbol(text)):
            beats[at] = symbol, rhythm
        elif text.startswith("(") and text[1:].isalpha():
            rhythm = text[1:]
        else:
            notes.append(Note(at, '"', text))
    if not beats:
        raise RecordError(f"{path} has no beats among its annotations")
    symbols, rhythms = zip(*beats.values(), strict=True)
    return replace(
        set_of_beats(path, record, BeatLabels.of(list(beats), symbols), rhythms), name=name, notes=tuple(notes)
    )
