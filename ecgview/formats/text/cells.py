"""What one cell of a text table means: a number or nothing."""

import math
import re
from collections.abc import Iterable

_MISSING = frozenset(("", "nan", "na", "n/a", "#n/a", "#nv", "null", "none", "-", "--", "–", "—", "?", "inf", "-inf"))
_NUMBER = re.compile(r"[+-]?(\d[\d.,]*|[.,]\d+)(e[+-]?\d+)?", re.IGNORECASE)
_ORNAMENTS = str.maketrans({"−": "-", "–": "-", "'": "", "’": "", "\xa0": "", "\u202f": "", "\u2009": ""})
_SPACED = re.compile(r"(?<=\d) (?=\d{3}\b)")
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_SIMPLE = {mark: re.compile(rf"-?[0-9]+(\{mark}[0-9]+)?") for mark in ".,"}
OTHER_MARK = {".": ",", ",": "."}


def plain(cell: str) -> str:
    """Without quotes, typographic signs, spaces between thousands, or an accountant's way of writing a minus."""
    text = _SPACED.sub("", cell.translate(_ORNAMENTS))
    if text[-1:] == "-" and text[:1].isdigit():
        return f"-{text[:-1]}"
    return f"-{text[1:-1]}" if text[:1] == "(" and text[-1:] == ")" else text


def is_missing(cell: str) -> bool:
    return cell.strip("'").lower() in _MISSING


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(plain(cell))) and not re.fullmatch(r"\d\d?\.\d\d?\.\d{2,4}", cell)


def number(cell: str, decimal: str) -> float:
    """Raises ValueError unless the other mark can only be a thousands separator."""
    if _SIMPLE[decimal].fullmatch(cell):
        return float(cell.replace(",", "."))
    if is_missing(cell):
        return math.nan
    text, thousands = plain(cell), OTHER_MARK[decimal]
    if thousands in text:
        whole, _, fraction = text.partition(decimal)
        if thousands in fraction or not _GROUPED[thousands].fullmatch(whole):
            raise ValueError(cell)
    if not _NUMBER.fullmatch(text):
        raise ValueError(cell)
    return float(text.replace(thousands, "").replace(decimal, "."))


def decimal_mark(cells: Iterable[str]) -> tuple[str, str]:
    """The mark, and a cell that shows why it is in doubt, if it is: 1,234 may be over a thousand or under two."""
    doubtful, small = "", False
    for text in map(plain, filter(is_number, cells)):
        marks = [mark for mark in text if mark in ".,"]
        if len(set(marks)) == 2:
            return marks[-1], ""
        if marks and not _GROUPED[marks[0]].fullmatch(text):
            return marks[0], ""
        if len(marks) > 1:
            return OTHER_MARK[marks[0]], ""
        doubtful, small = doubtful or (text if marks else ""), small or not marks
    mark = "," if "," in doubtful else "."
    # Values that all have three decimals are no whole numbers; among whole numbers, they may be.
    return mark, doubtful if small or mark == "," else ""
