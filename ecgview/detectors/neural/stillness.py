"""In a long asystole the input's scaling magnifies the baseline, until the net sees beats in it."""

import numpy as np

from ecgview.detectors.base import Strip
from ecgview.waves import QRS, Waves

_HALF_S = 0.1
_FAINT_MV, _FAINT_SHARE = 0.1, 0.15
_OWN_WAVES_S = 0.5


def _distance(places: np.ndarray, to: np.ndarray) -> np.ndarray:
    times = np.r_[-np.inf, np.sort(to), np.inf]
    after = np.searchsorted(times, places)
    return np.minimum(times[after] - places, places - times[after - 1])


def without_faint_beats(waves: Waves, strip: Strip) -> Waves:
    """Drop the beats that are tiny in every lead, both in millivolts and beside the strip's large beats."""
    rows = np.flatnonzero(waves.kind == QRS)
    if not len(rows):
        return waves
    at, half = waves.anchor[rows], round(_HALF_S * strip.fs)
    around = strip.samples.take(at[:, None] + np.arange(-half, half + 1, max(1, half // 15)), axis=1, mode="clip")
    swing = np.ptp(around, axis=2)
    limit = np.minimum(_FAINT_SHARE * np.quantile(swing, 0.9, axis=1), _FAINT_MV)
    faint = (swing < limit[:, None]).all(axis=0)
    if not faint.any() or strip.uncalibrated:
        return waves
    to_faint, to_real = (_distance(waves.anchor, at[chosen]) for chosen in (faint, ~faint))
    return waves.take((to_faint > _OWN_WAVES_S * strip.fs) | (to_real < to_faint))
