"""Time-linked plots, one under another, each with a text beside it."""

import html
from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QGridLayout, QLabel, QSizePolicy, QWidget

from ecgview.ui.lab.page import FIRST_SECONDS, time_plot


class Rows(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.plots: list[pg.PlotWidget] = []
        self.texts: list[QLabel] = []
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 4, 0)
        self._grid.setVerticalSpacing(2)
        self._grid.setColumnStretch(0, 9)
        self._grid.setColumnStretch(1, 4)

    def arrange(self, count: int, seconds: float) -> None:
        """Rows are kept and reused, so the zoom survives each change of a slider."""
        while len(self.plots) < count:
            plot, text = time_plot(), QLabel()
            text.setWordWrap(True)
            text.setTextFormat(Qt.TextFormat.RichText)
            plot.setMinimumHeight(70)
            plot.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
            plot.setXRange(*(self.plots[0].viewRange()[0] if self.plots else (0, FIRST_SECONDS)), padding=0)
            plot.sigXRangeChanged.connect(self._follow)
            self._grid.addWidget(plot, len(self.plots), 0)
            self._grid.addWidget(text, len(self.plots), 1)
            self.plots.append(plot)
            self.texts.append(text)
        for row, (plot, text) in enumerate(zip(self.plots, self.texts, strict=True)):
            plot.setVisible(row < count)
            text.setVisible(row < count)
            plot.setLimits(xMin=0, xMax=seconds)
            plot.getAxis("bottom").setStyle(showValues=row == count - 1)
            self._grid.setRowStretch(row, int(row < count))

    def _follow(self, source: object, seconds: tuple[float, float]) -> None:
        """pyqtgraph's own links go by screen position, and drift when a row is hidden or not yet laid out."""
        for plot in self.plots:
            if not np.allclose(plot.viewRange()[0], seconds):
                plot.setXRange(*seconds, padding=0)

    def describe(self, row: int, heading: str, body: str, key: Sequence[tuple[str, str]] = ()) -> None:
        """`key` has the label and colour of each curve. A legend inside the plot would hide part of it."""
        names = (f'<span style="color: {colour}">{html.escape(label)}</span>' for label, colour in key)
        title = " &nbsp; ".join([f"<b>{html.escape(heading)}</b>", *names])
        self.texts[row].setText("<br>".join([title, *map(html.escape, body.splitlines())]))
