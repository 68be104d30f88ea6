"""Markers and marking pulses: where they lie, how they are drawn, and which one is under the pointer."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from PyQt6.QtCore import Qt
from PyQt6.QtGui import QColor, QPainter

from ecgview.review.model.state import View, WaveStatus
from ecgview.ui.paper.batches import draw_lines, draw_rects, draw_segments
from ecgview.ui.paper.layout import Page
from ecgview.ui.paper.options import ViewOptions
from ecgview.ui.paper.traces import Signals
from ecgview.ui.widgets.theme import Theme, blended, pen, tinted
from ecgview.waves import ABSENT, KINDS, OFFSET, ONSET, PEAK, POINTS

# All in millimetres.
_BRACKET = 1.3
_SERIF = 0.5
_PEAK_GAP = 0.5
_PEAK_SIZE = 0.9
_PULSE = 1.75
_GRAB_X, _GRAB_Y = 2.25, 4
_LIGHT = 0.55
_FILLS: dict[int, float] = {WaveStatus.ACCEPTED: 0.3, WaveStatus.PROPAGATED: 0.65, WaveStatus.EDITED: 1.0}
_OUTLINE = np.array([[0, 2, 0, 2], [0, 2, 1, 2], [1, 2, 1, 2]])
"""A pulse's three lines, as columns of `Markers.pulse`."""
_RAISED = np.array([[0, 0, 0, 1], [0, 1, 0, 1], [0, 1, 0, 0]])
"""Which of their ends are at its top."""


def _handle_shapes() -> np.ndarray:
    """(peak down or up, points, 3, 4) line segments."""
    bracket = np.array([[0, -1, 0, 1], [0, -1, 1, -1], [0, 1, 1, 1]]) * [_SERIF, _BRACKET, _SERIF, _BRACKET]
    near, far, half = _PEAK_GAP, _PEAK_GAP + _PEAK_SIZE, _PEAK_SIZE * 0.6
    triangle = np.array([[0, near, -half, far], [0, near, half, far], [-half, far, half, far]])
    return np.array([[bracket, triangle * [1, side, 1, side], bracket * [-1, 1, -1, 1]] for side in (1, -1)])


_HANDLES = _handle_shapes()


class Handle(NamedTuple):
    """One point of a wave, or with no point the whole wave."""

    wave_id: int
    point: int | None


@dataclass(frozen=True, eq=False)
class Markers:
    """The waves on a page in pixels. A wave that two panels show has two rows."""

    view: View
    x: np.ndarray  # (n, 3), NaN where the point is absent or off the panel
    y: np.ndarray
    outward: np.ndarray  # -1 where the peak points up
    pulse: np.ndarray  # (n, 3): left, right, floor
    has_markers: np.ndarray
    has_pulse: np.ndarray
    is_doubtful: np.ndarray
    mm: float

    @classmethod
    def place(cls, page: Page, view: View, signals: Signals, options: ViewOptions, doubtful: ArrayLike = ()) -> Markers:
        """`doubtful` has the ids of the waves that are to stand out."""
        waves = view.waves
        first, last = waves.first, waves.last
        shown = np.array([kind in options.shown_kinds for kind in KINDS])[waves.kind]
        frames = np.array([(p.start, p.stop, p.baseline, p.floor) for p in page.panels])
        own = [waves.leads.index(p.lead) if p.lead in waves.leads else -1 for p in page.panels]
        panel, rows = np.nonzero(
            shown & (waves.lead == np.array(own)[:, None]) & (last >= frames[:, :1]) & (first < frames[:, 1:2])
        )
        (start, stop, baseline, floor), view = frames[panel].T, view.take(rows)
        level = signals.millivolts([p.lead for p in page.panels], panel[:, None], view.waves.points)
        points, kind = view.waves.points, view.waves.kind
        on_panel = (points != ABSENT) & (points >= start[:, None]) & (points < stop[:, None])
        limits = np.where(points[:, [ONSET, OFFSET]] == ABSENT, 0, level[:, [ONSET, OFFSET]]).mean(axis=1)
        left, right = page.x(np.maximum(first[rows], start)), page.x(np.minimum(last[rows], stop))
        return cls(
            view,
            np.where(on_panel, np.round(page.x(points)), np.nan),
            np.round(baseline[:, None] - level * page.px_per_mv),
            np.where(level[:, PEAK] >= limits, -1, 1),
            np.round(np.column_stack([left, right, floor])),
            np.array([name in options.markers for name in KINDS])[kind],
            np.array([name in options.pulses for name in KINDS])[kind],
            (view.ids[:, None] == np.asarray(doubtful)).any(axis=1),
            page.mm,
        )

    def handle_at(self, x: float, y: float, outer_reach_px: float = np.inf) -> Handle | None:
        """From farther outside a wave than `outer_reach_px`, none of its markers is grabbed."""
        mm, (left, right, floor) = self.mm, self.pulse.T
        # Where one wave ends as the next begins, each marker is grabbed from its own wave's side.
        across = np.abs(self.x + np.array([0.4, 0, -0.4]) - x)
        down = np.where(self.has_markers[:, None], np.abs(self.y - y), np.inf)
        in_lane = self.has_pulse & (y >= floor - (_PULSE + 0.5) * mm) & (y <= floor + 0.5 * mm)
        on_edge = in_lane[:, None] & (across <= np.maximum((right - left) / 4, 2)[:, None]) & [True, False, True]
        inside = np.flatnonzero(in_lane & (left - 2 <= x) & (x <= right + 2))
        if len(inside):  # a pulse gives way only to its own lead's markers that lie on it
            lead = self.view.waves.lead
            down[(lead != lead[inside[0]])[:, None] | (down > _PULSE * mm / 2)] = np.inf
        down = np.where(on_edge, 0, down)
        near = (left - outer_reach_px <= x) & (x <= right + outer_reach_px)
        distance = np.where(
            near[:, None] & (across <= _GRAB_X * mm) & (down <= _GRAB_Y * mm), across + down / 4, np.inf
        )
        if np.isfinite(distance).any():
            row, point = np.unravel_index(distance.argmin(), distance.shape)
            return Handle(int(self.view.ids[row]), int(point))
        return Handle(int(self.view.ids[inside[0]]), None) if len(inside) else None

    def positions(self, handle: Handle) -> list[tuple[float, float]]:
        """Where on the page a handle is, if anywhere."""
        rows = np.flatnonzero(self.view.ids == handle.wave_id)
        if handle.point is None:
            return [((left + right) / 2, floor - _PULSE * self.mm / 2) for left, right, floor in self.pulse[rows]]
        return [
            (self.x[r, handle.point], self.y[r, handle.point]) for r in rows if np.isfinite(self.x[r, handle.point])
        ]

    def _places(self, rows: np.ndarray) -> np.ndarray:
        places = np.empty((np.count_nonzero(rows), len(POINTS), 4))
        places[..., ::2], places[..., 1::2] = self.x[rows, :, None], self.y[rows, :, None]
        return places

    def strokes(self, rows: np.ndarray) -> np.ndarray:
        """(rows, 9, 4) line segments: `[` at an onset, `]` at an offset, and a triangle that points at a peak."""
        shapes = np.round(_HANDLES * self.mm)[(self.outward[rows] < 0).astype(int)]
        return (shapes + self._places(rows)[:, :, None]).reshape(-1, 9, 4)


def _draw_by_kind(painter: QPainter, parts: list[tuple[np.ndarray, np.ndarray]], colours: Iterable[QColor]) -> None:
    """Each part has (waves, segments, 4) lines, with NaN for those that are not there, and each wave's type."""
    lines = np.concatenate([each.reshape(-1, 4) for each, _ in parts])
    kinds = np.where(np.isnan(lines[:, 0]), -1, np.concatenate([own.repeat(each.shape[1]) for each, own in parts]))
    for kind, colour in enumerate(colours):
        painter.setPen(pen(colour))
        draw_segments(painter, lines[kinds == kind])


def _paint_handles(painter: QPainter, markers: Markers, theme: Theme) -> None:
    """Those of a corrected wave are bold."""
    rows = markers.has_markers
    strokes, kind, status = markers.strokes(rows), markers.view.waves.kind[rows], markers.view.status[rows]
    edited = (status == WaveStatus.EDITED) | (status == WaveStatus.PROPAGATED)
    bold = strokes[edited] + np.array([1, 0, 1, 0])
    _draw_by_kind(painter, [(strokes, kind), (bold, kind[edited])], map(QColor, theme.waves))


def _paint_doubts(painter: QPainter, markers: Markers, theme: Theme) -> None:
    """A highlight behind each wave, as with a marker pen."""
    rows, mm = markers.is_doubtful & markers.has_markers, markers.mm
    top, bottom = markers.y[rows].min(axis=1) - 2.2 * mm, markers.y[rows].max(axis=1) + 2.2 * mm
    left, right, _ = markers.pulse[rows].T
    painter.setBrush(tinted(theme.doubt, 0.45))
    draw_rects(painter, left - 0.7 * mm, top, right - left + 1.4 * mm, bottom - top)


def paint_markers(painter: QPainter, markers: Markers, theme: Theme) -> None:
    """Drawn before the trace, so that they never hide it. A pulse is hollow until its wave is reviewed."""
    status, kinds, height = markers.view.status, markers.view.waves.kind, round(_PULSE * markers.mm)
    left, right, floor = markers.pulse.T
    painter.setPen(Qt.PenStyle.NoPen)
    _paint_doubts(painter, markers, theme)
    for fill in np.unique((status * len(KINDS) + kinds)[markers.has_pulse & (status > 0)]).tolist():
        filled, kind = divmod(fill, len(KINDS))
        if filled in _FILLS:
            rows = markers.has_pulse & (status == filled) & (kinds == kind)
            painter.setBrush(tinted(theme.waves[kind], _FILLS[filled]))
            draw_rects(painter, left[rows], floor[rows] - height, right[rows] - left[rows], height)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    pulses = markers.has_pulse
    outlines = markers.pulse[pulses][:, _OUTLINE] - height * _RAISED
    colours = (blended(colour, theme.paper, _LIGHT) for colour in theme.waves)
    _draw_by_kind(painter, [(outlines, kinds[pulses])], colours)
    _paint_handles(painter, markers, theme)
    if (wrong := status == WaveStatus.WRONG).any():
        x, y, arm = (left[wrong] + right[wrong]) / 2, floor[wrong] - height / 2, 0.7 * height
        painter.setPen(pen(QColor(theme.trace), 2))
        draw_lines(painter, x - arm, [y - arm, y + arm], x + arm, [y + arm, y - arm])
