"""The traces, with their labels, calibration pulses and time scale."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from PyQt6.QtCore import QPointF
from PyQt6.QtGui import QFont, QPainter

from ecgview.analysis.envelope import by_column, extremes
from ecgview.record import Record
from ecgview.ui.paper.batches import draw_curve, draw_lines
from ecgview.ui.paper.layout import Page, baselines
from ecgview.ui.paper.options import ViewOptions
from ecgview.ui.widgets.theme import Theme, pen

_LEAST_TICK_MM = 20


@dataclass(frozen=True, eq=False)
class Signals:
    """The leads on a page, less their baselines: every sample, or the extremes of each bin of `step` samples."""

    leads: tuple[str, ...]
    start: int
    step: int
    low: np.ndarray
    high: np.ndarray

    @classmethod
    def centred(cls, leads: tuple[str, ...], start: int, step: int, low: np.ndarray, high: np.ndarray) -> Signals:
        level = baselines(low if step == 1 else (low + high) / 2)[:, None]
        centred = low - level
        return cls(leads, start, step, centred, centred if step == 1 else high - level)

    def as_shown(self, options: ViewOptions) -> Signals:
        if not any(inverted := [options.is_inverted(lead) for lead in self.leads]):
            return self
        flip = np.array(inverted)[:, None]
        return replace(self, low=np.where(flip, -self.high, self.low), high=np.where(flip, -self.low, self.high))

    def millivolts(self, leads: Sequence[str], which: np.ndarray | int, at: np.ndarray) -> np.ndarray:
        """Some of the leads at some samples; zero in a gap, and in the fused row, which has no trace."""
        rows = np.array([self.leads.index(lead) if lead in self.leads else -1 for lead in leads])[which]
        values = self.high[rows, np.clip((at - self.start) // self.step, 0, self.high.shape[1] - 1)]
        return np.where(np.isnan(values) | (rows < 0), 0, values)


def _outline(signals: Signals, size: int) -> tuple[np.ndarray, np.ndarray]:
    """Sample numbers and values of a polyline that reaches both extremes of each bin of `size` samples."""
    if size < 3:
        return signals.start + np.arange(signals.low.shape[1]), signals.low
    # Bins keep their place in the record, so that the trace does not shimmer as it scrolls.
    before = signals.start % size
    low, high = (np.hstack([np.repeat(each[:, :1], before, axis=1), each]) for each in (signals.low, signals.high))
    low, high = extremes(low, high, size)
    middle = low + high
    falling = np.diff(middle, axis=1, append=middle[:, -1:]) + np.diff(middle, axis=1, prepend=middle[:, :1]) < 0
    values = np.stack([np.where(falling, high, low), np.where(falling, low, high)], axis=2).reshape(len(low), -1)
    bins = np.clip((np.arange(values.shape[1]) + 0.5) * size / 2 - before - 0.5, 0, signals.low.shape[1] - 1)
    return signals.start + bins, values


class Trace(NamedTuple):
    """One panel's signal in pixels: a line that breaks wherever y is NaN."""

    x: np.ndarray
    y: np.ndarray
    upright: bool = False
    """Whether each pair of points is instead an upright stroke of its own."""

    def paint(self, painter: QPainter) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, not self.upright)
        if self.upright:
            draw_lines(painter, self.x[::2], self.y[::2], self.x[1::2], self.y[1::2])
        else:
            draw_curve(painter, self.x, self.y)


def near_traces(page: Page, signals: Signals, dots_per_px: float) -> Iterator[Trace]:
    at, values = _outline(signals, max(1, int(1 / (page.px_per_sample * dots_per_px))))
    x, panels = page.x(at), [panel for panel in page.panels if panel.lead in signals.leads]
    levels = np.array([panel.baseline for panel in panels])[:, None]
    heights = values[[signals.leads.index(panel.lead) for panel in panels]] * page.px_per_mv
    parts = np.searchsorted(at, [(panel.start, panel.stop) for panel in panels]).tolist()
    for y, (first, last) in zip(np.clip(levels - heights, -page.height, 2 * page.height), parts, strict=True):
        yield Trace(x[first:last], y[first:last])


def far_traces(page: Page, signals: Signals) -> Iterator[Trace]:
    """Zoomed out, each pixel column is a line from its least sample to its greatest."""
    x = np.arange(page.left, page.x(page.stop))
    at = page.start + (x - page.left) / page.px_per_sample
    starts = np.clip((at - signals.start) // signals.step, 0, signals.low.shape[1] - 1).astype(int)
    low, high = by_column(signals.low, signals.high, starts)
    x, heights = np.repeat(x, 2), np.stack([high, low], axis=2).reshape(len(low), -1) * page.px_per_mv
    for panel in page.panels:
        if panel.lead in signals.leads:
            part = slice(*2 * at.searchsorted([panel.start, panel.stop]))
            y = np.clip(panel.baseline - heights[signals.leads.index(panel.lead), part], 0, page.height)
            y[1::2] += 1
            shown = np.isfinite(y[1::2]).repeat(2) if np.isnan(y.sum()) else slice(None)
            yield Trace(x[part][shown], y[shown], upright=True)


def set_font(painter: QPainter, page: Page, bold: bool = False) -> None:
    font = QFont(painter.font())
    font.setPixelSize(round(max(11, 3 * page.mm)))
    font.setBold(bold)
    painter.setFont(font)


def _paint_calibration(painter: QPainter, page: Page, levels: list[float]) -> None:
    """1 mV high and 5 mm wide, on each of some baselines."""
    x = np.array([1, 3, 3, 8, 8, 9.5]) * page.mm
    y = np.array(levels)[:, None] - np.array([0, 0, 1, 1, 0, 0]) * page.px_per_mv
    draw_lines(painter, x[:-1], y[:, :-1], x[1:], y[:, 1:])


def paint_labels(
    painter: QPainter,
    page: Page,
    record: Record,
    options: ViewOptions,
    caption: str,
    theme: Theme,
    taken: Sequence[tuple[float, float]] = (),
) -> None:
    """`taken` are the stretches of the time scale in which something else is written."""
    set_font(painter, page, bold=True)
    painter.setPen(pen(theme.trace))
    pulse_floor, pulses = 0.0, []
    for panel in page.panels:
        calibrated = panel.lead in record.leads and panel.lead not in record.uncalibrated
        # At high gain the pulses of neighbouring rows would run into one another.
        if calibrated and panel.start == page.start and panel.baseline - page.px_per_mv >= pulse_floor:
            pulses.append(panel.baseline)
        pulse_floor = panel.baseline + 4 * page.mm
        name = f"−{panel.lead}" if options.is_inverted(panel.lead) else panel.lead
        name += "*" if panel.lead in record.derived else ""
        name += " (uncalibrated)" if panel.lead in record.uncalibrated else ""
        if panel.start != page.start:  # where one lead gives way to the next
            x, arm = page.x(panel.start), 4 * page.mm
            painter.drawLine(QPointF(x, panel.baseline - arm), QPointF(x, panel.baseline + arm))
        if panel.start == page.start and (spare := page.left + 6 - painter.fontMetrics().horizontalAdvance(name)) > 0:
            painter.drawText(QPointF(min(page.mm, spare), panel.baseline + 0.72 * page.lane), name)
        else:
            painter.drawText(QPointF(page.x(panel.start) + page.mm, panel.top + 3 * page.mm), name)

    _paint_calibration(painter, page, pulses)
    set_font(painter, page)
    painter.drawText(QPointF(page.mm, page.height - 0.26 * page.lane), caption)
    painter.setPen(pen(theme.muted))
    for at, label in record.clock.ticks(
        page.start, page.stop, _LEAST_TICK_MM * page.mm / page.px_per_sample / record.fs
    ):
        x = page.x(at)
        painter.drawLine(QPointF(x, 0), QPointF(x, 1.5 * page.mm))
        end = x + page.mm + painter.fontMetrics().horizontalAdvance(label)
        if end <= page.width and not any(left < end and x < right for left, right in taken):
            painter.drawText(QPointF(x + 0.7 * page.mm, 0.74 * page.lane), label)
