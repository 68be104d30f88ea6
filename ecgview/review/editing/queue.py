"""Ranks unreviewed waves by how likely they are to need a correction, and says why."""

from collections.abc import Iterable, Mapping, Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ecgview.analysis.grouping import events, quantile_by
from ecgview.analysis.intervals import GLOBAL, beats_of, measures
from ecgview.analysis.matching import TOLERANCE_MS
from ecgview.beats import P_ON, T_OFF, Beats
from ecgview.leads import FUSED
from ecgview.review.model.marks import RIGHT
from ecgview.review.model.measurements import CONTEXT_S
from ecgview.review.model.signal_faults import as_regions, signal_faults_between, signal_faults_in
from ecgview.review.model.state import ReviewState, View, WaveStatus
from ecgview.waves import ABSENT, KINDS, OFFSET, ONSET, PEAK, QRS, P, T, Waves, held_by

DOUBTFUL = 0.25
NO_WAVE = np.iinfo(np.int64).min
_KEPT_PER_CHUNK = 300
_PLAUSIBLE_MS = np.array([(40, 200), (30, 240), (60, 420)])
_PLAUSIBLE_PR_MS, _PLAUSIBLE_QT_MS, _SHORTEST_RR_MS = (60, 420), (200, 680), 230
_IMPLAUSIBLE = 0.7
_GAP = 1.7
_EDGE_S = 0.12
_LEARNING, _PRIOR_VERDICTS = 3, 2


class Reason(IntEnum):
    CONFIDENCE = 0
    LIMIT_DIFFERS = 1
    ALONE = 2
    DURATION = 3
    INTERVAL = 4
    MISSING = 5
    GAP = 6
    CORRECTED = 7
    UNREADABLE = 8


REASONS = {
    Reason.CONFIDENCE: "low confidence",
    Reason.LIMIT_DIFFERS: "leads disagree on this limit",
    Reason.ALONE: "leads disagree: most have no such wave",
    Reason.DURATION: "implausible duration",
    Reason.INTERVAL: "implausible interval",
    Reason.MISSING: "leads disagree: most have a wave here",
    Reason.GAP: "a gap where a beat may be missing",
    Reason.CORRECTED: "you corrected this wave in nearby beats",
    Reason.UNREADABLE: "seems unreadable",
}
_ROW = np.dtype(
    [("doubt", "f4"), ("reason", "i1"), ("lead", "i2"), ("kind", "i1"), ("at", "i8"), ("id", "i8"), ("point", "i1")]
)


class Doubt(NamedTuple):
    """A wave, or with the id `NO_WAVE` a place where one may be missing. `lead` indexes the state's leads."""

    doubt: float
    reason: int
    lead: int
    kind: int
    at: int
    id: int
    point: int

    @property
    def key(self) -> tuple[int, int, int]:
        if self.reason == Reason.UNREADABLE:  # the leads of one stretch are one stop
            return -1, -1, self.at
        return self.lead, self.kind, self.at if self.id == NO_WAVE else self.id


def _rows(*columns: ArrayLike) -> np.ndarray:
    spread = np.broadcast_arrays(*columns)
    rows = np.empty(len(spread[0]), _ROW)
    for name, column in zip(Doubt._fields, spread, strict=True):
        rows[name] = column
    return rows


def _outside(values: np.ndarray, limits: tuple[int, int] | np.ndarray) -> np.ndarray:
    return (values < limits[0]) | (values > limits[1])


def _implausible_intervals(waves: Waves, found: Mapping[str, Beats], fs: float) -> np.ndarray:
    """Blames the P wave for a PR interval, the T wave for a QT, and the later complex for an RR."""
    blamed = np.zeros(len(waves), bool)
    for lead, beats in list(found.items())[1:]:
        rr, _, _, pr, _, qt = measures(beats, fs).T[:6]
        for kind, points, wrong in (
            (P, waves.points[:, ONSET], beats.limits[_outside(pr, _PLAUSIBLE_PR_MS), P_ON]),
            (T, waves.points[:, OFFSET], beats.limits[_outside(qt, _PLAUSIBLE_QT_MS), T_OFF]),
            (QRS, waves.anchor, beats.at[rr < _SHORTEST_RR_MS]),
        ):
            if len(wrong):
                blamed |= waves.on_lead(lead) & (waves.kind == kind) & np.isin(points, wrong)
    return blamed


def _series(waves: Waves) -> np.ndarray:
    """One number for each type of wave in each lead."""
    return waves.lead.astype(int) * len(KINDS) + waves.kind


def _medians_by(group: np.ndarray, table: np.ndarray) -> np.ndarray:
    return np.column_stack([quantile_by(group, column, group.max() + 1, 0.5) for column in table.T])[group]


def _learn(rows: np.ndarray, view: View, judged_right: np.ndarray) -> None:
    """Errors repeat from beat to beat, so each verdict moves the odds of the same wave in that lead."""
    corrected = np.isin(view.status, (WaveStatus.EDITED, WaveStatus.WRONG))
    if not (seen := corrected | judged_right).any():
        return
    series, doubt = _series(view.waves), np.clip(rows["doubt"], 0.02, 0.98)
    surprise = np.bincount(series, seen * (corrected - doubt)) / (np.bincount(series, seen) + _PRIOR_VERDICTS)
    odds = doubt / (1 - doubt) * np.exp(_LEARNING * surprise[series])
    learned = np.where(surprise[series] == 0, rows["doubt"], odds / (1 + odds))
    rows["reason"][(rows["doubt"] < DOUBTFUL) & (learned >= DOUBTFUL)] = Reason.CORRECTED
    rows["doubt"] = learned


def _wave_doubts(
    view: View, beats: Mapping[str, Beats], event: np.ndarray, support: np.ndarray, fs: float
) -> np.ndarray:
    waves = view.waves
    limits = np.where(waves.points == ABSENT, np.nan, waves.points * 1000 / fs)[:, [ONSET, OFFSET]]
    apart = limits - _medians_by(event, limits)
    # A wave may truly end sooner in one lead, beat after beat. A detector that gives confidences has weighed that.
    habit = _medians_by(_series(waves), apart) * np.where(np.isnan(waves.confidence), 0.5, 1)[:, None]
    stray = np.nan_to_num(np.abs(apart - habit)) / np.array(TOLERANCE_MS)[waves.kind, None]
    doubts = np.zeros((len(waves), Reason.INTERVAL + 1))
    doubts[:, Reason.CONFIDENCE] = np.nan_to_num(1 - waves.confidence)
    doubts[:, Reason.LIMIT_DIFFERS] = 0.8 / (1 + (1.5 / np.maximum(stray.max(axis=1), 1e-3)) ** 3)
    doubts[:, Reason.ALONE] = np.clip(1.3 - 1.6 * support[event], 0, 0.9) * (support[event] <= 0.5)
    doubts[:, Reason.DURATION] = _IMPLAUSIBLE * _outside(limits[:, 1] - limits[:, 0], _PLAUSIBLE_MS[waves.kind].T)
    doubts[:, Reason.INTERVAL] = _IMPLAUSIBLE * _implausible_intervals(waves, beats, fs)
    point = np.where(stray[:, 0] > stray[:, 1], ONSET, OFFSET)
    point = np.where(waves.points[np.arange(len(waves)), point] == ABSENT, PEAK, point)
    doubt = 1 - (1 - doubts).prod(axis=1)
    return _rows(doubt, doubts.argmax(axis=1), waves.lead, waves.kind, waves.anchor, view.ids, point)


def _missing(waves: Waves, event: np.ndarray, has: np.ndarray, support: np.ndarray, live: np.ndarray) -> np.ndarray:
    number, lead = np.nonzero(~has & live & (support[:, None] >= 0.5))
    kinds = np.zeros(len(has), int)
    kinds[event] = waves.kind
    at = quantile_by(event, waves.anchor.astype(float), len(has), 0.5)[number]
    return _rows(0.9 * support[number], Reason.MISSING, lead, kinds[number], at, NO_WAVE, PEAK)


def _gaps(beats: Beats, lead: int) -> np.ndarray:
    """A pause in every lead. One in a single lead shows as a missing wave."""
    times = beats.at
    if len(rr := np.diff(times)) < 3:
        return np.empty(0, _ROW)
    usual = np.median(np.lib.stride_tricks.sliding_window_view(np.pad(rr, 4, "reflect"), 9), axis=1)
    long = np.flatnonzero(rr > _GAP * usual)
    return _rows(0.75, Reason.GAP, lead, QRS, times[long] + rr[long] / 2, NO_WAVE, PEAK)


def doubts(state: ReviewState, chunk: int) -> np.ndarray:
    """Every unreviewed wave of a chunk, and each place where one may be missing, most doubtful first."""
    (start, stop), reach, fs = state.chunks.bounds(chunk), round(CONTEXT_S * state.heart_fs), state.heart_fs
    view = state.view(start - reach, stop + reach)
    is_fused = view.waves.on_lead(FUSED)
    view = view.take(~is_fused | is_fused.all())
    if not len(view) or chunk not in state.detected:
        return np.empty(0, _ROW)
    view = view.take(np.argsort(view.waves.anchor, kind="stable"))
    waves, event = view.waves, events(view.waves, fs)
    has = np.zeros((event.max() + 1, len(waves.leads)), bool)
    has[event, waves.lead] = True
    # A dead lead misses every wave, and is no witness against the others.
    live = has.sum(axis=0) >= 0.2 * has.sum(axis=0).max()
    support = (has & live).sum(axis=1) / live.sum()

    beats = beats_of(waves, fs)
    places = np.concatenate([_missing(waves, event, has, support, live), _gaps(beats[GLOBAL], waves.lead.min())])
    spots = Waves.of(waves.leads, places["lead"], places["kind"], np.repeat(places["at"], 3))
    settled = state.on_accepted_page(spots, chunk) | state.in_unreadable_span(spots)
    settled |= held_by(state.deleted_near(chunk), spots)
    rows, marks = _wave_doubts(view, beats, event, support, fs), state.marks_in(chunk)
    _learn(rows, view, np.isin(view.ids, marks["id"][marks["judged"] == RIGHT]))
    rows = np.concatenate([rows[view.status == WaveStatus.UNREVIEWED], places[~settled]])
    # A wave that the record's end cuts off is always doubtful, and there is no right place to drag it to.
    rows["doubt"][np.minimum(rows["at"], state.chunks.n_samples - rows["at"]) < _EDGE_S * fs] = 0
    rows = rows[(rows["at"] >= start) & (rows["at"] < stop)]
    return rows[np.argsort(-rows["doubt"], kind="stable")]


def _with_suggestions(state: ReviewState, chunk: int, rows: np.ndarray) -> np.ndarray:
    """A stretch that seems unreadable stands for all the waves in it. The more leads it takes, the sooner it comes."""
    if not (signal_faults := signal_faults_in(state, chunk)):
        return rows
    spots = Waves.of(state.leads, rows["lead"], rows["kind"], np.repeat(rows["at"], 3))
    parts, start = [rows[~held_by(as_regions(state, signal_faults), spots)]], state.chunks.bounds(chunk)[0]
    going_on = {each.lead for each in signal_faults_between(state, start - 1, start)}
    middles = [(each.start + each.stop) // 2 for each in sorted(signal_faults, key=lambda each: each.start - each.stop)]
    for each in signal_faults:
        if each.start > start or each.lead not in going_on:
            at = next(middle for middle in middles if each.start <= middle < each.stop)
            share = len({other.lead for other in signal_faults if other.start <= at < other.stop}) / (
                len(state.leads) - 1
            )
            doubt = _IMPLAUSIBLE + (1 - _IMPLAUSIBLE) * share
            parts.append(_rows([doubt], Reason.UNREADABLE, state.leads.index(each.lead), QRS, at, NO_WAVE, PEAK))
    rows = np.concatenate(parts)
    return rows[np.argsort(-rows["doubt"], kind="stable")]


class Shortlist(NamedTuple):
    size: int
    rows: np.ndarray


KEY = "queue"


def shortlist(state: ReviewState, chunk: int) -> Shortlist:
    """Only the head of each chunk's ranking is kept. It fills up again as those waves are reviewed."""

    def compute(index: int) -> Shortlist:
        rows = _with_suggestions(state, index, doubts(state, index))
        rows = rows[rows["doubt"] >= DOUBTFUL]
        return Shortlist(len(rows), rows[:_KEPT_PER_CHUNK].copy())

    return state.derived(chunk, KEY, compute)


def most_doubtful(
    lists: Iterable[Shortlist], leads: Sequence[int], kinds: Sequence[str], seen: Sequence[Doubt]
) -> Doubt | None:
    rows = np.concatenate([np.empty(0, _ROW), *(each.rows for each in lists)])
    rows = rows[np.isin(rows["lead"], leads) & np.isin(rows["kind"], [KINDS.index(kind) for kind in kinds])]
    stretches = np.flatnonzero(rows["reason"] == Reason.UNREADABLE)
    rows = np.delete(rows, np.delete(stretches, np.unique(rows["at"][stretches], return_index=True)[1]))
    passed = {doubt.key for doubt in seen}
    head = (
        np.argpartition(-rows["doubt"], len(seen))[: len(seen) + 1] if len(rows) > len(seen) else np.arange(len(rows))
    )
    ranked = map(Doubt._make, rows[head[np.argsort(-rows["doubt"][head], kind="stable")]].tolist())
    return next((d for d in ranked if d.key not in passed), None)


def count_to_check(state: ReviewState) -> int:
    """The stops of the queue."""
    return sum(shortlist(state, chunk).size for chunk in state.detected)
