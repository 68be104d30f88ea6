"""Chooses the paper's size and the gain with which a record fills a window."""

from dataclasses import replace

from ecgview.record import Record
from ecgview.ui.paper.layout import (
    LANE_MM,
    LEAST_ROW_MM,
    MARGIN_MM,
    Extents,
    natural_height_mm,
    reaches_mm,
    rows_of,
)
from ecgview.ui.paper.options import PAPER_SIZES, STANDARD_GAIN, ViewOptions

_PAGE_MM = 250
_FEW_ROWS = 3
_BETWEEN_ROWS_MM = 2.0
_MARGINS_MM = 3 * LANE_MM


def paper_size(record: Record, options: ViewOptions, width: float, height: float) -> int:
    """Pixels in a millimetre: the most with which ten seconds, or a whole resting ECG, fit at standard speed."""

    def across(length_mm: float) -> float:
        return width / (MARGIN_MM + length_mm)

    size = across(_PAGE_MM)
    if record.is_resting:
        down = height / (_MARGINS_MM + LEAST_ROW_MM * len(rows_of(options)))
        size = min(across(record.duration_s * record.species.paper_speed), max(size, down))
    return options.mm or min(max(int(size), PAPER_SIZES[0]), PAPER_SIZES[-1])


def fitted(options: ViewOptions, extents: Extents, height_mm: float) -> ViewOptions:
    """Standard gain, but half where the traces would run into one another, and double where a few leave room."""
    if not options.fit:
        return options
    half, standard, double = (replace(options, gain=STANDARD_GAIN * factor) for factor in (0.5, 1, 2))
    rows = len(rows_of(options))
    if rows <= _FEW_ROWS and natural_height_mm(double, extents) <= height_mm:
        return double
    needed = reaches_mm(standard, extents).sum() + rows * _BETWEEN_ROWS_MM + _MARGINS_MM
    return standard if needed <= height_mm else half
