"""Everything on one page of paper, and the order in which it is painted."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from PyQt6.QtCore import QRectF
from PyQt6.QtGui import QColor, QPainter

from ecgview.analysis.display_filters import FILTERS, filtered, usable
from ecgview.analysis.quality.faults import Fault
from ecgview.clock import Clock
from ecgview.detectors.tidy import runs_of
from ecgview.record import Record
from ecgview.review.model.signal_faults import signal_faults_between
from ecgview.review.model.state import ReviewState, View
from ecgview.ui.paper.batches import draw_lines
from ecgview.ui.paper.beat_row import BeatRow
from ecgview.ui.paper.layout import Extents, Page, lay_out, measure_extents, to_scale
from ecgview.ui.paper.markers import Markers, paint_markers
from ecgview.ui.paper.options import ViewOptions
from ecgview.ui.paper.reference import paint_overlay
from ecgview.ui.paper.signal_faults import paint_signal_faults
from ecgview.ui.paper.traces import Signals, Trace, far_traces, near_traces, paint_labels
from ecgview.ui.widgets.theme import Theme, pen, tinted
from ecgview.waves import Region, Waves


def shade(painter: QPainter, page: Page, span: Region, colour: QColor) -> None:
    for panel in page.panels:
        start, stop = max(span.start, panel.start), min(span.stop, panel.stop)
        if start < stop and (not span.leads or panel.lead in span.leads):
            top, width = round(panel.top), max(1, (stop - start) * page.px_per_sample)
            painter.fillRect(QRectF(page.x(start), top, width, round(panel.bottom) - top), colour)


@dataclass(frozen=True, eq=False)
class Scene:
    """What one page shows. The screen and every printout paint the same one."""

    record: Record
    options: ViewOptions
    page: Page
    signals: Signals
    markers: Markers
    unreadable: Sequence[Region]
    overlays: Sequence[Markers] = ()
    beat_rows: Sequence[BeatRow] = ()
    signal_faults: Sequence[Fault] = ()

    @classmethod
    def still(
        cls,
        record: Record,
        options: ViewOptions,
        width: float,
        height: float,
        mm: float,
        state: ReviewState | None = None,
        extents: Extents | None = None,
    ) -> Scene:
        """A page that is painted once, straight from the record."""
        record, options = to_scale(record), replace(options, beat_row=options.beat_row and state is not None)
        page = lay_out(record, options, extents or measure_extents(record), width, height, mm)
        samples = filtered(record, options.filters).read(page.start, page.stop)
        signals = Signals.centred(record.leads, page.start, 1, samples, samples).as_shown(options)
        view = state.view(page.start, page.stop) if state else View.of(Waves.empty())
        markers = Markers.place(page, view, signals, options)
        rows = [BeatRow.on_page(page, state, record)] if state and options.beat_row else []
        signal_faults = signal_faults_between(state, page.start, page.stop, page.zoomed_out) if state else ()
        return cls(record, options, page, signals, markers, state.unreadable if state else (), (), rows, signal_faults)

    @property
    def caption(self) -> str:
        options, page = self.options, self.page
        filters = [FILTERS[name] for name in usable(options.filters, self.record.fs) if not page.zoomed_out]
        parts = [f"{options.speed:.3g} mm/s", f"{options.gain:g} mm/mV", ", ".join(filters) or "no filter"]
        if self.record.is_resting and self.record.start_s:
            parts.append(f"taken at {Clock(1, 0, self.record.start_s).text(0)}")
        if page.zoomed_out:
            parts.append("zoomed out, with no markers: double-click to go in")
        if self.record.derived & {panel.lead for panel in page.panels}:
            parts.append("* derived from I and II")
        if any(row.spikes for row in self.beat_rows):
            parts.append("▾ pacing spike")
        if hidden := page.rows - page.top_row - page.rows_shown:
            parts.append(f"▼ {hidden} more below")
        if page.top_row:
            parts.append(f"▲ {page.top_row} more above")
        return "    ".join(parts)

    def traces(self, dots_per_px: float) -> list[Trace]:
        """`dots_per_px` is the detail that the device can show."""
        page, signals = self.page, self.signals
        return list(far_traces(page, signals) if page.zoomed_out else near_traces(page, signals, dots_per_px))

    def paint(self, painter: QPainter, theme: Theme, dots_per_px: float) -> None:
        """Paint over the grid of a picture or a printout what `PaperView` shows as items."""
        for layer in LAYERS:
            painter.save()
            layer(painter, self, theme)
            painter.restore()
        painter.setPen(pen(theme.trace))
        for trace in self.traces(dots_per_px):
            trace.paint(painter)


def _unreadable(painter: QPainter, scene: Scene, theme: Theme) -> None:
    for span in scene.unreadable:
        if span.start < scene.page.stop and span.stop > scene.page.start:
            shade(painter, scene.page, span, tinted(theme.muted, 0.3))
    if not scene.page.zoomed_out:
        for row in np.flatnonzero((missing := np.isnan(scene.signals.low)).any(axis=1)).tolist():
            for start, stop in (runs_of(missing[row]) + scene.signals.start).tolist():
                shade(painter, scene.page, Region(start, stop, (scene.signals.leads[row],)), tinted(theme.muted, 0.12))
    if scene.signal_faults:
        paint_signal_faults(painter, scene.page, scene.signal_faults, theme)


def _markers_and_pulses(painter: QPainter, scene: Scene, theme: Theme) -> None:
    page = scene.page
    if scene.options.pulses and not page.zoomed_out:
        painter.setPen(pen(tinted(theme.muted, 0.45)))
        start, stop, floor = np.array([(p.start, p.stop, p.floor) for p in page.panels]).T
        draw_lines(painter, page.x(start), floor, page.x(stop), floor)
    paint_markers(painter, scene.markers, theme)


def _overlays(painter: QPainter, scene: Scene, theme: Theme) -> None:
    for number, markers in enumerate(scene.overlays):
        other = scene.overlays[1 - number] if len(scene.overlays) == 2 else None
        paint_overlay(painter, markers, other, theme, is_test=number > 0)


def _labels(painter: QPainter, scene: Scene, theme: Theme) -> None:
    taken = [(box.left(), box.right()) for row in scene.beat_rows[:1] for _, box in row.names(painter, scene.page)]
    paint_labels(painter, scene.page, scene.record, scene.options, scene.caption, theme, taken)


def _beats(painter: QPainter, scene: Scene, theme: Theme) -> None:
    for row in scene.beat_rows:
        row.paint(painter, scene.page, theme)


Layer = Callable[[QPainter, Scene, Theme], None]

LAYERS: tuple[Layer, ...] = (_unreadable, _markers_and_pulses, _overlays, _labels, _beats)
"""What lies between the grid and the traces, lowest first. Each is one item on screen, and is in every export."""
