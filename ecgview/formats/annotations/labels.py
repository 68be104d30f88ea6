"""The labels in other people's lists of beats: which column has them, and what they mean."""

import re
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from ecgview.beats import SYMBOLS, UNLABELLED
from ecgview.errors import RecordError
from ecgview.formats.annotations.rhythms import CHANGE, is_change, is_own, rhythm_column, rhythm_in
from ecgview.formats.annotations.table import NOTHING, is_comment, is_spoilt
from ecgview.formats.decoding import cells_of, commonest

NO_BEATS = frozenset('+~|x![]"')
"""What else a list of WFDB's annotations has: rhythm changes, noise, blocked P waves, flutter and comments."""
FLUTTER_WAVE = "!"
_TITLE = re.compile(r"label|symbol|type|class|annot|^ann$|^sym$|^code$|description|^beat$|aami|category")
_NO_LABELS = ("record", "lead", "status", "confidence")
_LOOKED_AT, _MOST_KINDS = 500, 8
_SPELLINGS = {
    "N": "normal sinus nor", "V": "v pvc vpc vpb veb ves ve ventricular", "/": "paced pace",
    "S": "pac apc apb sveb sves sve svpb supraventricular atrial", "F": "fusion", "L": "lbbb", "R": "rbbb",
    "Q": "q unknown unclassified", "|": "artefact artifact noise",
}  # fmt: skip
_SYNONYMS = {"ectopic": "premature", "extrasystole": "premature", "nodal": "junctional", "aberrant": "aberrated"}
_FILLERS = {"", "beat", "contraction", "complex", "or"}
_RDANN = re.compile(r"\s*(?:\[.*?\]|[\d:.]+)\s+(\d+)\s+(\S+)\s+-?\d+\s+\d+\s+-?\d+\s*(.*)")
_NUMBER = re.compile(r"(?:[\d.,:eE+'’-]|(?<=\d) (?=\d{3}))*\d")


def _gist(name: str) -> frozenset[str]:
    """The same for `Premature ventricular contraction` and `ventricular ectopic beat`."""
    return frozenset(_SYNONYMS.get(word, word) for word in re.split(r"[\s_()-]+", name.lower())) - _FILLERS


_WORDS = {_gist(word): symbol for symbol, words in _SPELLINGS.items() for word in words.split()}
_WORDS |= {_gist(meaning): symbol for symbol, meaning in SYMBOLS.items()}
_WORDS |= {_gist("R-on-T premature ventricular"): "r", _gist("normal sinus"): "N"}


class Labelled(NamedTuple):
    """A table of beats with its labels and rhythms taken out. Rows go by their lines' numbers."""

    titles: list[str]
    rows: dict[int, list[str]]
    symbols: dict[int, str]
    rhythms: dict[int, str]
    warnings: list[str]
    is_own: bool = False


@lru_cache(maxsize=1024)
def symbol_of(cell: str) -> str | None:
    if (short := re.sub(r"(?i)[ _-]beat$", "", cell)) in SYMBOLS or cell in NO_BEATS:
        return short
    if is_change(cell):
        return CHANGE
    return UNLABELLED if cell.lower() in NOTHING else _WORDS.get(_gist(cell))


def symbols_of(cells: Sequence[str]) -> list[str | None]:
    """WFDB's `n` is an escape beat, but in a column that is all small letters it is the normal one."""
    is_small = "n" in cells and set(cells) <= {*"nsvfq", ""}
    return [symbol_of(cell.upper() if is_small else cell) for cell in cells]


def _has_labels(title: str, cells: Sequence[str]) -> bool:
    """A reader's initial or a grade can be a symbol too. So a strange title needs the usual ones."""
    symbols = symbols_of(["." if is_change(cell) else cell for cell in cells])
    is_mostly = 2 * sum(symbol not in (None, UNLABELLED) for symbol in symbols) > sum(map(bool, cells))
    return is_mostly and bool(_TITLE.search(title) or not title or {*symbols} & {"N", "V", "/"})


def label_column(
    path: Path, titles: Sequence[str], rows: Sequence[Sequence[str]], rhythms: int | None
) -> tuple[int | None, list[str]]:
    """By its cells, or else by its title, so that labels of another kind are not lost. And what to warn of."""
    columns = [[row[index] for row in rows if row[index:]] for index in range(max(map(len, rows), default=0))]
    names = ["".join(titles[index : index + 1]) for index in range(len(columns))]
    free = [i for i, name in enumerate(names) if name not in _NO_LABELS and "rhythm" not in name and i != rhythms]
    fitting = [index for index in free if _has_labels(names[index], columns[index][:_LOOKED_AT])]
    titled = [index for index in free if _TITLE.search(names[index])]
    # Under such a title, numbers that all differ count the beats.
    coded = [index for index in titled if any(columns[index]) and len(set(columns[index])) < len(columns[index])]
    plain = [index for index in free if names[index] == "label"]
    chosen = next(iter(plain or [index for index in fitting if index in titled] or fitting or coded), None)

    def listed(indices: Sequence[int]) -> str:
        return ", ".join(names[index] or f"column {index + 1}" for index in indices)

    graded = [index for index in free if 1 < len(set(columns[index])) <= min(_MOST_KINDS, len(rows) / 3)]
    if chosen is None:
        warning = f"{path.name}: no labels were read from {listed(graded)}. Labels must be letters such as N and V."
        return None, [warning] * bool(graded)
    others = [index for index in fitting if symbols_of(columns[index]) != symbols_of(columns[chosen])]
    if others and not plain:
        raise RecordError(f"{path} has labels in {listed([chosen, *others])}; title the right column 'label'")
    if not plain and chosen not in fitting:
        raise RecordError(f"{path}: the labels in {listed([chosen])} must be letters such as N and V; change them")
    others += [i for i in graded if i != chosen and names[i] and symbol_of(names[i].removeprefix("is_"))]
    return chosen, [f"{path.name}: the labels are those of {listed([chosen])}, and not of {listed(others)}."] * bool(
        others
    )


def unknown_label(cell: str) -> str:
    return f"the label '{cell}' is none of {' '.join(SYMBOLS)}"


def _cells(path: Path, lines: Sequence[str]) -> list[list[str]]:
    """By the separator that parts most lines alike. rdann's listing is spaced, and has spaces in its titles."""
    if any(map(_RDANN.fullmatch, lines[:3])):
        rows = [list(match.groups()) if (match := _RDANN.fullmatch(line)) else [] for line in lines]
        if any(row and symbol_of(row[1]) for row in rows):
            for number, (line, row) in enumerate(zip(lines, rows, strict=True), 1):
                if not row and re.match(r"\s*\[?\d+:", line):
                    raise RecordError(f"{path}, line {number}: it is not as rdann lists a beat; correct that line")
            return rows
    for separator in ";\t|, ":
        rows = [cells_of(line, separator) if line.strip() else [] for line in lines]
        if commonest([len(row) for row in rows[:200] if row] or [0]) > 1:
            return rows
    return []


def without_labels(path: Path, lines: Sequence[str]) -> Labelled:
    """It has no rows if no column holds labels or rhythms."""
    rows = {number: row for number, row in enumerate(_cells(path, lines), 1) if any(row)}
    timed = [n for n, row in rows.items() if any(map(_NUMBER.fullmatch, row)) and not is_comment(row[0])]
    if not timed:
        return Labelled([], {}, {}, {}, [])

    def is_entry(row: Sequence[str]) -> bool:
        """One whose time is spoilt, and which must not pass for the titles or a footer."""
        pairs = zip(row, rows[timed[0]], strict=False)
        is_labelled = any(cell in SYMBOLS or cell == first for cell, first in pairs if first and symbol_of(first))
        is_spoilt_time = any(is_spoilt(cell) and not cell.isdecimal() for cell in row)
        return not is_comment(row[0]) and len(row) > 1 and (is_labelled or is_spoilt_time)

    top = next((n for n in reversed(rows) if n < timed[0] and not is_entry(rows[n])), 0)
    titles = [title.lstrip("# ").lower() for title in rows.get(top, ())]
    body = [rows[n] for n in timed]
    own, unread = rhythm_column(path, titles, body)
    column, warnings = label_column(path, titles, body, own)
    warnings += unread
    if column is None and own is None:
        return Labelled([], {}, {}, {}, warnings)

    def label(row: Sequence[str]) -> str:
        return "" if column is None else "".join(row[column : column + 1])

    def rest(row: Sequence[str]) -> list[str]:
        return [cell for index, cell in enumerate(row) if index not in (column, own)]

    untimed = (n for n in rows.keys() - timed if n > top and rows[n] != rows.get(top) and not is_comment(rows[n][0]))
    numbers = sorted([*timed, *(n for n in untimed if is_entry(rows[n]) or symbol_of(label(rows[n]) or "."))])
    result = Labelled(["sample", ""] if _RDANN.fullmatch(lines[timed[0] - 1]) else rest(titles), {}, {}, {}, warnings)
    for n, symbol in zip(numbers, symbols_of([label(rows[n]) for n in numbers]), strict=True):
        if symbol is None:
            raise RecordError(f"{path}, line {n}: {unknown_label(label(rows[n]))}; correct that line")
        result.rows[n], result.symbols[n], result.rhythms[n] = rest(rows[n]), symbol, rhythm_in(rows[n], own, symbol)
    return result._replace(is_own=is_own(titles))


def holds_numbers(cells: Sequence[str]) -> bool:
    return any(map(_NUMBER.fullmatch, cells))
