from collections.abc import Iterator
from typing import Any

import numpy as np
import pyqtgraph as pg
from PyQt6.QtGui import QShowEvent
from PyQt6.QtWidgets import QVBoxLayout, QWidget

from ecgview.analysis.intervals import MEASURES, measures
from ecgview.beats import Beats
from ecgview.review.results.findings import measured_beats
from ecgview.ui.state.derived import Derived
from ecgview.ui.state.session import Session, Spot
from ecgview.ui.state.tasks import Work
from ecgview.ui.widgets import plots
from ecgview.ui.widgets.theme import tinted

_SHOWN = ("RR", "QT")
_SETTLE_MS = 400
_MOST_DOTS = 4000


class TrendPanel(QWidget):
    """RR and QT over the whole record. A click goes to that beat."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._is_measured = session, False
        self.times_s, self.values = np.empty(0), np.empty((0, len(_SHOWN)))
        self.plot = plots.plot_widget(time_axis=True, clock=session.record.clock)
        self.plot.setMouseEnabled(y=False)
        self.plot.setLabel("left", "ms")
        self.plot.setLimits(xMin=0, xMax=session.record.duration_s)
        self.plot.setXRange(0, session.record.duration_s, padding=0)
        self._curves = [self.plot.plot(pen=None, symbol="o", symbolSize=4, symbolPen=None) for _ in _SHOWN]
        self._page = pg.LinearRegionItem(movable=False, pen=tinted(session.theme.accent, 0.6))
        self.plot.addItem(self._page, ignoreBounds=True)
        self.plot.scene().sigMouseClicked.connect(self._go)
        self.plot.getViewBox().sigXRangeChanged.connect(self._draw)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.plot)
        derived = Derived(self, self._prepare, self._keep)
        derived.follow(session, _SETTLE_MS, only_for=self)
        derived.ended.connect(session.warn_of)
        session.view_changed.connect(self._follow)

    def showEvent(self, event: QShowEvent | None) -> None:
        self._follow()

    def _prepare(self) -> Work:
        state, record = self._session.state.snapshot(), self._session.review.record

        def work() -> Iterator[tuple[np.ndarray, np.ndarray] | None]:
            parts = []
            for beats in measured_beats(state, record):
                parts.append(beats)
                yield None
            beats = Beats.join(parts)
            yield beats.at / record.fs, measures(beats, record.fs)[:, [MEASURES.index(name) for name in _SHOWN]]

        return work

    def _keep(self, result: tuple[np.ndarray, np.ndarray]) -> None:
        (self.times_s, self.values), self._is_measured = result, True
        self._draw()
        self._follow()

    def _draw(self) -> None:
        """Where there are too many beats to draw, the longest and shortest of each few stand for them."""
        rows = np.arange(*np.searchsorted(self.times_s, self.plot.getViewBox().viewRange()[0]))
        for curve, values, colour in zip(self._curves, self.values.T, self._session.theme.waves[1:], strict=True):
            known = rows[np.isfinite(values[rows])]
            if (size := 2 * len(known) // _MOST_DOTS) > 2:
                bins = np.pad(known, (0, -len(known) % size), "edge").reshape(-1, size)
                known = np.take_along_axis(bins, np.argsort(values[bins])[:, [0, -1]], axis=1).ravel()
            curve.setData(self.times_s[known], values[known], symbolBrush=colour)

    def _follow(self) -> None:
        if self.isVisible():
            session, theme = self._session, self._session.theme
            plots.colour(self.plot, theme)
            hint = "Click to go to a beat; the wheel zooms" if self._is_measured else "Measuring the beats…"
            plots.title(self.plot, f"RR (orange) and QT (green). {hint}", theme)
            self._page.setBrush(tinted(theme.accent, 0.12))
            self._page.setRegion((session.page.start / session.record.fs, session.page.stop / session.record.fs))

    def _go(self, event: Any) -> None:
        if not np.isfinite(self.values).any():
            return
        box = self.plot.getViewBox()
        point, (width, height) = box.mapSceneToView(event.scenePos()), box.viewPixelSize()
        distance = np.hypot((self.times_s[:, None] - point.x()) / width, (self.values - point.y()) / height)
        at = round(self.times_s[np.nanargmin(distance) // len(_SHOWN)] * self._session.record.fs)
        spot = Spot(self._session.focus.lead, at)
        self._session.reveal(*spot)
        self._session.select(cursor=spot)
