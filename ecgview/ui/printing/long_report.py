"""The report of a long record: a summary page, then strips at 25 mm/s and 10 mm/mV."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ecgview.analysis.display_filters import filtered
from ecgview.analysis.intervals import GLOBAL, MEASURES, typical
from ecgview.beats import Beats
from ecgview.clock import format_time
from ecgview.export.writers import Snapshot
from ecgview.record import Record
from ecgview.review.model.measurements import chunk_beats
from ecgview.ui.paper.grid import paint_grid
from ecgview.ui.paper.layout import measure_extents, natural_height_mm, to_scale
from ecgview.ui.paper.options import STANDARD_GAIN, STANDARD_SPEED, ViewOptions
from ecgview.ui.paper.scene import Scene
from ecgview.ui.printing.pages import HEIGHT, MM, WIDTH, Pages
from ecgview.ui.printing.sections import print_validation, review_status
from ecgview.ui.widgets.theme import LIGHT

_STRIP_S = 10
_MOST_STRIPS = 12


def _strip_starts(snapshot: Snapshot, first: int | None) -> list[int]:
    """The page on screen, then where it was edited, accepted, or begins."""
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
    record, length = filtered(to_scale(snapshot.record), options.filters), round(_STRIP_S * snapshot.record.fs)
    for start in starts:
        # Rows are as tall as this strip needs, which may be more than is usual in the record.
        first = max(0, min(start, record.n_samples - length))
        extents = measure_extents(Record.from_samples(record.read(first, first + length), record.fs, record.leads))
        height = min(HEIGHT, 5 * -(-natural_height_mm(options, extents) // 5))
        rest = options
        while rest.leads:
            place = replace(rest, start=start, top_row=0)
            scene = Scene.still(snapshot.record, place, WIDTH * MM, height * MM, MM, snapshot.sheet, extents)
            # The leads that do not fit follow in the next strip, so the caption need not point to them.
            yield replace(scene, page=replace(scene.page, rows=scene.page.rows_shown))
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


def _summarise(pages: Pages, snapshot: Snapshot, strips: int) -> None:
    record = snapshot.record
    pages.title(f"ECG review of {record.name}")
    length, shown = format_time(record.duration_s), format_time(min(strips * _STRIP_S, record.duration_s))
    pages.paragraph(
        f"{len(record.leads)} leads at {record.fs:g} Hz. The strips show {shown} of {length}. Print at 100 %."
    )
    pages.paragraph(review_status(snapshot))
    for warning in record.warnings:
        pages.paragraph(f"Warning: {warning}")
    print_validation(pages, snapshot.summary)
    pages.title("Measurements: the mean rate a minute, and the dominant beats' median intervals in ms")
    pages.table(_measurement_rows(snapshot))
    pages.paragraph(
        "[ onset, ▽ peak, ] offset. P blue, QRS orange, T green. Pulses: hollow if unreviewed, solid if edited."
    )


def print_long(pages: Pages, snapshot: Snapshot, view: ViewOptions | None) -> None:
    """`view` lends its leads, layout, filters and position."""
    options = replace(view or ViewOptions(snapshot.record.leads), speed=STANDARD_SPEED, gain=STANDARD_GAIN)
    starts = _strip_starts(snapshot, view.start if view else None)
    _summarise(pages, snapshot, len(starts))
    for scene in _scenes(snapshot, options, starts):
        with pages.drawing(scene.page.height / MM) as painter:
            paint_grid(painter, scene.page.width, scene.page.height, MM, LIGHT)
            scene.paint(painter, LIGHT, 4)
        pages.skip(3)
