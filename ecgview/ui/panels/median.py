from functools import partial

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import QPointF, Qt
from PyQt6.QtWidgets import QCheckBox, QHBoxLayout, QVBoxLayout, QWidget

from ecgview.analysis.amplitudes import vector_magnitude
from ecgview.analysis.median import MedianBeat, nan_median
from ecgview.review.editing.on_median import SCOPE_S, MedianWaves, medians_around, scope_of
from ecgview.review.model.edits import Edit
from ecgview.ui.state.session import Session, Spot
from ecgview.ui.widgets import plots
from ecgview.ui.widgets.basic import choice_box, plain_label
from ecgview.ui.widgets.theme import tinted
from ecgview.waves import KINDS, OFFSET, ONSET

_SCOPES = ("This lead", "All leads, to one time", "All leads, by as much")
_ONE, _TO_ONE_TIME, _BY_AS_MUCH = range(len(_SCOPES))
_COARSEST_MS_PER_PX = 2
_AROUND_MS = 70
_MAGNITUDE = "Combined"


class MedianEditor(QWidget):
    """The median beat, with limits whose dragging corrects every beat that it stands for."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.plot = plots.plot_widget()
        self.medians: list[MedianBeat] = []
        self.family: MedianWaves | None = None
        self._lead, self._revision = "", 0
        self._found_for: object = None
        self._framed_for: object = None
        self._limits, self._offsets = np.empty((0, len(KINDS), 3)), np.empty(0)
        self._previewed = False
        self._from: dict[tuple[int, int], int] = {}
        self.shapes, self.scope = choice_box(self._go_to_shape), choice_box(lambda _: self._draw())
        for index, text in enumerate(_SCOPES):
            self.scope.addItem(text, index)
        for box, letters in ((self.shapes, 13), (self.scope, 17)):
            box.setMinimumContentsLength(letters)
        self.apart = QCheckBox("Apart")
        self.apart.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.apart.toggled.connect(self._draw)
        self.caption = plain_label(wrap=True)
        self.caption.setMinimumWidth(1)
        self._others, self._magnitude, self._own = (self.plot.plot(connect="finite", antialias=True) for _ in range(3))
        self._ticks = [self.plot.plot(connect="pairs") for _ in KINDS]
        self.lines = {
            (kind, point): pg.InfiniteLine(movable=True) for kind in range(len(KINDS)) for point in (ONSET, OFFSET)
        }
        for key, line in self.lines.items():
            line.setCursor(Qt.CursorShape.SizeHorCursor)
            line.sigDragged.connect(partial(self._drag, key, False))
            line.sigPositionChangeFinished.connect(partial(self._drag, key, True))
            self.plot.addItem(line, ignoreBounds=True)
        self.plot.setMouseEnabled(x=True, y=False)
        self.plot.getViewBox().sigResized.connect(self._frame)
        self.plot.scene().sigMouseClicked.connect(lambda event: self._pick_lead(event.scenePos()))
        controls, column = QHBoxLayout(), QVBoxLayout(self)
        for widget in (self.shapes, self.scope, self.apart):
            controls.addWidget(widget)
        controls.addWidget(self.caption, 1)
        column.setContentsMargins(0, 2, 0, 0)
        column.setSpacing(2)
        column.addLayout(controls)
        column.addWidget(self.plot, 1)

    def show_for(self, lead: str, at: int) -> None:
        """The median that the beat at a place belongs to, or else the dominant one."""
        session, state = self._session, self._session.state
        if any(line.moving for line in self.lines.values()):
            return
        found_for = (scope_of(state, at), session.review.revision, len(state.detected), len(state.suggested))
        if found_for != self._found_for:
            self.medians, self._found_for, self.family = medians_around(state, session.record, at), found_for, None
            self.shapes.clear()
            for index, median in enumerate(self.medians):
                count = len(median.members)
                self.shapes.addItem(f"Median of {count} {median.members.label[0]}", index)
        owning = (i for i, m in enumerate(self.medians) if session.has_selection and at in m.members.samples)
        index = next(owning, 0)
        if self.medians and (not self.family or self.family.median is not self.medians[index]):
            self.family = MedianWaves(state, session.record, self.medians[index])
            self._limits = self.family.limits()
        self._lead, self._revision = lead, session.review.revision
        self.shapes.setCurrentIndex(index)
        self._draw()

    def clear(self) -> None:
        self.medians, self.family, self._found_for = [], None, None
        self.shapes.clear()
        self._draw()

    def _ms(self, columns: np.ndarray | float) -> np.ndarray:
        return (np.asarray(columns) - (self.family.median.origin if self.family else 0)) * self._session.ms(1)

    @property
    def _leads(self) -> tuple[str, ...]:
        return tuple(lead for lead in self._session.options.ordered_leads if lead in self._session.record.leads)

    def _draw(self) -> None:
        session, theme, leads = self._session, self._session.theme, self._leads
        plots.colour(self.plot, theme)
        if not self.family or not leads:
            for item in (self._others, self._magnitude, self._own, *self._ticks):
                item.setData([], [])
            for line in self.lines.values():
                line.hide()
            self.caption.setText("")
            return
        median, apart, rows = self.family.median, self.apart.isChecked(), [session.record.leads.index(n) for n in leads]
        traces = np.vstack([median.samples[rows], vector_magnitude(median.samples, session.record)])
        spacing = 0.6 * np.nan_to_num(nan_median(np.ptp(traces, axis=1))) + 0.05
        self._offsets = -np.arange(len(traces)) * spacing * apart
        time = np.append(self._ms(np.arange(traces.shape[1])), [np.nan])
        traces = np.pad(traces + self._offsets[:, None], ((0, 0), (0, 1)), constant_values=np.nan)
        own = traces[leads.index(self._lead)] if self._lead in leads else time * np.nan
        others = theme.trace if apart else tinted(theme.muted, 0.55)
        self._others.setData(np.tile(time, len(leads)), traces[:-1].ravel(), pen=others)
        self._magnitude.setData(time, traces[-1], pen=pg.mkPen(theme.accent))
        self._own.setData(time, own, pen=pg.mkPen(theme.trace, width=2))
        names = list(zip(self._offsets.tolist(), (*leads, _MAGNITUDE), strict=True))
        self.plot.getAxis("left").setTicks([names] if apart else None)
        for kind, ticks in enumerate(self._ticks):
            columns = self._limits[rows, kind][:, ::2]
            row, side = np.nonzero(np.isfinite(columns) & apart)
            level = traces[row, np.clip(columns[row, side], 0, len(time) - 2).astype(int)]
            y = level[:, None] + np.array([-0.3, 0.3]) * spacing
            ticks.setData(
                np.repeat(self._ms(columns[row, side]), 2), y.ravel(), pen=pg.mkPen(theme.waves[kind], width=2)
            )
        self._place_lines()
        self._frame()
        self._describe(median)

    def _place_lines(self) -> None:
        """At the lead's own limits, or at the median over the leads where all of them move."""
        session, theme = self._session, self._session.theme
        leads = (self._lead,) if self.scope.currentIndex() == _ONE else self._leads
        limits = nan_median(self._limits[[session.state.leads.index(lead) for lead in leads]])
        for (kind, point), line in self.lines.items():
            line.setVisible(bool(np.isfinite(limits[kind, point])))
            if line.isVisible():
                self._from[kind, point] = round(limits[kind, point])
                line.setPos(float(self._ms(self._from[kind, point])))
                line.setPen(pg.mkPen(theme.waves[kind], width=2))
                line.setHoverPen(pg.mkPen(theme.accent, width=3))

    def _frame(self) -> None:
        """From P to the end of T, as far as the magnification allows. A zoom stays until the median changes."""
        width = self.plot.getViewBox().width()
        if not self.family or width < 1:
            return
        median, pace = self.family.median, self._session.record.species.pace
        widest = _COARSEST_MS_PER_PX * width
        first, last = self._ms(np.array([0, median.samples.shape[1] - 1]))
        self.plot.setLimits(xMin=first, xMax=last, maxXRange=widest)
        if self._framed_for != (framed_for := (width, median.members.label[0], len(median.members))):
            self._framed_for = framed_for
            known = np.append(self._ms(self._limits[np.isfinite(self._limits)]), np.divide([-200, 300], pace))
            start, stop = known.min() - _AROUND_MS / pace, known.max() + _AROUND_MS / pace
            cut = max(0, stop - start - widest) / 2
            self.plot.setXRange(start + cut, stop - cut, padding=0)

    def _describe(self, median: MedianBeat) -> None:
        first, last = (self._session.record.clock.text(at) for at in median.members.at[[0, -1]])
        where = f" Beats from {first} to {last}." if self._session.record.duration_s > SCOPE_S else ""
        self.caption.setText(f"{self._lead} is bold, and all leads combined are violet.{where}")

    def _edit(self, key: tuple[int, int], column: int) -> Edit:
        assert self.family
        scope, leads = self.scope.currentIndex(), self._session.options.leads
        if scope == _BY_AS_MUCH:
            return self.family.shift(*key, column - self._from[key], leads)
        return self.family.move(*key, column, (self._lead,) if scope == _ONE else leads, scope != _ONE)

    def _drag(self, key: tuple[int, int], finished: bool, line: pg.InfiniteLine) -> None:
        session = self._session
        if not self.family:
            return
        column = self.family.median.origin + round(line.value() / session.ms(1))
        if self._revision != session.review.revision:  # an undo during the drag
            if finished:
                self.show_for(self._lead, session.focus.at)
            return
        edit = self._edit(key, column)
        if not finished and (session.preview or not self._previewed):
            self._previewed = bool(edit)
            session.show_preview({mark.id: mark.wave for mark in edit.after})
            session.said.emit(f"{session.ms(column - self._from[key]):+.0f} ms in {edit.seen} waves. Esc cancels.")
        elif finished and session.preview:  # Escape clears it
            self._previewed = False
            session.show_preview({})
            session.attempt(lambda: self._apply(edit))
        elif finished:
            self._previewed = False
            self._place_lines()

    def _apply(self, edit: Edit) -> None:
        self._session.do(edit)
        self._session.said.emit(
            f"Moved {edit.seen} waves. Those that you corrected one by one stay. Ctrl+Z takes it back."
        )

    def _go_to_shape(self, index: int) -> None:
        beats, session = self.medians[index].members.samples, self._session
        spot = Spot(self._lead, int(beats[np.abs(beats - session.focus.at).argmin()]))
        session.reveal(*spot)
        session.select(cursor=spot)

    def _pick_lead(self, position: QPointF) -> None:
        """A click takes the lead whose trace is nearest."""
        if self.family and self._leads:
            session, median, point = self._session, self.family.median, self.plot.getViewBox().mapSceneToView(position)
            column = np.clip(median.origin + round(point.x() / session.ms(1)), 0, median.samples.shape[1] - 1)
            levels = (
                median.samples[[session.record.leads.index(lead) for lead in self._leads], column] + self._offsets[:-1]
            )
            self._lead = self._leads[int(np.nan_to_num(np.abs(levels - point.y()), nan=np.inf).argmin())]
            self._go_to_shape(self.shapes.currentIndex())
