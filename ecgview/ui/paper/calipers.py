"""Calipers: two legs on one lead, their distance in ms and mV, and march-out."""

from typing import NamedTuple

import numpy as np
from PyQt6.QtGui import QPainter

from ecgview.errors import RecordError
from ecgview.record import Record
from ecgview.ui.paper.batches import draw_lines
from ecgview.ui.paper.layout import Page
from ecgview.ui.widgets.theme import Theme, pen, tinted

_BAR_MM = 1.5
_GRAB_PX = 6
_SHORTEST_RR_MS = 200


class Calipers(NamedTuple):
    """Two legs on one lead, at samples."""

    lead: str
    first: int
    second: int
    marching: bool = False

    def reading(self, record: Record) -> str:
        """The voltage is that of the unfiltered signal, from the first leg to the second."""
        ms = 1000 * abs(self.second - self.first) / record.fs
        parts = [f"{ms:.0f} ms"]
        if ms >= _SHORTEST_RR_MS:
            parts.append(f"if one RR: {60000 / ms:.0f}/min")
        if self.lead in record.leads and self.lead not in record.uncalibrated:
            try:
                one, other = (record.read(at, at + 1, [self.lead])[0, 0] for at in (self.first, self.second))
            except RecordError:
                return "  ·  ".join([*parts, "no mV: the recording can no longer be read"])
            if np.isfinite(other - one):
                parts.append(f"{other - one:+.2f} mV")
        return "  ·  ".join(parts)

    def bar_y(self, page: Page) -> float | None:
        panel = page.panel_showing(self.lead, self.first) or next((p for p in page.panels if p.lead == self.lead), None)
        return None if panel is None else round(panel.top + _BAR_MM * page.mm)

    def legs_at(self, page: Page, x: float, y: float) -> tuple[bool, bool] | None:
        """Which legs a press would move: one by its upper end, or both by the bar."""
        bar, (one, other) = self.bar_y(page), page.x(np.array([self.first, self.second]))
        if bar is None or not -_GRAB_PX <= y - bar <= 3 * _GRAB_PX:
            return None
        if min(abs(x - one), abs(x - other)) <= _GRAB_PX:
            return (True, False) if abs(x - one) < abs(x - other) else (False, True)
        return (True, True) if min(one, other) < x < max(one, other) and y - bar <= _GRAB_PX else None

    def paint(self, painter: QPainter, page: Page, theme: Theme) -> None:
        if (bar := self.bar_y(page)) is None:
            return
        legs, step = np.round(page.x(np.array([self.first, self.second]))) + 0.5, abs(self.second - self.first)
        if self.marching and step * page.px_per_sample > 3:
            painter.setPen(pen(tinted(theme.accent, 0.55)))
            marks = np.round(page.x(np.arange(page.start + (self.first - page.start) % step, page.stop, step))) + 0.5
            draw_lines(painter, marks, page.panels[0].top, marks, page.panels[-1].bottom)
        painter.setPen(pen(theme.accent))
        draw_lines(painter, legs, bar - 4, legs, min(panel.bottom for panel in page.panels if panel.bottom > bar))
        painter.setPen(pen(theme.accent, 3))
        draw_lines(painter, legs[0], bar, legs[1], bar)
