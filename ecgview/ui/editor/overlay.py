"""What the screen shows over the paper and a printout does not: selection, cursor and readout."""

from bisect import bisect_left

import numpy as np
from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QPainter

from ecgview.ui.editor.readout import name_handle
from ecgview.ui.paper.batches import draw_lines
from ecgview.ui.paper.layout import Page
from ecgview.ui.paper.markers import Handle
from ecgview.ui.paper.scene import Scene, shade
from ecgview.ui.paper.traces import set_font
from ecgview.ui.state.session import Session
from ecgview.ui.widgets.theme import Theme, pen, tinted
from ecgview.waves import Region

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


def _paint_ghosts(painter: QPainter, scene: Scene, session: Session) -> None:
    """Each ghost is a bracket over its wave, with a dashed line down to the trace at each limit."""
    page, ghosts = scene.page, session.ghosts
    first, last = (bisect_left(ghosts, at, key=lambda ghost: ghost.wave.anchor) for at in (page.start, page.stop))
    dashed = pen(session.theme.accent)
    dashed.setStyle(Qt.PenStyle.DashLine)
    set_font(painter, page, bold=True)
    for wave, label in ghosts[first:last] if not page.zoomed_out else ():
        if panel := page.panel_showing(wave.lead, wave.anchor):
            at = np.array([wave.first, wave.last])
            x = np.round(page.x(at)) + 0.5
            y = panel.baseline - scene.signals.millivolts([wave.lead], 0, at) * page.px_per_mv
            side = 1 if label == "]" else -1  # two versions of one wave go above and below it
            # Among crowded leads, a tall bracket's label would seem to be on the next one.
            reach = min(6 * page.mm, (panel.bottom - panel.top) / 4)
            top = round(y.mean() + side * reach) + 0.5
            painter.setPen(dashed)
            draw_lines(painter, x, top, x, y - side * reach / 3)
            painter.setPen(pen(session.theme.accent))
            draw_lines(painter, x[0], top, x[1], top)
            painter.drawText(
                QRectF(x.mean() - 20, top + side * reach / 3 - 10, 40, 20), Qt.AlignmentFlag.AlignCenter, label
            )


def _paint_notes(painter: QPainter, scene: Scene, session: Session) -> None:
    """A flag stands on the pulse of each wave that has a note."""
    if scene.page.zoomed_out:  # no pulses, and far too many chunks to look through
        return
    state, mm = session.state, scene.page.mm
    said = map(state.marks_in, state.chunks_near(scene.page.start, scene.page.stop))
    noted = {wave_id for marks in said for wave_id in marks["id"][marks["note"] > 0].tolist()}
    for row, wave_id in enumerate(scene.markers.view.ids.tolist() if noted else ()):
        if wave_id in noted:
            _, x, floor = scene.markers.pulse[row]
            painter.fillRect(QRectF(x, floor - 4.5 * mm, 1, 4.5 * mm), QColor(session.theme.accent))
            painter.fillRect(QRectF(x, floor - 4.5 * mm, 2 * mm, 1.5 * mm), QColor(session.theme.accent))


def _smooth(painter: QPainter, page: Page) -> None:
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, not page.zoomed_out)


def paint_ghosts_and_notes(session: Session, painter: QPainter, scene: Scene, theme: Theme) -> None:
    _smooth(painter, scene.page)
    _paint_ghosts(painter, scene, session)
    _paint_notes(painter, scene, session)


def paint_calipers(session: Session, painter: QPainter, scene: Scene, theme: Theme) -> None:
    page = scene.page
    _smooth(painter, page)
    if (calipers := session.calipers) and (y := calipers.bar_y(page)) is not None:
        calipers.paint(painter, page, theme)
        middle = page.x((calipers.first + calipers.second) / 2)
        paint_tag(painter, page, calipers.reading(session.record), middle, y - 4 * page.mm, theme)


def _paint_beat_selection(session: Session, painter: QPainter, page: Page, row: QRectF) -> None:
    half = round(_RING_MM * 1.3 * page.mm / page.px_per_sample)
    for at in (
        session.picked[slice(*np.searchsorted(session.picked, [page.start, page.stop]))] if not page.zoomed_out else ()
    ):
        shade(painter, page, Region(at - half, at + half), tinted(session.theme.accent, 0.08))
    span = (session.beat - half, session.beat + half) if session.beat is not None else session.rhythm
    if span and (start := max(span[0], page.start - half)) < (stop := min(span[1], page.stop + half)):
        shade(painter, page, Region(start, stop), tinted(session.theme.accent, 0.12))
        painter.setPen(pen(session.theme.accent, 2))
        painter.drawRect(QRectF(page.x(start), row.top() - 1, (stop - start) * page.px_per_sample, row.height() + 3))


def paint_selection(session: Session, hovered: Handle | None, painter: QPainter, scene: Scene, theme: Theme) -> None:
    page = scene.page
    _smooth(painter, page)
    if session.hint:
        paint_tag(painter, page, session.hint, page.width, page.height - 2.7 * page.mm, theme)
    if session.span:
        shade(painter, page, session.span, tinted(theme.accent, 0.15))
    for row in scene.beat_rows[:1]:
        _paint_beat_selection(session, painter, page, row.area(page))
    if session.cursor and (panel := page.panel_showing(*session.cursor)):
        painter.setPen(pen(theme.accent))
        x = page.x(session.cursor.at)
        painter.drawLine(QPointF(x, panel.top), QPointF(x, panel.bottom))
    for handle, width in ((hovered, 1), (session.selected, 2)):
        painter.setPen(pen(theme.accent, width))
        for x, y in scene.markers.positions(handle) if handle else ():
            painter.drawEllipse(QPointF(x, y), _RING_MM * page.mm, _RING_MM * page.mm)
    if session.selected and session.selected.wave_id in session.preview:
        for x, _ in scene.markers.positions(session.selected)[:1]:
            # The line lets the reviewer check the place against every other lead.
            painter.setPen(pen(tinted(theme.accent, 0.6)))
            painter.drawLine(QPointF(x, 0), QPointF(x, page.height))
    elif hovered and session.state.exists(hovered.wave_id):
        for x, y in scene.markers.positions(hovered)[:1]:
            paint_tag(painter, page, name_handle(session, hovered), x, y - 6.5 * page.mm, theme)
