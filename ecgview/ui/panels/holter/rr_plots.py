from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import QRectF
from PyQt6.QtGui import QColor, QShowEvent
from PyQt6.QtWidgets import QGraphicsRectItem, QGridLayout, QHBoxLayout, QSpinBox, QWidget

from ecgview.errors import EditError
from ecgview.review.editing import groups
from ecgview.ui.state.event_list import EventList
from ecgview.ui.state.jobs import Jobs
from ecgview.ui.state.session import Session
from ecgview.ui.widgets import plots
from ecgview.ui.widgets.basic import button, plain_label
from ecgview.ui.widgets.theme import tinted

_BINS = 110
_LONGEST_MS = 99_999


class _Selecting(pg.ViewBox):
    """Reports the rectangle of a drag."""

    def __init__(self, on_drag: Callable[[QRectF], None], is_band: bool = False) -> None:
        super().__init__(enableMouse=False, enableMenu=False)
        self._on_drag, self._is_band = on_drag, is_band
        self.frame = QGraphicsRectItem()
        self.frame.setZValue(1)
        self.addItem(self.frame, ignoreBounds=True)

    def mouseDragEvent(self, event: Any, axis: int | None = None) -> None:
        event.accept()
        box = QRectF(self.mapToView(event.buttonDownPos()), self.mapToView(event.pos())).normalized()
        if self._is_band:
            low, high = self.viewRange()[1]
            box = QRectF(box.left(), low, box.width(), high - low)
        self.frame.setRect(box)
        if event.isFinish():
            self._on_drag(box)


class RrPlotsPanel(QWidget):
    """The RR histogram and the Poincaré plot. A drag across either selects beats, to step through or to relabel."""

    def __init__(self, session: Session, event_list: EventList, jobs: Jobs) -> None:
        super().__init__()
        self._session, self._event_list, self._jobs = session, event_list, jobs
        self.selected = np.empty(0, np.int64)
        self._edges = np.arange(2.0)
        self.histogram = plots.plot_widget(view_box=_Selecting(lambda box: self._choose(box.left(), box.right()), True))
        self.poincare = plots.plot_widget(view_box=_Selecting(self._choose_in_poincare))
        self._bars = [self.histogram.plot() for _ in "NSV"]
        self._cloud = pg.ImageItem(axisOrder="col-major")
        self.poincare.addItem(self._cloud)
        self.histogram.setLabels(bottom="RR before the beat, ms", left="beats")
        self.histogram.setLogMode(y=True)
        self.histogram.getAxis("left").setTicks([[(power, f"{10**power:,}") for power in range(7)]])
        self.poincare.setLabels(bottom="RR before, ms", left="RR after, ms")
        self.variability, self.caption = plain_label(wrap=True), plain_label(wrap=True)
        self.limits = [QSpinBox(), QSpinBox()]
        side = QGridLayout()
        side.addWidget(self.variability, 0, 0, 1, 4)
        for column, (box, prefix) in enumerate(zip(self.limits, ("RR from ", "to "), strict=True)):
            box.setRange(0, _LONGEST_MS)
            box.setPrefix(prefix)
            box.setKeyboardTracking(False)
            box.valueChanged.connect(lambda _: self._select(self.limits[0].value(), self.limits[1].value()))
            side.addWidget(box, 1, 2 * column, 1, 2)
        side.addWidget(self.caption, 2, 0, 1, 4)
        for column, (text, direction) in enumerate((("Previous", -1), ("Next", 1))):
            side.addWidget(button(text, partial(self.step, direction)), 3, 2 * column, 1, 2)
        for column, text in enumerate(("N", "S", "V", "Delete")):
            side.addWidget(each := button(text, partial(session.attempt, partial(self._edit, text))), 4, column)
            each.setMinimumWidth(30)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 4, 0)
        layout.addWidget(self.histogram, 4)
        layout.addWidget(self.poincare, 3)
        layout.addLayout(side, 3)
        event_list.changed.connect(self._draw)
        event_list.fell_behind.connect(self._state_variability)
        self._describe()

    def showEvent(self, event: QShowEvent | None) -> None:
        self._draw()

    def _draw(self) -> None:
        if not self.isVisible() or not (holter := self._event_list.holter):
            return
        theme, beats = self._session.theme, holter.beats
        rr, colours = beats["rr_ms"], (theme.trace, theme.waves[0], theme.ventricular)
        # Whole samples to a bin, or the bins would comb.
        sample_ms, usual = self._session.ms(1), np.nanquantile(np.r_[rr[:: 1 + len(rr) // 20_000], 100], 0.5)
        width = sample_ms * np.ceil(min(1.05 * np.nanmax(np.r_[rr, 100]), 4 * usual) / _BINS / sample_ms)
        self._edges = np.arange(_BINS + 1) * width + sample_ms / 4
        bins = np.where(np.isfinite(rr), np.clip((rr - self._edges[0]) // width, 0, _BINS - 1), -1).astype(int)
        image = np.zeros((_BINS, _BINS, 4), np.uint8)
        for name, bars, colour in zip("NSV", self._bars, colours, strict=True):
            own = (~np.isin(beats["class"], ["S", "V"]) if name == "N" else beats["class"] == name) & (bins >= 0)
            counts = np.maximum(np.bincount(bins[own], minlength=_BINS), 0.5)
            bars.setData(np.repeat(self._edges, 2)[1:-1], np.repeat(counts, 2), pen=colour)
            pairs = np.flatnonzero(own[:-1] & (bins[1:] >= 0))
            density = np.bincount(bins[pairs] * _BINS + bins[pairs + 1], minlength=_BINS**2).reshape(_BINS, _BINS)
            image[density > 0] = QColor(colour).getRgb()
            image[density > 0, 3] = 170 + 85 * np.log(density[density > 0]) / np.log(max(density.max(), 2))
        self._cloud.setImage(image, levels=(0, 255), rect=QRectF(*self._edges[[0, 0]], *[_BINS * width] * 2))
        for plot in (self.histogram, self.poincare):
            plots.colour(plot, theme)
            plot.getViewBox().frame.setPen(pg.mkPen(theme.accent))
            plot.getViewBox().frame.setBrush(tinted(theme.accent, 0.12))
        self._state_variability()

    def _state_variability(self) -> None:
        if holter := self._event_list.holter:
            self.variability.setText("Updating the figures…" if self._event_list.is_behind else holter.variability.text)

    def _reach(self, low: float, high: float) -> tuple[float, float]:
        """The last bin also holds everything longer."""
        return low, _LONGEST_MS if high >= self._edges[-2] else high

    def _choose(self, low: float, high: float, after: tuple[float, float] | None = None) -> None:
        for box, value in zip(self.limits, self._reach(low, high), strict=True):
            box.blockSignals(True)
            box.setValue(round(value))
            box.blockSignals(False)
        (self.poincare if after is None else self.histogram).getViewBox().frame.setRect(QRectF())
        self._select(self.limits[0].value(), self.limits[1].value(), after)

    def _choose_in_poincare(self, box: QRectF) -> None:
        self._choose(box.left(), box.right(), self._reach(box.top(), box.bottom()))

    def _select(self, low: float, high: float, after: tuple[float, float] | None = None) -> None:
        if holter := self._event_list.holter:
            rr = holter.beats["rr_ms"]
            chosen, next_rr = (
                (rr >= low) & (rr <= (np.inf if high == _LONGEST_MS else high)),
                np.append(rr[1:], [np.nan]),
            )
            if after:
                chosen &= (next_rr >= after[0]) & (next_rr <= after[1])
            self.selected = holter.beats["at"][chosen]
            self._session.pick_beats(self.selected)
            self.step(1)

    def _describe(self) -> None:
        count, at = len(self.selected), self._session.beat
        place = (
            f"; showing no. {np.searchsorted(self.selected, at) + 1:,}"
            if at is not None and at in self.selected
            else ""
        )
        self.caption.setText(f"{count:,} selected{place}" if count else "Drag to select beats. V is red, S blue.")

    def step(self, direction: int) -> None:
        if len(self.selected):
            at = self._session.focus.at
            row = (
                np.searchsorted(self.selected, at, "right") if direction > 0 else np.searchsorted(self.selected, at) - 1
            )
            self._session.select_beat(int(self.selected[row % len(self.selected)]))
        self._describe()

    def _edit(self, choice: str) -> None:
        session, times = self._session, self.selected
        if not len(times):
            raise EditError("Select beats first: drag across the histogram or the Poincaré plot.")
        seen = times[(times >= session.page.start) & (times < session.page.stop)]
        verdict = groups.GroupLabel(
            groups.ARTEFACT if choice == "Delete" else choice, times, seen, session.options.leads
        )

        def apply(outcome: groups.GroupEdit) -> None:
            session.do(outcome.edit)
            spared = f" {outcome.spared} that you settled before stay." if outcome.spared else ""
            session.said.emit(f"Changed {len(outcome.edit.labels):,} beats.{spared} Ctrl+Z takes it back.")

        work = partial(groups.label_group, session.record, session.state.snapshot(), verdict)
        self._jobs.run("Changing the selected beats", work, session.unless_edited(apply))
