"""Tells a table of samples from the other tables that lie in a folder, such as a list of patients."""

import re
from collections import Counter

import numpy as np

from ecgview.formats.decoding import decode
from ecgview.formats.text.unit_cells import units_in, without_units
from ecgview.leads import STANDARD, standard_name

_CELL = re.compile(r"[^;\t| ]+")
_FEWEST_SAMPLES = 100
_SMOOTH = 0.5
_HEADER_WITHIN = 30
_ABOUT_PEOPLE = {"age", "sex", "gender", "weight", "height", "bmi", "diagnosis"}


def _number(cell: str) -> float:
    try:
        return float(cell.strip("\"'").replace(",", "."))
    except ValueError:
        return np.nan


def is_signal(values: np.ndarray) -> bool:
    """Each sample is like the one before, and it is no counter or clock."""
    values = values[np.isfinite(values)]
    if len(values) < _FEWEST_SAMPLES:
        return False
    steps, centred = np.diff(values), values - values.mean()
    wavers = min((steps > 0).mean(), (steps < 0).mean()) > 0.02
    return bool(wavers and centred[1:] @ centred[:-1] > _SMOOTH * (centred @ centred))


def _is_lead(cell: str) -> bool:
    return standard_name(name := cell.strip("\"' ")) in STANDARD[:-3] or name.upper() in ("ECG", "EKG", "MLII")


def _are_numbered(titles: list[list[str]]) -> bool:
    """As the samples of a packet are."""
    return any(len(row) > 2 and len({re.sub(r"\d+", "0", title) for title in row[1:]}) == 1 for row in titles)


def holds_samples(head: bytes) -> bool:
    """By a column that is named as a lead, or by a column or a row that behaves like a signal."""
    lines = decode(head).splitlines()
    lines = without_units(lines, *stated) if (stated := units_in(lines)) else lines
    for rows in ([line.split(",") for line in lines], [_CELL.findall(line) for line in lines]):
        width = Counter(map(len, rows)).most_common(1)[0][0] if rows else 0
        table = np.array([list(map(_number, row)) for row in rows if len(row) == width]).reshape(-1, width or 1)
        longest = np.array(list(map(_number, sorted([[], *rows], key=len)[-1])))
        titles = {cell.strip("\"' ").lower() for row in rows[:1] if len(row) == width for cell in row}
        if titles & _ABOUT_PEOPLE and not any(map(_is_lead, titles)):
            return False
        if any(map(is_signal, (*table.T, longest, table[:, 1:].ravel() if _are_numbered(rows[:1]) else longest))):
            return True
        named = (index for row in rows[:_HEADER_WITHIN] for index, cell in enumerate(row) if _is_lead(cell))
        if any(index < width and np.isfinite(table[:, index]).mean() > 0.5 for index in named):
            return True
    return False
