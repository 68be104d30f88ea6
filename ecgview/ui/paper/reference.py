"""A second set of waves, drawn so that it cannot be mistaken for the one being corrected."""

import numpy as np
from PyQt6.QtGui import QPainter

from ecgview.ui.paper.batches import draw_lines
from ecgview.ui.paper.markers import Markers
from ecgview.ui.widgets.theme import Theme, pen


def paint_reference(painter: QPainter, markers: Markers, theme: Theme) -> None:
    """Its pulses hang below the line, and a small cross marks each point on the trace."""
    left, right, floor = markers.pulse.T
    low, arm = floor + round(1.5 * markers.mm), round(0.75 * markers.mm)
    for kind, colour in enumerate(theme.waves):
        rows = markers.view.waves.kind == kind
        painter.setPen(pen(colour))
        a, b, top, bottom = left[rows], right[rows], floor[rows], low[rows]
        draw_lines(painter, [a, a, b], [top, bottom, bottom], [a, b, b], [bottom, bottom, top])
    shown = np.isfinite(markers.x) & markers.has_markers[:, None]
    x, y = markers.x[shown], markers.y[shown]
    painter.setPen(pen(theme.accent))
    draw_lines(painter, x - arm, [y - arm, y + arm], x + arm, [y + arm, y - arm])
