"""Draws on a practice strip what explains a wrong answer."""

from collections.abc import Sequence

from PyQt6.QtCore import QLineF, QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QPainter
from PyQt6.QtWidgets import QWidget

from ecgview.lab.clues import Clue
from ecgview.ui.paper.scene import Scene
from ecgview.ui.widgets.theme import Theme, pen, tinted

_PADDING_PX = 8
_LINES_ABOVE, _LINES_BELOW = 2, 3
"""A rhythm's tags get a spare line, since one P wave left out would make the rest look irregular."""


def paint_clues(
    clues: Sequence[Clue], above: bool, paper: QWidget, painter: QPainter, scene: Scene, theme: Theme
) -> None:
    """At the paper's upper or lower edge, in the window's type. One that finds no room would bury the trace."""
    page, panel = scene.page, scene.page.panels[0]
    painter.setFont(paper.font())
    metrics, placed = painter.fontMetrics(), []
    taken = [list[tuple[float, float]]() for _ in range(_LINES_ABOVE if above else _LINES_BELOW)]
    in_sight = (clue for clue in clues if page.start <= clue.start < page.stop)
    # Intervals go first, so that they share a line.
    for clue in sorted(in_sight, key=lambda clue: (clue.start == clue.stop, clue)):
        left, right = page.x(clue.start), page.x(clue.stop)
        box = QRectF(0, 0, metrics.horizontalAdvance(clue.text) + _PADDING_PX, metrics.height() + 2)
        middle = min(max((left + right) / 2, (half := box.width() / 2)), page.width - half)
        begin, end = min(left, middle - half), max(right, middle + half)
        free = (n for n, spans in enumerate(taken) if all(b <= begin or end <= a for a, b in spans))
        if (line := next(free, None)) is None:
            continue
        taken[line].append((begin, end))
        depth = (line + 0.6) * (box.height() + 2)
        box.moveCenter(QPointF(middle, y := panel.top + depth if above else panel.bottom - depth))
        placed.append((clue.text, box))
        painter.setPen(pen(theme.accent, 2))
        painter.drawLine(QLineF(left, y, right, y))
        leader = pen(tinted(theme.accent, 0.7))
        leader.setStyle(Qt.PenStyle.DashLine)
        painter.setPen(leader)
        for x in {left, right}:
            painter.drawLine(QLineF(x, y, x, panel.baseline))
    for text, box in placed:
        painter.fillRect(box, QColor(theme.paper))
        painter.setPen(pen(theme.accent))
        painter.drawRect(box)
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
