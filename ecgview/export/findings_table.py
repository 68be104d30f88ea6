"""A record's measurements as text, for the window and the report."""

import math

from ecgview.analysis.amplitudes import AXES
from ecgview.record import Record
from ecgview.review.results.findings import Findings

_INTERVALS = ("Heart rate", "P duration", "PR", "QRS", "QT", "QTc Bazett", "QTc Fridericia")
NAMES = (*_INTERVALS, *(f"{wave} axis" for wave in AXES))
UNITS = ("/min", *["ms"] * (len(_INTERVALS) - 1), *["°"] * len(AXES))
QTC_NOTE = "QTc omits ectopic or unclear beats and the next"
REVIEWER_NOTE = "* set by the reviewer"
PACED_NOTE = "The beats are paced, which widens the QRS and lengthens QT and QTc."


def whole(value: float | None) -> str:
    """From the tenth that a CSV gives, with halves going up, so that its 556.5 is 557 wherever it is printed."""
    if value is None or math.isnan(value):
        return "-"
    return str(math.trunc(round(value * 10) / 10 + math.copysign(0.5, value)))


def ours(found: Findings) -> list[str]:
    """For each of `NAMES`."""
    intervals = (whole(found.intervals[name]) + "*" * (name in found.set_by_reviewer) for name in _INTERVALS)
    return [*intervals, *map(whole, found.axes)]


def carts(record: Record) -> list[str]:
    """The cart's QTc goes beside Bazett's, though few files say which formula it used."""
    return [whole(record.cart.get("QTc" if name == "QTc Bazett" else name)) for name in NAMES]


def microvolts(found: Findings) -> list[list[str]]:
    """A row for each lead, and a column for each of `AMPLITUDES`."""
    return [[whole(1000 * value) for value in row] for row in found.amplitudes.tolist()]
