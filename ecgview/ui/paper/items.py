"""The graphics items of the paper. Their unit is the pixel, counted from the page's corner."""

from collections.abc import Callable

import pyqtgraph as pg
from PyQt6.QtCore import QRectF
from PyQt6.QtGui import QPainter, QPixmap

from ecgview.ui.paper.grid import BOLD_EVERY, paint_grid
from ecgview.ui.paper.traces import Trace
from ecgview.ui.widgets.theme import Theme

_ANY_PAGE = QRectF(0, 0, 1 << 15, 1 << 15)
"""Every step repaints the whole page, so working out an item's true bounds would only cost time."""


class TraceItem(pg.PlotCurveItem):
    def boundingRect(self) -> QRectF:
        return _ANY_PAGE

    def paint(self, painter: QPainter, *context: object) -> None:
        if self.opts["connect"] == "pairs":  # pyqtgraph would build a path of these strokes, which is slower
            painter.setPen(self.opts["pen"])
            Trace(self.xData, self.yData, upright=True).paint(painter)
        else:
            super().paint(painter, *context)


class BatchItem(pg.GraphicsObject):
    """Everything of one sort on the page, such as all the markers."""

    def __init__(self, paint: Callable[[QPainter], None]) -> None:
        super().__init__()
        self._paint = paint

    def boundingRect(self) -> QRectF:
        return _ANY_PAGE

    def paint(self, painter: QPainter, *_: object) -> None:
        self._paint(painter)


class GridItem(pg.GraphicsObject):
    """Ruled once, a bold box wider than the page, and then only shifted."""

    def __init__(self) -> None:
        super().__init__()
        self._ruled_for: object = None
        self._pixmap = QPixmap()

    def rule(self, width: int, height: int, mm: float, dots_per_px: float, theme: Theme) -> None:
        if self._ruled_for != (wanted := (width, height, mm, dots_per_px, theme)):
            wider = width + BOLD_EVERY * mm
            self._ruled_for = wanted
            self._pixmap = QPixmap(round(wider * dots_per_px) + 1, round(height * dots_per_px) + 1)
            self._pixmap.setDevicePixelRatio(dots_per_px)
            with QPainter(self._pixmap) as painter:
                paint_grid(painter, wider + 1, height + 1, mm, theme)

    def boundingRect(self) -> QRectF:
        return _ANY_PAGE

    def paint(self, painter: QPainter, *_: object) -> None:
        painter.drawPixmap(0, 0, self._pixmap)
