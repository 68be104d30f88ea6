"""The beats of a review. Every interval that is shown or exported comes from here.

Beats that are `measured` leave out the stretches that are suggested as unreadable, and what a detector marked in
ventricular fibrillation or asystole. Those that are listed, labelled or counted do not, since nobody has confirmed a
suggestion.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ecgview.analysis.intervals import GLOBAL, SAME_BEAT_S, beats_of, lost_spans
from ecgview.analysis.matching import nearest
from ecgview.beats import ASYSTOLE, VENTRICULAR_CHAOS, VENTRICULAR_TACHYCARDIA, Beats
from ecgview.detectors.tidy import runs_of
from ecgview.leads import FUSED
from ecgview.record import Record
from ecgview.review.model.labelling import labelled, labelled_like, rhythms_of
from ecgview.review.model.signal_faults import as_regions, signal_faults_between
from ecgview.review.model.state import ReviewState, View, WaveStatus
from ecgview.spans import Spans
from ecgview.waves import Region, Wave

CONTEXT_S = 8
"""How far beyond a chunk its beats' waves and neighbours are looked for."""
_SHORTEST_GAP_S = 0.04
"""A shorter gap cannot hide a complex."""
_LONGEST_CYCLE_S = 0.9
"""Within ventricular tachycardia, a longer interval that stands out has lost a complex."""
_gaps_of: WeakKeyDictionary[Record, dict[tuple[int, int], list[Region]]] = WeakKeyDictionary()


class _Found(NamedTuple):
    """One chunk and its surroundings."""

    beats: dict[str, Beats]
    lost: Spans
    """What no lead can read."""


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
            if b - a > _SHORTEST_GAP_S * record.heart_fs
        ]
    return known[start, stop]


def _origins(state: ReviewState, view: View, start: int, stop: int) -> np.ndarray:
    was = view.waves.anchor.copy()
    for marks in map(state.marks_in, state.chunks_near(start, stop)):
        _, rows, own = np.intersect1d(view.ids, marks["id"], assume_unique=True, return_indices=True)
        was[rows] = marks["was"][own]
    return was


def _suggested(state: ReviewState, chunk: int) -> list[Region]:
    (start, stop), reach = state.chunks.bounds(chunk), round(CONTEXT_S * state.heart_fs)
    return as_regions(state, signal_faults_between(state, start - reach, stop + reach))


def _find(state: ReviewState, record: Record | None, chunk: int, preview: Mapping[int, Wave], measured: bool) -> _Found:
    (start, stop), reach = state.chunks.bounds(chunk), round(CONTEXT_S * state.heart_fs)
    first, last = start - reach, stop + reach
    view = state.view(first, last).previewing(preview).in_time_order()
    unreadable = [span for span in state.unreadable if span.start < last and span.stop > first]
    unreadable += _gaps(record, first, last) if record else []
    unreadable += _suggested(state, chunk) if measured else []
    wrong = view.status == WaveStatus.WRONG
    vouched = view.status == WaveStatus.EDITED
    was = _origins(state, view, first, last)
    beats = beats_of(view.waves, state.heart_fs, unreadable, wrong, vouched, was)
    return _Found(beats, lost_spans(view.waves, unreadable)[GLOBAL])


def _real(state: ReviewState, beats: Beats) -> Beats:
    """Without the marks that are no beats. The interval after such a mark begins at the beat before it."""
    rhythms = set(beats.rhythm.tolist())
    if rhythms.isdisjoint((*VENTRICULAR_CHAOS, ASYSTOLE)):
        return beats
    is_trusted = (beats.reviewed | bool(state.source)) & (beats.classes != "Q")
    rows = np.flatnonzero(~np.isin(beats.rhythm, VENTRICULAR_CHAOS) & ((beats.rhythm != ASYSTOLE) | is_trusted))
    kept, breaks = beats.take(rows), np.cumsum(np.isnan(beats.previous))[rows]
    kept.previous[:] = np.where(np.diff(breaks, prepend=-1) == 0, np.roll(kept.at, 1), np.nan)
    return kept


def _last_beat(state: ReviewState, record: Record, measured: bool, chunk: int) -> float | None:
    """NaN if no interval can be measured from it, and None if the chunk is silent."""
    (start, stop), (beats, lost) = state.chunks.bounds(chunk), beats_around(state, record, chunk, measured)
    if len(own := beats.between(start, stop)):
        return own.at[-1] if own.timed[-1] and not lost.touch(own.at[-1], stop) else np.nan
    return np.nan if lost.touch(start, stop) else None


def _beat_before(state: ReviewState, record: Record, chunk: int, measured: bool) -> float:
    """However long ago it was: an asystole is the interval that matters most."""
    while (chunk := chunk - 1) in state.detected:
        last = state.derived(chunk, ("last beat", measured), partial(_last_beat, state, record, measured), True)
        if last is not None:
            return last
    return np.nan


def _linked(state: ReviewState, record: Record, chunk: int, around: Beats, lost: Spans, measured: bool) -> Beats:
    """The chunk's own beats. If none lies in the surroundings before them, the one before is sought farther back."""
    start, stop = state.chunks.bounds(chunk)
    beats = around.between(start, stop)
    if len(beats) and beats.at[0] == around.at[0] and beats.timed[0] and not lost.touch(start, beats.at[0]):
        beats.previous[0] = _beat_before(state, record, chunk, measured)
    for first, last, name in rhythms_of(state, int(np.fmin(beats.previous[0], start)), stop) if len(beats) else ():
        # Where these lack beats, it is no pause.
        if name in VENTRICULAR_CHAOS or (name == VENTRICULAR_TACHYCARDIA and not state.source):
            inside = np.minimum(beats.at, last) - np.maximum(beats.previous, first)
            cycles = inside[(beats.previous >= first) & (beats.at < last)]
            longest = max(_LONGEST_CYCLE_S * state.heart_fs, 1.7 * np.median(cycles) if len(cycles) > 2 else 0)
            beats.previous[inside > (1 if name in VENTRICULAR_CHAOS else longest)] = np.nan
    return beats


def _of_global_beat(values: np.ndarray, overall: Beats, own: Beats, fs: float) -> np.ndarray:
    """For each of a lead's complexes, its global beat's value. NaN for a complex that is no beat."""
    return np.append(values, [np.nan])[nearest(overall.at, own.at, SAME_BEAT_S * fs)]


def with_global_rr(own: Beats, overall: Beats, fs: float) -> Beats:
    """A beat has one RR. A lead's own peaks would give another wherever the complex changes its shape."""
    return replace(own, previous=own.at - _of_global_beat(overall.at - overall.previous, overall, own, fs))


def chunk_beats(
    state: ReviewState, record: Record, chunk: int, preview: Mapping[int, Wave] | None = None
) -> dict[str, Beats]:
    """The measured ones of `GLOBAL` and of each lead. `preview` has waves, by id, that are to be taken as moved."""
    (start, stop), fs = state.chunks.bounds(chunk), state.heart_fs
    by_lead, lost = _find(state, record, chunk, preview or {}, True)
    around = _real(state, labelled(state, chunk, by_lead.pop(GLOBAL)))
    found = {GLOBAL: (overall := _linked(state, record, chunk, around, lost, True))}
    for lead, own in by_lead.items():
        at = _of_global_beat(around.at, around, own, fs)  # at a seam, a complex goes with its beat
        at = np.where(np.isnan(at), own.at, at)
        found[lead] = with_global_rr(labelled_like(own.take((at >= start) & (at < stop)), overall, fs), overall, fs)
    return found


def beats_between(
    state: ReviewState, record: Record, start: int, stop: int, preview: Mapping[int, Wave] | None = None
) -> dict[str, Beats]:
    parts = [chunk_beats(state, record, chunk, preview) for chunk in state.chunks.covering(start, stop)]
    leads = dict.fromkeys(lead for part in parts for lead in part)
    return {lead: Beats.join(part[lead] for part in parts if lead in part).between(start, stop) for lead in leads}


def beats_around(state: ReviewState, record: Record | None, chunk: int, measured: bool = False) -> tuple[Beats, Spans]:
    """The global beats of a chunk and its surroundings, and what is lost there, remembered until they are edited.

    Without the record, gaps in the signal are not looked for. That does for labels, but not for intervals.
    """

    has_faults = measured and bool(_suggested(state, chunk))  # else one result serves both

    def with_labels(beats: Beats) -> Beats:
        return state.derived(chunk, ("labelled", key), lambda index: labelled(state, index, beats), labelled=True)

    def find(index: int) -> tuple[Beats, Spans]:
        found, lost = _find(state, record, index, {}, has_faults)
        return with_labels(found[GLOBAL]), lost  # one table then serves both, until a label changes

    (start, stop), reach = state.chunks.bounds(chunk), round(CONTEXT_S * state.heart_fs)
    if record and not _gaps(record, start - reach, stop + reach):
        record = None  # the same beats, which are then found and held only once
    key = (GLOBAL, record is None, has_faults)
    beats, lost = state.derived(chunk, key, find)
    return _real(state, with_labels(beats)) if measured else with_labels(beats), lost


def global_beats(
    state: ReviewState, record: Record, start: int = 0, stop: int | None = None, measured: bool = False
) -> Iterator[Beats]:
    """A chunk at a time."""
    stop = state.chunks.n_samples if stop is None else stop
    for chunk in state.chunks.covering(start, stop):
        around, lost = beats_around(state, record, chunk, measured)
        yield _linked(state, record, chunk, around, lost, measured).between(start, stop)


def lost_in(state: ReviewState, record: Record) -> Spans:
    """The time in which no beat can be read: gaps, and spans that are marked or suggested as unreadable."""
    return Spans.of(span for chunk in range(len(state.chunks)) for span in beats_around(state, record, chunk, True)[1])
