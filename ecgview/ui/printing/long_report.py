"""The report of a long record: a summary with trends, an hourly table, then strips at 25 mm/s and 10 mm/mV."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from PyQt6.QtCore import QRectF

from ecgview.analysis.display_filters import filtered
from ecgview.analysis.events.event import EVENT_KINDS
from ecgview.analysis.intervals import GLOBAL, MEASURES
from ecgview.clock import format_length
from ecgview.export import holter_table
from ecgview.export.findings_table import whole
from ecgview.export.writers import Snapshot
from ecgview.record import Record
from ecgview.review.model.beat_counts import count_unseen
from ecgview.review.results.findings import findings, lead_intervals
from ecgview.review.results.holter import Holter, read_holter
from ecgview.ui.paper.grid import paint_grid
from ecgview.ui.paper.heart_rate import paint_heart_rate
from ecgview.ui.paper.layout import measure_extents, natural_height_mm, to_scale
from ecgview.ui.paper.options import STANDARD_GAIN, ViewOptions
from ecgview.ui.paper.scene import Scene
from ecgview.ui.printing.pages import HEIGHT, MM, WIDTH, Pages
from ecgview.ui.printing.sections import print_validation, review_status
from ecgview.ui.widgets.theme import LIGHT

_STRIP_MM = 250
_MOST_STRIPS = 12
_TITLE_MM = 5


def _strip_length(record: Record) -> int:
    return round(_STRIP_MM / record.species.paper_speed * record.fs)


def _strip_starts(snapshot: Snapshot, first: int | None) -> list[int]:
    """The page on screen, then where it was edited, accepted, or begins."""
    length, state = _strip_length(snapshot.record), snapshot.state
    said = map(state.marks_in, state.reviewed_chunks)
    places = [
        *(at for marks in said for at in marks.waves.anchor[~marks["accepted"] | (marks["edited"] > 0)].tolist()),
        *(page.start for page in state.accepted),
    ]
    every = range(-(-(snapshot.record.n_samples - length // 20) // length) or 1)
    numbers = dict.fromkeys([*([] if first is None else [first // length]), *(at // length for at in places), *every])
    return sorted(number * length for number in [n for n in numbers if n in every][:_MOST_STRIPS])


def _scenes(snapshot: Snapshot, options: ViewOptions, start: int) -> Iterator[Scene]:
    record, length = filtered(to_scale(snapshot.record), options.filters), _strip_length(snapshot.record)
    # Rows are as tall as this strip needs, which may be more than is usual in the record.
    first = max(0, min(start, record.n_samples - length))
    extents = measure_extents(Record.from_samples(record.read(first, first + length), record.fs, record.leads))
    height = min(HEIGHT - 2 * _TITLE_MM, 5 * -(-natural_height_mm(options, extents) // 5))
    rest = options
    while rest.leads:
        place = replace(rest, start=start, top_row=0)
        scene = Scene.still(snapshot.record, place, WIDTH * MM, height * MM, MM, snapshot.state, extents)
        # The leads that do not fit follow in the next strip, so the caption need not point to them.
        yield replace(scene, page=replace(scene.page, rows=scene.page.rows_shown))
        shown = {panel.lead for panel in scene.page.panels}
        rest = replace(rest, leads=tuple(lead for lead in rest.leads if lead not in shown))


def _measurement_rows(snapshot: Snapshot) -> list[Sequence[object]]:
    found = findings(snapshot.state, snapshot.record)
    by_lead = {GLOBAL: found.intervals} | lead_intervals(snapshot.state, snapshot.record, found)
    return [("Lead", *MEASURES), *((lead, *map(whole, own.values())) for lead, own in by_lead.items())]


def _event_strips(snapshot: Snapshot, holter: Holter) -> list[tuple[int, str]]:
    """Every picked event; or if there is none, the largest of each kind, a confirmed one before any other."""
    record, length = snapshot.record, _strip_length(snapshot.record)
    chosen = [item for item in holter.events if item.picked]
    if not chosen:
        kinds = (sorted(holter_table.standing(holter, kind), key=lambda item: not item.said) for kind in EVENT_KINDS)
        chosen = [own[0] for own in kinds if own]
    return [
        (
            event.start - max((length - event.stop + event.start) // 2, length // 5),
            f"{item.title}: {event.text}, at {record.clock.text(event.start)}. {said.capitalize() or 'Not confirmed'}.",
        )
        for item in chosen
        for event, said, _ in [item]
    ]


def _how_much(snapshot: Snapshot, holter: Holter) -> str:
    summary, fs = snapshot.summary, snapshot.record.fs
    share, suggested = 100 * summary.reviewed_s / summary.duration_s, holter.suggested.length
    unseen = f", {count:,} of them by group, unseen" if (count := count_unseen(snapshot.state)) else ""
    return (
        f"Accepted on the paper: {format_length(summary.reviewed_s)} ({share:.1f} %)."
        f" Beat labels reviewed: {summary.beats.beats:,} of {len(holter.beats):,}{unseen}."
        f" Events judged: {sum(bool(item.said) for item in holter.events)} of {len(holter.events):,}."
        f" Unreadable: {format_length(holter.lost.length / fs)}."
        + (f" Left out of one lead or more, unconfirmed: {format_length(suggested / fs)}." if suggested else "")
    )


def _summarise(pages: Pages, snapshot: Snapshot, holter: Holter) -> None:
    record, limits = snapshot.record, snapshot.state.decisions.thresholds
    pages.title(f"ECG review of {record.name}")
    length, leads = format_length(record.duration_s), f"{len(record.leads)} lead{'s' * (len(record.leads) > 1)}"
    start = "" if record.clock.start_s is None else f" from {record.clock.text(0)}"
    pages.paragraph(f"{leads} at {record.fs:g} Hz, for {length}{start}. Print at 100 %.")
    pages.paragraph(f"{review_status(snapshot)} {_how_much(snapshot, holter)}")
    for warning in record.warnings:
        pages.paragraph(f"Warning: {warning}")
    pages.paragraph(holter_table.headline(holter, record), bold=True)
    pages.paragraph(holter.variability.text)
    pages.table(holter_table.event_rows(holter, record), head_size=2.8)
    pages.paragraph(
        f"A pause is {limits.pause_s:g} s or more, and a run {limits.v_run} V or {limits.s_run} S beats. Rates are"
        f" over {limits.rate_intervals} intervals. Bigeminy has {limits.bigeminy} V beats or more."
        + f" Fibrillation of under {limits.fibrillation_s:g} s counts in the total time, but not as an event."
        * bool(limits.fibrillation_s)
        + f" QTc is Fridericia's, as the median of {limits.qtc_beats} beats." * record.species.is_human,
        2.6,
    )
    pages.title("Heart rate a minute, the share of V and S beats, and fibrillation")
    with pages.drawing(height := min(max(pages.room - 7, 45), 75)) as painter:
        paint_heart_rate(painter, QRectF(0, 0, WIDTH * MM, height * MM), holter, record, round(2.8 * MM), LIGHT)
    pages.paragraph(
        "The line is the mean, in a band from the least to the most. Grey: unreadable; ?: seems so. Green: accepted.",
        2.6,
    )


def _tabulate(pages: Pages, snapshot: Snapshot, holter: Holter) -> None:
    pages.new_page()
    if snapshot.record.is_long:
        pages.title("Hour by hour")
        pages.table(holter_table.hourly_rows(holter, snapshot.record), head_size=2.8)
    measured = _measurement_rows(snapshot)
    if pages.room < 5 * len(measured) + 15:
        pages.new_page()
    pages.title("Measurements: the mean rate a minute, and the dominant beats' median intervals in ms")
    pages.table(measured)
    if snapshot.summary.has_counts:
        if pages.room < 45:
            pages.new_page()
        print_validation(pages, snapshot.summary)
    pages.paragraph(
        "In the strips, P is blue, QRS orange and T green. Pulses are hollow if unreviewed, tinted if accepted,"
        " solid if edited and crossed if marked wrong. Grey is unreadable.",
        2.6,
    )


def print_long(pages: Pages, snapshot: Snapshot, view: ViewOptions | None) -> None:
    """`view` lends its leads, layout, filters and position."""
    record = snapshot.record
    options = replace(
        view or ViewOptions(record.leads), speed=record.species.paper_speed, gain=STANDARD_GAIN, fit=False
    )
    holter = read_holter(snapshot.state, record)
    _summarise(pages, snapshot, holter)
    _tabulate(pages, snapshot, holter)
    strips = _event_strips(snapshot, holter) if record.is_long else []
    for start, title in strips or [(at, "") for at in _strip_starts(snapshot, view.start if view else None)]:
        for scene in _scenes(snapshot, options, start):
            if title and pages.room < scene.page.height / MM + _TITLE_MM <= HEIGHT:
                pages.new_page()
            if title:
                pages.paragraph(title, bold=True)
            with pages.drawing(scene.page.height / MM) as painter:
                paint_grid(painter, scene.page.width, scene.page.height, MM, LIGHT)
                scene.paint(painter, LIGHT, 4)
            pages.skip(3)
