"""The rate and the gaps that a table's time or sample-number column implies."""

import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ecgview.formats.tables.coarse import Pace, is_coarse, pace_of, pace_of_few_digits
from ecgview.formats.tables.steps import BLOCK_ROWS, Values, steps_of
from ecgview.formats.tables.uneven import Grid, grid_of, step_despite_losses, wavering

_TIME_NAME = re.compile(
    r"^(t|ts|[µumn]?s(ecs?)?|seconds?|(milli|micro|nano)s\w*|minutes|hours)$|time|zeit|temps|tiempo|tempo|elapsed",
    re.IGNORECASE,
)
_COUNTER_NAME = re.compile(
    r"^(n|nr|no|#|id|idx|index|row|nseq|unnamed.*|sample[s_ ]*(#|no|nr|num\w*|id|index|interval)?\.?)$", re.IGNORECASE
)
_SPELLINGS = {
    1: "s sec secs second seconds sek", 1e-3: "ms msec millis millisec milliseconds", 60: "min mins minute minutes",
    1e-6: "us µs μs usec micros microsec microseconds", 1e-9: "ns nsec nsecs nanosec nanoseconds",
    3600: "h hr hrs hour hours", 86400: "days",
}  # fmt: skip
SECONDS = {word: seconds for seconds, words in _SPELLINGS.items() for word in words.split()}
_INTERVAL = re.compile(r"([\d.]+) sec")
_LONGEST_STEP_S = 0.05
_LONGEST_WAIT_S = 3
_LARGEST_COARSE_ERROR = 0.02
_HIGHEST_USUAL_FS = 5000
_UNIX_TIMES_S = (0.9e9, 4e9)
_SAMPLED_STEPS = 1 << 18
_LONGEST_SETBACK = 1000
"""In rows."""


class Timing(NamedTuple):
    fs: float | None
    runs: np.ndarray | None
    """Where rows are missing: the first row, the first sample and the length of each unbroken run."""
    is_even: bool = True
    """False for the times at which samples arrived, which jitter or come in bursts."""
    lacks_unit: bool = False
    """The times would give the rate if their unit were known."""
    grid: Grid | None = None
    """In place of `runs`, where rows are put at their own times."""
    wavers: tuple[float, float] | None = None
    """The lowest and the highest rate, if the times do not keep to one."""
    steps_back: int = 0
    """The first row at which a clock was set back, if it was."""


def runs_between(rows: np.ndarray, missing: np.ndarray, n_rows: int) -> np.ndarray:
    """`Timing.runs`, from the rows that follow a gap and the samples that are missing before each."""
    if not missing.sum() < 2**53:
        raise ValueError("a time lies absurdly far from the rest")
    starts = np.r_[0, rows]
    return np.c_[starts, starts + np.r_[0, np.cumsum(missing)], np.diff(np.r_[starts, n_rows])].astype(np.int64)


def names_a_time(name: str, unit: str) -> bool:
    return bool(_TIME_NAME.search(name) or _COUNTER_NAME.match(name) or unit.lower() in SECONDS)


def runs_like_a_time(values: Values) -> bool:
    rising = 0
    for start in range(0, len(values), BLOCK_ROWS):
        steps = np.diff(values[start : start + BLOCK_ROWS + 1])
        if not (steps >= 0).all():
            return False
        rising += int((steps > 0).sum())
    return len(values) > 4 and rising > (len(values) - 1) / 2


def _roundest(value: float, uncertainty: float) -> float:
    """Times are printed with few digits, so 360.08 ± 0.4 Hz is 360 Hz."""
    return next((r for digits in range(-1, 7) if abs((r := round(value, digits)) - value) <= uncertainty), value)


def _longest_step(steps: np.ndarray) -> tuple[float, bool]:
    """A longer one is a gap. Also whether the times are even."""
    usual = float(np.median(steps[steps > 0]))
    if (steps > 1.6 * usual).mean() <= 0.01 and steps.all():
        return 1.6 * usual, True
    return 3.5 * max(usual, float(np.quantile(steps, 0.9))), False  # rounding or jitter, not missing rows


def _waits(steps: np.ndarray, longest: float, per_unit: float | None) -> np.ndarray:
    """The steps between bursts, if samples arrived in bursts: most of the time then passes in many short waits."""
    waits = np.flatnonzero(steps > longest)
    if len(waits) > max(4, len(steps) / 1000):
        usual = np.median(steps[waits])
        if usual * len(waits) > steps[steps <= longest].sum() and usual * (per_unit or 0) < _LONGEST_WAIT_S:
            return waits
    return waits[:0]


def _unstated_unit(first: float, step: float) -> float | None:
    """A step of 2 may be milliseconds or samples, but 0.002 is seconds, and Unix time shows its unit by its size."""
    for seconds in (1, 1e-3, 1e-6, 1e-9):
        if _UNIX_TIMES_S[0] < first * seconds < _UNIX_TIMES_S[1] and 1e-5 < step * seconds <= _LONGEST_STEP_S:
            return seconds
    # 12,000 a second may well be 200 Hz in minutes.
    per_minute = 1 / step / 60
    may_be_minutes = 1 / step > _HIGHEST_USUAL_FS and abs(per_minute - np.round(per_minute)) < 0.05
    return 1 if 1e-5 < step <= _LONGEST_STEP_S and not may_be_minutes else None


def _pace(values: Values, is_clock: bool, sample: np.ndarray, per_unit: float | None) -> tuple[Pace, float, bool]:
    """Of rows that have their own stamps, from a `sample` of their steps, with what `_longest_step` tells."""
    longest, is_even = _longest_step(sample)
    if len(waits := _waits(sample, longest, per_unit)):
        longest, is_even = 3.5 * float(np.median(sample[waits])), False
    gap_rows, gap_steps, total, count, least, most = [], [], 0.0, 0, np.inf, 0.0
    for rows, steps in steps_of(values, is_clock):
        gap_rows.append(rows[steps > longest])
        gap_steps.append(steps[steps > longest])
        usual = steps[steps <= longest]
        total, count = total + float(usual.sum()), count + len(usual)
        least, most = usual.min(initial=least), usual.max(initial=most)
    if len(waits) and len(sample) == len(values) - 1:  # in a short file, a part of a burst would shift the mean
        whole = sample[waits[0] : waits[-1]]
        whole = whole[whole <= longest]
        total, count, least = float(whole.sum()), len(whole), sample[waits].min()
    step, gaps = total / count, np.concatenate(gap_steps)
    error = float(most - least) * (1 + len(gaps)) / total
    return Pace(step, error, np.concatenate(gap_rows), np.round(gaps / step) - 1), longest, is_even


def _coarse_pace(values: Values, is_clock: bool) -> Pace | None:
    ticks = [(rows[steps > 0], steps[steps > 0]) for rows, steps in steps_of(values, is_clock)]
    pace = pace_of(*map(np.concatenate, zip(*ticks, strict=True)))
    return pace if pace and pace.error <= _LARGEST_COARSE_ERROR else None


def _seconds_per(values: Values, name: str, stated: float | None, step: float) -> float | None:
    if stated or re.search(r"[(\[]\s*(d|day)\s*[)\]]", name, re.IGNORECASE):
        return stated
    return _unstated_unit(float(np.fmin.reduce(values[:BLOCK_ROWS])), step)


def _rate(pace: Pace | Grid, seconds: float) -> float:
    fs = 1 / (pace.step * seconds)
    return _roundest(fs, fs * max(pace.error, 1e-7))


def _timing(
    values: Values, name: str, is_clock: bool, sample: np.ndarray, stated: float | None, follow: bool
) -> Timing:
    """`stated` is the seconds in a unit, and NaN for a count."""
    longest, is_even = 0.0, False
    if not is_clock and (pace := pace_of_few_digits(values)):
        is_even = True
    elif is_coarse(sample):
        pace = _coarse_pace(values, is_clock)
    else:
        pace, longest, is_even = _pace(values, is_clock, sample, stated)
    if pace is None:
        return Timing(None, None, is_even)
    seconds = _seconds_per(values, name, stated, pace.step)
    is_timed = seconds is not None and not np.isnan(seconds)
    steps = wavering(values, is_clock, pace.step, longest, seconds) if seconds and is_timed and longest else None
    losses = step_despite_losses(sample) if longest and not is_even else None
    grid = runs = None
    if losses and (steps or losses[1] > 0.5):
        grid, steps, is_even = grid_of(values, is_clock, losses[0], None), None, True
    elif steps and steps[0] and seconds and follow:
        finest = 1 / seconds / _roundest(1 / seconds / steps[0], _LARGEST_COARSE_ERROR / seconds / steps[0])
        grid, steps = grid_of(values, is_clock, finest, longest), None
    elif len(pace.missing):
        runs = runs_between(pace.gap_rows, pace.missing, len(values))
    if not seconds or not is_timed:
        return Timing(None, runs, is_even, seconds is None, grid)
    wavers = steps and (1 / seconds / steps[1], 1 / seconds / steps[0] if steps[0] else np.inf)
    return Timing(_rate(grid or pace, seconds), runs, is_even and not wavers, False, grid, wavers)


@dataclass(frozen=True)
class _Steadied:
    """Times as they would be if the clock had never been set back."""

    values: Values
    rows: np.ndarray
    setbacks: np.ndarray

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, rows: slice) -> np.ndarray:
        passed = np.searchsorted(self.rows, np.arange(*rows.indices(len(self))), "right")
        return np.asarray(self.values[rows] + np.r_[0, np.cumsum(self.setbacks)][passed])


def _steadied(values: Values, rows: np.ndarray, steps: np.ndarray, usual: float) -> _Steadied | None:
    """A clock is corrected seldom, and by little. Rows in another order, or a new start, look otherwise."""
    is_slight = (-steps < np.minimum(_LONGEST_SETBACK, rows / 2) * usual).all()
    return _Steadied(values, rows, usual - steps) if is_slight and len(rows) <= len(values) / 200 else None


def timing_of(values: Values, name: str, unit: str, is_clock: bool, follow: bool = False) -> Timing:
    """With `follow`, times that waver are believed. Raises IndexError with the row at which time runs backwards."""
    blocks = range(0, len(values), BLOCK_ROWS)
    if sum(int(np.isfinite(values[at : at + BLOCK_ROWS]).sum()) for at in blocks) < max(2, len(values) / 2):
        return Timing(None, None)
    sampled, backwards, setbacks = [], list[int](), list[float]()
    for rows, steps in steps_of(values, is_clock):
        sampled.append(steps[: _SAMPLED_STEPS // len(blocks)].copy())
        if len(backwards) <= len(values) / 200:
            backwards, setbacks = backwards + rows[steps < 0].tolist(), setbacks + steps[steps < 0].tolist()
    sample = np.concatenate(sampled)
    is_counter = _COUNTER_NAME.match(name) or (not name and not is_clock and np.median(sample) == 1)
    counts = unit == "samples" or (bool(is_counter) and unit.lower() not in SECONDS)
    if backwards and not counts:  # a counter may wrap around
        steadied = _steadied(values, np.array(backwards), np.array(setbacks), float(np.median(sample)))
        if steadied is None or isinstance(values, _Steadied):
            raise IndexError(backwards[0])
        return timing_of(steadied, name, unit, is_clock, follow)._replace(steps_back=backwards[0])
    if backwards or not sample.any():
        return Timing(None, None)
    stated = 1 if is_clock else SECONDS.get(unit.lower()) or SECONDS.get(name.lower())
    timing = _timing(values, name, is_clock, sample, np.nan if counts else stated, follow)
    if interval := _INTERVAL.match(unit):
        seconds = float(interval[1])
        return timing._replace(fs=_roundest(1 / seconds, 1e-4 / seconds), lacks_unit=False)
    return timing
