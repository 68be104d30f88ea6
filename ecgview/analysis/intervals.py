"""Intervals of each beat: in each lead, and over all leads."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ecgview.analysis.grouping import events, quantile_by
from ecgview.leads import FUSED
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
"""Global limits are this quantile of the leads', not the extreme, which one stray marker would set."""


@dataclass(frozen=True, eq=False)
class Beats:
    """The beats of one lead, or of all. Times are samples, and NaN where unknown."""

    at: np.ndarray
    previous: np.ndarray
    limits: np.ndarray  # (n, 5): P onset and offset, QRS onset and offset, T offset

    def __len__(self) -> int:
        return len(self.at)

    def take(self, rows: np.ndarray) -> Beats:
        return Beats(self.at[rows], self.previous[rows], self.limits[rows])

    def between(self, start: int, stop: int) -> Beats:
        return self.take((self.at >= start) & (self.at < stop))

    @classmethod
    def join(cls, parts: Iterable[Beats]) -> Beats:
        every = [cls(np.empty(0), np.empty(0), np.empty((0, 5))), *parts]
        return cls(*(np.concatenate([getattr(part, name) for part in every]) for name in ("at", "previous", "limits")))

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


def _of_lead(waves: Waves, fs: float) -> Beats:
    """`waves` are one lead's, in time order. A beat's P wave is the wave just before it, and its T the one after."""
    anchor = np.r_[waves.anchor, np.nan]
    # A wave that begins at sample 0 began before the record did.
    points = np.vstack([np.where(waves.points <= 0, np.nan, waves.points), [np.nan] * 3])
    kind, beats = np.r_[waves.kind, -1], np.flatnonzero(waves.kind == QRS)
    p = np.where((kind[beats - 1] == P) & (anchor[beats] - anchor[beats - 1] <= _LONGEST_PR_S * fs), beats - 1, -1)
    # A blocked P wave may lie on the ST segment.
    after = np.minimum(beats + 1 + (kind[beats + 1] == P), len(waves))
    t = np.where((kind[after] == T) & (anchor[after] - anchor[beats] <= _LONGEST_RT_S * fs), after, -1)
    limits = np.column_stack([points[p][:, [ONSET, OFFSET]], points[beats][:, [ONSET, OFFSET]], points[t, OFFSET]])
    return Beats(anchor[beats], np.r_[np.nan, anchor[beats]][:-1], limits)


def _readable(beats: Beats, spans: Sequence[Region]) -> Beats:
    """Drop the beats in unreadable spans, and forget every limit and interval that touches one."""
    for span in spans:
        beats = beats.take((beats.at < span.start) | (beats.at >= span.stop))
        beats.previous[(beats.previous < span.stop) & (beats.at >= span.start)] = np.nan
        low, high = np.minimum(beats.limits, beats.at[:, None]), np.maximum(beats.limits, beats.at[:, None])
        beats.limits[(low < span.stop) & (high >= span.start)] = np.nan
    return beats


def _over_leads(leads: Sequence[Beats], fs: float) -> Beats:
    every = Beats.join(leads)
    event = events(Waves.of([GLOBAL], 0, QRS, np.repeat(every.at, 3)), fs)
    count = int(event.max(initial=-1)) + 1
    votes = np.bincount(event, minlength=count)
    limits = np.empty((count, 5))
    for column, values in enumerate(every.limits.T):
        share = _OUTER_SHARE if column in (P_ON, QRS_ON) else 1 - _OUTER_SHARE
        seen = np.bincount(event, ~np.isnan(values), count)
        limits[:, column] = np.where(4 * seen >= votes, quantile_by(event, values, count, share), np.nan)
    # What few leads show is noise in those leads.
    kept = 3 * votes >= np.median(votes) if count else votes > 0
    at = quantile_by(event, every.at, count, 0.5)[kept]
    return Beats(at, np.r_[np.nan, at][:-1], limits[kept])


def beats_of(waves: Waves, fs: float, unreadable: Sequence[Region] = ()) -> dict[str, Beats]:
    """The beats of each lead and of `GLOBAL`, from waves in time order. Global ones follow the leads' corrections."""
    if len(waves):
        first, last = waves.first.min(), waves.last.max()
        unreadable = [span for span in unreadable if span.start <= last and span.stop > first]
    found = {}
    for lead in (waves.leads[index] for index in np.unique(waves.lead)):
        spans = [span for span in unreadable if not span.leads or lead in span.leads]
        found[lead] = _readable(_of_lead(waves.take(waves.on_lead(lead)), fs), spans)
    voters = [lead for lead in found if lead != FUSED] or list(found)
    lost = [span for span in unreadable if not span.leads or {*voters} <= {*span.leads}]
    return {GLOBAL: _readable(_over_leads([found[lead] for lead in voters], fs), lost), **found}
