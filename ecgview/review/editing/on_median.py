"""Corrections made once on a median beat, for every beat that it stands for."""

import numpy as np

from ecgview.analysis.intervals import owners
from ecgview.analysis.matching import nearest
from ecgview.analysis.median import MedianBeat, nan_median
from ecgview.beats import Beats
from ecgview.leads import FUSED
from ecgview.record import Record
from ecgview.review.model.edits import Edit
from ecgview.review.model.marks import PROPAGATED, WRONG
from ecgview.review.model.measurements import global_beats
from ecgview.review.model.state import ReviewState, WaveStatus
from ecgview.review.results.findings import readable_medians
from ecgview.waves import ABSENT, KINDS, ONSET, POINTS

SCOPE_S = 120
"""The stretch of a longer record over which a median is taken."""
_MARGIN_S = 2


def scope_of(state: ReviewState, at: int) -> tuple[int, int]:
    """Around a place, in steps of a quarter, so that the median does not change with every beat that is selected."""
    length = round(SCOPE_S * state.heart_fs)
    start = max(0, min((at - length * 3 // 8) // (length // 4) * (length // 4), state.chunks.n_samples - length))
    return start, min(start + length, state.chunks.n_samples)


def medians_around(state: ReviewState, record: Record, at: int) -> list[MedianBeat]:
    return list(readable_medians(state, record, Beats.join(global_beats(state, record, *scope_of(state, at)))))


class MedianWaves:
    """The waves of a median beat's members, in every lead."""

    def __init__(self, state: ReviewState, record: Record, median: MedianBeat) -> None:
        self.state, self.median, margin = state, median, round(_MARGIN_S * state.heart_fs)
        start, stop = int(median.aligned.min()) - margin, int(median.aligned.max()) + margin
        view, beats = state.view(start, stop), Beats.join(global_beats(state, record, start, stop))
        self._view = view = view.take(np.lexsort((view.waves.anchor, view.waves.lead)))
        member_of_beat = np.append(nearest(median.members.at, beats.at, 0.1 * state.heart_fs), [-1])
        self._member = np.where(
            view.status == WaveStatus.UNREADABLE, -1, member_of_beat[owners(view.waves, beats.at, state.heart_fs)]
        )

    def limits(self) -> np.ndarray:
        """As (the state's leads, types, points) columns of the median; NaN where most members have no such point."""
        view, median = self._view, self.median
        rows = np.flatnonzero((self._member >= 0) & (view.status != WaveStatus.WRONG))
        waves, member = view.waves.take(rows), self._member[rows]
        table = np.full((len(median.aligned), len(self.state.leads), len(KINDS), len(POINTS)), np.nan)
        columns = waves.points - median.aligned[member, None] + median.origin
        table[member, waves.lead, waves.kind] = np.where(waves.points == ABSENT, np.nan, columns)
        return np.where(2 * np.isfinite(table).sum(axis=0) >= len(table), nan_median(table), np.nan)

    def _open_rows(self, kind: int, leads: tuple[str, ...], all_leads: bool) -> np.ndarray:
        """Waves that were corrected by hand stay. With `all_leads`, the fused rows follow."""
        waves = self._view.waves
        chosen = (waves.lead_index((*leads, FUSED) if all_leads else leads) >= 0) & (waves.kind == kind)
        return np.flatnonzero(chosen & (self._member >= 0) & (self._view.status != WaveStatus.EDITED))

    def move(self, kind: int, point: int, column: int, leads: tuple[str, ...], all_leads: bool = False) -> Edit:
        """Put an onset or an offset at one place of the waveform."""
        rows = self._open_rows(kind, leads, all_leads)
        wanted = self.median.aligned[self._member[rows]] + column - self.median.origin
        where = "all leads" if all_leads else ", ".join(leads)
        return self._edit(f"move {KINDS[kind]} {POINTS[point]} on the median in {where}", rows, point, wanted, leads)

    def shift(self, kind: int, point: int, samples: int, leads: tuple[str, ...]) -> Edit:
        """Move it by as much in every beat and lead, which keeps the differences between them."""
        rows, points = self._open_rows(kind, leads, True), self._view.waves.points[:, point]
        rows = rows[points[rows] != ABSENT]
        return self._edit(
            f"shift {KINDS[kind]} {POINTS[point]} on the median", rows, point, points[rows] + samples, leads
        )

    def _edit(self, action: str, rows: np.ndarray, point: int, wanted: np.ndarray, leads: tuple[str, ...]) -> Edit:
        """As far as each wave's peak and its neighbour allow."""
        waves, end = self._view.waves, self.state.chunks.n_samples
        neighbour = np.clip(rows + (-1 if point == ONSET else 1), 0, len(waves) - 1)
        has_neighbour = (neighbour != rows) & (waves.lead[neighbour] == waves.lead[rows])
        if point == ONSET:
            low, high = np.where(has_neighbour, waves.last[neighbour] + 1, 0), waves.anchor[rows]
        else:
            low, high = waves.anchor[rows], np.where(has_neighbour, waves.first[neighbour], end) - 1
        places = np.clip(wanted, low, high)
        changed = (places != waves.points[rows, point]) & (low <= high)
        ids, places = self._view.ids[rows][changed], places[changed]
        before, order = self.state.marks_of(ids), np.argsort(ids)
        judged = np.where(before["judged"] == WRONG, 0, before["judged"])
        after = before.changed(edited=PROPAGATED, judged=judged, unseen=before.waves.lead_index(leads) < 0)
        after["points"][:, point] = places[order[np.searchsorted(ids[order], before["id"])]]
        return Edit(action, before, after)
