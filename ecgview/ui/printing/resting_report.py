"""A resting ECG on one page, as a cart prints it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from PyQt6.QtCore import QLineF, QRectF, Qt
from PyQt6.QtGui import QPainter

from ecgview.analysis.display_filters import FILTERS, filtered, usable
from ecgview.analysis.events.event import EXTREMES, STRIP
from ecgview.beats import UNLABELLED, Beats
from ecgview.export import findings_table
from ecgview.export.holter_table import describe
from ecgview.export.writers import Snapshot
from ecgview.record import Record
from ecgview.review.model.decisions import REJECTED, Topic
from ecgview.review.model.signal_faults import signal_faults_between
from ecgview.review.results.findings import Findings, findings
from ecgview.review.results.holter import Holter, read_holter
from ecgview.review.results.on_paper import spikes_between
from ecgview.ui.paper.batches import draw_curve
from ecgview.ui.paper.grid import BOLD_EVERY, paint_grid
from ecgview.ui.paper.layout import MARGIN_MM, baselines, to_scale
from ecgview.ui.paper.options import STANDARD_GAIN, STANDARD_SPEED, ViewOptions
from ecgview.ui.printing.pages import CENTRE, MM, RIGHT, WIDTH, Pages
from ecgview.ui.printing.resting_layout import Cell, Row, arrange, place, signal_length
from ecgview.ui.printing.sections import print_conclusion, print_grave_findings, print_validation, review_status
from ecgview.ui.widgets.theme import LIGHT, pen, tinted
from ecgview.waves import Region

_PAPER = replace(LIGHT, paper="white", fine_grid="#f8dcd8", bold_grid="#e9a8a0")
_FOOTER, _LABEL_LANE, _LEAST_GRID = 10, 5, 110
_MOST_WARNINGS = 3
_TRACE_MM = 0.22
_NAME_MM, _LETTER_MM = 3.6, 2.3


@dataclass(frozen=True, eq=False)
class _Tracing:
    """The leads as they lie on the grid."""

    record: Record
    options: ViewOptions
    rows: Sequence[Row]
    traces: Mapping[Cell, np.ndarray]
    height: float
    gain: float
    baselines: np.ndarray

    @classmethod
    def of(cls, record: Record, options: ViewOptions, height: float) -> _Tracing:
        rows = arrange(options.ordered_leads, options.rhythm_lead, signal_length(record), record.fs)
        shown = filtered(to_scale(record), options.filters).read()
        traces = {}
        for cell in (cell for row in rows for cell in row):
            values = shown[record.leads.index(cell.lead), cell.start : cell.stop]
            traces[cell] = (values - baselines(values[None])) * (-1 if options.is_inverted(cell.lead) else 1)
        return cls(record, options, rows, traces, height, *place(rows, traces, height - _LABEL_LANE))

    def cells(self) -> Iterator[tuple[Row, Cell, float]]:
        """Each with its row and baseline."""
        return ((row, cell, level) for row, level in zip(self.rows, self.baselines, strict=True) for cell in row)

    def x(self, row: Row, at: np.ndarray | int) -> np.ndarray:
        return MARGIN_MM + (np.asarray(at) - row[0].start) * STANDARD_SPEED / self.record.fs

    def y(self, cell: Cell, baseline: float) -> np.ndarray:
        return baseline - self.traces[cell] * self.gain

    def name(self, row: Row, cell: Cell) -> str:
        name = "−" * self.options.is_inverted(cell.lead) + cell.lead + "*" * (cell.lead in self.record.derived)
        name += " (uncalibrated)" if cell.lead in self.record.uncalibrated else ""
        return f"{name}, from {row[0].start / self.record.fs:.0f} s" if row[0].start else name


def _name_top(tracing: _Tracing, row: Row, cell: Cell, baseline: float) -> float:
    """Above the start of the trace, and higher if a wave is in the way. Below, it would seem to name the next row."""
    reach = (2 + _LETTER_MM * len(tracing.name(row, cell))) / STANDARD_SPEED * tracing.record.fs
    y = np.nan_to_num(tracing.y(cell, baseline)[: round(reach)], nan=baseline)
    usual = max(0, baseline - tracing.gain - 2)
    tops = [top for top in (usual, usual - 4) if top >= 0]
    return next((top for top in tops if y.min() > top + _NAME_MM or y.max() < top), usual)


def _paint_leads(pages: Pages, painter: QPainter, tracing: _Tracing) -> None:
    ink = pen(LIGHT.trace, _TRACE_MM * MM)
    ink.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
    for row, cell, baseline in tracing.cells():
        left = float(tracing.x(row, cell.start))
        pages.text(tracing.name(row, cell), left + 1, _name_top(tracing, row, cell, baseline), 60, 3.2, bold=True)
        painter.setPen(ink)
        if cell != row[0]:  # where one lead gives way to the next
            for side in (-1, 1):
                painter.drawLine(QLineF(left * MM, (baseline + 1.5 * side) * MM, left * MM, (baseline + 4 * side) * MM))
        elif any(each.lead not in tracing.record.uncalibrated for each in row):
            pulse = baseline - np.array([0, 0, 1, 1, 0, 0]) * tracing.gain
            draw_curve(painter, np.array([1, 3, 3, 8, 8, 9.5]) * MM, pulse * MM)
        y = np.clip(tracing.y(cell, baseline), -tracing.height, 2 * tracing.height)
        draw_curve(painter, tracing.x(row, np.arange(cell.start, cell.stop)) * MM, y * MM)


def _shade(painter: QPainter, tracing: _Tracing, spans: Sequence[Region]) -> None:
    for row, cell, baseline in tracing.cells():
        for span in spans:
            left, right = tracing.x(row, np.clip([span.start, span.stop], cell.start, cell.stop)).tolist()
            if left < right and (not span.leads or cell.lead in span.leads):
                band = QRectF(left * MM, (baseline - 5) * MM, (right - left) * MM, 10 * MM)
                painter.fillRect(band, tinted(LIGHT.muted, 0.25))


def _label_beats(pages: Pages, tracing: _Tracing, beats: Beats, spikes: np.ndarray) -> None:
    """Under the last row of each stretch of time."""
    last = {row[0].start: number for number, row in enumerate(tracing.rows)}
    for number in last.values():
        row, baseline = tracing.rows[number], tracing.baselines[number]
        lowest = max(np.nan_to_num(tracing.y(cell, baseline), nan=baseline).max() for cell in row)
        y = min(lowest + 1.5, tracing.height - _LABEL_LANE + 1)
        for at, label in zip(beats.samples.tolist(), beats.label.tolist(), strict=True):
            if row[0].start <= at < row[-1].stop and label != UNLABELLED:
                x = min(float(tracing.x(row, at)), WIDTH - 1.5)
                pages.text(label, x - 3, y, 6, 2.6, label != "N", CENTRE, LIGHT.muted if label == "N" else LIGHT.trace)
        for at in spikes[(spikes >= row[0].start) & (spikes < row[-1].stop)].tolist():
            pages.text("▴", float(tracing.x(row, at)) - 3, y - 2, 6, 2.6, False, CENTRE, LIGHT.accent)


def _scale_line(tracing: _Tracing) -> str:
    record = tracing.record
    reduced = {2: " (HALF GAIN)", 4: " (QUARTER GAIN)"}.get(round(STANDARD_GAIN / tracing.gain), "")
    gain = "uncalibrated" if record.uncalibrated >= {*record.leads} else f"{tracing.gain:g} mm/mV{reduced}"
    filters = ", ".join(FILTERS[name] for name in usable(tracing.options.filters, record.fs))
    parts = [f"{STANDARD_SPEED:g} mm/s", gain, filters or "no filter added"]
    off = [
        c.lead
        for _, c, level in tracing.cells()
        if (abs(2 * tracing.y(c, level) - tracing.height) > tracing.height).any()
    ]
    if off:
        parts.append(f"cut off at the edge of the grid: {' '.join(dict.fromkeys(off))}")
    return "     ".join(parts)


def _notes(tracing: _Tracing, snapshot: Snapshot, found: Findings) -> str:
    record = tracing.record
    length, shown = (samples / record.fs for samples in (signal_length(record), tracing.rows[-1][-1].stop))
    unsure = ", ".join(dict.fromkeys(each.lead for each in signal_faults_between(snapshot.state, 0, record.n_samples)))
    notes = {
        f"{length:.4g} s at {record.fs:g} Hz": True,
        f"the first {shown:.4g} s are shown": shown < length,
        "columns follow one another in time": len(tracing.rows[0]) > 1,
        "* after a lead: derived from I and II": record.derived,
        "▴ pacing spike": len(spikes_between(snapshot.state, record, 0, record.n_samples)),
        "grey: marked unreadable": snapshot.state.unreadable,
        f"{unsure}: seems unreadable, wholly or in part, and is not measured there": unsure,
        findings_table.QTC_NOTE: found.qtc_omits_beats,
        "the cart's QTc may be by another formula": "QTc" in record.cart,
        f"{snapshot.state.run.detector} {snapshot.state.run.version}".strip(): True,
        "print at 100 %": True,
    }
    return "  ·  ".join(note for note, applies in notes.items() if applies)


def _print_measurements(pages: Pages, record: Record, found: Findings) -> None:
    title = "Reported" if found.set_by_reviewer else "ecgview"
    columns = {title: findings_table.ours(found)} | ({"Cart": findings_table.carts(record)} if record.cart else {})
    rows = [
        [
            name,
            *(
                v if v.rstrip("*") == "-" else f"{v} {u}".replace(" °", "°").replace("* ms", " ms*")
                for v, u in zip(values, findings_table.UNITS, strict=True)
            ),
        ]
        for name, values in columns.items()
    ]
    pages.table([["", *findings_table.NAMES], *rows], 3.3, 2.7)


def _rhythms(holter: Holter, record: Record) -> str:
    """Those that are not grave. They explain a missing PR interval."""
    told = (item for item in holter.events if item.said != REJECTED and item.event.kind not in (*EXTREMES, STRIP))
    parts = [describe(item, record) for item in told if not item.event.is_grave]
    return "; ".join(parts) + "." * bool(parts)


def print_resting(pages: Pages, snapshot: Snapshot, view: ViewOptions | None) -> None:
    """Every lead, whichever are on screen. The validation table follows if anything was reviewed."""
    record, found = snapshot.record, findings(snapshot.state, snapshot.record)
    _print_measurements(pages, record, found)
    if found.set_by_reviewer:
        pages.text(findings_table.REVIEWER_NOTE, 0, pages.reserve(3), WIDTH, 2.7, align=RIGHT)
    pages.skip(1.5)
    pages.paragraph(review_status(snapshot, bool(found.beats.reviewed.all())))
    print_grave_findings(pages, holter := read_holter(snapshot.state, record), record)
    if rhythms := " ".join([_rhythms(holter, record), findings_table.PACED_NOTE * found.is_paced]).strip():
        pages.paragraph(rhythms, topic="Rhythm")
    if snapshot.state.decisions.about(Topic.CONCLUSION):
        print_conclusion(pages, snapshot)
    if pages.room < _LEAST_GRID:
        pages.new_page()
    if snapshot.state.unlabelled_chunks:
        pages.paragraph("Detection was not finished, so measurements and labels may be missing.", bold=True)
    if warnings := record.warnings:
        more = [f"And {len(warnings) - _MOST_WARNINGS} more."] if warnings[_MOST_WARNINGS:] else []
        pages.paragraph(" ".join(["Warning:", *warnings[:_MOST_WARNINGS], *more]), 2.7)
    pages.skip(1)
    height = (pages.room - _FOOTER) // BOLD_EVERY * BOLD_EVERY
    tracing = _Tracing.of(record, replace(view, leads=record.leads) if view else ViewOptions(record.leads), height)
    with pages.drawing(height) as painter:
        paint_grid(painter, WIDTH * MM, height * MM, MM, _PAPER)
        _shade(painter, tracing, snapshot.state.unreadable)
        _paint_leads(pages, painter, tracing)
        _label_beats(pages, tracing, found.beats, spikes_between(snapshot.state, record, 0, record.n_samples))
    y = pages.reserve(_FOOTER)
    pages.text(_scale_line(tracing), 0, y + 1.5, WIDTH, bold=True)
    if not snapshot.state.decisions.about(Topic.CONCLUSION):  # which has its own line to sign
        pages.text(f"Name: {'_' * 24}   Date: {'_' * 12}   Signature: {'_' * 24}", 0, y + 2.5, WIDTH, 2.7, align=RIGHT)
    pages.text(_notes(tracing, snapshot, found), 0, y + 6, WIDTH, 2.5)
    if snapshot.summary.has_counts:
        pages.new_page()
        print_validation(pages, snapshot.summary)
