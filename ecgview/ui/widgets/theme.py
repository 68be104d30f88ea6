"""Colours. Those of the waves are Okabe and Ito's, which stay apart with any colour blindness."""

from dataclasses import dataclass

from PyQt6.QtGui import QColor, QPalette, QPen
from PyQt6.QtWidgets import QApplication


@dataclass(frozen=True)
class Theme:
    window: str
    paper: str
    fine_grid: str
    bold_grid: str
    trace: str
    muted: str
    accent: str
    waves: tuple[str, str, str]
    ventricular: str
    doubt: str

    def apply(self) -> None:
        palette = QPalette(QColor(self.window), QColor(self.window))
        palette.setColor(QPalette.ColorRole.Base, QColor(self.paper))
        palette.setColor(QPalette.ColorRole.PlaceholderText, QColor(self.muted))
        palette.setColor(QPalette.ColorRole.Highlight, QColor("#2f78b7"))
        palette.setColor(QPalette.ColorRole.HighlightedText, QColor("white"))
        for role in (QPalette.ColorRole.Text, QPalette.ColorRole.ButtonText, QPalette.ColorRole.WindowText):
            palette.setColor(QPalette.ColorGroup.Disabled, role, tinted(self.muted, 0.7))
        QApplication.setStyle("Fusion")  # the one style that follows the palette on every system
        QApplication.setPalette(palette)


LIGHT = Theme(
    "#efefef",
    "#fffcfa",
    "#fbe9e6",
    "#efbcb6",
    "#111111",
    "#6b6b6b",
    "#7b2fbe",
    ("#0072b2", "#d55e00", "#008a63"),
    "#b3261e",
    "#ffe14d",
)
DARK = Theme(
    "#2d2f33",
    "#16171a",
    "#261f22",
    "#4a3134",
    "#f2f2f2",
    "#a0a0a0",
    "#d9a6ff",
    ("#56b4e9", "#e69f00", "#1fc99a"),
    "#ff8a80",
    "#8a7400",
)


def pen(colour: str | QColor, width: float = 1) -> QPen:
    """Qt draws pens of one pixel many times faster than wider ones."""
    return QPen(QColor(colour), width)


def tinted(colour: str, opacity: float) -> QColor:
    tint = QColor(colour)
    tint.setAlphaF(opacity)
    return tint


def blended(colour: str, behind: str, opacity: float) -> QColor:
    """The look of a tint, in a solid colour, whose lines are drawn faster."""
    front, back = QColor(colour).getRgb(), QColor(behind).getRgb()
    return QColor(*(round(opacity * (a or 0) + (1 - opacity) * (b or 0)) for a, b in zip(front, back, strict=True)))
