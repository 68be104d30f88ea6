"""Lays the reviewer's marks over one run's waves. The result depends on those two alone, not on the route."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ecgview.analysis.matching import MATCH_S, match_waves
from ecgview.review.model.marks import WRONG, Marks, run_of
from ecgview.waves import ABSENT, Region, Waves, held_by


class Pairing(NamedTuple):
    marks: Marks
    """The marks as they stand in this run, deleted ones included."""
    detected: np.ndarray
    """For each mark, the row of its wave in the run, or -1."""
    lent: np.ndarray
    """For each mark, whether it has no limits of its own and shows the run's."""
    untouched: np.ndarray
    """The rows of the run about which the corrections say nothing."""
    rejected: np.ndarray
    """The rows of the run that have no mark, but which the corrections rule out."""


def _overlapping(waves: Waves, others: Waves) -> np.ndarray:
    """Which of the waves overlap one of the others in their lead. Both tables number their leads alike."""
    if not len(others):
        return np.zeros(len(waves), bool)
    # Each lead has a stretch of the number line to itself.
    own, theirs = (table.lead.astype(np.int64) << 40 for table in (waves, others))
    order = np.argsort(others.first + theirs)
    reached = np.r_[-1, np.maximum.accumulate((others.last + theirs)[order])]
    return reached[np.searchsorted((others.first + theirs)[order], waves.last + own)] > waves.first + own


def _partners(marks: Marks, waves: Waves, ids: np.ndarray, run: int, fs: float) -> np.ndarray:
    """A mark that was made on this run knows its wave. The others take the nearest one that is left."""
    partner = marks["partner"]
    born_here, made_here = run_of(marks["id"]) == run, np.where(partner < 0, -partner, run_of(partner)) == run
    claim = np.where(born_here, marks["id"], partner)
    known = born_here | made_here
    place = np.searchsorted(ids, claim)
    rows = np.where(known & (np.r_[ids, -1 << 62][place] == claim), place, -1)
    if not known.all():
        now = marks.waves
        formerly = Waves.of(now.leads, now.lead, now.kind, np.repeat(marks["was"], 3))
        for wanted, at in ((marks.placed, now), (~marks.placed, now), (marks.reviewed, formerly)):
            seeking, free = np.flatnonzero(wanted & ~known & (rows < 0)), np.setdiff1d(np.arange(len(waves)), rows)
            i, j = match_waves(at.take(seeking), waves.take(free), fs)
            rows[seeking[i]] = free[j]
    return _redrawn(marks, waves, rows, fs)


def _redrawn(marks: Marks, waves: Waves, rows: np.ndarray, fs: float) -> np.ndarray:
    """A wave that was deleted and drawn again is that wave corrected, so the new mark takes over from the old."""
    gone = np.flatnonzero(marks["deleted"] & (rows >= 0))
    if len(gone):
        seeking, taken = np.flatnonzero(marks.placed & (rows < 0)), rows[~marks["deleted"]]
        free = np.setdiff1d(rows[gone], taken)
        i, j = match_waves(marks.waves.take(seeking), waves.take(free), fs)
        rows[gone[np.isin(rows[gone], np.r_[taken, free[j]])]] = -1
        rows[seeking[i]] = free[j]
    return rows


def _well_inside(pages: Sequence[Region], waves: Waves, fs: float, n_samples: int) -> np.ndarray:
    """A wave at a page's edge may be another run's version of one that lay just off the page."""
    ends = (np.clip(waves.anchor + round(side * MATCH_S * fs), 0, n_samples - 1) for side in (-1, 0, 1))
    return np.all([held_by(pages, Waves.of(waves.leads, waves.lead, waves.kind, np.repeat(at, 3))) for at in ends], 0)


def pair(
    marks: Marks, waves: Waves, ids: np.ndarray, run: int, pages: Sequence[Region], fs: float, n_samples: int
) -> Pairing:
    """`ids` are those of the run's `waves`, in rising order. Both tables number their leads alike."""
    rows = _partners(marks, waves, ids, run, fs)
    paired, shown = rows >= 0, marks.take(np.arange(len(marks)))
    theirs = np.vstack([waves.points, [ABSENT] * 3])[rows]
    same = (theirs == marks["points"]).all(axis=1)
    shown["partner"][:] = np.where(paired, np.r_[ids, 0][rows], -run)

    # A note, or a verdict of wrong on another run's wave, holds no position: this run's own wave shows, unreviewed.
    wrong_here = (marks["judged"] == WRONG) & (same | (marks["partner"] == shown["partner"]))
    yielding = ~marks.placed & ~marks["deleted"] & ~wrong_here
    shown["points"][yielding] = theirs[yielding]
    shown["confidence"][yielding] = np.r_[waves.confidence, np.nan][rows[yielding]]
    for column in ("edited", "judged", "accepted"):
        shown[column][yielding] = 0

    standing = marks.waves.take((marks.placed | wrong_here) & ~marks["deleted"] & ~same)
    crowded = np.r_[_overlapping(waves, standing), False]
    kept = ~yielding | (paired & ~crowded[rows])
    free = np.setdiff1d(np.arange(len(waves)), rows[kept])
    ruled_out = crowded[free] | _well_inside(pages, waves.take(free), fs, n_samples)

    peak = marks.waves.anchor
    lent = marks.placed & (marks.waves.first == marks.waves.last) & (marks["points"][:, 0] == ABSENT)
    lent &= (theirs[:, 0] != ABSENT) & (theirs[:, 0] <= peak) & (peak <= theirs[:, 2])
    if lent.any():
        lent[lent] = ~_overlapping(waves.take(rows[lent]), marks.waves.take((marks.placed | wrong_here) & ~lent))
        shown["points"][lent] = np.column_stack([theirs[lent, 0], peak[lent], theirs[lent, 2]])
    return Pairing(shown.take(kept), rows[kept], lent[kept], free[~ruled_out], free[ruled_out])
