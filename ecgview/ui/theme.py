"""Colours. Those of the waves are Okabe and Ito's, which stay apart with any colour blindness."""

from dataclasses import dataclass

from PyQt6.QtGui import QColor, QPen


@dataclass(frozen=True)
class Theme:
    paper: str
    fine_grid: str
    bold_grid: str
    trace: str
    muted: str
    accent: str
    waves: tuple[str, str, str]


LIGHT = Theme("#fffcfa", "#fbe9e6", "#efbcb6", "#111111", "#6b6b6b", "#7b2fbe", ("#0072b2", "#d55e00", "#008a63"))


def pen(colour: str | QColor, width: float = 1) -> QPen:
    """Qt draws pens of one pixel many times faster than wider ones."""
    return QPen(QColor(colour), width)


def tinted(colour: str, opacity: float) -> QColor:
    tint = QColor(colour)
    tint.setAlphaF(opacity)
    return tint
