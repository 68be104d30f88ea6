"""The PDF report: a summary page, then strips at 25 mm/s and 10 mm/mV. It needs Qt but no display."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from PyQt6.QtCore import QBuffer, QMarginsF, QRectF, Qt
from PyQt6.QtGui import QFont, QPageLayout, QPageSize, QPainter, QPdfWriter

from ecgview import __version__
from ecgview.analysis.intervals import GLOBAL, MEASURES, typical
from ecgview.beats import Beats
from ecgview.clock import format_time
from ecgview.export.files import replacing
from ecgview.export.validation import in_brief, validation_table
from ecgview.export.writers import Snapshot
from ecgview.review.model.measurements import chunk_beats
from ecgview.ui.paper.grid import paint_grid
from ecgview.ui.paper.layout import MARGIN_MM, measure_extents, natural_height_mm, to_scale
from ecgview.ui.paper.options import STANDARD_GAIN, STANDARD_SPEED, ViewOptions
from ecgview.ui.paper.scene import Scene
from ecgview.ui.widgets.theme import LIGHT, pen

_MM = 6
"""Drawing units in a millimetre. A pen is one unit wide."""
_DOTS_PER_MM = 60
_LEFT, _TOP, _WIDTH, _HEIGHT = 18, 14, MARGIN_MM + 250, 185  # on A4, landscape
_STRIP_S = 10
_MOST_STRIPS = 12
_LINE = 5


class _Pages:
    """Fills pages from the top. Positions are in millimetres."""

    def __init__(self, writer: QPdfWriter, painter: QPainter, heading: str) -> None:
        self._writer, self._painter, self._heading = writer, painter, heading
        self._number, self._y = 0, float(_HEIGHT)

    def _text(
        self, text: str, x: float, y: float, width: float, size: float = 3.1, bold: bool = False, right: bool = False
    ) -> None:
        font = QFont(self._painter.font())
        font.setPixelSize(round(size * _MM))
        font.setBold(bold)
        self._painter.setFont(font)
        self._painter.setPen(pen(LIGHT.trace))
        shown = self._painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, round(width * _MM))
        side = Qt.AlignmentFlag.AlignRight if right else Qt.AlignmentFlag.AlignLeft
        self._painter.drawText(QRectF(x * _MM, y * _MM, width * _MM, 2 * size * _MM), side, shown)

    def _reserve(self, height: float) -> float:
        if self._y + height > _HEIGHT:
            if self._number:
                self._writer.newPage()
            self._number, self._y = self._number + 1, 0
            self._text(self._heading, 0, -6, _WIDTH - 20, 2.8)
            self._text(f"Page {self._number}", 0, -6, _WIDTH, 2.8, right=True)
        self._y += height
        return self._y - height

    def line(self, text: str, heading: bool = False) -> None:
        y = self._reserve(2 * _LINE if heading else _LINE)
        self._text(text, 0, y + 3 * heading, _WIDTH, 4 if heading else 3.1, heading)

    def table(self, rows: Sequence[Sequence[object]]) -> None:
        for number, (name, *cells) in enumerate(rows):
            y, width = self._reserve(_LINE), (_WIDTH - 24) / len(cells)
            self._text(str(name), 0, y, 24, 2.8, not number)
            for column, cell in enumerate(cells):
                self._text(str(cell), 24 + column * width, y, width, 2.2 if not number else 2.8, not number, right=True)

    def strip(self, scene: Scene) -> None:
        y = self._reserve(scene.page.height / _MM)
        self._y += 3
        self._painter.save()
        self._painter.translate(0, y * _MM)
        self._painter.setClipRect(QRectF(-1, -1, scene.page.width + 2, scene.page.height + 2))
        paint_grid(self._painter, scene.page.width, scene.page.height, _MM, LIGHT)
        scene.paint(self._painter, LIGHT, 4)
        self._painter.restore()


def _strip_starts(snapshot: Snapshot, first: int | None) -> list[int]:
    """A short record whole. Of a long one, the page on screen, then where it was edited, accepted, or begins."""
    length, sheet = round(_STRIP_S * snapshot.record.fs), snapshot.sheet
    said = map(sheet.marks_in, sheet.reviewed_chunks)
    places = [
        *(at for marks in said for at in marks.waves.anchor[~marks["accepted"] | (marks["edited"] > 0)].tolist()),
        *(page.start for page in sheet.accepted),
    ]
    every = range(-(-(snapshot.record.n_samples - length // 20) // length) or 1)
    numbers = dict.fromkeys([*([] if first is None else [first // length]), *(at // length for at in places), *every])
    return sorted(number * length for number in [n for n in numbers if n in every][:_MOST_STRIPS])


def _scenes(snapshot: Snapshot, options: ViewOptions, starts: Sequence[int]) -> Iterator[Scene]:
    height = min(_HEIGHT, 5 * -(-natural_height_mm(options, measure_extents(to_scale(snapshot.record))) // 5))
    for start in starts:
        rest = options
        while rest.leads:
            place = replace(rest, start=start, top_row=0)
            scene = Scene.still(snapshot.record, place, _WIDTH * _MM, height * _MM, _MM, snapshot.sheet)
            yield scene
            shown = {panel.lead for panel in scene.page.panels}
            rest = replace(rest, leads=tuple(lead for lead in rest.leads if lead not in shown))


def _measurement_rows(snapshot: Snapshot) -> list[Sequence[object]]:
    record, sheet = snapshot.record, snapshot.sheet
    parts: dict[str, list[Beats]] = {name: [] for name in (GLOBAL, *record.leads)}
    for chunk in sheet.detected:
        for lead, beats in chunk_beats(sheet, record, chunk).items():
            parts.get(lead, []).append(beats)
    rows: list[Sequence[object]] = [("Lead", *MEASURES)]
    for lead, found in parts.items():
        values = typical(Beats.join(found), record.fs)
        rows.append((lead, *("-" if np.isnan(value) else f"{value:.0f}" for value in values)))
    return rows


def _summarise(pages: _Pages, snapshot: Snapshot, strips: int) -> None:
    record, summary = snapshot.record, snapshot.summary
    pages.line(f"ECG review of {record.name}", heading=True)
    length, shown = format_time(record.duration_s), format_time(min(strips * _STRIP_S, record.duration_s))
    pages.line(f"{len(record.leads)} leads at {record.fs:g} Hz. The strips show {shown} of {length}. Print at 100 %.")
    pages.line(f"Detector: {summary.detector} {summary.version}")
    pages.line(f"Reviewer: {', '.join(summary.reviewers) or 'none; the waves are uncorrected'}")
    for warning in record.warnings:
        pages.line(f"Warning: {warning}")
    pages.line("Validation", heading=True)
    header, counts, _, accuracy = in_brief(validation_table([summary]))
    pages.table([[str(name).replace("_", " ") for name in header], counts, accuracy])
    pages.line(f"Reviewed: {format_time(summary.reviewed_s)} in {' '.join(summary.leads) or 'no lead'}."
               f" Tolerance: {summary.tolerance_text} ms.")  # fmt: skip
    if summary.caveats:
        pages.line(summary.caveats)
    pages.line("Measurements: the mean rate a minute, and the dominant beats' median intervals in ms", heading=True)
    pages.table(_measurement_rows(snapshot))
    pages.line("[ onset, ▽ peak, ] offset. P blue, QRS orange, T green. Pulses: hollow if unreviewed, solid if edited.")


def write_report(path: Path, snapshot: Snapshot, view: ViewOptions | None = None, named: bool = False) -> None:
    """`view` lends its leads, layout, filters and position, but never its scale. `named` heads each page with
    the patient's identity.
    """
    record = snapshot.record
    options = replace(view or ViewOptions(record.leads), speed=STANDARD_SPEED, gain=STANDARD_GAIN)
    starts = _strip_starts(snapshot, view.start if view else None)
    # Qt does not report a failed write, so the file is made in memory.
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setPageLayout(
        QPageLayout(QPageSize(QPageSize.PageSizeId.A4), QPageLayout.Orientation.Landscape, QMarginsF())
    )
    writer.setResolution(round(25.4 * _DOTS_PER_MM))
    writer.setCreator(f"ecgview {__version__}")
    with QPainter(writer) as painter:
        painter.scale(_DOTS_PER_MM / _MM, _DOTS_PER_MM / _MM)
        painter.translate(_LEFT * _MM, _TOP * _MM)
        patient = [record.patient or "No patient's identity was found in the file"] if named else []
        heading = [record.name, f"ecgview {__version__}", "not a certified medical device", *patient]
        pages = _Pages(writer, painter, "  ·  ".join(heading))
        _summarise(pages, snapshot, len(starts))
        for scene in _scenes(snapshot, options, starts):
            pages.strip(scene)
    with replacing(path) as partial:
        partial.write_bytes(buffer.data().data())
