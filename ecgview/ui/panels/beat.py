from functools import partial

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import Qt
from PyQt6.QtGui import QShowEvent
from PyQt6.QtWidgets import QHBoxLayout, QWidget

from ecgview.analysis.intervals import GLOBAL
from ecgview.analysis.tangent import tangent
from ecgview.beats import QRS_ON, Beats
from ecgview.errors import EcgviewError
from ecgview.review.editing import operations
from ecgview.review.model.state import View
from ecgview.ui.panels.median import MedianEditor
from ecgview.ui.paper.markers import Handle
from ecgview.ui.state.session import Session
from ecgview.ui.widgets import plots
from ecgview.ui.widgets.qt import single_shot
from ecgview.ui.widgets.theme import tinted
from ecgview.waves import KINDS, OFFSET, ONSET, QRS, T

_BEFORE_S, _AFTER_S = 0.35, 0.6
_NEAR_S = 2
_SETTLE_MS = 30


class BeatPanel(QWidget):
    """The selected beat, magnified: all leads superimposed, limits to drag and the T tangent, beside its median."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.magnified, self.median = plots.plot_widget(), MedianEditor(session)
        self.lines: dict[tuple[int, int], pg.InfiniteLine] = {}
        self.tangent_ms: float | None = None
        self._handles: dict[tuple[int, int], Handle] = {}
        self._shown: object = None
        self._origin = self._level_at = 0
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        self._curves = [self.magnified.plot(connect="finite") for _ in range(2)]
        self.magnified.setMouseEnabled(x=False, y=False)
        self.magnified.setXRange(*(session.ms(s * session.record.heart_fs) for s in (-_BEFORE_S, _AFTER_S)), padding=0)
        self.magnified.setLabel("left", "mV")
        layout.addWidget(self.median, 3)
        layout.addWidget(self.magnified, 2)
        self._tangent = pg.PlotCurveItem()
        self.magnified.addItem(self._tangent, ignoreBounds=True)
        for key in ((kind, point) for kind in range(len(KINDS)) for point in (ONSET, OFFSET)):
            line = self.lines[key] = pg.InfiniteLine(movable=True)
            line.setCursor(Qt.CursorShape.SizeHorCursor)
            line.sigDragged.connect(partial(self._drag, key, False))
            line.sigPositionChangeFinished.connect(partial(self._drag, key, True))
            self.magnified.addItem(line, ignoreBounds=True)
        self._timer = single_shot(self, self.redraw)
        for signal in (session.waves_changed, session.view_changed, session.selection_changed):
            signal.connect(self._redraw_soon)

    def showEvent(self, event: QShowEvent | None) -> None:
        # A long record's beats take a while to find, which must not add to that of laying the panel out.
        self._redraw_soon() if self._session.record.is_long else self.redraw()

    def _redraw_soon(self) -> None:
        if self.isVisible() and not self._timer.isActive():
            self._timer.start(_SETTLE_MS)

    def _drag(self, key: tuple[int, int], finished: bool, line: pg.InfiniteLine) -> None:
        session, handle = self._session, self._handles[key]
        to = self._origin + round(line.value() * session.record.fs / 1000)
        if session.selected != handle:
            session.select(handle)
        if finished:
            session.attempt(lambda: session.do(operations.move(session.state, *handle, to)))
            session.show_preview({})
        else:
            session.show_preview({handle.wave_id: operations.moved(session.state, *handle, to)})

    def redraw(self) -> None:
        try:
            self._draw()
        except EcgviewError as error:
            self._draw_nothing(str(error))

    def _draw_nothing(self, why: str) -> None:
        """The last beat must not pass for this one, nor its limits be dragged."""
        self._shown, self.tangent_ms = None, None
        self.median.clear()
        for curve in (self._tangent, *self._curves):
            curve.setData([], [])
        for line in self.lines.values():
            line.hide()
        plots.colour(self.magnified, self._session.theme)
        plots.title(self.magnified, "The recording can no longer be read", self._session.theme)
        self._session.warned.emit(why)

    def _draw(self) -> None:
        session, fs = self._session, self._session.record.heart_fs
        lead, at = session.spot_of(session.selected) if session.selected else session.focus
        if not session.has_selection:  # the first beat of a page is often cut off
            at = (session.page.start + session.page.stop) // 2
        near = at - session.samples(_NEAR_S), at + session.samples(_NEAR_S)
        view, beats = session.visible(*near), session.beats(*near)[GLOBAL]
        beat = beats.owning(at, fs)
        self._origin = round(beat.at[0]) if len(beat) else at
        if self._shown != (shown := (self._origin, lead, session.options.filters, session.theme)):
            self._shown = shown
            self._draw_signals(lead, beat)
        self._draw_limits(lead, view.on_lead(lead))
        if not session.preview:
            self.median.show_for(lead, self._origin)

    def _draw_signals(self, lead: str, beat: Beats) -> None:
        session, theme, record = self._session, self._session.theme, self._session.seen
        before, after = session.samples(_BEFORE_S), session.samples(_AFTER_S)
        onset = beat.limits[0, QRS_ON] - self._origin if len(beat) else np.nan
        level = before + (0 if np.isnan(onset) else max(round(onset), 1 - before)) - 1
        self._level_at = self._origin - before + level
        this = record.read(self._origin - before, self._origin + after)
        time, (others, own) = np.r_[np.arange(-before, after), np.nan] * 1000 / record.fs, self._curves
        plots.colour(self.magnified, theme)
        levelled = np.pad(this - np.nan_to_num(this[:, [level]]), ((0, 0), (0, 1)), constant_values=np.nan)
        others.setData(np.tile(time, len(levelled)), levelled.ravel(), pen=tinted(theme.muted, 0.55), antialias=True)
        row = levelled[record.leads.index(lead)] if lead in record.leads else time * np.nan
        own.setData(time, row, pen=pg.mkPen(theme.trace, width=2), antialias=True)

    def _draw_limits(self, lead: str, view: View) -> None:
        session, theme, waves = self._session, self._session.theme, view.waves
        distance = (waves.anchor - self._origin) / session.record.heart_fs
        windows = ((-_BEFORE_S, 0), (-0.1, 0.1), (0, _AFTER_S))
        own = {}
        for kind, (low, high) in enumerate(windows):
            rows = np.flatnonzero((waves.kind == kind) & (distance > low) & (distance < high))
            row = rows[np.abs(distance[rows]).argmin()] if len(rows) else None
            own[kind] = None if row is None else waves.row(row)
            for point in (ONSET, OFFSET):
                line, wave = self.lines[kind, point], own[kind]
                at = wave.points[point] if wave else None
                line.setVisible(at is not None)
                if at is not None and not line.moving:
                    self._handles[kind, point] = Handle(int(view.ids[row]), point)
                    line.setPos(session.ms(at - self._origin))
                    line.setPen(pg.mkPen(theme.waves[kind], width=2))
                    line.setHoverPen(pg.mkPen(theme.accent, width=3))
        text = f"This beat in {lead}"
        self._tangent.setData([], [])
        self.tangent_ms = None
        if (qrs := own[QRS]) and (t := own[T]) and lead in session.record.leads:
            start = qrs.first - session.samples(0.1)
            signal = session.record.read(start, t.last + session.samples(0.1), [lead])[0]
            if found := tangent(signal, session.record.heart_fs, qrs.first - start, t.anchor - start, t.last - start):
                self.tangent_ms = session.ms(found.foot + start - qrs.first)
                x = (
                    np.array([2 * found.at - found.foot, found.foot, found.foot - session.samples(0.15)])
                    + start
                    - self._origin
                )
                zero = session.record.read(self._level_at, self._level_at + 1, [lead])[0, 0]
                y = np.array([2 * found.level - found.baseline, found.baseline, found.baseline]) - np.nan_to_num(zero)
                self._tangent.setData(session.ms(1) * x, y, pen=pg.mkPen(theme.accent, width=2), antialias=True)
                text = f"Tangent QT in {lead}: {self.tangent_ms:.0f} ms"
        plots.title(self.magnified, text, theme)
