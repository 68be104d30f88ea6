"""The rhythms in a list of annotations: named for each beat, or where they change, as WFDB does."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ecgview.beats import FIBRILLATION, RHYTHMS, SYMBOLS, VENTRICULAR_CHAOS, Rhythm, painted
from ecgview.formats.annotations.table import NOTHING
from ecgview.formats.tables.choosing import listed

CHANGE = "+"
_BRACKETED = re.compile(r"\([A-Za-z][\w/-]*")
_SPELLINGS = {"AFIB": "af", "AFL": "aflut aflutter", "N": "nsr sr sinus sinusrhythm normal", "SVTA": "svt"}
_NAMES = {word: name for name, words in _SPELLINGS.items() for word in words.split()}
_ALSO_BEATS = ("normal", "sinus")
_NO_RHYTHMS = ("record", "lead", "status", "label", "symbol")
_OWN_TITLES = {"sample", "time_s", "label", "rhythm", "confidence"}


class Entry(NamedTuple):
    """One row of a list: a beat, or another of WFDB's annotations."""

    at: int
    symbol: str
    rhythm: str = ""
    """As it is written. With a bracket before it, or on a row that is no beat, it holds until the next."""
    confidence: float = np.nan


@lru_cache(maxsize=1024)
def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", text.lower())


_NAMES |= {_letters(text): name for name, meaning in RHYTHMS.items() for text in (name, meaning)}


def is_change(text: str) -> bool:
    return bool(_BRACKETED.fullmatch(text.rstrip("\0")))


def is_own(titles: Sequence[str]) -> bool:
    """In ecgview's tables, an empty cell never means that the rhythm above goes on."""
    return {*titles} >= _OWN_TITLES


def _names_a_rhythm(cell: str) -> bool:
    """Or several, as `AF/AFL` does. Not if it could be a beat's label, or is a change, which any column may hold."""
    parts = list(map(_letters, cell.split("/")))
    return all(part in _NAMES and len(part) > 1 and part not in _ALSO_BEATS for part in parts) and not is_change(cell)


def _holds_rhythms(cells: set[str]) -> bool:
    """And no beat's label. Two letters by themselves may be a reader's initials."""
    known = {cell for cell in cells if _letters(cell) in _NAMES or _names_a_rhythm(cell)}
    is_plain = len(known) > 1 or any(len(cell) > 2 for cell in known)
    return is_plain and 2 * len(known) > len(cells) and (cells - known).isdisjoint(SYMBOLS)


def rhythm_column(path: Path, titles: Sequence[str], rows: Sequence[Sequence[str]]) -> tuple[int | None, list[str]]:
    """By its title, or else by its cells. And a warning of any other that names rhythms."""
    names = ["".join(titles[index : index + 1]) for index in range(max(map(len, rows), default=0))]
    beats = [row for row in rows if CHANGE not in row]
    free = [index for index, name in enumerate(names) if name not in _NO_RHYTHMS]
    cells = {i: {cell for cell in {row[i] for row in beats if row[i:]} if cell.lower() not in NOTHING} for i in free}
    naming = [i for i in free if any(_names_a_rhythm(cell) for cell in cells[i] if cell[0].isalpha())]
    titled = [i for i in free if "rhythm" in names[i]]
    plain = [i for i in titled if names[i] == "rhythm"]
    worded = [i for i in titled if i in naming or any(_letters("".join(row[i : i + 1])) in _NAMES for row in rows)]
    chosen = next(iter(plain or worded or [i for i in naming if _holds_rhythms(cells[i])]), None)
    unread = {*naming, *(i for i in titled if chosen is None and cells[i])} - {chosen}
    others = listed([names[index] or f"column {index + 1}" for index in sorted(unread)])
    warning = f"{path.name}: no rhythms were read from {others}. To read a column, title it alone 'rhythm'."
    return chosen, [warning] * bool(others)


def rhythm_in(row: Sequence[str], column: int | None, symbol: str) -> str:
    """From the column of rhythms, or else from a note."""
    if column is not None and (own := "".join(row[column : column + 1])).lower() not in NOTHING:
        return own
    notes = (cell for cell in row if is_change(cell) or (symbol == CHANGE and _letters(cell) in _NAMES))
    return next(notes, "")


def _standard_names(texts: set[str]) -> dict[str, str]:
    """Beside AFIB, AF is something else: some databases call flutter so."""
    names = {text: _NAMES.get(_letters(text), text.lstrip("(").rstrip("\0")) for text in texts}
    if any(name == FIBRILLATION and _letters(text) != "af" for text, name in names.items()):
        names |= {text: "AF" for text in texts if _letters(text) == "af"}
    return names


def _of_beats(beats: Sequence[tuple[int, str]], n_samples: int) -> list[Rhythm]:
    """Where each beat has its rhythm, a change is put midway between two."""
    at = np.array([at for at, _ in beats], np.int64)
    edges = [0, *((at[:-1] + at[1:] + 1) // 2).tolist(), n_samples]
    return painted(Rhythm(a, b, name) for a, b, (_, name) in zip(edges, edges[1:], beats, strict=False) if name)


def _held_on(path: Path, entries: Sequence[Entry], is_per_beat: bool) -> tuple[Sequence[Entry], list[str]]:
    """A column may be filled only where the rhythm changes. That is plain if no name is the same as the one before."""
    texts = [entry.rhythm for entry in entries if entry.symbol in SYMBOLS]
    named = [text for text in texts if text and not text.startswith("(")]
    threes = zip(["", *texts], texts, texts[1:], strict=False)
    lone = sum(text[:1] not in ("", "(") and text != before and not after for before, text, after in threes)
    if lone and not is_per_beat and (named[1:] or texts[0]) and all(a != b for a, b in pairwise(named)):
        return [e._replace(rhythm=f"({e.rhythm}") if e.rhythm and e.symbol in SYMBOLS else e for e in entries], []
    warning = (
        f"{path.name} names a rhythm for {lone} single beats, and it is taken for those alone. If it lasts until the"
        " next, name it for every beat, or put a bracket before it, as in (AFIB."
    )
    return entries, [warning] * (2 * lone > len(named))


def named_rhythms(
    path: Path, entries: Sequence[Entry], n_samples: int, is_per_beat: bool
) -> tuple[list[Rhythm], list[str]]:
    """From entries in time order. And what to warn of."""
    entries, warnings = _held_on(path, entries, is_per_beat)
    rhythms = _spans(entries, n_samples)
    if unknown := sorted({span.name for span in rhythms} - {*RHYTHMS, *VENTRICULAR_CHAOS}):
        warnings.append(
            f"{path.name}: these rhythms are not known, and count neither as fibrillation nor as any other:"
            f" {listed(unknown)}. Use WFDB's names, such as AFIB, AFL and N."
        )
    return rhythms, warnings


def _spans(entries: Sequence[Entry], n_samples: int) -> list[Rhythm]:
    names = _standard_names({entry.rhythm for entry in entries})
    beats, changes, held = list[tuple[int, str]](), list[tuple[int, str]](), ""
    for at, symbol, text, _ in entries:
        if symbol in SYMBOLS:
            held = names[text] if text.startswith("(") else held
            name = names[text] or held
            beats.append((at, "" if changes and name == changes[-1][1] else name))
        elif text and (symbol == CHANGE or text.startswith("(")):
            changes.append((at, names[text]))
            held = ""
    if not changes:
        return _of_beats(beats, n_samples)
    stops = [*(at for at, _ in changes[1:]), n_samples]
    stated = [Rhythm(at, stop, name) for (at, name), stop in zip(changes, stops, strict=True)]
    return painted(stated, _of_beats(beats, n_samples))
