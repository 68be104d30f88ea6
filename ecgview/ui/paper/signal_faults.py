"""Stretches that are suggested as unreadable: hatched, in a dashed frame, and named. Confirmed ones are plain grey."""

from collections.abc import Iterable

from PyQt6.QtCore import QRectF, Qt
from PyQt6.QtGui import QBrush, QPainter

from ecgview.analysis.quality.faults import Fault
from ecgview.ui.paper.layout import Page
from ecgview.ui.paper.traces import set_font
from ecgview.ui.widgets.theme import Theme, pen, tinted


def hatching(theme: Theme, opacity: float) -> QBrush:
    return QBrush(tinted(theme.muted, opacity), Qt.BrushStyle.DiagCrossPattern)


def paint_signal_faults(painter: QPainter, page: Page, signal_faults: Iterable[Fault], theme: Theme) -> None:
    dashed = pen(theme.muted)
    dashed.setStyle(Qt.PenStyle.DashLine)
    set_font(painter, page, bold=True)
    for each in signal_faults:
        for panel in page.panels:
            start, stop = max(each.start, panel.start), min(each.stop, panel.stop)
            if start >= stop or panel.lead != each.lead:
                continue
            width = max(1, (stop - start) * page.px_per_sample)
            box = QRectF(page.x(start), round(panel.top) + 1, width, round(panel.bottom - panel.top) - 2)
            painter.fillRect(box, hatching(theme, 0.3))
            painter.setPen(dashed)
            painter.drawRect(box)
            text = f" Unreadable? {each.cause.capitalize()} "
            if (label := QRectF(painter.fontMetrics().boundingRect(text)).adjusted(0, 0, 8, 0)).width() < width:
                label.moveTopRight(box.adjusted(0, 1, -1, 0).topRight())
                painter.fillRect(label, tinted(theme.paper, 0.9))
                painter.setPen(pen(theme.trace))
                painter.drawText(label, Qt.AlignmentFlag.AlignCenter, text)
