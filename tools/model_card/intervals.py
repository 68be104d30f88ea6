"""Figures with 95 % intervals, by resampling patients: the waves of one heart are no independent trials."""

from collections.abc import Callable, Hashable, Iterable, Sequence

import numpy as np

_RESAMPLES = 2000

Statistic = Callable[[np.ndarray], float]
Rows = Iterable[tuple[Hashable, np.ndarray]]
"""For each record, its patient and the rows from which a statistic is computed."""


def _estimates(rows: Rows, statistic: Statistic) -> np.ndarray:
    """The statistic of all patients, then of each resample. The draws are the same for every version."""
    by_patient: dict[Hashable, list[np.ndarray]] = {}
    for patient, part in rows:
        by_patient.setdefault(patient, []).append(np.atleast_2d(part))
    parts = [np.vstack(own) for own in by_patient.values()]
    draws = np.random.default_rng(0).integers(len(parts), size=(_RESAMPLES if parts[1:] else 0, len(parts)))
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.array([statistic(np.vstack([parts[i] for i in draw])) for draw in [range(len(parts)), *draws]])


def _cell(estimates: np.ndarray, form: str) -> str:
    if not np.isfinite(estimates[1:]).any():
        return f"{estimates[0]:{form}}"
    low, high = np.nanquantile(estimates[1:], [0.025, 0.975])
    return f"{estimates[0]:{form}} ({low:{form}} to {high:{form}})"


def cells(versions: Sequence[Rows], statistic: Statistic, decimals: int) -> list[str]:
    """A cell for each version. Of two, a third cell has the change, paired by patient."""
    estimates = [_estimates(rows, statistic) for rows in versions]
    change = [_cell(estimates[1] - estimates[0], f"+z.{decimals}f")] if estimates[1:] else []
    return [*(_cell(own, f".{decimals}f") for own in estimates), *change]
