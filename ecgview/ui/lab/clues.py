"""Draws on a practice strip what explains a wrong answer."""

from collections.abc import Sequence

from PyQt6.QtCore import QLineF, Qt
from PyQt6.QtGui import QPainter

from ecgview.lab.clues import Clue
from ecgview.ui.editor.overlay import paint_tag
from ecgview.ui.paper.scene import Scene
from ecgview.ui.paper.traces import set_font
from ecgview.ui.widgets.theme import Theme, pen, tinted

_PADDING_PX = 16


def paint_clues(clues: Sequence[Clue], above: bool, painter: QPainter, scene: Scene, theme: Theme) -> None:
    """From the paper's upper or lower edge inwards, each on the first line that has room for it."""
    page, panel = scene.page, scene.page.panels[0]
    set_font(painter, page)
    metrics, taken, placed = painter.fontMetrics(), list[float](), []
    for clue in sorted(clue for clue in clues if page.start <= clue.start < page.stop):
        left, right, half = (
            page.x(clue.start),
            page.x(clue.stop),
            (metrics.horizontalAdvance(clue.text) + _PADDING_PX) / 2,
        )
        middle = min(max((left + right) / 2, half), page.width - half)
        line = next((n for n, edge in enumerate(taken) if edge <= min(left, middle - half)), len(taken))
        taken[line : line + 1] = [max(right, middle + half)]
        depth = (line + 0.6) * (metrics.height() + 9)
        y = panel.top + depth if above else panel.bottom - depth
        placed.append((clue.text, middle, y))
        painter.setPen(pen(theme.accent, 2))
        painter.drawLine(QLineF(left, y, right, y))
        leader = pen(tinted(theme.accent, 0.7))
        leader.setStyle(Qt.PenStyle.DashLine)
        painter.setPen(leader)
        for x in {left, right}:
            painter.drawLine(QLineF(x, y, x, panel.baseline))
    for text, x, y in placed:
        paint_tag(painter, page, text, x, y, theme)
