"""The heart rate over a whole record, with its ectopic beats and spans. The overview and the report share it."""

import numpy as np
from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import QBrush, QColor, QFont, QPainter

from ecgview.analysis.heart_rate import Bins, binned
from ecgview.record import Record
from ecgview.review.results.holter import Holter
from ecgview.spans import Spans
from ecgview.ui.paper.batches import draw_curve, draw_rects
from ecgview.ui.paper.signal_faults import hatching
from ecgview.ui.widgets.theme import Theme, pen, tinted

_COLUMNS_A_LETTER = 5
_FEWEST_SECONDS_A_COLUMN = 2


def plot_area(frame: QRectF, letter: int) -> QRectF:
    """The part that spans the record. The names of the scales lie to its left."""
    return frame.adjusted(3.2 * letter, 0, 0, 0)


def _fill(painter: QPainter, spans: Spans, area: QRectF, n_samples: int, brush: QBrush) -> None:
    left, right = (area.left() + np.clip(edge / n_samples, 0, 1) * area.width() for edge in (spans.starts, spans.stops))
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(brush)
    draw_rects(painter, left, area.top(), np.maximum(right - left, 1), area.height())


def _name(painter: QPainter, text: str, area: QRectF, y: float, colour: str) -> None:
    painter.setPen(pen(colour))
    box = QRectF(area.left() - 104, y - 50, 100, 100)
    painter.drawText(box, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter, text)


def _paint_rate(painter: QPainter, bins: Bins, area: QRectF, letter: int, theme: Theme) -> None:
    """The mean as a line, in a band from the least to the greatest."""
    if not np.isfinite(bins.least).any():
        return
    # A narrow column may hold too few beats for a rate of its own.
    mean = np.clip(bins.mean, bins.least, bins.most)
    known = np.r_[mean, bins.least, bins.most]
    low, high = 10 * np.floor(np.nanmin(known) / 10 - 0.1), 10 * np.ceil(np.nanmax(known) / 10 + 0.1)
    width = area.width() / len(bins.mean)
    x, shown = area.left() + np.arange(len(bins.mean)) * width, np.isfinite(bins.least)

    def y_of(rate: np.ndarray) -> np.ndarray:
        return area.bottom() - (rate - low) / (high - low) * area.height()

    step = next(s for s in (10, 20, 25, 50, 100, 200, 500, 5000) if s / (high - low) * area.height() >= 1.6 * letter)
    levels = np.arange(np.ceil(low / step) * step, high + 1, step)
    for level, y in zip(levels.tolist(), y_of(levels).tolist(), strict=True):
        painter.setPen(pen(tinted(theme.muted, 0.25)))
        painter.drawLine(QPointF(area.left(), y), QPointF(area.right(), y))
        _name(painter, f"{level:.0f}", area, min(y, area.bottom() - letter / 2), theme.muted)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(tinted(theme.muted, 0.3))
    draw_rects(painter, x[shown], y_of(bins.most[shown]), width, (y_of(bins.least) - y_of(bins.most))[shown])
    painter.setPen(pen(theme.trace))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    draw_curve(painter, x + width / 2, y_of(mean))
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)


def _through_pauses(holter: Holter, edges: np.ndarray) -> Bins:
    """A column that lies within a pause takes the rate at which that ends, so the line dips and does not break."""
    bins = binned(holter.beats, holter.rate, edges)
    following = np.append(holter.rate, [np.nan])[np.searchsorted(holter.beats["at"], edges[:-1])]
    rates = {name: np.where(bins.beats == 0, following, getattr(bins, name)) for name in ("mean", "least", "most")}
    return bins._replace(**rates)


def _paint_density(painter: QPainter, share: np.ndarray, lane: QRectF, colour: str) -> None:
    """A full bar means every beat. The scale is a square root, and a single beat still shows."""
    columns, width = np.flatnonzero(share), lane.width() / len(share)
    height = (lane.height() - 1) * (0.2 + 0.8 * np.sqrt(share[columns]))
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(colour))
    draw_rects(painter, lane.left() + columns * width, lane.bottom() - height, max(width, 1), height)


def _paint_times(painter: QPainter, record: Record, area: QRectF, letter: int, theme: Theme) -> None:
    painter.setPen(pen(theme.muted))
    for at, text in record.clock.ticks(0, record.n_samples, 9 * letter / area.width() * record.duration_s):
        x = area.left() + at / record.n_samples * area.width()
        painter.drawLine(QPointF(x, area.top()), QPointF(x, area.top() + letter))
        if x + letter + painter.fontMetrics().horizontalAdvance(text) < area.right():
            painter.drawText(QPointF(x + 0.3 * letter, area.top() + 0.95 * letter), text)


def paint_heart_rate(
    painter: QPainter, frame: QRectF, holter: Holter, record: Record, letter: int, theme: Theme
) -> None:
    """`letter` is the height of the text, by which the rest is sized."""
    font = QFont(painter.font())
    font.setPixelSize(letter)
    font.setBold(False)
    painter.setFont(font)
    area, n_samples = plot_area(frame, letter), record.n_samples
    lane, bar = max(1.1 * letter, area.height() / 9), 0.4 * letter
    v_lane, s_lane, af_lane = (
        QRectF(area.left(), area.bottom() - bar - above * lane, area.width(), lane) for above in (3, 2, 1)
    )
    columns = min(area.width() / letter * _COLUMNS_A_LETTER, record.duration_s / _FEWEST_SECONDS_A_COLUMN)
    bins = _through_pauses(holter, np.linspace(0, n_samples, max(1, int(columns)) + 1))
    _fill(painter, holter.undetected, area, n_samples, QBrush(QColor(theme.muted), Qt.BrushStyle.BDiagPattern))
    _fill(painter, holter.lost.without(holter.suggested), area, n_samples, QBrush(tinted(theme.muted, 0.45)))
    _fill(painter, Spans.common([holter.lost, holter.suggested]), area, n_samples, hatching(theme, 0.8))
    _fill(painter, holter.fibrillation, af_lane.adjusted(0, 2, 0, -2), n_samples, QBrush(QColor(theme.accent)))
    _fill(
        painter, holter.accepted, area.adjusted(0, area.height() - bar, 0, 0), n_samples, QBrush(QColor(theme.waves[2]))
    )
    _paint_rate(
        painter, bins, area.adjusted(0, 1.3 * letter, 0, -bar - (4 if holter.suggested else 3) * lane), letter, theme
    )
    for name, count, box, colour in (("V", bins.v, v_lane, theme.ventricular), ("S", bins.s, s_lane, theme.waves[0])):
        _paint_density(painter, count / np.maximum(bins.beats, 1), box, colour)
        _name(painter, name, area, box.center().y(), colour)
    _name(painter, "AF", area, af_lane.center().y(), theme.accent)
    if holter.suggested:
        marks = v_lane.translated(0, -lane).adjusted(0, 3, 0, -3)
        _fill(painter, holter.suggested, marks, n_samples, QBrush(QColor(theme.trace)))
        _name(painter, "?", area, marks.center().y(), theme.trace)
    _paint_times(painter, record, area, letter, theme)
