"""Hands numpy arrays to QPainter in one call, with no Python object per point."""

from typing import Any

import numpy as np
from PyQt6 import sip
from PyQt6.QtCore import QLineF, QPointF, QRectF
from PyQt6.QtGui import QPainter

from ecgview.detectors.tidy import runs_of
from ecgview.ui.widgets.qt import Array


def _filled(kind: type, values: np.ndarray) -> Any:
    array = Array(kind, len(values))
    memory: Any = sip.voidptr(array, values.size * 8)
    np.frombuffer(memory, np.float64).reshape(values.shape)[:] = values
    return array


def draw_lines(painter: QPainter, x1: Any, y1: Any, x2: Any, y2: Any) -> None:
    lines = np.stack(np.broadcast_arrays(x1, y1, x2, y2), axis=-1).reshape(-1, 4)
    if len(lines):
        painter.drawLines(_filled(QLineF, lines))


def draw_rects(painter: QPainter, left: Any, top: Any, width: Any, height: Any) -> None:
    rects = np.stack(np.broadcast_arrays(left, top, width, height), axis=-1).reshape(-1, 4)
    if len(rects):
        painter.drawRects(_filled(QRectF, rects))


def draw_curve(painter: QPainter, x: np.ndarray, y: np.ndarray) -> None:
    """A polyline that breaks wherever y is NaN."""
    points, valid = np.column_stack([x, y]), np.isfinite(y)
    for start, stop in [(0, len(y))] if valid.all() else runs_of(valid):
        if stop - start > 1:
            painter.drawPolyline(_filled(QPointF, points[start:stop]))
