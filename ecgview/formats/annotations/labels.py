"""The labels in other people's lists of beats: which column has them, and what they mean."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ecgview.beats import SYMBOLS, UNLABELLED
from ecgview.errors import RecordError
from ecgview.formats.annotations.table import NOTHING
from ecgview.formats.decoding import cells_of, commonest

NO_BEATS = frozenset('+~|x![]"')
"""What else a list of WFDB's annotations has: rhythm changes, noise, blocked P waves, flutter and comments."""
_TITLE = re.compile(r"label|symbol|type|class|annot|^ann$|^sym$|^code$|description|^beat$|aami|category")
_NO_LABELS = ("record", "rhythm", "lead", "status", "confidence")
_LOOKED_AT, _MOST_KINDS = 500, 8
_SPELLINGS = {
    "N": "normal sinus nor", "V": "v pvc vpc vpb veb ves ve ventricular", "/": "paced pace",
    "S": "pac apc apb sveb sves sve svpb supraventricular atrial", "F": "fusion", "L": "lbbb", "R": "rbbb",
    "Q": "q unknown unclassified", "|": "artefact artifact noise",
}  # fmt: skip
_WORDS = {word: symbol for symbol, words in _SPELLINGS.items() for word in words.split()}
_WORDS |= {meaning.lower(): symbol for symbol, meaning in SYMBOLS.items()}
_RDANN = re.compile(r"\s*(?:\[.*?\]|[\d:.]+)\s+(\d+)\s+(\S+)\s+-?\d+\s+\d+\s+\d+\s*(.*)")
_NUMBER = re.compile(r"[\d.,:eE+-]*\d")


class Labelled(NamedTuple):
    """A list of beats with its labels taken out."""

    lines: list[str]
    symbols: dict[int, str]
    rhythms: dict[int, str]
    """Both by the line's number. A rhythm is on the line of its first beat."""
    warnings: list[str]


def symbol_of(cell: str) -> str | None:
    if cell in SYMBOLS or cell in NO_BEATS:
        return cell
    return UNLABELLED if cell.lower() in NOTHING else _WORDS.get(cell.lower().removesuffix(" beat"))


def symbols_of(cells: Sequence[str]) -> list[str | None]:
    """WFDB's `n` is an escape beat, but in a column that is all small letters it is the normal one."""
    is_small = "n" in cells and set(cells) <= {*"nsvfq", ""}
    return [symbol_of(cell.upper() if is_small else cell) for cell in cells]


def _has_labels(title: str, cells: Sequence[str]) -> bool:
    """A reader's initial or a grade can be a symbol too. So a strange title needs the usual ones."""
    symbols = symbols_of(cells)
    is_mostly = 2 * sum(symbol not in (None, UNLABELLED) for symbol in symbols) > sum(map(bool, cells))
    return is_mostly and bool(_TITLE.search(title) or not title or {*symbols} & {"N", "V", "/"})


def label_column(path: Path, titles: Sequence[str], rows: Sequence[Sequence[str]]) -> tuple[int | None, list[str]]:
    """By its cells, or else by its title, so that labels of another kind are not lost. And what to warn of."""
    columns = [[row[index] for row in rows if row[index:]] for index in range(max(map(len, rows), default=0))]
    names = ["".join(titles[index : index + 1]) for index in range(len(columns))]
    free = [index for index, name in enumerate(names) if name not in _NO_LABELS]
    fitting = [index for index in free if _has_labels(names[index], columns[index][:_LOOKED_AT])]
    titled = [index for index in free if _TITLE.search(names[index]) and "rhythm" not in names[index]]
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
    others += [index for index in graded if index != chosen and symbol_of(names[index].removeprefix("is_"))]
    return chosen, [f"{path.name}: the labels are those of {listed([chosen])}, and not of {listed(others)}."] * bool(
        others
    )


def unknown_label(cell: str) -> str:
    return f"the label '{cell}' is none of {' '.join(SYMBOLS)}"


def _cells(lines: Sequence[str]) -> tuple[str, list[list[str]]]:
    """By the separator that parts most lines alike. rdann's listing is spaced, and has spaces in its titles."""
    if any(map(_RDANN.fullmatch, lines[:3])):
        rows = [list(match.groups()) if (match := _RDANN.fullmatch(line)) else [] for line in lines]
        if any(row and symbol_of(row[1]) for row in rows):
            return ";", rows
    for separator in ";\t|, ":
        rows = [cells_of(line, separator) if line.strip() else [] for line in lines]
        if commonest([len(row) for row in rows[:200] if row] or [0]) > 1:
            return separator.replace(" ", ";"), rows
    return "", []


def without_labels(path: Path, lines: Sequence[str]) -> Labelled:
    separator, rows = _cells(lines)
    body = [n for n, row in enumerate(rows) if any(map(_NUMBER.fullmatch, row)) and row[0][:1] not in ("#", "%")]
    top = next((n for n in range(body[0] - 1, -1, -1) if rows[n]), None) if body else None
    titles = [] if top is None else [title.lstrip("# ").lower() for title in rows[top]]
    column, warnings = label_column(path, titles, [rows[n] for n in body])
    if column is None:
        return Labelled(list(lines), {}, {}, warnings)
    is_rdann = bool(_RDANN.fullmatch(lines[body[0]]))
    result, rhythm = Labelled([""] * len(lines), {}, {}, warnings), ""
    own = titles.index("rhythm") if "rhythm" in titles else None

    def rest(row: Sequence[str]) -> str:
        return separator.join(f'"{cell}"' for index, cell in enumerate(row) if index not in (column, own))

    if top is not None and not is_rdann:
        result.lines[top] = rest(titles)
    cells = ["".join(rows[n][column : column + 1]) for n in body]
    for n, cell, symbol in zip(body, cells, symbols_of(cells), strict=True):
        if symbol is None and not cell.startswith("("):
            raise RecordError(f"{path}, line {n + 1}: {unknown_label(cell)}; correct that line")
        rhythm = next((each[1:] for each in rows[n] if re.fullmatch(r"\([A-Za-z]+", each)), rhythm)
        if symbol and symbol not in NO_BEATS:
            result.lines[n], result.symbols[n + 1] = rows[n][0] if is_rdann else rest(rows[n]), symbol
            result.rhythms[n + 1] = rhythm if own is None else "".join(rows[n][own : own + 1]).removeprefix("(")
    return result
