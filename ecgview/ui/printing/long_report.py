"""The report of a long record: a page to sign, then its tables and its strips."""

from collections.abc import Sequence

from PyQt6.QtCore import QRectF

from ecgview.analysis.events.event import GRAVE_PAUSE_S, LONGEST_QTC
from ecgview.analysis.intervals import GLOBAL, MEASURES
from ecgview.clock import format_length
from ecgview.export import holter_table
from ecgview.export.findings_table import PACED_NOTE, whole
from ecgview.export.writers import Snapshot
from ecgview.record import Record
from ecgview.review.model.beat_counts import count_unseen
from ecgview.review.model.decisions import CONFIRMED, REJECTED
from ecgview.review.results.findings import Findings, findings, lead_intervals
from ecgview.review.results.holter import Holter, read_holter
from ecgview.ui.paper.heart_rate import paint_heart_rate
from ecgview.ui.paper.options import ViewOptions
from ecgview.ui.printing.pages import MM, WIDTH, Pages
from ecgview.ui.printing.sections import (
    conclusion_height,
    print_conclusion,
    print_grave_findings,
    print_validation,
    review_status,
)
from ecgview.ui.printing.strips import event_strips, print_strips, reviewed_strips
from ecgview.ui.widgets.theme import LIGHT
from ecgview.waves import KINDS

_LEAST_TREND_MM, _MOST_TREND_MM, _AROUND_TREND_MM = 32, 70, 8
_SMALL = 2.6


def _recording(snapshot: Snapshot, holter: Holter) -> str:
    record = snapshot.record
    readable = record.n_samples - holter.unread.length
    start = "" if record.clock.start_s is None else f" from {record.clock.text(0)}"
    text = (
        f"{record.name}: {format_length(record.duration_s)}{start}, in {', '.join(record.leads)} at {record.fs:g} Hz."
    )
    if readable == record.n_samples:
        return f"{text} All of it is readable{', in one lead at least' * bool(holter.suggested)}."
    text += f" Readable: {format_length(readable / record.fs)} ({min(100 * readable / record.n_samples, 99.9):.1f} %)."
    unreadable = holter.unread.without(holter.undetected).length
    text += f" Unreadable: {format_length(unreadable / record.fs)}." * bool(unreadable)
    return text + " Detection is not finished." * bool(holter.undetected)


def _intervals(found: Findings, holter: Holter, record: Record) -> str:
    names = {"PR": "PR", "QRS": "QRS", "QT": "QT", "QTc Fridericia": "QTc (Fridericia)"}
    parts = [
        f"{text} {value} ms" + " (set by the reviewer)" * (name in found.set_by_reviewer)
        for name, text in names.items()
        if (value := whole(found.intervals[name])) != "-"
    ]
    whose = ", among the beats that are not paced" * found.is_paced
    longest = "".join(f" {holter_table.describe(item, record)}{whose}." for item in holter.standing(LONGEST_QTC)[:1])
    return f"Median {', '.join(parts)}.{longest}" + f" {PACED_NOTE}" * found.is_paced if parts else ""


def _verdicts(holter: Holter) -> str:
    said = [item.said for item in holter.events]
    grave = [item for own in holter.grave for item in own]
    unjudged = sum(item.is_open for item in grave)
    text = f" Events: {said.count(CONFIRMED):,} confirmed and {said.count(REJECTED):,} rejected, of {len(said):,}."
    return text * any(said) + f" Grave events not judged: {unjudged:,}." * bool(unjudged)


def _print_trend(pages: Pages, snapshot: Snapshot, holter: Holter, height: float) -> None:
    pages.skip(2)
    with pages.drawing(height) as painter:
        paint_heart_rate(
            painter, QRectF(0, 0, WIDTH * MM, height * MM), holter, snapshot.record, round(2.8 * MM), LIGHT
        )
    pages.paragraph(
        "The mean heart rate a minute, in a band from the slowest to the fastest. V and S: the share of ventricular and"
        " supraventricular beats. AF: atrial fibrillation. Grey or ?: unreadable. Green: accepted.",
        2.4,
    )


def _print_first_page(pages: Pages, snapshot: Snapshot, holter: Holter, found: Findings, patient: str) -> None:
    """The trend gives way to a long conclusion, and then follows it."""
    record = snapshot.record
    pages.title("Holter report" if record.is_long else "ECG report")
    if patient:
        pages.paragraph(patient, topic="Patient")
    pages.paragraph(_recording(snapshot, holter), topic="Recording")
    for warning in record.warnings:
        pages.paragraph(warning, _SMALL, topic="Warning")
    pages.paragraph(review_status(snapshot) + _verdicts(holter), topic="Review")
    pages.skip(1.5)
    print_grave_findings(pages, holter, record)
    for topic, text in [*holter_table.summary(holter, record), ("Intervals", _intervals(found, holter, record))]:
        if text:
            pages.paragraph(text, topic=topic)
    room = pages.room - conclusion_height(pages, snapshot) - _AROUND_TREND_MM
    if room >= _LEAST_TREND_MM:
        _print_trend(pages, snapshot, holter, min(room, _MOST_TREND_MM))
    print_conclusion(pages, snapshot)
    pages.new_page()
    if room < _LEAST_TREND_MM:
        _print_trend(pages, snapshot, holter, _MOST_TREND_MM)


def _method(snapshot: Snapshot, holter: Holter) -> str:
    summary, record, limits = snapshot.summary, snapshot.record, snapshot.state.decisions.thresholds
    share, suggested = 100 * summary.reviewed_s / summary.duration_s, holter.suggested.length
    unseen = f", {count:,} of them by group, unseen" if (count := count_unseen(snapshot.state)) else ""
    return (
        f"Accepted on the paper: {format_length(summary.reviewed_s)} ({share:.1f} %)."
        f" Beat labels reviewed: {summary.beats.beats:,} of {len(holter.beats):,}{unseen}."
        + f" Left out of one lead or more, unconfirmed: {format_length(suggested / record.fs)}."
        * bool(suggested)
        + f" A pause is {min(limits.pause_s, GRAVE_PAUSE_S):g} s or more, and a run 3 fast V,"
        f" {limits.v_run} slow V or {limits.s_run} S beats. Rates are over {limits.rate_intervals} intervals."
        f" Bigeminy has {limits.bigeminy} V beats or more."
        + f" Atrial fibrillation of under {limits.fibrillation_s:g} s counts in the total time, but not as an episode."
        * bool(limits.fibrillation_s)
        + f" Bradycardia is under {limits.bradycardia} and tachycardia over {limits.tachycardia} a minute, for"
        f" {limits.rate_s:g} s. The longest QTc is the median of {limits.qtc_beats} beats."
        * record.species.is_human
        + " Print at 100\u00a0%."
    )


def _print_tables(pages: Pages, snapshot: Snapshot, holter: Holter, found: Findings) -> None:
    if snapshot.record.duration_s > 3600:
        pages.title("Hour by hour")
        pages.table(holter_table.hourly_rows(holter, snapshot.record), head_size=2.8)
    by_lead = {GLOBAL: found.intervals} | lead_intervals(snapshot.state, snapshot.record, found)
    rows: list[Sequence[object]] = [(lead, *map(whole, own.values())) for lead, own in by_lead.items()]
    if pages.room < 5 * len(rows) + 20:
        pages.new_page()
    pages.title("The mean rate a minute, and the dominant beats' median intervals in ms")
    pages.table([("Lead", *MEASURES), *rows])
    if any(map(snapshot.summary.counts.tot, range(len(KINDS)))):
        if pages.room < 45:
            pages.new_page()
        print_validation(pages, snapshot.summary)
    pages.skip(1)
    pages.paragraph(_method(snapshot, holter), _SMALL)


def print_long(pages: Pages, snapshot: Snapshot, view: ViewOptions | None, patient: str) -> None:
    """`view` lends its leads, layout, filters and position."""
    record, view = snapshot.record, view or ViewOptions(snapshot.record.leads)
    holter, found = read_holter(snapshot.state, record), findings(snapshot.state, record)
    _print_first_page(pages, snapshot, holter, found, patient)
    _print_tables(pages, snapshot, holter, found)
    strips = [*event_strips(record, holter, view)]
    if not record.is_long or not strips:
        strips += reviewed_strips(snapshot, view)
        pages.paragraph(
            "In the strips with markers, P is blue, QRS orange and T green. Pulses are hollow if unreviewed, tinted if"
            " accepted, solid if edited and crossed if marked wrong. Grey is unreadable.",
            _SMALL,
        )
    print_strips(pages, snapshot, strips)
