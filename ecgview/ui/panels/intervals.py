"""The record's median beat with five calipers, whose dragging sets the reported intervals."""

from functools import partial

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import Qt
from PyQt6.QtGui import QHideEvent, QShowEvent
from PyQt6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from ecgview.analysis.amplitudes import vector_magnitude
from ecgview.export.findings_table import whole
from ecgview.review.editing import intervals
from ecgview.ui.state.live_findings import LiveFindings
from ecgview.ui.state.session import Session
from ecgview.ui.widgets import plots
from ecgview.ui.widgets.basic import NumberTable, button, plain_label
from ecgview.ui.widgets.theme import tinted
from ecgview.waves import QRS, P, T

_ROWS = ("P duration", "PR", "QRS", "QT", "QTc Bazett", "QTc Fridericia")
_KINDS = (P, P, QRS, QRS, T)
_LABEL_HEIGHTS = (0.95, 0.87, 0.95, 0.87, 0.95)
_AROUND_MS, _SIDE_WIDTH = 110, 215
_HELP = "Drag a line to set the reported interval. The markers on the paper, and the counts, stay as they are."


class IntervalsPanel(QWidget):
    """All leads of the median beat on top of one another, the calipers, and the values beside them."""

    def __init__(self, session: Session, findings: LiveFindings) -> None:
        super().__init__()
        self._session, self._findings = session, findings
        self._places, self._is_known = np.zeros(len(_KINDS)), np.zeros(len(_KINDS), bool)
        self._framed_for: object = None
        self.plot = plots.plot_widget()
        self.plot.setMouseEnabled(x=True, y=True)
        self.plot.setLabels(bottom="ms", left="mV")
        self._leads, self._magnitude = (self.plot.plot(connect="finite", antialias=True) for _ in range(2))
        self.lines = [
            pg.InfiniteLine(movable=True, label=name, labelOpts={"position": height, "anchors": [(0.5, 0.5)] * 2})
            for name, height in zip(intervals.NAMES, _LABEL_HEIGHTS, strict=True)
        ]
        for limit, line in enumerate(self.lines):
            line.setCursor(Qt.CursorShape.SizeHorCursor)
            line.sigDragged.connect(partial(self._drag, limit, False))
            line.sigPositionChangeFinished.connect(partial(self._drag, limit, True))
            line.sigPositionChangeFinished.connect(lambda _, limit=limit: self._hold(limit))
            self.plot.addItem(line, ignoreBounds=True)
        self.table, self.caption = NumberTable(["ms"], _ROWS), plain_label(wrap=True)
        self.no_p = button(
            "No P wave", lambda: session.attempt(lambda: session.do(intervals.deny_p_wave(session.state)))
        )
        self.reset = button("Reset", lambda: session.attempt(lambda: session.do(intervals.reset(session.state))))
        self._arrange()
        findings.changed.connect(self._draw)
        session.view_changed.connect(self._draw)

    def _arrange(self) -> None:
        (side := QWidget()).setFixedWidth(_SIDE_WIDTH)
        row, column, buttons = QHBoxLayout(self), QVBoxLayout(side), QHBoxLayout()
        for widget in (self.no_p, self.reset):
            buttons.addWidget(widget)
        column.addWidget(self.table)
        column.addLayout(buttons)
        column.addWidget(self.caption, 1, Qt.AlignmentFlag.AlignTop)
        self.caption.setMinimumHeight(1)
        row.addWidget(self.plot, 1)
        row.addWidget(side)
        for layout in (row, column):
            layout.setContentsMargins(0, 2, 2, 0)

    def showEvent(self, event: QShowEvent | None) -> None:
        self._draw()

    def hideEvent(self, event: QHideEvent | None) -> None:
        self._session.nudge_caliper = None

    def _hold(self, limit: int) -> None:
        """The keys go to this caliper, and not to a marker that may be out of sight."""

        def nudge(ms: float) -> None:
            self._places = intervals.moved(self._places, self._is_known, limit, self._places[limit] + ms)
            self._session.do(intervals.set_limit(self._session.state, self._places, self._is_known, limit))

        self._session.select()
        self._session.nudge_caliper = nudge

    def _show_values(self, dragged: dict[str, float]) -> None:
        found, cells = self._findings.found, []
        for name in _ROWS if found else ():
            value = dragged.get(name, found.intervals[name]) if found else None
            is_pending = name.startswith("QTc") and "QT" in dragged
            cells.append(
                [
                    "…"
                    if is_pending
                    else whole(value) + "*" * (name in dragged or bool(found and name in found.set_by_reviewer))
                ]
            )
        self.table.fill(cells or [["-"]] * len(_ROWS))

    def _draw(self) -> None:
        if not self.isVisible() or any(line.moving for line in self.lines):
            return
        session, theme, found = self._session, self._session.theme, self._findings.found
        if found and not self._findings.is_current:  # the calipers stay where they were left
            for line in self.lines:
                line.setMovable(False)
            return
        plots.colour(self.plot, theme)
        self._show_values({})
        self.reset.setEnabled(bool(found and found.set_by_reviewer))
        for item in (*self.lines, self._leads, self._magnitude):
            item.setVisible(bool(found and found.median))
        if not found or not (median := found.median):
            self.caption.setText(self._findings.error or ("There is no beat to measure." if found else "Measuring…"))
            return
        time = np.append((np.arange(median.samples.shape[1]) - median.onset) * session.ms(1), [np.nan])
        traces = np.vstack([median.samples, vector_magnitude(median.samples, session.record)])
        traces = np.pad(traces, ((0, 0), (0, 1)), constant_values=np.nan)
        self._leads.setData(np.tile(time, len(traces) - 1), traces[:-1].ravel(), pen=tinted(theme.trace, 0.6))
        self._magnitude.setData(time, traces[-1], pen=pg.mkPen(theme.accent, width=2))
        self._places, self._is_known = intervals.caliper_places(found, session.record.species.pace)
        self._place_lines(time[0], time[-2])
        self.no_p.setEnabled(bool(self._is_known[0]))
        if self._framed_for != (framed_for := median.members.label[0]):
            self._framed_for, around = framed_for, _AROUND_MS / session.record.species.pace
            self.plot.setXRange(self._places.min() - around, self._places.max() + around, padding=0)
        self.caption.setText(
            f"{_HELP} It is the median of {len(median.members)} beats, with all leads combined in violet."
        )

    def _place_lines(self, first_ms: float, last_ms: float) -> None:
        theme = self._session.theme
        for line, kind, place, is_known in zip(self.lines, _KINDS, self._places, self._is_known, strict=True):
            line.setBounds((min(first_ms, place), max(last_ms, place)))
            line.setPos(float(place))
            line.setMovable(not self._session.review.file.read_only)
            style = Qt.PenStyle.SolidLine if is_known else Qt.PenStyle.DotLine
            line.setPen(pg.mkPen(theme.waves[kind], width=2, style=style))
            line.setHoverPen(pg.mkPen(theme.waves[kind], width=6))
            line.label.setColor(theme.waves[kind])
            line.label.fill = pg.mkBrush(theme.paper)

    def _drag(self, limit: int, finished: bool, line: pg.InfiniteLine) -> None:
        session, places = self._session, intervals.moved(self._places, self._is_known, limit, line.value())
        self._show_values(intervals.intervals_between(places, self._is_known, limit))
        if finished:
            line.setPos(float(places[limit]))
            session.attempt(lambda: session.do(intervals.set_limit(session.state, places, self._is_known, limit)))
            self._draw()
