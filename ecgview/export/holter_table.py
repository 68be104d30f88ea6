"""A long record's figures as text, for the window and the report. Rejected events are in none of them."""

import numpy as np

from ecgview.analysis.events import event as kinds
from ecgview.analysis.heart_rate import binned
from ecgview.clock import format_length
from ecgview.export.findings_table import whole
from ecgview.record import Record
from ecgview.review.model.decisions import REJECTED
from ecgview.review.results.holter import Holter, ReviewedEvent
from ecgview.spans import Spans

_COUNTED = ((kinds.COUPLET,), (kinds.VT, kinds.V_RUN), (kinds.SVT, kinds.S_RUN), (kinds.PAUSE,))
_EVEN_IF_NONE = (kinds.VT, kinds.PAUSE, kinds.AF, kinds.SVT)
_MOST_HOURS = 72


def standing(holter: Holter, *wanted: str) -> list[ReviewedEvent]:
    """The largest first."""
    own = (item for item in holter.events if item.event.kind in wanted and item.said != REJECTED)
    return sorted(own, key=lambda item: -item.event.size)


def headline(holter: Holter, record: Record, gap: str = " ") -> str:
    bins = binned(holter.beats, holter.rate, np.array([0, record.n_samples]))
    total, readable = int(bins.beats[0]), record.n_samples - holter.lost.length - holter.undetected.length
    text = f"{total:,} beats, mean {whole(bins.mean[0])}/min."
    for name, count in (("V", int(bins.v[0])), ("S", int(bins.s[0]))):
        text += f"{gap}{name} {count:,} ({100 * count / max(total, 1):.1f} %)."
    if length := holter.fibrillation_in(0, record.n_samples):
        share = 100 * length / max(readable, length)
        text += f"{gap}Atrial fibrillation {format_length(length / record.fs)} ({share:.1f} %)."
    for kind in (kinds.VF, kinds.VT, kinds.AV_BLOCK, kinds.NO_SIGNAL, kinds.A_FLUTTER):
        if own := standing(holter, kind):
            text += f"{gap}{kinds.TITLES[kind]} {format_length(sum(item.event.size for item in own))}."
    return text + (f"{gap}Detection is not finished." if holter.undetected else "")


def event_rows(holter: Holter, record: Record) -> list[list[str]]:
    rows = [["Event", "Number", "Confirmed", "Rejected", "Largest", "At"]]
    for kind in kinds.EVENT_KINDS:
        own, said = standing(holter, kind), [item.said for item in holter.events if item.event.kind == kind]
        if not said and kind not in _EVEN_IF_NONE:
            continue
        largest = [own[0].event.text, record.clock.text(own[0].event.start)] if own else ["-", "-"]
        confirmed = sum(bool(item.said) for item in own)
        rows.append([kinds.TITLES[kind], str(len(own)), str(confirmed), str(said.count(REJECTED)), *largest])
    return rows


def hourly_rows(holter: Holter, record: Record) -> list[list[str]]:
    """By the hours of the clock, and a last row for the whole record. Weeks go by four hours."""
    step_s = 3600 if record.duration_s <= 3600 * _MOST_HOURS else 4 * 3600
    inner = [round(at) for at, _ in record.clock.ticks(1, record.n_samples, step_s)]
    head = [
        "From",
        "Readable",
        "Beats",
        "Least",
        "Mean",
        "Most",
        "V",
        "S",
        "Couplets",
        "V runs",
        "S runs",
        "Pauses",
        "AF",
    ]
    rows = _rows_between(holter, record, np.array([0, *inner, record.n_samples]))
    return [head, *rows, ["All", *_rows_between(holter, record, np.array([0, record.n_samples]))[0][1:]]]


def _rows_between(holter: Holter, record: Record, edges: np.ndarray) -> list[list[str]]:
    rate = holter.rate.copy()
    for item in holter.events:
        if item.said == REJECTED and item.event.kind in (kinds.FASTEST, kinds.SLOWEST):
            first, last = np.searchsorted(holter.beats["at"], [item.event.start + 2, item.event.stop - 1])
            rate[first : last + holter.rate_intervals] = np.nan
    bins, unread = binned(holter.beats, rate, edges), Spans.of([*holter.lost, *holter.undetected])
    counts = [np.histogram([item.event.start for item in standing(holter, *own)], edges)[0] for own in _COUNTED]
    columns = (bins.beats, bins.least, bins.mean, bins.most, bins.v, bins.s, *counts)
    return [
        [
            record.clock.text(start),
            format_length((stop - start - unread.within(start, stop)) / record.fs),
            *(whole(float(column[row])) for column in columns),
            format_length(holter.fibrillation_in(start, stop) / record.fs),
        ]
        for row, (start, stop) in enumerate(zip(edges[:-1].tolist(), edges[1:].tolist(), strict=True))
    ]
