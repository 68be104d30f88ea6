"""The beats of a review. Every interval that is shown or exported comes from here."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ecgview.analysis.intervals import GLOBAL, Beats, beats_of, lost_spans
from ecgview.detectors.tidy import runs_of
from ecgview.leads import FUSED
from ecgview.record import Record
from ecgview.review.model.sheet import Sheet, State
from ecgview.spans import Spans
from ecgview.waves import Region, Wave

CONTEXT_S = 8
"""How far beyond a chunk its beats' waves and neighbours are looked for."""
_SHORTEST_GAP_S = 0.04
"""A shorter gap cannot hide a complex."""
_gaps_of: WeakKeyDictionary[Record, dict[tuple[int, int], list[Region]]] = WeakKeyDictionary()


class _Found(NamedTuple):
    """One chunk, from its own surroundings alone."""

    beats: dict[str, Beats]
    lost: dict[str, Spans]
    first_of_all: dict[str, float]
    """Each lead's earliest beat, context included. The one before it must be sought farther back."""


def _gaps(record: Record, start: int, stop: int) -> list[Region]:
    """Missing signal, which is as unreadable as any span so marked."""
    known = _gaps_of.setdefault(record, {})
    if (start, stop) not in known:
        first = max(start, 0)
        missing = np.isnan(record.read(first, min(stop, record.n_samples)))
        rows = zip((*record.leads, FUSED), (*missing, missing.all(axis=0)), strict=True) if missing.any() else ()
        known[start, stop] = [
            Region(first + a, first + b, (lead,))
            for lead, row in rows
            for a, b in runs_of(row).tolist()
            if b - a > _SHORTEST_GAP_S * record.fs
        ]
    return known[start, stop]


def _find(sheet: Sheet, record: Record, chunk: int, preview: Mapping[int, Wave]) -> _Found:
    (start, stop), reach = sheet.chunks.bounds(chunk), round(CONTEXT_S * sheet.fs)
    first, last = start - reach, stop + reach
    view = sheet.view(first, last).previewing(preview).in_time_order()
    unreadable = [span for span in sheet.unreadable if span.start < last and span.stop > first]
    unreadable += _gaps(record, first, last)
    found = beats_of(view.waves, sheet.fs, unreadable, view.state == State.WRONG, view.state == State.EDITED)
    return _Found(
        {lead: beats.between(start, stop) for lead, beats in found.items()},
        lost_spans(view.waves, unreadable),
        {lead: beats.at[0] for lead, beats in found.items() if len(beats)},
    )


def _last_beats(sheet: Sheet, record: Record, chunk: int) -> dict[str, float]:
    """For each lead, the chunk's last beat, or NaN if no interval can be measured from it. Absent if it is silent."""
    (start, stop), (beats, lost, _), last = sheet.chunks.bounds(chunk), _find(sheet, record, chunk, {}), {}
    for lead, spans in lost.items():
        if len(own := beats.get(lead, Beats.join([]))):
            last[lead] = own.at[-1] if own.timed[-1] and not spans.touch(own.at[-1], stop) else np.nan
        elif spans.touch(start, stop):
            last[lead] = np.nan
    return last


def _beat_before(sheet: Sheet, record: Record, chunk: int, lead: str) -> float:
    """However long ago it was: an asystole is the interval that matters most."""
    while (chunk := chunk - 1) in sheet.detected:
        if lead in (last := sheet.derived(chunk, "last beats", lambda index: _last_beats(sheet, record, index))):
            return last[lead]
    return np.nan


def _linked(sheet: Sheet, record: Record, chunk: int, found: _Found) -> dict[str, Beats]:
    linked = dict(found.beats)
    for lead, beats in found.beats.items():
        is_first = len(beats) and beats.at[0] == found.first_of_all[lead] and beats.timed[0]
        if is_first and not found.lost[lead].touch(sheet.chunks.bounds(chunk)[0], beats.at[0]):
            linked[lead] = beats.take(np.arange(len(beats)))
            linked[lead].previous[0] = _beat_before(sheet, record, chunk, lead)
    return linked


def chunk_beats(
    sheet: Sheet, record: Record, chunk: int, preview: Mapping[int, Wave] | None = None
) -> dict[str, Beats]:
    """`preview` has waves, by id, that are to be taken as moved."""
    return _linked(sheet, record, chunk, _find(sheet, record, chunk, preview or {}))


def beats_between(
    sheet: Sheet, record: Record, start: int, stop: int, preview: Mapping[int, Wave] | None = None
) -> dict[str, Beats]:
    parts = [chunk_beats(sheet, record, chunk, preview) for chunk in sheet.chunks.covering(start, stop)]
    leads = dict.fromkeys(lead for part in parts for lead in part)
    return {lead: Beats.join(part[lead] for part in parts if lead in part).between(start, stop) for lead in leads}


def global_beats(sheet: Sheet, record: Record) -> Iterator[Beats]:
    """A chunk at a time, remembered until it is edited."""

    def find(chunk: int) -> _Found:
        found = _find(sheet, record, chunk, {})
        return found._replace(beats={GLOBAL: found.beats[GLOBAL]})

    for chunk in range(len(sheet.chunks)):
        yield _linked(sheet, record, chunk, sheet.derived(chunk, GLOBAL, find))[GLOBAL]
