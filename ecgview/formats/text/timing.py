"""The rate and the gaps that a table's time or sample-number column implies."""

import re
from collections.abc import Iterator
from typing import NamedTuple, Protocol

import numpy as np

from ecgview.formats.text.coarse import Pace, is_coarse, pace_of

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
    3600: "h hr hrs hour hours",
}  # fmt: skip
SECONDS = {word: seconds for seconds, words in _SPELLINGS.items() for word in words.split()}
_INTERVAL = re.compile(r"([\d.]+) sec")
_LONGEST_STEP_S = 0.05
_LONGEST_WAIT_S = 3
_LARGEST_COARSE_ERROR = 0.02
_HIGHEST_USUAL_FS = 5000
_UNIX_TIMES_S = (0.9e9, 4e9)
_BLOCK_ROWS = 1 << 16
_SAMPLED_STEPS = 1 << 18


class Values(Protocol):
    def __len__(self) -> int: ...
    def __getitem__(self, rows: slice, /) -> np.ndarray: ...


class Timing(NamedTuple):
    fs: float | None
    runs: np.ndarray | None
    """Where rows are missing: the first row, the first sample and the length of each unbroken run."""
    is_even: bool = True
    """False for the times at which samples arrived, which jitter or come in bursts."""
    lacks_unit: bool = False
    """The times would give the rate if their unit were known."""

    @property
    def places(self) -> np.ndarray | None:
        """Each row's sample number, where rows are missing."""
        if self.runs is None:
            return None
        rows, samples, lengths = self.runs.T
        return np.asarray(np.repeat(samples - rows, lengths) + np.arange(lengths.sum()))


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
    for start in range(0, len(values), _BLOCK_ROWS):
        steps = np.diff(values[start : start + _BLOCK_ROWS + 1])
        if not (steps >= 0).all():
            return False
        rising += int((steps > 0).sum())
    return len(values) > 4 and rising > (len(values) - 1) / 2


def _roundest(value: float, uncertainty: float) -> float:
    """Times are printed with few digits, so 360.08 ± 0.4 Hz is 360 Hz."""
    return next((r for digits in range(-1, 7) if abs((r := round(value, digits)) - value) <= uncertainty), value)


def _steps(values: Values, is_clock: bool) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Rows, and the step that leads to each. A row with no time lies evenly between its neighbours."""
    rows, times = np.empty(0, int), np.empty(0)
    for start in range(0, len(values), _BLOCK_ROWS):
        block = values[start : start + _BLOCK_ROWS]
        known = np.flatnonzero(np.isfinite(block))
        rows, times = np.r_[rows[-1:], start + known], np.r_[times[-1:], block[known]]
        if len(rows) > 1:
            steps, apart = np.diff(times), np.diff(rows)
            if is_clock:  # midnight, or the hour in m:ss
                steps += 86400 * ((steps < -86000) & (steps > -86400)) + 3600 * ((steps < -3500) & (steps > -3600))
            yield np.arange(rows[0], rows[-1]) + 1, np.repeat(steps / apart, apart)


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


def _pace(values: Values, is_clock: bool, sample: np.ndarray, per_unit: float | None) -> tuple[Pace, bool]:
    """Of rows that have their own stamps, from a `sample` of their steps. Also whether they are even."""
    longest, is_even = _longest_step(sample)
    if len(waits := _waits(sample, longest, per_unit)):
        longest, is_even = 3.5 * float(np.median(sample[waits])), False
    gap_rows, gap_steps, total, count, least, most = [], [], 0.0, 0, np.inf, 0.0
    for rows, steps in _steps(values, is_clock):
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
    return Pace(step, error, np.concatenate(gap_rows), np.round(gaps / step) - 1), is_even


def _coarse_pace(values: Values, is_clock: bool) -> Pace | None:
    ticks = [(rows[steps > 0], steps[steps > 0]) for rows, steps in _steps(values, is_clock)]
    pace = pace_of(*map(np.concatenate, zip(*ticks, strict=True)))
    return pace if pace and pace.error <= _LARGEST_COARSE_ERROR else None


def timing_of(values: Values, name: str, unit: str, is_clock: bool) -> Timing:
    """Raises IndexError with the row at which time runs backwards. It holds one block of rows at a time."""
    blocks = range(0, len(values), _BLOCK_ROWS)
    if sum(int(np.isfinite(values[at : at + _BLOCK_ROWS]).sum()) for at in blocks) < max(2, len(values) / 2):
        return Timing(None, None)
    sampled, backwards = [], list[int]()
    for rows, steps in _steps(values, is_clock):
        sampled.append(steps[: _SAMPLED_STEPS // len(blocks)].copy())
        backwards = backwards or rows[steps < 0][:1].tolist()
    sample = np.concatenate(sampled)
    is_counter = _COUNTER_NAME.match(name) or (not name and not is_clock and np.median(sample) == 1)
    counts = unit == "samples" or (bool(is_counter) and unit.lower() not in SECONDS)
    if backwards and not counts:  # a counter may wrap around
        raise IndexError(backwards[0])
    if backwards or not sample.any():
        return Timing(None, None)

    per_unit = 1 if is_clock else SECONDS.get(unit.lower()) or SECONDS.get(name.lower())
    pace, is_even = (
        (_coarse_pace(values, is_clock), False) if is_coarse(sample) else _pace(values, is_clock, sample, per_unit)
    )
    if pace is None:
        return Timing(None, None, is_even)
    runs = runs_between(pace.gap_rows, pace.missing, len(values)) if len(pace.missing) else None

    if interval := _INTERVAL.match(unit):
        seconds = float(interval[1])
        return Timing(_roundest(1 / seconds, 1e-4 / seconds), runs, is_even)
    if not per_unit and not re.search(r"[(\[]\s*(d|days?)\s*[)\]]", name, re.IGNORECASE):
        per_unit = _unstated_unit(float(np.fmin.reduce(values[:_BLOCK_ROWS])), pace.step)
    if counts or not per_unit:
        return Timing(None, runs, is_even, lacks_unit=not counts)
    fs = 1 / (pace.step * per_unit)
    return Timing(_roundest(fs, fs * max(pace.error, 1e-7)), runs, is_even)
