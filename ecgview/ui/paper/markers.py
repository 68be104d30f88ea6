"""Markers and marking pulses: where they lie, how they are drawn, and which one is under the pointer."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from PyQt6.QtCore import Qt
from PyQt6.QtGui import QColor, QPainter

from ecgview.analysis.matching import MATCH_S
from ecgview.review.model.state import View, WaveStatus
from ecgview.ui.paper.batches import draw_lines, draw_rects
from ecgview.ui.paper.layout import Page
from ecgview.ui.paper.options import ViewOptions
from ecgview.ui.paper.traces import Signals
from ecgview.ui.widgets.theme import Theme, blended, pen, tinted
from ecgview.waves import ABSENT, KINDS, OFFSET, ONSET, PEAK, QRS

# All in millimetres.
_BRACKET = 1.75
_SERIF = 0.6
_TICK = 0.9
_PEAK_GAP = 0.9
_PEAK_SIZE = 1.3
_PULSE = 1.75
_GRAB_X, _GRAB_Y = 1.5, 3.5
_BEFORE_QRS_S = 0.35
_LIGHT = 0.7
_FILLS = ((WaveStatus.ACCEPTED, 0.3), (WaveStatus.PROPAGATED, 0.65), (WaveStatus.EDITED, 1.0))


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
    has_handles: np.ndarray
    """The others have only a tick at each limit, until they are pointed at."""
    mm: float

    @classmethod
    def place(
        cls, page: Page, view: View, signals: Signals, options: ViewOptions, doubtful: ArrayLike = ()
    ) -> "Markers":
        """`doubtful` has the ids of the waves that are to stand out."""
        waves = view.waves
        first, last = waves.first, waves.last
        shown = np.array([kind in options.shown_kinds for kind in KINDS])[waves.kind]
        rows = [
            np.flatnonzero(shown & waves.on_lead(panel.lead) & (last >= panel.start) & (first < panel.stop))
            for panel in page.panels
        ]
        levels = [signals.millivolts(p.lead, waves.points[r]) for p, r in zip(page.panels, rows, strict=True)]
        frames = np.array([(p.start, p.stop, p.baseline, p.floor) for p in page.panels])
        start, stop, baseline, floor = np.repeat(frames, [len(r) for r in rows], axis=0).T
        view, level = view.take(np.concatenate(rows)), np.concatenate(levels)
        points, kind = view.waves.points, view.waves.kind
        on_panel = (points != ABSENT) & (points >= start[:, None]) & (points < stop[:, None])
        limits = np.where(points[:, [ONSET, OFFSET]] == ABSENT, 0, level[:, [ONSET, OFFSET]]).mean(axis=1)
        left, right = page.x(np.maximum(view.waves.first, start)), page.x(np.minimum(view.waves.last, stop))
        return cls(
            view,
            np.where(on_panel, np.round(page.x(points)), np.nan),
            np.round(baseline[:, None] - level * page.px_per_mv),
            np.where(level[:, PEAK] >= limits, -1, 1),
            np.round(np.column_stack([left, right, floor])),
            np.array([name in options.markers for name in KINDS])[kind],
            np.array([name in options.pulses for name in KINDS])[kind],
            options.all_handles | (view.status == WaveStatus.EDITED) | np.isin(view.ids, doubtful),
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

    def beat_around(self, at: int, fs: float) -> tuple[int, int]:
        """The stretch that holds the waves of the beat at a place: from before its P wave to before the next."""
        waves = self.view.waves
        complexes = np.sort(waves.anchor[waves.kind == QRS])
        complexes = complexes[np.diff(complexes, prepend=-fs) > MATCH_S * fs]
        starts = complexes - np.minimum(_BEFORE_QRS_S * fs, 0.4 * np.diff(complexes, prepend=-10 * fs))
        edges = np.r_[0, starts, np.iinfo(np.int64).max // 2]
        index = max(1, int(np.searchsorted(edges, at, "right")))
        return int(edges[index - 1]), int(edges[index])

    def positions(self, handle: Handle) -> list[tuple[float, float]]:
        """Where on the page a handle is, if anywhere."""
        rows = np.flatnonzero(self.view.ids == handle.wave_id)
        if handle.point is None:
            return [((left + right) / 2, floor - _PULSE * self.mm / 2) for left, right, floor in self.pulse[rows]]
        return [
            (self.x[r, handle.point], self.y[r, handle.point]) for r in rows if np.isfinite(self.x[r, handle.point])
        ]

    def ticks(self, rows: np.ndarray) -> np.ndarray:
        """A short line segment across the trace at each limit."""
        x, y, half = self.x[rows, ::2].ravel(), self.y[rows, ::2].ravel(), round(_TICK * self.mm)
        return np.column_stack([x, y - half, x, y + half])[np.isfinite(x)]

    def strokes(self, rows: np.ndarray) -> np.ndarray:
        """Line segments: `[` at an onset, `]` at an offset, and a triangle that points at a peak."""
        bracket = np.array([[0, -1, 0, 1], [0, -1, 1, -1], [0, 1, 1, 1]]) * [_SERIF, _BRACKET, _SERIF, _BRACKET]
        near, far, half = _PEAK_GAP, _PEAK_GAP + _PEAK_SIZE, _PEAK_SIZE * 0.6
        triangle = np.array([[0, near, -half, far], [0, near, half, far], [-half, far, half, far]])
        shapes = np.round(np.stack([bracket, triangle, bracket * [-1, 1, -1, 1]]) * self.mm)
        shapes = np.repeat(shapes[None], rows.sum(), axis=0)
        shapes[:, PEAK, :, 1::2] *= self.outward[rows, None, None]
        x, y = self.x[rows], self.y[rows]
        return (shapes + np.stack([x, y, x, y], axis=2)[:, :, None])[np.isfinite(x)].reshape(-1, 4)


def paint_handles(painter: QPainter, markers: Markers, rows: np.ndarray, theme: Theme) -> None:
    """Those of a corrected wave are bold."""
    rows = rows & markers.has_markers
    for kind, colour in enumerate(theme.waves):
        if (of_kind := rows & (markers.view.waves.kind == kind)).any():
            strokes = [markers.strokes(of_kind)]
            if (edited := of_kind & np.isin(markers.view.status, (WaveStatus.EDITED, WaveStatus.PROPAGATED))).any():
                strokes.append(markers.strokes(edited) + np.array([1, 0, 1, 0]))
            painter.setPen(pen(colour))
            draw_lines(painter, *np.concatenate(strokes).T)


def paint_markers(painter: QPainter, markers: Markers, theme: Theme) -> None:
    """Drawn before the trace, so that they never hide it. A pulse is hollow until its wave is reviewed."""
    status, height = markers.view.status, round(_PULSE * markers.mm)
    left, right, floor = markers.pulse.T
    for kind, colour in enumerate(theme.waves):
        of_kind = markers.view.waves.kind == kind
        pulses = of_kind & markers.has_pulse
        painter.setPen(Qt.PenStyle.NoPen)
        for filled, opacity in _FILLS:
            if (rows := pulses & (status == filled)).any():
                painter.setBrush(tinted(colour, opacity))
                draw_rects(painter, left[rows], floor[rows] - height, right[rows] - left[rows], height)
        painter.setBrush(Qt.BrushStyle.NoBrush)

        a, b, low, high = left[pulses], right[pulses], floor[pulses], floor[pulses] - height
        strokes = [np.column_stack(line) for line in ((a, low, a, high), (a, high, b, high), (b, high, b, low))]
        strokes.append(markers.ticks(of_kind & markers.has_markers & ~markers.has_handles))
        painter.setPen(pen(colour if markers.has_handles.all() else blended(colour, theme.paper, _LIGHT)))
        draw_lines(painter, *np.concatenate(strokes).T)
    paint_handles(painter, markers, markers.has_handles, theme)

    if (wrong := status == WaveStatus.WRONG).any():
        x, y, arm = (left[wrong] + right[wrong]) / 2, floor[wrong] - height / 2, 0.7 * height
        painter.setPen(pen(QColor(theme.trace), 2))
        draw_lines(painter, x - arm, [y - arm, y + arm], x + arm, [y + arm, y - arm])
