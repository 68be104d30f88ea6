"""The tangent method for the end of the T wave."""

from typing import NamedTuple

import numpy as np

_SMOOTHING_S = 0.012
_BASELINE_S = 0.02


class Tangent(NamedTuple):
    """It touches the signal at sample `at` and meets the baseline at `foot`."""

    at: int
    level: float
    foot: float
    baseline: float


def tangent(signal: np.ndarray, fs: float, qrs_onset: int, peak: int, offset: int) -> Tangent | None:
    """Through the steepest point of the T wave's last limb, down to the level just before the QRS complex."""
    half = max(1, round(_SMOOTHING_S * fs))
    if qrs_onset < 0 or offset - peak < 2 or offset + half >= len(signal) or peak < half:
        return None
    baseline = float(signal[max(0, qrs_onset - round(_BASELINE_S * fs)) : qrs_onset + 1].mean())
    steps = np.arange(-half, half + 1)
    limb = signal[np.arange(peak, offset + 1)[:, None] + steps]
    level, slope = limb.mean(axis=1), limb @ steps / (steps @ steps)
    # Only slopes that lead back to the baseline count, which picks the last limb of a biphasic wave.
    returning = np.where(slope * (level - baseline) < 0, np.abs(slope), 0)
    if not np.isfinite(limb).all() or not returning.any():
        return None
    best = int(returning.argmax())
    return Tangent(
        peak + best, float(level[best]), peak + best + float((baseline - level[best]) / slope[best]), baseline
    )
