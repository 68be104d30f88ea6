"""The paper itself: boxes of 1 mm, bold every fifth."""

import numpy as np
from PyQt6.QtCore import QRectF
from PyQt6.QtGui import QColor, QPainter

from ecgview.ui.paper.batches import draw_lines
from ecgview.ui.widgets.theme import Theme, pen

BOLD_EVERY = 5


def paint_grid(painter: QPainter, width: float, height: float, mm: float, theme: Theme) -> None:
    painter.fillRect(QRectF(0, 0, width, height), QColor(theme.paper))
    for step, colour in ((mm, theme.fine_grid), (BOLD_EVERY * mm, theme.bold_grid)):
        painter.setPen(pen(colour))
        across, down = np.arange(0, width + 0.5, step), np.arange(0, height + 0.5, step)
        draw_lines(painter, across, 0, across, height)
        draw_lines(painter, 0, down, width, down)
