"""The rate and the gaps that a text table's time or sample-number column implies."""

import re
from typing import NamedTuple

import numpy as np

_TIME_NAME = re.compile(
    r"^(t|ts|[µumn]?s|secs?|seconds?|millis\w*)$|time|zeit|temps|tiempo|tempo|elapsed", re.IGNORECASE
)
_COUNTER_NAME = re.compile(
    r"^(n|nr|no|#|id|idx|index|row|nseq|unnamed.*|sample[s_ ]*(#|no|nr|num\w*|id|index|interval)?\.?)$", re.IGNORECASE
)
_SECONDS = {"s": 1, "sec": 1, "secs": 1, "second": 1, "seconds": 1, "ms": 1e-3, "msec": 1e-3, "millis": 1e-3,
            "milliseconds": 1e-3, "us": 1e-6, "μs": 1e-6, "ns": 1e-9}  # fmt: skip
_INTERVAL = re.compile(r"([\d.]+) sec")
_LONGEST_STEP_S = 0.05


class Timing(NamedTuple):
    fs: float | None
    places: np.ndarray | None
    """Each row's sample number, where rows are missing."""


def names_a_time(name: str, unit: str) -> bool:
    return bool(_TIME_NAME.search(name) or _COUNTER_NAME.match(name) or unit.lower() in _SECONDS)


def runs_like_a_time(values: np.ndarray) -> bool:
    steps = np.diff(values)
    return len(steps) > 3 and bool((steps >= 0).all() and (steps > 0).mean() > 0.5)


def _roundest(value: float, uncertainty: float) -> float:
    """Times are printed with few digits, so 360.08 ± 0.4 Hz is 360 Hz."""
    return next((r for digits in range(-1, 7) if abs((r := round(value, digits)) - value) <= uncertainty), value)


def timing_of(values: np.ndarray, name: str, unit: str, is_clock: bool) -> Timing:
    """Raises IndexError with the row at which time runs backwards."""
    known = np.flatnonzero(np.isfinite(values))
    if len(known) < max(2, len(values) / 2):
        return Timing(None, None)
    # A row with no time lies evenly between its neighbours, or one step beyond the nearest.
    steps = np.diff(np.interp(np.arange(known[0], known[-1] + 1), known, values[known]))
    steps = np.pad(steps, (known[0], len(values) - 1 - known[-1]), mode="median")
    if is_clock:  # midnight, or the hour in m:ss
        steps = np.where(
            steps < -86000, steps + 86400, np.where((steps < -3500) & (steps > -3600), steps + 3600, steps)
        )
    counts = bool(_COUNTER_NAME.match(name)) or (not name and not is_clock and np.median(steps) == 1)
    if (steps < 0).any():
        if counts:  # a counter may wrap around
            return Timing(None, None)
        raise IndexError(int((steps < 0).argmax()) + 1)
    if not steps.any():
        return Timing(None, None)

    usual = np.median(steps[steps > 0])
    gaps = steps > 1.6 * usual
    if gaps.mean() > 0.01 or (steps == 0).any():  # rounding or jitter, not missing rows
        gaps = steps > 3.5 * max(usual, np.quantile(steps, 0.9))
    step = steps[~gaps].mean()
    places = np.r_[0, np.cumsum(np.where(gaps, np.round(steps / step), 1))] if gaps.any() else None

    if interval := _INTERVAL.match(unit):
        seconds = float(interval[1])
        return Timing(_roundest(1 / seconds, 1e-4 / seconds), places)
    per_unit = 1 if is_clock else _SECONDS.get(unit.lower()) or _SECONDS.get(name.lower())
    # With no unit, a step of 2 may be milliseconds or samples, but a step of 0.002 can only be seconds.
    if counts or not (per_unit or step <= _LONGEST_STEP_S):
        return Timing(None, places)
    fs = 1 / (step * (per_unit or 1))
    rounding = np.ptp(steps[~gaps]) * (1 + gaps.sum()) / steps[~gaps].sum()
    return Timing(_roundest(fs, fs * max(rounding, 1e-7)), places)
