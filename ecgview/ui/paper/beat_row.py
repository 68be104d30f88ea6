"""The row above the traces: each beat's label, the RR intervals between them, and the rhythm behind them."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QPainter, QPolygonF

from ecgview.annotation_set import Note
from ecgview.beats import DOUBTFUL_BELOW, ORDINARY, UNLABELLED, BeatLabels, Beats, Rhythm, classes_of
from ecgview.export.findings_table import whole
from ecgview.record import Record
from ecgview.review.model.labelling import rhythms_of
from ecgview.review.model.measurements import global_beats
from ecgview.review.model.signal_faults import faults_are_known, signal_faults_in
from ecgview.review.model.state import ReviewState
from ecgview.review.results.findings import measured_rr_ms
from ecgview.review.results.on_paper import shown_rhythms, spikes_between
from ecgview.review.sets import source_notes
from ecgview.ui.paper.batches import draw_rects
from ecgview.ui.paper.layout import Page
from ecgview.ui.paper.reference import Overlay
from ecgview.ui.paper.traces import set_font
from ecgview.ui.widgets.theme import Theme, pen, tinted
from ecgview.waves import Region

_HALF_LABEL = 0.44
"""Of a lane's height."""
_GRAB_MM = 1.5
_NEXT_BEAT_S = 2
_CENTRE = Qt.AlignmentFlag.AlignCenter


def _on(page: Page, notes: Sequence[Note]) -> Sequence[Note]:
    first, last = (bisect_left(notes, at, key=lambda note: note.at) for at in (page.start, page.stop))
    return notes[first:last]


@dataclass(frozen=True, eq=False)
class BeatRow:
    """The labels, intervals and rhythms of one page, for the review or for an overlay."""

    labels: BeatLabels
    rr_ms: np.ndarray
    """Before each beat. Those just after the page are included, for the interval that reaches into it."""
    reviewed: np.ndarray
    notes: Sequence[Note] = ()
    lane: int = 0
    """The review's row is the first, and those of overlays follow."""
    title: str = ""
    unreadable: Sequence[Region] = ()
    spikes: Sequence[int] = ()

    @classmethod
    def on_page(cls, page: Page, state: ReviewState, record: Record) -> BeatRow:
        after = page.stop + round(_NEXT_BEAT_S * record.fs)
        if page.zoomed_out:
            beats, rhythms, spikes = Beats.join(), rhythms_of(state, page.start - 1, after), []
        else:
            beats = Beats.join(global_beats(state, record, page.start, after))
            rhythms = shown_rhythms(state, record, page.start - 1, after)
            spikes = spikes_between(state, record, page.start, page.stop).tolist()
        labels = BeatLabels.of(beats.samples, beats.label, beats.confidence, rhythms)
        notes = _on(page, source_notes(state.source, record)) if state.source else ()
        rr_ms, near = (beats.at - beats.previous) * 1000 / record.fs, state.chunks_near(page.start, after)
        if (
            len(beats)
            and all(faults_are_known(state, chunk) for chunk in near)
            and any(signal_faults_in(state, c) for c in near)
        ):
            # A lead that seems unreadable has no say in a beat's time, here as in the figures.
            measured = measured_rr_ms(beats, Beats.join(global_beats(state, record, page.start, after, True)), record)
            rr_ms = np.where(np.isnan(measured), rr_ms, measured)
        return cls(labels, rr_ms, beats.reviewed, notes, spikes=spikes)

    @classmethod
    def of_overlay(cls, page: Page, overlay: Overlay, lane: int, title: str) -> BeatRow:
        labels, notes = overlay.labels.beats.between(page.start - 1, page.stop + 1), _on(page, overlay.labels.notes)
        unreadable = [span for span in overlay.unreadable if span.start < page.stop and span.stop > page.start]
        return cls(labels, np.full(len(labels), np.nan), np.zeros(len(labels), bool), notes, lane, title, unreadable)

    def area(self, page: Page) -> QRectF:
        top = round((1 + self.lane) * page.lane)
        return QRectF(page.left, top, page.x(page.stop) - page.left, round(page.lane) - 1)

    def beat_at(self, page: Page, position: QPointF) -> int | None:
        distance = np.abs(page.x(self.labels.at) - position.x())
        if self.area(page).contains(position) and distance.min(initial=np.inf) <= _HALF_LABEL * page.lane:
            return int(self.labels.at[distance.argmin()])
        return None

    def rhythm_at(self, page: Page, position: QPointF) -> tuple[Rhythm, tuple[bool, bool]] | None:
        """The span under the pointer, and which of its ends are within reach."""
        reach, x = _GRAB_MM * page.mm, position.x()
        found = [
            (span, (abs(page.x(span.start) - x) <= reach, abs(page.x(span.stop) - x) <= reach))
            for span in self.labels.rhythms
            if span.name != ORDINARY and page.x(span.start) - reach <= x <= page.x(span.stop) + reach
        ]
        return found[-1] if found and self.area(page).adjusted(-reach, 0, reach, 0).contains(position) else None

    def paint(self, painter: QPainter, page: Page, theme: Theme) -> None:
        area = self.area(page)
        painter.fillRect(area.adjusted(-page.left, 0, 0, 0), tinted(theme.paper, 0.8))
        for span in self.unreadable:
            left, right = page.x(max(span.start, page.start)), page.x(min(span.stop, page.stop))
            painter.fillRect(QRectF(left, area.top(), max(right - left, 1), area.height()), tinted(theme.muted, 0.3))
        self._paint_rhythms(painter, page, area, theme)
        if page.zoomed_out:
            return
        painter.save()
        painter.setClipRect(area.adjusted(-_HALF_LABEL * page.lane, 0, _HALF_LABEL * page.lane, 1))
        self._paint_intervals(painter, page, area, theme)
        self._paint_labels(painter, page, area, theme)
        painter.restore()
        self._paint_spikes(painter, page, area, theme)
        self._paint_notes(painter, page, theme)

    def _paint_spikes(self, painter: QPainter, page: Page, area: QRectF, theme: Theme) -> None:
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(theme.accent))
        corners = np.array([(-0.9, 0), (0.9, 0), (0, 2)]) * page.mm
        for x in map(page.x, self.spikes):
            painter.drawPolygon(QPolygonF([QPointF(x + dx, area.bottom() + 1 + dy) for dx, dy in corners]))

    def _clear_of_labels(self, page: Page, box: QRectF) -> QRectF:
        """Moved on to the first gap between two labels that has room, if there is one near."""
        half, places = _HALF_LABEL * page.lane, page.x(self.labels.at)
        for left in (box.left(), *(places[places > box.left() - half][:3] + half).tolist()):
            if not ((places > left - half + 1) & (places < left + box.width() + half)).any():
                return box.translated(left - box.left(), 0)
        return box

    @cached_property
    def _episodes(self) -> tuple[list[str], np.ndarray]:
        """The names of the rhythms that are not ordinary, and their (spans, 2) limits."""
        spans = [span for span in self.labels.rhythms if span.name != ORDINARY]
        return [span.name for span in spans], np.array([span[:2] for span in spans]).reshape(-1, 2)

    def names(self, painter: QPainter, page: Page) -> Iterator[tuple[str, QRectF]]:
        """Where each rhythm is named: in the margin if it began before the page, and else clear of the labels."""
        (names, ends), area = self._episodes, self.area(page)
        if not names:
            return
        set_font(painter, page, bold=True)
        widths = {name: painter.fontMetrics().horizontalAdvance(name) + 2 * page.mm for name in set(names)}
        lefts, rights = page.x(np.clip(ends, page.start, page.stop)).T
        for row in np.flatnonzero(rights - lefts > (min(widths.values()) if page.zoomed_out else 0)).tolist():
            name, width = names[row], widths[names[row]]
            if not self.lane and ends[row, 0] <= page.start and width <= page.left + page.mm:
                yield name, QRectF(0, area.top(), page.left, area.height())
            elif rights[row] - lefts[row] >= width or not page.zoomed_out:
                box = QRectF(lefts[row], area.top(), width, area.height())
                yield name, self._clear_of_labels(page, box) if self.lane else box.translated(0, 1 - area.height())

    def _paint_rhythms(self, painter: QPainter, page: Page, area: QRectF, theme: Theme) -> None:
        ends = self._episodes[1]
        if len(ends := ends[(ends[:, 1] > page.start) & (ends[:, 0] < page.stop)]):
            lefts, rights = page.x(np.clip(ends, page.start, page.stop)).T
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(tinted(theme.accent, 0.16))
            draw_rects(painter, lefts, area.top(), np.maximum(rights - lefts, 1), area.height())
            if not page.zoomed_out:
                painter.setBrush(QColor(theme.accent))
                edges = page.x(ends[(ends >= page.start) & (ends <= page.stop)])
                draw_rects(painter, edges - 1, area.top(), 2, area.height())
        painter.setPen(pen(theme.accent))
        for name, box in self.names(painter, page):
            painter.fillRect(box, QColor(theme.paper))
            painter.drawText(box, _CENTRE | Qt.TextFlag.TextDontClip, name)
        if self.title:
            set_font(painter, page, bold=True)
            title = painter.fontMetrics().elidedText(
                self.title, Qt.TextElideMode.ElideRight, round(page.left + page.mm)
            )
            painter.drawText(QRectF(0, area.top(), page.left, area.height()), _CENTRE, title)

    def _paint_intervals(self, painter: QPainter, page: Page, area: QRectF, theme: Theme) -> None:
        set_font(painter, page)
        painter.setPen(pen(theme.muted))
        needed = painter.fontMetrics().horizontalAdvance("1000") + 2 * _HALF_LABEL * page.lane
        edges = np.clip(page.x(np.r_[page.start, self.labels.at]), area.left(), area.right()).tolist()
        for (left, right), rr in zip(pairwise(edges), self.rr_ms.tolist(), strict=True):
            if rr == rr and right - left >= needed * (0.85 if rr < 1000 else 1):
                painter.drawText(QRectF(left, area.top(), right - left, area.height()), _CENTRE, whole(rr))

    def _paint_labels(self, painter: QPainter, page: Page, area: QRectF, theme: Theme) -> None:
        """An abnormal beat's label is boxed. A reviewed one is underlined, and a doubtful one has a question mark."""
        set_font(painter, page, bold=True)
        labels, half = self.labels, _HALF_LABEL * page.lane
        colours = {"V": theme.ventricular, "F": theme.ventricular, "S": theme.waves[0], "Q": theme.muted}
        columns = (
            labels.at,
            page.x(labels.at),
            labels.symbol,
            classes_of(labels.symbol),
            labels.confidence < DOUBTFUL_BELOW,
            self.reviewed,
        )
        for at, x, symbol, name, doubtful, reviewed in zip(*(column.tolist() for column in columns), strict=True):
            if not page.start <= at < page.stop:
                continue
            text = "·" if symbol == UNLABELLED else symbol + "?" * (doubtful and not reviewed)
            wide = half * (1.4 if len(text) > 1 else 1)
            box, colour = QRectF(round(x - wide), area.top(), 2 * wide, area.height() - 2), colours.get(name)
            if boxed := colour and symbol != UNLABELLED:
                painter.fillRect(box, QColor(colour))
            painter.setPen(pen(theme.paper if boxed else theme.trace))
            painter.drawText(box, _CENTRE, text)
            if reviewed:
                painter.fillRect(QRectF(box.left(), area.bottom() - 1, box.width(), 2), QColor(theme.waves[2]))

    def _paint_notes(self, painter: QPainter, page: Page, theme: Theme) -> None:
        """Under the rows. Where they crowd, a note shows only its symbol."""
        set_font(painter, page)
        top, height = page.panels[0].top + self.lane * page.lane, page.lane
        places = [*(page.x(note.at) for note in self.notes), page.width]
        for note, (x, following) in zip(self.notes, pairwise(places), strict=True):
            text, measure = note.text if note.symbol == '"' else f"{note.symbol} {note.text}", painter.fontMetrics()
            room = int(following - x - page.mm)
            text = measure.elidedText(text, Qt.TextElideMode.ElideRight, room) if room > 10 * page.mm else note.symbol
            box = QRectF(x, top, measure.horizontalAdvance(text) + page.mm, height)
            painter.fillRect(box, tinted(theme.paper, 0.8))
            painter.setPen(pen(theme.accent))
            painter.drawLine(box.topLeft(), box.bottomLeft())
            painter.drawText(box, _CENTRE, text)
