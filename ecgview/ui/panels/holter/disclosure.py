"""Full disclosure: one lead in many rows, with beats coloured by label. A click opens that place on the paper."""

import numpy as np
from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPixmap, QShowEvent, QWheelEvent
from PyQt6.QtWidgets import QHBoxLayout, QScrollBar, QVBoxLayout, QWidget

from ecgview.analysis.envelope import by_column
from ecgview.analysis.heart_rate import BEAT
from ecgview.analysis.matching import nearest
from ecgview.analysis.median import nan_median
from ecgview.errors import EcgviewError
from ecgview.review.results.holter import Holter
from ecgview.ui.paper.batches import draw_lines
from ecgview.ui.state.event_list import EventList
from ecgview.ui.state.session import Session
from ecgview.ui.widgets.basic import choice_box
from ecgview.ui.widgets.theme import pen, tinted

_ROW_PX = 38
_ROW_SECONDS = (60, 30)
_LEVEL_S = 1.5
_COLOURED_S = 0.18
_CLICK_S = 0.4


class DisclosureRows(QWidget):
    """The rows of one lead, painted once for each page of them."""

    def __init__(self, session: Session, event_list: EventList, bar: QScrollBar) -> None:
        super().__init__()
        self._session, self._event_list, self._bar = session, event_list, bar
        leads = session.record.leads
        self.lead, self.row_length = "II" if "II" in leads else leads[0], round(_ROW_SECONDS[0] * session.record.fs)
        self._picture, self._pictured = QPixmap(), object()
        self._left = self.fontMetrics().horizontalAdvance(session.record.clock.text(session.record.n_samples)) + 8
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        bar.valueChanged.connect(self.update)
        event_list.changed.connect(self.update)

    @property
    def count(self) -> int:
        return max(1, self.height() // _ROW_PX)

    @property
    def start(self) -> int:
        return self._bar.value() * self.row_length

    @property
    def _columns(self) -> int:
        return max(1, self.width() - self._left)

    def position_of(self, at: int) -> QPointF:
        row, within = divmod(at - self.start, self.row_length)
        return QPointF(self._left + within / self.row_length * self._columns, (row + 0.5) * self.height() / self.count)

    def _shade(self, painter: QPainter, start: int, stop: int, colour: QColor, share: float = 1) -> None:
        height = self.height() / self.count
        for first in range(self.start, self.start + self.count * self.row_length, self.row_length):
            if (a := max(start, first)) < (b := min(stop, first + self.row_length)):
                corner, width = self.position_of(a), (b - a) / self.row_length * self._columns
                painter.fillRect(QRectF(corner.x(), corner.y() + (0.5 - share) * height, width, share * height), colour)

    def _paint_traces(self, painter: QPainter, holter: Holter | None) -> None:
        session, theme, columns = self._session, self._session.theme, self._columns
        length, height = self.count * self.row_length, self.height() / self.count
        signal = session.record.read(self.start, self.start + length, [self.lead])[0]
        starts = np.linspace(0, length, self.count * columns, endpoint=False).astype(int)
        low, high = by_column(signal, signal, starts)
        # Wander would carry a row into its neighbours, so the level of each second or two is taken away.
        knots = nan_median(signal[: length - length % (size := session.samples(_LEVEL_S))].reshape(-1, size)[:, ::4].T)
        level = np.interp(starts, (np.arange(len(knots)) + 0.5) * size, np.nan_to_num(knots))
        above, below = session.extents[self.lead]
        scale, index = 0.8 * height / max(above + below, 1e-3), np.arange(len(starts))
        zero = (index // columns + 0.15) * height + above * scale
        top, bottom = (zero - np.clip((edge - level) * scale, -1.5 * height, 1.5 * height) for edge in (high, low))
        beats = holter.beats if holter else np.empty(0, BEAT)
        beats = beats[slice(*np.searchsorted(beats["at"], [self.start, self.start + length]))]
        owner = nearest(beats["at"], self.start + starts, _COLOURED_S * session.record.heart_fs)
        classes = np.append(beats["class"], "")[owner]
        colours = {"V": theme.ventricular, "F": theme.ventricular, "S": theme.waves[0], "Q": theme.muted}
        for name in np.unique(classes).tolist():
            own = (classes == name) & np.isfinite(top)
            painter.setPen(pen(colours.get(name, theme.trace)))
            x = self._left + index[own] % columns
            draw_lines(painter, x, top[own], x, bottom[own] + 1)
            for at in beats["at"][beats["class"] == name].tolist() if name in colours else ():
                painter.drawText(self.position_of(at) + QPointF(2, 9 - height / 2), name)

    def _paint_picture(self, painter: QPainter) -> None:
        session, theme, holter = self._session, self._session.theme, self._event_list.holter
        stop = min(self.start + self.count * self.row_length, session.record.n_samples)
        painter.setPen(pen(theme.muted))
        for at in range(self.start, stop, self.row_length):
            painter.drawText(QPointF(2, self.position_of(at).y() + 4), session.record.clock.text(at))
        if holter:
            for spans, colour, share in ((holter.lost, theme.muted, 1), (holter.fibrillation, theme.accent, 0.08)):
                for span in spans.between(self.start, stop):
                    self._shade(painter, *span, tinted(colour, 0.3 if share == 1 else 0.7), share)
        font = painter.font()
        font.setPixelSize(10)
        painter.setFont(font)
        try:
            self._paint_traces(painter, holter)
        except EcgviewError as error:
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, str(error))

    def paintEvent(self, event: QPaintEvent | None) -> None:
        session = self._session
        shown = (self.start, self.lead, self.row_length, self.size(), self._event_list.holter, session.theme)
        if shown != self._pictured:
            self._pictured, self._picture = shown, QPixmap(self.size() * self.devicePixelRatioF())
            self._picture.setDevicePixelRatio(self.devicePixelRatioF())
            self._picture.fill(QColor(session.theme.paper))
            with QPainter(self._picture) as painter:
                self._paint_picture(painter)
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._picture)
            self._shade(painter, session.page.start, session.page.stop, tinted(session.theme.accent, 0.14))

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if not event:
            return
        session, position = self._session, event.position()
        row, share = int(position.y() / self.height() * self.count), max(0, position.x() - self._left) / self._columns
        at = min(self.start + round((row + share) * self.row_length), session.record.n_samples - 1)
        session.reveal(self.lead, at)
        session.look(start=at - session.page.span // 2)
        if len(near := session.global_beats(at - session.samples(_CLICK_S), at + session.samples(_CLICK_S)).samples):
            session.select_beat(int(near[np.abs(near - at).argmin()]))

    def wheelEvent(self, event: QWheelEvent | None) -> None:
        self._bar.wheelEvent(event)


class DisclosurePanel(QWidget):
    def __init__(self, session: Session, event_list: EventList) -> None:
        super().__init__()
        self._session, self._event_list = session, event_list
        self.bar = QScrollBar()
        self.rows = DisclosureRows(session, event_list, self.bar)
        self.leads, self.lengths = choice_box(self._choose), choice_box(self._choose)
        for lead in session.record.leads:
            self.leads.addItem(lead, lead)
        self.leads.setCurrentText(self.rows.lead)
        for seconds in _ROW_SECONDS:
            self.lengths.addItem(f"{seconds} s", seconds)
        layout, choices = QHBoxLayout(self), QVBoxLayout()
        for box in (self.leads, self.lengths):
            box.setMinimumContentsLength(4)
            choices.addWidget(box)
        choices.addStretch()
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.rows, 1)
        layout.addWidget(self.bar)
        layout.addLayout(choices)
        session.view_changed.connect(self._follow)

    def showEvent(self, event: QShowEvent | None) -> None:
        self._follow()

    def _choose(self, _: object) -> None:
        self.rows.lead = self.leads.currentData()
        self.rows.row_length = round(self.lengths.currentData() * self._session.record.fs)
        self._follow()

    def _follow(self) -> None:
        """Turn the page when the paper leaves it."""
        if not self.isVisible():
            return
        rows, page = self.rows, self._session.page
        self.bar.setRange(0, max(0, -(-self._session.record.n_samples // rows.row_length) - rows.count))
        self.bar.setPageStep(rows.count)
        if page.stop <= rows.start or page.start >= rows.start + rows.count * rows.row_length:
            self.bar.setValue(page.start // rows.row_length - rows.count // 3)
        rows.update()
