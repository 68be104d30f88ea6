"""The strips of a long record's report, at 25 mm/s and 10 mm/mV. An event with very tall beats has half that gain."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from ecgview.analysis.display_filters import filtered
from ecgview.analysis.events.event import BIGEMINY, EXTREMES, NO_SIGNAL, REVIEWED, S_RUN, SVT, TRIGEMINY, V_RUN, VT
from ecgview.analysis.templates import telling_leads
from ecgview.clock import format_length
from ecgview.export.holter_table import describe
from ecgview.export.writers import Snapshot
from ecgview.record import Record
from ecgview.review.results.holter import Holter, ReviewedEvent
from ecgview.spans import Spans
from ecgview.ui.paper.grid import BOLD_EVERY, paint_grid
from ecgview.ui.paper.layout import Extents, measure_extents, natural_height_mm, to_scale
from ecgview.ui.paper.options import STANDARD_GAIN, ViewOptions
from ecgview.ui.paper.scene import Scene
from ecgview.ui.printing.pages import HEIGHT, MM, WIDTH, Pages
from ecgview.ui.widgets.theme import LIGHT

_STRIP_MM = 250
_MOST_STRIPS = 12
_CAPTION_MM = 7
_HALF_PAGE_MM, _TALL_ROW_MM = 85, 28
_MOST_LEADS = 3
_MOST_STRETCH = 1.8
_WITHOUT_AN_END = (*EXTREMES, BIGEMINY, TRIGEMINY)


class Strip(NamedTuple):
    start: int
    caption: str
    options: ViewOptions


def _length(record: Record) -> int:
    return round(_STRIP_MM / record.species.paper_speed * record.fs)


def _of_span(record: Record, start: int, stop: int, caption: str, options: ViewOptions) -> Iterator[Strip]:
    """One with the span in its middle, or else one of its onset and one of its end."""
    length = _length(record)
    if stop - start <= 0.9 * length:
        yield Strip((start + stop - length) // 2, caption, options)
    else:
        yield Strip(start - length // 3, f"{caption} Its onset.", options)
        yield Strip(stop - 2 * length // 3, f"{caption} Its end, at {record.clock.text(stop)}.", options)


def _seconds(item: ReviewedEvent) -> float:
    return item.event.size


def _rate(item: ReviewedEvent) -> float:
    return 0 if math.isnan(item.event.rate) else item.event.rate


def _chosen(holter: Holter, is_long: bool) -> list[ReviewedEvent]:
    """The worst of each kind, what the first page names, and whatever was picked or marked as grave by hand.

    Of a kind that is not grave, a confirmed one comes first.

    A short record is printed whole, or nearly, so it needs only the grave kinds.
    """
    kinds = (own for own in holter.by_kind.values() if is_long or own[0].event.is_grave)
    worst = (own[0] if own[0].event.is_grave else max(own, key=lambda item: bool(item.said)) for own in kinds)
    runs = (holter.standing(*own) for own in ((VT, V_RUN), (SVT, S_RUN)) if is_long)
    named = [max(own, key=key) for own in runs if own for key in (_seconds, _rate)]
    grave = (item for own in holter.grave for item in own)
    weighty = [
        item for item in grave if item.event.is_sustained or (item.event.rhythm and item.event.status == REVIEWED)
    ]
    chosen = {
        item.key: item
        for item in (*worst, *named, *weighty[:_MOST_STRIPS], *(item for item in holter.events if item.picked))
    }
    return sorted(chosen.values(), key=lambda item: item.event.gravity)


def event_strips(record: Record, holter: Holter, view: ViewOptions) -> Iterator[Strip]:
    """A grave event has all the leads of the view, and the others three at most."""
    plain = replace(view, markers=(), pulses=(), beat_row=True, fit=True)
    few = plain if len(view.leads) <= _MOST_LEADS else replace(plain, leads=telling_leads(record), columns=1)
    for item in (chosen := _chosen(holter, record.is_long)):
        caption = f"{describe(item, record)}." + f" {item.said.capitalize()}." * bool(item.said)
        start, stop = item.event.start, item.event.stop
        stop = min(stop, start + _length(record) // 2) if item.event.kind in _WITHOUT_AN_END else stop
        strips = _of_span(record, start, stop, caption, plain if item.event.is_grave else few)
        yield from strips
    shown = Spans.of((item.event.start, item.event.stop) for item in chosen if item.event.kind == NO_SIGNAL)
    for start, stop in sorted(holter.lost, key=lambda span: span[0] - span[1])[: not shown]:
        length = format_length((stop - start) / record.fs)
        caption = f"The longest unreadable stretch, {length}, at {record.clock.text(start)}."
        yield from _of_span(record, start, stop, caption, few)


def reviewed_strips(snapshot: Snapshot, view: ViewOptions) -> Iterator[Strip]:
    """With their markers: the page on screen, then where it was edited, accepted, or begins."""
    record, state, length = snapshot.record, snapshot.state, _length(snapshot.record)
    said = map(state.marks_in, state.reviewed_chunks)
    places = [
        view.start,
        *(at for marks in said for at in marks.waves.anchor[~marks["accepted"] | (marks["edited"] > 0)].tolist()),
        *(page.start for page in state.accepted),
    ]
    every = range(-(-(record.n_samples - length // 20) // length) or 1)
    numbers = [n for n in dict.fromkeys([*(at // length for at in places), *every]) if n in every][:_MOST_STRIPS]
    for start in (number * length for number in sorted(numbers)):
        yield Strip(
            start, f"From {record.clock.text(max(0, min(start, record.n_samples - length)))}.", replace(view, fit=False)
        )


class _Part(NamedTuple):
    """As many leads of a strip as one page holds."""

    strip: Strip
    extents: Extents
    height: float

    def scene(self, snapshot: Snapshot, height: float) -> Scene:
        options = replace(self.strip.options, start=self.strip.start, top_row=0)
        scene = Scene.still(snapshot.record, options, WIDTH * MM, height * MM, MM, snapshot.state, self.extents)
        # The leads that do not fit follow in the next strip, so the caption need not point to them.
        return replace(scene, page=replace(scene.page, rows=scene.page.rows_shown))


def _parts(snapshot: Snapshot, strip: Strip) -> Iterator[_Part]:
    record, length = filtered(to_scale(snapshot.record), strip.options.filters), _length(snapshot.record)
    # Rows are as tall as this strip needs, which may be more than is usual in the record.
    first = max(0, min(strip.start, record.n_samples - length))
    extents = measure_extents(Record.from_samples(record.read(first, first + length), record.fs, record.leads))
    options = replace(strip.options, speed=record.species.paper_speed, gain=STANDARD_GAIN, fit=False)
    if strip.options.fit and natural_height_mm(options, extents) > max(
        _HALF_PAGE_MM, _TALL_ROW_MM * len(options.leads)
    ):
        options = replace(options, gain=STANDARD_GAIN / 2)
    while options.leads:
        height = min(HEIGHT - _CAPTION_MM, -BOLD_EVERY * (-natural_height_mm(options, extents) // BOLD_EVERY))
        yield (part := _Part(strip._replace(options=options), extents, height))
        shown = {panel.lead for panel in part.scene(snapshot, height).page.panels}
        options = replace(options, leads=tuple(lead for lead in options.leads if lead not in shown))


def print_strips(pages: Pages, snapshot: Snapshot, strips: Sequence[Strip]) -> None:
    """As many as fit go on a page, and share what is left of it."""
    waiting = [part for strip in strips for part in _parts(snapshot, strip)]
    while waiting:
        here: list[_Part] = []
        while waiting and sum(part.height + _CAPTION_MM for part in (*here, waiting[0])) <= pages.room:
            here.append(waiting.pop(0))
        spare = pages.room - sum(part.height + _CAPTION_MM for part in here)
        for number, part in enumerate(here):
            share = min(spare / (len(here) - number), (_MOST_STRETCH - 1) * part.height) // BOLD_EVERY * BOLD_EVERY
            scene, spare = part.scene(snapshot, part.height + share), spare - share
            pages.text(part.strip.caption, 0, pages.reserve(_CAPTION_MM) + 2.5, WIDTH, bold=True)
            with pages.drawing(part.height + share) as painter:
                paint_grid(painter, scene.page.width, scene.page.height, MM, LIGHT)
                scene.paint(painter, LIGHT, 4)
        if waiting:
            pages.new_page()
