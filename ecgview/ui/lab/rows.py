"""Time-linked plots, one under another, each with a text beside it, and a cursor through them all."""

import html
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import QPointF, Qt
from PyQt6.QtGui import QFont, QFontMetrics, QResizeEvent
from PyQt6.QtWidgets import QApplication, QGridLayout, QLabel, QSizePolicy, QVBoxLayout, QWidget

from ecgview.lab.lessons import Settings
from ecgview.ui.lab.cursor_readout import reading_of
from ecgview.ui.lab.page import FIRST_SECONDS, time_plot
from ecgview.ui.lab.saving import SCREEN_ONLY
from ecgview.ui.widgets.basic import scrolling
from ecgview.ui.widgets.theme import Theme

_PLOT_SHARE, _TEXT_SHARE = 9, 4
_LEAST_ROW_PX = 56
_NOTE_LINES = 3
_SMALL_TYPE = 0.78


class PlotRow(NamedTuple):
    heading: str
    unit: str
    facts: str = ""
    explanation: str = ""
    key: Sequence[tuple[str, str]] = ()
    """The label and colour of each curve. A legend inside the plot would hide part of it."""


class PlotStack(QWidget):
    """Plots that share one time axis and one cursor."""

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme = theme
        self.plots: list[pg.PlotWidget] = []
        self.texts: list[QLabel] = []
        self.cursors: list[pg.InfiniteLine] = []
        self.readings: list[pg.TextItem] = []
        self.shown: Sequence[PlotRow] = ()
        self.cursor_s: float | None = None
        self._pointed = 1
        self._seconds = (0.0, float(FIRST_SECONDS))
        self.note, self.state, layout = QLabel(), QWidget(), QVBoxLayout(self)
        self.note.setWordWrap(True)
        self.note.setTextFormat(Qt.TextFormat.RichText)
        self.note.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._grid = QGridLayout(self.state)
        self._grid.setContentsMargins(0, 0, 4, 0)
        self._grid.setVerticalSpacing(2)
        self._grid.setColumnStretch(0, _PLOT_SHARE)
        self._grid.setColumnStretch(1, _TEXT_SHARE)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(scrolling(self.state), 1)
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
        self.readings.append(pg.TextItem(anchor=(1, 0)))
        self.readings[-1].textItem.document().setDocumentMargin(0)
        self.readings[-1].setParentItem(plot.getPlotItem())
        for item in (self.cursors[-1], self.readings[-1]):
            item.setProperty(SCREEN_ONLY, True)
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
            # The last row has the times under it.
            self._grid.setRowStretch(row, 0 if row >= count else 5 if row == count - 1 else 4)

    def describe(self, rows: Sequence[PlotRow]) -> None:
        """Call once the plots are drawn."""
        self.shown = rows
        for plot, cursor, row in zip(self.plots, self.cursors, rows, strict=False):
            plot.addItem(cursor, ignoreBounds=True)
            plot.setAccessibleName(f"{row.heading}: {row.unit or 'no unit'} against seconds")
            plot.setProperty("key", tuple(row.key))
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

    def _small_font(self) -> QFont:
        """Smaller than a presentation's type, but never than the ordinary one."""
        font = self.font()
        font.setPointSize(max(round(_SMALL_TYPE * font.pointSize()), QApplication.font().pointSize()))
        return font

    def _write(self) -> None:
        """Short of room, keys are in small type, and only the row pointed at is explained, below."""
        small = self._small_font()
        for plot in self.plots:  # a line above the curves for the cursor's reading
            plot.getPlotItem().layout.setContentsMargins(1, QFontMetrics(small).height(), 1, 1)
            plot.getAxis("left").setTickFont(small)
        width = self.width() * _TEXT_SHARE // (_PLOT_SHARE + _TEXT_SHARE) - 10
        for note_lines in (0, _NOTE_LINES):
            for text, row in zip(self.texts, self.shown, strict=False):
                lines = filter(None, [*row.facts.splitlines(), "" if note_lines else row.explanation])
                rest = "<br>".join([key_html(row.key), *map(html.escape, lines)])
                size = (small if note_lines else self.font()).pointSize()
                text.setText(f'<b>{html.escape(row.heading)}</b><span style="font-size: {size}pt">{rest}</span>')
            needed = sum(max(text.heightForWidth(width), _LEAST_ROW_PX) + 2 for text in self.texts[: len(self.shown)])
            note_px = note_lines * self.fontMetrics().lineSpacing()
            if needed + note_px <= self.height():
                break
        self.note.setVisible(note_px > 0 and any(row.explanation for row in self.shown))
        self.note.setFixedHeight(note_px)

    def _point(self, row: int, position: QPointF) -> None:
        box = self.plots[row].getViewBox()
        if box.sceneBoundingRect().contains(position):
            self.cursor_s, self._pointed = box.mapSceneToView(position).x(), row or self._pointed
            self._read()

    def _read(self) -> None:
        for index, row in enumerate(self.shown):
            plot, cursor, reading = self.plots[index], self.cursors[index], self.readings[index]
            if index == min(self._pointed, len(self.shown) - 1):
                self.note.setText(f"<b>{html.escape(row.heading)}</b> &nbsp; {html.escape(row.explanation)}")
            for item in (cursor, reading):
                item.setVisible(self.cursor_s is not None)
            if self.cursor_s is None:
                continue
            cursor.setPos(self.cursor_s)
            reading.setFont(self._small_font())
            words = reading_of(plot, self.cursor_s, row.unit, with_time=index == 0)
            reading.setHtml(f'<span style="color: {self._theme.trace}">{words}</span>')
            reading.setPos(plot.getViewBox().geometry().right() - 4, 0)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        self._write()
        self._read()


def key_html(key: Sequence[tuple[str, str]]) -> str:
    names = (
        f'<span style="color: {colour}">{html.escape(label).replace(" ms", "&nbsp;ms")}</span>' for label, colour in key
    )
    return "".join(f" &nbsp; {name}" for name in names)
