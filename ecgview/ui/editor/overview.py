"""The whole record in one strip: where the page is, and what is detected, accepted and unreadable."""

import numpy as np
from PyQt6.QtCore import QRectF, Qt, QTimer
from PyQt6.QtGui import QBrush, QColor, QMouseEvent, QPainter, QPaintEvent, QPixmap, QResizeEvent
from PyQt6.QtWidgets import QWidget

from ecgview.analysis.envelope import Envelope, by_column
from ecgview.ui.paper.batches import draw_lines, draw_rects
from ecgview.ui.state.session import Session
from ecgview.ui.widgets.theme import pen, tinted

_HEIGHT = 44
_BAR = 5
_HATCHED = Qt.BrushStyle.BDiagPattern
_REDRAW_AFTER_MS = 250


class Overview(QWidget):
    def __init__(self, session: Session, envelope: Envelope) -> None:
        super().__init__()
        self._session, self._envelope = session, envelope
        self._picture: QPixmap | None = None
        self._redraw = QTimer(self)
        self._redraw.setSingleShot(True)
        self._redraw.timeout.connect(self.redraw)
        self.setFixedHeight(_HEIGHT)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setToolTip("The whole record. Green: accepted. Grey: unreadable. Hatched: not yet detected.")
        session.view_changed.connect(self.update)
        session.waves_changed.connect(self.redraw_soon)

    def redraw_soon(self) -> None:
        if not self._redraw.isActive():
            self._redraw.start(_REDRAW_AFTER_MS)

    def redraw(self) -> None:
        self._picture = None
        self.update()

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        self._picture = None

    @property
    def _scale(self) -> float:
        return self.width() / self._session.record.n_samples

    def _paint_picture(self) -> QPixmap:
        picture = QPixmap(self.size() * self.devicePixelRatioF())
        picture.setDevicePixelRatio(self.devicePixelRatioF())
        picture.fill(QColor(self._session.theme.paper))
        sheet, theme = self._session.sheet, self._session.theme
        with QPainter(picture) as painter:
            self._paint_envelope(painter)
            painter.setPen(Qt.PenStyle.NoPen)
            for spans, brush, top in (
                (map(sheet.chunks.bounds, sheet.missing_chunks), QBrush(QColor(theme.muted), _HATCHED), 0),
                ((span[:2] for span in sheet.unreadable), QBrush(tinted(theme.muted, 0.5)), 0),
                ((page[:2] for page in sheet.accepted), QBrush(QColor(theme.waves[2])), _HEIGHT - _BAR),
            ):
                start, stop = np.array(list(spans)).reshape(-1, 2).T * self._scale
                painter.setBrush(brush)
                draw_rects(painter, start, top, np.maximum(stop - start, 1), _HEIGHT)
        return picture

    def _paint_envelope(self, painter: QPainter) -> None:
        leads = self._session.record.leads
        row = leads.index("II") if "II" in leads else 0
        starts = np.linspace(0, self._envelope.low.shape[1], self.width(), endpoint=False).astype(int)
        low, high = by_column(self._envelope.low[row], self._envelope.high[row], starts)
        if len(x := np.flatnonzero(np.isfinite(low))):
            least, most = np.percentile(low[x], 0.5), np.percentile(high[x], 99.5)
            y = 3 + (most - np.array([low[x], high[x]])) / max(most - least, 1e-6) * (_HEIGHT - _BAR - 6)
            painter.setPen(pen(self._session.theme.muted))
            draw_lines(painter, x, np.clip(y[0], 0, _HEIGHT), x, np.clip(y[1], 0, _HEIGHT))

    def paintEvent(self, event: QPaintEvent | None) -> None:
        self._picture = self._picture or self._paint_picture()
        page = self._session.page
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._picture)
            painter.setPen(pen(self._session.theme.accent))
            painter.setBrush(tinted(self._session.theme.accent, 0.15))
            width = max(3, (page.stop - page.start) * self._scale - 1)
            painter.drawRect(QRectF(min(page.start * self._scale, self.width() - width - 1), 0, width, _HEIGHT - 1))

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if event:
            self._session.look(start=round(event.position().x() / self._scale) - self._session.page.span // 2)

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        self.mousePressEvent(event)
