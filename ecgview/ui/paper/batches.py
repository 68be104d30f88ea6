"""Hands numpy arrays to QPainter in a few calls, with no Python object per point."""

from collections.abc import Callable
from functools import cache
from threading import Lock
from typing import Any

import numpy as np
from PyQt6 import sip
from PyQt6.QtCore import QLineF, QRectF
from PyQt6.QtGui import QPainter
from pyqtgraph.functions import create_qpolygonf, ndarray_from_qpolygonf

from ecgview.detectors.tidy import runs_of
from ecgview.ui.widgets.qt import Array

_LARGEST_BATCH = 4096
_buffers_in_use = Lock()  # a PDF is painted in a worker while the screen is painted too


@cache
def _buffer(kind: type, count: int) -> tuple[Any, np.ndarray]:
    """An array for Qt, and its memory as numpy sees it."""
    array = Array(kind, count)
    memory: Any = sip.voidptr(array, count * 4 * 8)
    return array, np.frombuffer(memory, np.float64).reshape(count, 4)


def _draw(draw: Callable[[Any], None], kind: type, rest: np.ndarray) -> None:
    """In batches whose sizes are powers of two, so that a few buffers serve for ever.

    PyQt6-sip leaks 72 bytes with each array, and with each slice of one, which rules out pyqtgraph's PrimitiveArray.
    """
    while len(rest):
        count = min(1 << (len(rest).bit_length() - 1), _LARGEST_BATCH)
        with _buffers_in_use:
            array, memory = _buffer(kind, count)
            memory[:] = rest[:count]
            draw(array)
        rest = rest[count:]


def _table(*columns: Any) -> np.ndarray:
    table = np.empty((*np.broadcast(*columns).shape, 4))
    for index, column in enumerate(columns):
        table[..., index] = column
    return table.reshape(-1, 4)


def draw_segments(painter: QPainter, lines: np.ndarray) -> None:
    _draw(painter.drawLines, QLineF, lines)


def draw_lines(painter: QPainter, x1: Any, y1: Any, x2: Any, y2: Any) -> None:
    _draw(painter.drawLines, QLineF, _table(x1, y1, x2, y2))


def draw_rects(painter: QPainter, left: Any, top: Any, width: Any, height: Any) -> None:
    _draw(painter.drawRects, QRectF, _table(left, top, width, height))


def draw_curve(painter: QPainter, x: np.ndarray, y: np.ndarray) -> None:
    """A polyline that breaks wherever y is NaN."""
    points, valid = np.column_stack([x, y]), np.isfinite(y)
    for start, stop in [(0, len(y))] if valid.all() else runs_of(valid):
        if stop - start > 1:
            polyline = create_qpolygonf(int(stop - start))
            ndarray_from_qpolygonf(polyline)[:] = points[start:stop]
            painter.drawPolyline(polyline)
