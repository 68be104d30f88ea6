"""What the screen shows over the paper and a printout does not: selection, cursor and readout."""

from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QPainter

from ecgview.ui.paper.layout import Page
from ecgview.ui.paper.markers import Handle
from ecgview.ui.paper.scene import Scene, shade
from ecgview.ui.paper.traces import set_font
from ecgview.ui.readout import describe_handle
from ecgview.ui.session import Session
from ecgview.ui.theme import Theme, pen, tinted

_RING_MM = 2.6


def paint_tag(painter: QPainter, page: Page, text: str, x: float, y: float, theme: Theme) -> None:
    """A boxed label centred on a point, kept on the page."""
    set_font(painter, page)
    box = QRectF(painter.fontMetrics().boundingRect(text)).adjusted(-6, -3, 6, 3)
    half_width, half_height = box.width() / 2, box.height() / 2
    box.moveCenter(QPointF(max(half_width, min(x, page.width - half_width - 1)), max(half_height, y)))
    painter.setPen(pen(theme.accent))
    painter.setBrush(QColor(theme.paper))
    painter.drawRoundedRect(box, 3, 3)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.setPen(pen(theme.trace))
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)


def paint_overlay(painter: QPainter, scene: Scene, session: Session, hovered: Handle | None, theme: Theme) -> None:
    page = scene.page
    if session.span:
        shade(painter, page, session.span, tinted(theme.accent, 0.15))
    if session.cursor and (panel := page.panel_showing(*session.cursor)):
        painter.setPen(pen(theme.accent))
        x = page.x(session.cursor.at)
        painter.drawLine(QPointF(x, panel.top), QPointF(x, panel.bottom))
    for handle, width in ((hovered, 1), (session.selected, 2)):
        painter.setPen(pen(theme.accent, width))
        for x, y in scene.markers.positions(handle) if handle else ():
            painter.drawEllipse(QPointF(x, y), _RING_MM * page.mm, _RING_MM * page.mm)
    if session.selected and session.selected.wave_id in session.preview:
        for x, y in scene.markers.positions(session.selected)[:1]:
            # The line lets the reviewer check the place against every other lead.
            painter.setPen(pen(tinted(theme.accent, 0.6)))
            painter.drawLine(QPointF(x, 0), QPointF(x, page.height))
            paint_tag(painter, page, describe_handle(session, session.selected), x, y - 12 * page.mm, theme)
