"""Other sets of waves, drawn so that they cannot be mistaken for the one being corrected, or for each other."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from PyQt6.QtCore import Qt
from PyQt6.QtGui import QPainter

from ecgview.annotation_set import AnnotationSet
from ecgview.review.model.state import View
from ecgview.ui.paper.batches import draw_lines
from ecgview.ui.paper.markers import Markers
from ecgview.ui.widgets.theme import Theme, pen
from ecgview.waves import Region, Waves

_CROSS = np.array([[-1, -1, 1, 1], [-1, 1, 1, -1]])
_DIAMOND = 1.5 * np.array([[-1, 0, 0, -1], [0, -1, 1, 0], [1, 0, 0, 1], [0, 1, -1, 0]])


class Overlay(NamedTuple):
    """The first one on a page is the reference, and a second the test."""

    labels: AnnotationSet
    waves: Waves
    """In time order."""
    anchors: np.ndarray
    unreadable: Sequence[Region]
    reviewer: str

    @classmethod
    def of(cls, annotations: AnnotationSet, unreadable: Sequence[Region] = (), reviewer: str = "") -> Overlay:
        waves = annotations.waves.in_time_order()
        return cls(annotations, waves, waves.anchor, unreadable, reviewer)

    @property
    def has_row(self) -> bool:
        return bool(len(self.labels.beats) or self.labels.beats.rhythms or self.labels.notes or self.unreadable)

    def between(self, start: int, stop: int) -> View:
        return View.of(self.waves.take(slice(*np.searchsorted(self.anchors, [start, stop]))))


def paint_overlay(painter: QPainter, markers: Markers, other: Markers | None, theme: Theme, is_test: bool) -> None:
    """Its pulses hang below the line, and a small cross or diamond marks each point that the other side lacks."""
    left, right, floor = markers.pulse.T
    low, arm = floor + round((2.5 if is_test else 1.5) * markers.mm), round(0.75 * markers.mm)
    for kind, colour in enumerate(theme.waves):
        rows, line = markers.view.waves.kind == kind, pen(colour)
        line.setStyle(Qt.PenStyle.DotLine if is_test else Qt.PenStyle.SolidLine)
        painter.setPen(line)
        a, b, top, bottom = left[rows], right[rows], floor[rows], low[rows]
        draw_lines(painter, [a, a, b], [top, bottom, bottom], [a, b, b], [bottom, bottom, top])
    shown = np.isfinite(markers.x) & markers.has_markers[:, None]
    if other:
        shown &= ~np.isin(markers.x + 1j * markers.y, (other.x + 1j * other.y)[np.isfinite(other.x)])
    points = np.tile(np.column_stack([markers.x[shown], markers.y[shown]]), 2)
    painter.setPen(pen(theme.muted if is_test else theme.accent))
    draw_lines(painter, *(points[:, None] + arm * (_DIAMOND if is_test else _CROSS)).reshape(-1, 4).T)
