"""What the lab's tabs share."""

import math
from collections.abc import Callable

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import Qt
from PyQt6.QtGui import QFont, QFontMetrics
from PyQt6.QtWidgets import QApplication, QWidget

from ecgview.analysis.scoring import Score
from ecgview.errors import EcgviewError
from ecgview.lab.lessons import Settings
from ecgview.ui.lab.bench import Setup
from ecgview.ui.lab.saving import save_picture
from ecgview.ui.widgets import plots
from ecgview.ui.widgets.qt import Signal
from ecgview.ui.widgets.theme import Theme
from ecgview.waves import ABSENT, KINDS, Waves

_SYMBOLS = ("t2", "o", "t3")  # triangles that point into the wave, and a ring at its peak
FIRST_SECONDS = 6


class LabPage(QWidget):
    """One tab of the lab. `prepare` gives the work that fills it."""

    said = Signal(str)

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self.theme = theme

    def prepare(self, setup: Setup) -> Callable[[], Callable[[], None]]:
        """The work for a worker thread. It returns what the UI thread then does to show the result."""
        raise NotImplementedError

    def set_up(self, settings: Settings) -> None:
        """Set the page's own controls as a lesson's step says."""

    @property
    def picture(self) -> QWidget:
        """What is saved as the page."""
        return self

    def caption(self, setup: Setup) -> str:
        return f"{setup.specimen.title}, lead {setup.lead}"

    def save(self, plot: pg.GraphicsView | None, setup: Setup) -> list[str]:
        """One plot, or else the page."""
        title = plot.accessibleName() if isinstance(plot, pg.PlotWidget) else ""
        key = plot.property("key") if plot else None  # on screen it stands beside the plot
        return save_picture(plot or self.picture, ". ".join(filter(None, [self.caption(setup), title])), key or ())

    def attempt(self, command: Callable[[], list[str]]) -> None:
        """Pass on what a command has to say, or why it was refused."""
        try:
            notices = command()
        except EcgviewError as error:
            notices = [str(error)]
        for notice in notices:
            self.said.emit(notice)

    @property
    def is_presented(self) -> bool:
        return self.font().pointSize() > QApplication.font().pointSize()

    @property
    def line_width(self) -> int:
        return 2 if self.is_presented else 1

    def colour_of(self, index: int) -> str:
        theme = self.theme
        colours = (theme.trace, *theme.waves[1::-1], theme.waves[2], theme.accent, theme.muted, theme.ventricular)
        return colours[index % len(colours)]

    def reset(self, plot: pg.PlotWidget, title: str = "") -> None:
        """Empty a plot, and give it the theme's colours and the page's type size."""
        plot.clear()
        plots.colour(plot, self.theme)
        size = self.font().pointSize()
        for side in ("left", "bottom"):
            plot.getAxis(side).setTickFont(QFont(self.font().family(), size - 1))
        plot.getAxis("left").setWidth(5 * size)
        if title:
            plots.title(plot, title, self.theme, size)
            plot.getPlotItem().titleLabel.setMaximumHeight(2.4 * size)

    def key_to(self, waves: Waves) -> list[tuple[str, str]]:
        return [(f"○\xa0{KINDS[kind]}", self.theme.waves[kind]) for kind in np.unique(waves.kind)]

    def draw_ecg(self, plot: pg.PlotWidget, signal: np.ndarray, waves: Waves, fs: float) -> None:
        pen = pg.mkPen(self.theme.trace, width=self.line_width)
        plot.plot(np.arange(len(signal)) / fs, signal, pen=pen, connect="finite").setZValue(1)  # over its markers
        for kind, colour in enumerate(self.theme.waves):
            for at, symbol in zip(waves.points[waves.kind == kind].T, _SYMBOLS, strict=True):
                at = at[(at != ABSENT) & (at < len(signal))]
                pen = pg.mkPen(colour, width=1.5)
                plot.addItem(
                    pg.ScatterPlotItem(
                        at / fs, signal[at], symbol=symbol, size=8 + self.line_width, pen=pen, brush=None
                    )
                )


class _RoomyAxis(pg.AxisItem):
    """pyqtgraph spaces its numbers for small type, and in a presentation they would overprint."""

    def tickSpacing(self, minVal: float, maxVal: float, size: float) -> list[tuple[float, float]]:
        if maxVal <= minVal or size <= 0:
            return []
        lines = 1.1 if self.orientation == "left" else 4
        least = (
            (maxVal - minVal) / size * max(lines * QFontMetrics(self.style["tickFont"] or QFont()).height(), size / 9)
        )
        power = 10.0 ** math.floor(math.log10(least))
        return [(next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least), 0)]

    def tickValues(self, minVal: float, maxVal: float, size: float) -> list[tuple[float, list[float]]]:
        """One number gives no scale, so a short row gets two round ones from near its ends."""
        levels: list[tuple[float, list[float]]] = super().tickValues(minVal, maxVal, size)
        if self.orientation != "left" or not levels:
            return levels
        metrics, per_px = QFontMetrics(self.style["tickFont"] or QFont()), (maxVal - minVal) / size
        # pyqtgraph drops a number that would overhang either end.
        margin = per_px * metrics.height() / 2
        lowest, highest = minVal + margin, maxVal - margin
        if sum(lowest <= value <= highest for value in levels[0][1]) > 1:
            return levels
        power = 10.0 ** math.floor(math.log10(maxVal - minVal))
        for step in (power * factor for factor in (5, 2, 1, 0.5, 0.2, 0.1)):
            low, high = step * math.ceil(lowest / step), step * math.floor(highest / step)
            if high - low >= per_px * metrics.ascent():
                return [(step, [low, high])]
        return levels


def lab_plot() -> pg.PlotWidget:
    return plots.plot_widget(axes={side: _RoomyAxis(side) for side in ("left", "bottom")})


def time_plot() -> pg.PlotWidget:
    plot = lab_plot()
    plot.setMouseEnabled(y=False)
    plot.getViewBox().setAutoVisible(y=True)
    plot.setCursor(Qt.CursorShape.OpenHandCursor)
    return plot


def counts_text(score: Score) -> str:
    parts = (
        f"{KINDS[kind]}: {tally.found} of {tally.labelled} found, {tally.false} false"
        for kind, tally in enumerate(score.tallies)
        if tally.labelled or tally.false
    )
    return "\n".join(parts) or "The reference has nothing to compare here."
