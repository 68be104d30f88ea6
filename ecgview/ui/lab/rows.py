"""Time-linked plots, one under another, each with a text beside it, and a cursor through them all."""

import html
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import QPointF, Qt
from PyQt6.QtGui import QResizeEvent
from PyQt6.QtWidgets import QGridLayout, QLabel, QSizePolicy, QVBoxLayout, QWidget

from ecgview.analysis.matching import nearest
from ecgview.lab.lessons import Settings
from ecgview.ui.lab.page import FIRST_SECONDS, time_plot
from ecgview.ui.widgets.basic import plain_label, scrolling
from ecgview.ui.widgets.theme import Theme, tinted

_PLOT_SHARE, _TEXT_SHARE = 9, 4
_LEAST_ROW_PX = 56
_NOTE_LINES = 3
_POINT_REACH_S = 0.04


class Row(NamedTuple):
    heading: str
    unit: str
    facts: str = ""
    explanation: str = ""
    key: Sequence[tuple[str, str]] = ()
    """The label and colour of each curve. A legend inside the plot would hide part of it."""


class Rows(QWidget):
    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme = theme
        self.plots: list[pg.PlotWidget] = []
        self.texts: list[QLabel] = []
        self.cursors: list[pg.InfiniteLine] = []
        self.readings: list[pg.TextItem] = []
        self.shown: Sequence[Row] = ()
        self.cursor_s: float | None = None
        self._pointed = 1
        self._seconds = (0.0, float(FIRST_SECONDS))
        self.note, self.sheet, layout = plain_label(wrap=True), QWidget(), QVBoxLayout(self)
        self.note.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._grid = QGridLayout(self.sheet)
        self._grid.setContentsMargins(0, 0, 4, 0)
        self._grid.setVerticalSpacing(2)
        self._grid.setColumnStretch(0, _PLOT_SHARE)
        self._grid.setColumnStretch(1, _TEXT_SHARE)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(scrolling(self.sheet), 1)
        layout.addWidget(self.note)

    def _add_row(self) -> None:
        plot, text, row = time_plot(), QLabel(), len(self.plots)
        text.setWordWrap(True)
        text.setTextFormat(Qt.TextFormat.RichText)
        plot.setMinimumHeight(_LEAST_ROW_PX)
        plot.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        plot.setXRange(*self._seconds, padding=0)
        plot.sigXRangeChanged.connect(self._follow)
        plot.scene().sigMouseMoved.connect(partial(self._point, row))
        self.cursors.append(pg.InfiniteLine(pen=self._theme.accent))
        self.readings.append(pg.TextItem(fill=tinted(self._theme.paper, 0.85)))
        self.readings[-1].setParentItem(plot.getViewBox())
        self.readings[-1].setZValue(10)
        plot.getViewBox().sigResized.connect(lambda: self._read())
        self._grid.addWidget(plot, row, 0)
        self._grid.addWidget(text, row, 1)
        self.plots.append(plot)
        self.texts.append(text)

    def arrange(self, count: int, seconds: float) -> None:
        """Rows are kept and reused, so the zoom survives each change of a slider."""
        while len(self.plots) < count:
            self._add_row()
        for row, (plot, text) in enumerate(zip(self.plots, self.texts, strict=True)):
            plot.setVisible(row < count)
            text.setVisible(row < count)
            plot.setLimits(xMin=0, xMax=seconds)
            plot.getAxis("bottom").setStyle(showValues=row == count - 1)
            plot.getAxis("left").setStyle(maxTextLevel=0)
            # The last row has the times under it.
            self._grid.setRowStretch(row, 0 if row >= count else 5 if row == count - 1 else 4)

    def describe(self, rows: Sequence[Row]) -> None:
        """Call once the plots are drawn."""
        self.shown = rows
        for plot, cursor, row in zip(self.plots, self.cursors, rows, strict=False):
            plot.addItem(cursor, ignoreBounds=True)
            plot.setAccessibleName(f"{row.heading}: {row.unit or 'no unit'} against seconds")
        self._follow(None, self._seconds)
        self._write()
        self._read()

    def set_up(self, settings: Settings) -> None:
        self.cursor_s = float(settings["cursor"]) if "cursor" in settings else None
        self._pointed = int(settings.get("row", 1))
        self._follow(None, (float(settings.get("from", 0)), float(settings.get("to", FIRST_SECONDS))))

    def _follow(self, source: object, seconds: tuple[float, float]) -> None:
        """pyqtgraph's own links go by screen position, and drift when a row is hidden or not yet laid out."""
        self._seconds = seconds
        for plot in self.plots:
            if not np.allclose(plot.viewRange()[0], seconds):
                plot.setXRange(*seconds, padding=0)

    def _write(self) -> None:
        """Where the explanations would push rows off the page, only that of the row pointed at is shown, below."""
        width = self.width() * _TEXT_SHARE // (_PLOT_SHARE + _TEXT_SHARE) - 10
        for inline in (True, False):
            for text, row in zip(self.texts, self.shown, strict=False):
                names = (
                    f'<span style="color: {colour}">{html.escape(label).replace(" ms", "&nbsp;ms")}</span>'
                    for label, colour in row.key
                )
                title = " &nbsp; ".join([f"<b>{html.escape(row.heading)}</b>", *names])
                lines = filter(None, [*row.facts.splitlines(), row.explanation * inline])
                text.setText("<br>".join([title, *map(html.escape, lines)]))
            needed = sum(max(text.heightForWidth(width), _LEAST_ROW_PX) + 2 for text in self.texts[: len(self.shown)])
            if needed <= self.height():
                break
        self.note.setVisible(not inline and any(row.explanation for row in self.shown))
        self.note.setFixedHeight(_NOTE_LINES * self.fontMetrics().lineSpacing())

    def _point(self, row: int, position: QPointF) -> None:
        box = self.plots[row].getViewBox()
        if box.sceneBoundingRect().contains(position):
            self.cursor_s, self._pointed = box.mapSceneToView(position).x(), row or self._pointed
            self._read()

    def _read(self) -> None:
        for index, row in enumerate(self.shown):
            plot, cursor, reading = self.plots[index], self.cursors[index], self.readings[index]
            if index == min(self._pointed, len(self.shown) - 1):
                self.note.setText(f"{row.heading}. {row.explanation}")
            for item in (cursor, reading):
                item.setVisible(self.cursor_s is not None)
            if self.cursor_s is None:
                continue
            values = [
                f'<span style="color: {_colour_of(curve)}">{value:.{4 if abs(value) >= 999.5 else 3}g}</span>'
                for curve in plot.listDataItems()
                if isinstance(curve, pg.PlotDataItem) and (value := _value_at(curve, self.cursor_s)) is not None
            ]
            parts = [f"{self.cursor_s:.3f} s"] * (index == 0) + [f"{', '.join(values)} {row.unit}"] * bool(values)
            cursor.setPos(self.cursor_s)
            reading.setFont(self.font())
            reading.setHtml(f'<span style="color: {self._theme.trace}">{": ".join(parts)}</span>')
            # In the far corner, so as not to hide what is being read.
            on_right = self.cursor_s < sum(self._seconds) / 2
            reading.setAnchor((on_right, 0))
            reading.setPos(plot.getViewBox().width() * on_right, 0)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        self._write()


def _colour_of(curve: pg.PlotDataItem) -> str:
    return str(pg.mkPen(curve.opts["symbolBrush" if curve.opts["symbol"] else "pen"]).color().name())


def _value_at(curve: pg.PlotDataItem, seconds: float) -> float | None:
    """None where a curve has a break or has ended, or where a set of points has none close by."""
    x, y = curve.getOriginalDataset()
    if x is None or not len(x):
        return None
    if curve.opts["symbol"]:
        value = np.append(y, np.nan)[nearest(x, np.array([seconds]), _POINT_REACH_S)[0]]
    else:
        between = np.flatnonzero((x[:-1] <= seconds) & (seconds < x[1:]))
        value = next((np.interp(seconds, x[i : i + 2], y[i : i + 2]) for i in between), np.nan)
    return round(float(value), 7) + 0.0 if np.isfinite(value) else None
