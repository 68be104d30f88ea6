"""The pace of rows that share their time stamps, as under a clock that shows whole seconds."""

from typing import NamedTuple

import numpy as np

_FEWEST_TICKS = 2


class Pace(NamedTuple):
    step: float
    """Time from row to row."""
    error: float
    """As a share of `step`."""
    gap_rows: np.ndarray
    missing: np.ndarray


def is_coarse(steps: np.ndarray) -> bool:
    return bool((steps == 0).mean() > 0.8)


def pace_of(rows: np.ndarray, steps: np.ndarray) -> Pace | None:
    """From the rows at which the stamp changes, and by how much. None if it changes too seldom to tell.

    Only whole ticks count: the recording starts and ends within one, and so does a gap.
    """
    usual = float(np.median(steps))
    is_regular = np.isclose(steps, usual, rtol=1e-3).mean() > 0.6
    is_gap = steps > (1.5 if is_regular else 3.5) * usual
    counts, is_whole = np.diff(rows, prepend=0), ~is_gap & np.r_[False, ~is_gap[:-1]]
    if is_whole.sum() < _FEWEST_TICKS:
        return None
    step = float(steps[is_whole].sum() / counts[is_whole].sum())
    lacking = steps / step - counts
    error = float(np.ptp(lacking[is_whole]) / counts[is_whole].sum())
    lacking[0] = (steps[0] - usual) / step
    # The tick after a gap lacks its first rows.
    missing = np.round(lacking + np.r_[np.where(is_gap, 0, lacking)[1:], 0] * is_regular)
    is_gap &= missing > usual / step / 2
    return Pace(step, error, rows[is_gap], missing[is_gap])
