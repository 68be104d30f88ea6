"""Figures with 95 % intervals, by resampling patients: the waves of one heart are no independent trials."""

from collections.abc import Callable, Hashable, Iterable

import numpy as np

_RESAMPLES = 2000

Statistic = Callable[[np.ndarray], float]
Rows = Iterable[tuple[Hashable, np.ndarray]]
"""For each record, its patient and the rows from which a statistic is computed."""


def _estimates(rows: Rows, statistic: Statistic) -> np.ndarray:
    """The statistic of all patients, then of each resample."""
    by_patient: dict[Hashable, list[np.ndarray]] = {}
    for patient, part in rows:
        by_patient.setdefault(patient, []).append(np.atleast_2d(part))
    parts = [np.vstack(own) for own in by_patient.values()]
    draws = np.random.default_rng(0).integers(len(parts), size=(_RESAMPLES if parts[1:] else 0, len(parts)))
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.array([statistic(np.vstack([parts[i] for i in draw])) for draw in [range(len(parts)), *draws]])


def cell(rows: Rows, statistic: Statistic, decimals: int) -> str:
    estimates, form = _estimates(rows, statistic), f".{decimals}f"
    if not np.isfinite(estimates[1:]).any():
        return f"{estimates[0]:{form}}"
    low, high = np.nanquantile(estimates[1:], [0.025, 0.975])
    return f"{estimates[0]:{form}} ({low:{form}} to {high:{form}})"
