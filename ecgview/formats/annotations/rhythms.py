"""The rhythms in a list of annotations: named for each beat, or where they change, as WFDB does."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ecgview.beats import FIBRILLATION, RHYTHMS, SYMBOLS, Rhythm, painted
from ecgview.formats.annotations.table import NOTHING

CHANGE = "+"
_BRACKETED = re.compile(r"\([A-Za-z][\w-]*")
_SPELLINGS = {"AFIB": "af", "AFL": "aflut aflutter", "N": "nsr sr sinus sinusrhythm normal", "SVTA": "svt"}
_NAMES = {word: name for name, words in _SPELLINGS.items() for word in words.split()}


class Entry(NamedTuple):
    """One row of a list: a beat, or another of WFDB's annotations."""

    at: int
    symbol: str
    rhythm: str = ""
    """As it is written. With a bracket before it, or on a row that is no beat, it holds until the next."""
    confidence: float = np.nan


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", text.lower())


_NAMES |= {_letters(text): name for name, meaning in RHYTHMS.items() for text in (name, meaning)}


def is_change(text: str) -> bool:
    return bool(_BRACKETED.fullmatch(text.rstrip("\0")))


def rhythm_column(titles: Sequence[str], rows: Sequence[Sequence[str]]) -> int | None:
    if "rhythm" in titles:
        return titles.index("rhythm")
    titled = (index for index, title in enumerate(titles) if "rhythm" in title)
    worded = (i for i in titled if any(_letters("".join(row[i : i + 1])) in _NAMES for row in rows))
    return next(worded, None)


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


def named_rhythms(entries: Sequence[Entry], n_samples: int) -> list[Rhythm]:
    """From entries in time order."""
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
