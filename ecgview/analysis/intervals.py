"""Intervals of each beat: in each lead, and over all leads."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields

import numpy as np

from ecgview.analysis.grouping import events, quantile_by
from ecgview.leads import FUSED
from ecgview.spans import Spans
from ecgview.waves import OFFSET, ONSET, QRS, P, Region, T, Waves

GLOBAL = "global"
MEASURES = (
    "RR",
    "Heart rate",
    "P duration",
    "PR",
    "QRS",
    "QT",
    "QTc Bazett",
    "QTc Fridericia",
    "QTc Framingham",
    "QTc Hodges",
)
"""In ms, but the heart rate in beats a minute."""
P_ON, P_OFF, QRS_ON, QRS_OFF, T_OFF = range(5)
_LONGEST_PR_S = 0.45
_LONGEST_RT_S = 0.7
_OUTER_SHARE = 0.2
_NEIGHBOURS = 5


@dataclass(frozen=True, eq=False)
class Beats:
    """The beats of one lead, or of all. Times are samples, and NaN where unknown."""

    at: np.ndarray
    previous: np.ndarray
    timed: np.ndarray
    """False where the complex was marked wrong, so that the beat's time is no basis for an interval."""
    limits: np.ndarray  # (n, 5): P onset and offset, QRS onset and offset, T offset

    def __len__(self) -> int:
        return len(self.at)

    def take(self, rows: np.ndarray) -> Beats:
        return Beats(self.at[rows], self.previous[rows], self.timed[rows], self.limits[rows])

    def between(self, start: int, stop: int) -> Beats:
        return self.take((self.at >= start) & (self.at < stop))

    @classmethod
    def join(cls, parts: Iterable[Beats]) -> Beats:
        every = [cls(np.empty(0), np.empty(0), np.empty(0, bool), np.empty((0, 5))), *parts]
        return cls(*(np.concatenate([getattr(part, column.name) for part in every]) for column in fields(cls)))

    @classmethod
    def in_turn(cls, at: np.ndarray, timed: np.ndarray, limits: np.ndarray) -> Beats:
        """Beats that follow one another with none missing."""
        previous = np.r_[np.nan, np.where(timed, at, np.nan)][:-1]
        return cls(at, np.where(timed, previous, np.nan), timed, limits)

    def owning(self, at: int, fs: float) -> Beats:
        """The one beat that a place belongs to, or none."""
        first, last = np.fmin(self.limits[:, P_ON], self.at - 0.25 * fs), np.fmax(self.limits[:, T_OFF], self.at)
        distance = np.maximum(np.maximum(first - at, at - last), 0) + np.abs(self.at - at) * 1e-6
        nearest = np.argsort(distance)[:1]
        return self.take(nearest[distance[nearest] < fs])

    def measures(self, fs: float) -> np.ndarray:
        """An (n, MEASURES) table. QT is corrected with the RR interval before the beat."""
        p_on, p_off, qrs_on, qrs_off, t_off = self.limits.T * 1000 / fs
        rr, qt = np.where(self.at > self.previous, self.at - self.previous, np.nan) / fs, t_off - qrs_on
        corrected = (qt / np.sqrt(rr), qt / np.cbrt(rr), qt + 154 * (1 - rr), qt + 1.75 * (60 / rr - 60))
        return np.column_stack([1000 * rr, 60 / rr, p_off - p_on, qrs_on - p_on, qrs_off - qrs_on, qt, *corrected])


def medians(table: np.ndarray) -> np.ndarray:
    columns = np.tile(np.arange(table.shape[1]), len(table))
    return quantile_by(columns, table.ravel(), table.shape[1], 0.5)


def _of_lead(waves: Waves, wrong: np.ndarray, fs: float) -> Beats:
    """`waves` are one lead's, in time order. A beat's P wave is the wave just before it, and its T the one after."""
    anchor = np.r_[waves.anchor, np.nan]
    # A wave that begins at sample 0 began before the record did.
    points = np.vstack([np.where((waves.points <= 0) | wrong[:, None], np.nan, waves.points), [np.nan] * 3])
    kind, beats = np.r_[waves.kind, -1], np.flatnonzero(waves.kind == QRS)
    p = np.where((kind[beats - 1] == P) & (anchor[beats] - anchor[beats - 1] <= _LONGEST_PR_S * fs), beats - 1, -1)
    # A blocked P wave may lie on the ST segment.
    after = np.minimum(beats + 1 + (kind[beats + 1] == P), len(waves))
    t = np.where((kind[after] == T) & (anchor[after] - anchor[beats] <= _LONGEST_RT_S * fs), after, -1)
    limits = np.column_stack([points[p][:, [ONSET, OFFSET]], points[beats][:, [ONSET, OFFSET]], points[t, OFFSET]])
    return Beats.in_turn(anchor[beats], ~wrong[beats], limits)


def _readable(beats: Beats, lost: Spans) -> Beats:
    """Drop the beats in lost spans, and forget every limit and interval that touches one."""
    beats = beats.take(~lost.touch(beats.at, beats.at))
    beats.previous[lost.touch(beats.previous, beats.at)] = np.nan
    at = beats.at[:, None]
    beats.limits[lost.touch(np.minimum(beats.limits, at), np.maximum(beats.limits, at))] = np.nan
    return beats


def _outer(event: np.ndarray, values: np.ndarray, votes: np.ndarray, earliest: bool) -> np.ndarray:
    """Near the extreme of the leads' limits. Of three or more, the most extreme has no weight: it may be a stray."""
    seen = np.bincount(event, ~np.isnan(values), len(votes))
    share = np.where(seen > 2, np.maximum(_OUTER_SHARE, 1 / np.maximum(seen - 1, 1)), _OUTER_SHARE)
    outer = quantile_by(event, values, len(votes), share if earliest else 1 - share)
    return np.where(4 * seen >= votes, outer, np.nan)


def _over_leads(every: Beats, event: np.ndarray, vouched: np.ndarray, lost: Iterable[Spans]) -> Beats:
    """From the beats of the leads, and the number that those of one heartbeat share."""
    votes = np.bincount(event)
    if not (count := len(votes)):
        return every
    limits = [_outer(event, values, votes, column in (P_ON, QRS_ON)) for column, values in enumerate(every.limits.T)]
    timed = np.bincount(event, every.timed) > 0
    at = quantile_by(event, np.where(every.timed | ~timed[event], every.at, np.nan), count, 0.5)
    # What few leads show is noise in those leads, unless the others cannot be read or a reviewer put it there.
    around = np.lib.stride_tricks.sliding_window_view(np.pad(votes, _NEIGHBOURS, "reflect"), 2 * _NEIGHBOURS + 1)
    witnesses = np.minimum(np.quantile(around, 0.75, axis=1), sum(~spans.touch(at, at) for spans in lost))
    kept = (3 * votes >= witnesses) | (np.bincount(event, vouched) > 0)
    return Beats.in_turn(at[kept], timed[kept], np.column_stack(limits)[kept])


def lost_spans(waves: Waves, unreadable: Sequence[Region]) -> dict[str, Spans]:
    """What cannot be read in each lead. For `GLOBAL`, what no lead that shows beats can read."""
    lost = {lead: Spans.of(s for s in unreadable if not s.leads or lead in s.leads) for lead in waves.leads}
    voters = _voters(waves) or [lead for lead in waves.leads if lead != FUSED]
    return {GLOBAL: Spans.common(lost[lead] for lead in voters), **lost}


def _voters(waves: Waves) -> list[str]:
    beating = [waves.leads[index] for index in np.unique(waves.lead[waves.kind == QRS])]
    return [lead for lead in beating if lead != FUSED] or beating


def beats_of(
    waves: Waves,
    fs: float,
    unreadable: Sequence[Region] = (),
    wrong: np.ndarray | None = None,
    vouched: np.ndarray | None = None,
) -> dict[str, Beats]:
    """The beats of `GLOBAL` and of each lead, from waves in time order. Global ones follow the leads' corrections.

    `wrong` marks the waves that must not be measured, and `vouched` those that a reviewer placed.
    """
    wrong, vouched = (np.zeros(len(waves), bool) if flags is None else flags for flags in (wrong, vouched))
    lost, voters, found, complexes = lost_spans(waves, unreadable), _voters(waves), {}, [np.empty(0, int)]
    for index in np.unique(waves.lead):
        lead, rows = waves.leads[index], np.flatnonzero(waves.lead == index)
        beats = _of_lead(waves.take(rows), wrong[rows], fs)
        found[lead] = _readable(beats, lost[lead])
        if lead in voters:
            complexes.append(rows[waves.kind[rows] == QRS][~lost[lead].touch(beats.at, beats.at)])
    rows, every = np.concatenate(complexes), Beats.join(found[lead] for lead in voters)
    overall = _over_leads(every, events(waves.take(rows), fs), vouched[rows], [lost[lead] for lead in voters])
    return {GLOBAL: _readable(overall, lost[GLOBAL]), **found}
