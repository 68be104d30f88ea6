from collections.abc import Callable
from functools import partial

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QGridLayout

from ecgview.detectors import load_detector
from ecgview.detectors.base import Filter
from ecgview.lab.lessons import Settings
from ecgview.lab.spectra import NEXT_BEAT_MS, Response, response_of
from ecgview.ui.lab.bench import Setup
from ecgview.ui.lab.controls import picker
from ecgview.ui.lab.page import LabPage, lab_plot
from ecgview.ui.widgets.basic import plain_label
from ecgview.ui.widgets.theme import Theme


class FiltersPage(LabPage):
    """The filters of the chosen detector."""

    def __init__(self, theme: Theme) -> None:
        super().__init__(theme)
        self._responses: list[tuple[Filter, Response]] = []
        self._wanted = ""
        self.which, self.remark = picker([], "Filter", self._draw), plain_label(wrap=True)
        self.gain, self.phase, self.roots, self.impulse = (lab_plot() for _ in range(4))
        self.roots.setAspectLocked()
        grid = QGridLayout(self)
        grid.addWidget(self.which, 0, 0)
        grid.addWidget(self.remark, 3, 0, 1, 2)
        for index, plot in enumerate((self.gain, self.roots, self.phase, self.impulse)):
            plot.setMouseEnabled(x=False, y=False)
            grid.addWidget(plot, 1 + index // 2, index % 2)

    def caption(self, setup: Setup) -> str:
        return f"{setup.detector}: {self.which.currentText()}"

    def set_up(self, settings: Settings) -> None:
        self._wanted = settings.get("filter", "")

    def prepare(self, setup: Setup) -> Callable[[], Callable[[], None]]:
        detector = load_detector(setup.detector)
        return lambda: partial(
            self._show, [(f, response_of(f)) for f in detector.filters(detector.settings(setup.params))]
        )

    def _show(self, responses: list[tuple[Filter, Response]]) -> None:
        names, self._responses = [linear.name for linear, _ in responses], responses
        if names != [self.which.itemText(index) for index in range(self.which.count())]:
            self.which.clear()
            self.which.addItems(names)
        self.which.setCurrentText(self._wanted)
        self._wanted = ""
        self._draw()

    def _draw(self) -> None:
        titles = (
            "Amplitude: dB against Hz",
            "Phase: degrees against Hz",
            "Zeros (○) and poles (×)",
            "Impulse response against ms",
        )
        for plot, title in zip((self.gain, self.phase, self.roots, self.impulse), titles, strict=True):
            self.reset(plot, title)
        if not 0 <= self.which.currentIndex() < len(self._responses):
            self.remark.setText("This detector has no fixed linear filter.")
            return
        linear, response = self._responses[self.which.currentIndex()]
        pen = pg.mkPen(self.theme.waves[0], width=1 + self.line_width)
        circle = np.exp(1j * np.linspace(0, 2 * np.pi, 200))
        self.gain.plot(response.hertz, response.gain_db, pen=pen)
        self.phase.plot(response.hertz, response.phase_degrees, pen=pen)
        self.impulse.plot(1000 * np.arange(len(response.impulse)) / linear.fs, response.impulse, pen=pen)
        self.impulse.setXRange(0, max(400, 2000 * np.abs(response.impulse).argmax() / linear.fs))
        start_ms = 1000 * np.flatnonzero(response.impulse)[0] / linear.fs
        self.impulse.addLine(x=start_ms + NEXT_BEAT_MS, pen=pg.mkPen(self.theme.accent, style=Qt.PenStyle.DashLine))
        self.roots.plot(circle.real, circle.imag, pen=self.theme.muted)
        # Zeros far outside the circle would shrink it to a dot.
        zeros = response.zeros[np.abs(response.zeros) < 2]
        for points, symbol, colour in ((zeros, "o", self.theme.waves[0]), (response.poles, "x", self.theme.waves[1])):
            self.roots.addItem(
                pg.ScatterPlotItem(
                    points.real, points.imag, symbol=symbol, size=12, pen=pg.mkPen(colour, width=2), brush=None
                )
            )
        radius = f" Its poles have radius {np.abs(response.poles).max():.3f}." if len(response.poles) else ""
        self.remark.setText(
            f"At {linear.fs:g} Hz. It rings for {response.ringing_ms:.0f} ms, to 5 % of its peak. "
            f"Beyond {NEXT_BEAT_MS} ms, {response.left_percent:.1f} % is left.{radius}"
        )
