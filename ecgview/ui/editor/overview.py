from PyQt6.QtCore import QRectF, Qt
from PyQt6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPixmap, QResizeEvent
from PyQt6.QtWidgets import QWidget

from ecgview.ui.paper.heart_rate import paint_heart_rate, plot_area
from ecgview.ui.state.event_list import EventList
from ecgview.ui.state.session import Session
from ecgview.ui.widgets.theme import pen, tinted

_HEIGHT = 96
_LETTER = 10


class Overview(QWidget):
    """The whole record in one strip: its heart rate, ectopic beats and spans, and where the page is."""

    def __init__(self, session: Session, event_list: EventList) -> None:
        super().__init__()
        self._session, self._event_list = session, event_list
        self._picture: QPixmap | None = None
        self.setFixedHeight(_HEIGHT)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setToolTip(
            "The heart rate, the share of V and S beats, and atrial fibrillation.\n"
            "Green bar: accepted. Grey: unreadable. Hatched: not yet detected.\n"
            "Marks beside the ?: a lead seems unreadable. Cross-hatched: all do. Next to check goes there."
        )
        session.view_changed.connect(self.update)
        event_list.changed.connect(self.redraw)

    def redraw(self) -> None:
        self._picture = None
        self.update()

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        self._picture = None

    @property
    def area(self) -> QRectF:
        return plot_area(QRectF(self.rect()), _LETTER)

    def _paint_picture(self) -> QPixmap:
        session, picture = self._session, QPixmap(self.size() * self.devicePixelRatioF())
        picture.setDevicePixelRatio(self.devicePixelRatioF())
        picture.fill(QColor(session.theme.paper))
        if holter := self._event_list.holter:
            with QPainter(picture) as painter:
                paint_heart_rate(painter, QRectF(self.rect()), holter, session.record, _LETTER, session.theme)
        return picture

    def paintEvent(self, event: QPaintEvent | None) -> None:
        self._picture = self._picture or self._paint_picture()
        page, area = self._session.page, self.area
        scale = area.width() / self._session.record.n_samples
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._picture)
            painter.setPen(pen(self._session.theme.accent))
            painter.setBrush(tinted(self._session.theme.accent, 0.15))
            width = max(3, (page.stop - page.start) * scale - 1)
            left = min(area.left() + page.start * scale, area.right() - width - 1)
            painter.drawRect(QRectF(left, 0, width, _HEIGHT - 1))

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if event:
            at = (event.position().x() - self.area.left()) / self.area.width() * self._session.record.n_samples
            self._session.look(start=round(at) - self._session.page.span // 2)

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        self.mousePressEvent(event)
