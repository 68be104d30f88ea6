"""Which of a table's columns is the time, and which are leads."""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ecgview.formats.choice import without_accessories
from ecgview.formats.source import Clash, Overrides, millivolts_per
from ecgview.formats.tables.steps import Values
from ecgview.formats.tables.timing import SECONDS, Timing, names_a_time, runs_like_a_time, timing_of
from ecgview.formats.tables.uneven import LONGEST_FILLED
from ecgview.leads import TWELVE, names_an_ecg, standard_name

_ABOUT_THE_SIGNAL = re.compile(
    r"(?<![a-z])(rate|quality|sqi|r?peaks?|onsets|offsets|phase|status|labels?|annotations?|flags?|rri?|valid|mask"
    r"|lead.?off|battery)(?![a-z])",
    re.IGNORECASE,
)
_APPARATUS = re.compile(r"(?<![a-z])(stim\w*|trig|ttl|sync\w*|counter|seq(uence)?|packets?)(?![a-z])", re.IGNORECASE)
_THE_SIGNAL = re.compile(r"([\W_]*(signal|sig|samples?|values?|voltage|raw|amplitude|adc|data))+", re.IGNORECASE)
_NO_VOLTAGE = re.compile(r".*Hg|bpm|%|m?g|m/s.*|°.*|k?ohms?", re.IGNORECASE)
_FIRST_ROWS = 20_000
_FEW_STEPS = 4
_AXES, _WITH_FRANKS_LEADS = ("X", "Y", "Z"), 8


class Rate(NamedTuple):
    fs: float
    """NaN if it is unknown."""
    warnings: list[str]
    questions: dict[str, str]
    clash: Clash | None = None


@dataclass(frozen=True)
class _Joined:
    """Whole seconds, and their fraction from another column."""

    whole: Values
    part: Values
    seconds_per_part: float

    def __len__(self) -> int:
        return len(self.whole)

    def __getitem__(self, rows: slice) -> np.ndarray:
        return np.asarray(self.whole[rows] + self.part[rows] * self.seconds_per_part)


def time_columns(
    columns: Mapping[int, Values],
    names: Sequence[str],
    units: Sequence[str],
    clocks: Collection[int],
    anywhere: bool = False,
) -> list[int]:
    """A column that only rises is a time if it is the first, or `anywhere` if the columns have no order."""

    def is_time(index: int) -> bool:
        """A column such as `RR (ms)` has a time's unit, but does not keep rising."""
        name, steps = names[index], np.diff(columns[index][:_FIRST_ROWS])
        rises = (steps > 0).sum() > 10 * (steps < 0).sum()
        if re.fullmatch("samples?", name, re.IGNORECASE) and not rises and len(np.unique(steps)) > _FEW_STEPS:
            return False  # the sample's value, not its number
        return names_a_time(name, "") or (names_a_time(name, units[index]) and (not name or bool(rises)))

    placed = columns if anywhere else [min(columns)]
    nameless = (
        index for index in placed if not names_an_ecg(names[index]) or (names[index] == "i" and "ii" not in names)
    )
    unlabelled = [index for index in nameless if runs_like_a_time(columns[index])]
    return [
        index for index in columns if index in clocks or (len(columns) > 1 and (is_time(index) or index in unlabelled))
    ]


def _with_fractions(
    times: Mapping[int, Values], names: Sequence[str], units: Sequence[str], clocks: Collection[int]
) -> dict[int, Values]:
    """A column of milliseconds or less that starts again with each second is joined to the seconds."""
    sizes = {i: 1 if i in clocks else SECONDS.get(units[i].lower()) or SECONDS.get(names[i].lower(), 0) for i in times}
    for whole, part in ((a, b) for a in times for b in times if sizes[a] == 1 and 0 < sizes[b] < 1):
        joined = _Joined(times[whole], times[part], sizes[part])
        starts_again = (np.diff(times[part][:_FIRST_ROWS]) < 0).any()
        if starts_again and not (times[whole][:_FIRST_ROWS] % 1).any() and runs_like_a_time(joined[:_FIRST_ROWS]):
            return {index: joined if index == whole else times[index] for index in times if index != part}
    return dict(times)


def best_timing(
    times: Mapping[int, Values], names: Sequence[str], units: Sequence[str], clocks: Collection[int], given: Overrides
) -> tuple[int | None, Timing]:
    """A sensor's even clock goes before a phone's. Raises IndexError with a row if time only runs backwards."""
    found, backwards = {}, None
    for index, values in _with_fractions(times, names, units, clocks).items():
        try:
            unit = given.time_unit or units[index]
            found[index] = timing_of(values, names[index], unit, index in clocks, given.time_column is not None)
        except IndexError as error:
            backwards = backwards or error
            continue
        if found[index].fs and found[index].is_even:
            break
    best = min(found, key=lambda index: (not found[index].fs, not found[index].is_even), default=None)
    if backwards and (best is None or not found[best].fs):
        raise backwards
    return best, Timing(None, None) if best is None else found[best]


def _rate(stated: float | None, timing: Timing, given: Overrides) -> Rate:
    """The stated rate and the times must agree, unless the user has pointed to the times."""
    if timing.fs and (given.time_column is not None or given.time_unit):
        return Rate(timing.fs, [], {})
    if stated and timing.fs and abs(stated / timing.fs - 1) > (0.02 if timing.is_even else 0.05):
        clash = Clash(stated, timing.fs)
        return Rate(math.nan, [clash.warning], {}, clash)
    if not stated and timing.lacks_unit:
        question = "its times have no unit; give it with --time-unit, or the sampling rate with --fs"
        return Rate(math.nan, [], {"time_unit": question})
    return Rate(stated or timing.fs or math.nan, [], {})


def rate_of(stated: float | None, timing: Timing, given: Overrides) -> Rate:
    """Times that waver may be a change of rate, or even samples that were stamped late."""
    fs, warnings, questions, clash = _rate(stated, timing, given)
    if timing.steps_back:
        warnings.append(f"Its clock steps back at row {timing.steps_back + 1:,}. The rows are read in their order.")
    if grid := timing.grid:
        filled = max(LONGEST_FILLED, int(grid.reach) - 1)
        warnings.append(
            f"Its {len(grid.places):,} rows lie unevenly in time, and are put at their times among {grid.n_samples:,}"
            f" samples. Up to {filled} samples in a row are interpolated; more are a gap."
        )
    if timing.wavers:
        doubt = "its times are uneven, from {:.4g} to {:.4g} rows a second".format(*timing.wavers)
        if given.time_column is None and (timing.runs is not None or not (stated or given.fs)):
            advice = "to follow them name their column with --time-column, or else give none and the rate with --fs"
            questions["time_column"] = f"{doubt}; {advice}"
        else:
            warnings.append(f"The rows are spaced evenly, though {doubt}.")
    return Rate(fs, warnings, questions, clash)


def _in_threes(names: Sequence[str]) -> set[str]:
    """The titles that differ only in an x, a y and a z, as `ax`, `ay` and `az` do. In small letters."""
    lower = {name.lower() for name in names}
    threes = (
        {name[: x.start()] + axis + name[x.end() :] for axis in "xyz"} for name in lower for x in re.finditer("x", name)
    )
    return {name for three in threes if three <= lower for name in three}


def are_leads(names: Sequence[str], units: Sequence[str]) -> list[bool]:
    """For the columns that are no times. A name or a voltage is evidence; with no lead's name, any will do."""

    def by_name(name: str, unit: str) -> bool | None:
        if _ABOUT_THE_SIGNAL.search(name) or _NO_VOLTAGE.fullmatch(unit) or unit.lower() in SECONDS:
            return False
        verdict = names_an_ecg(name)
        if verdict is None and _APPARATUS.search(name):
            return False
        return True if verdict is None and re.search(r"(?<![a-z])exg", name, re.IGNORECASE) else verdict

    verdicts = list(map(by_name, names, units, strict=True))
    columns = range(len(names))
    axes = [i for i in columns if verdicts[i] and names[i].upper() in _AXES and not millivolts_per(units[i])]
    others = [i for i in columns if verdicts[i] and names[i].upper() not in _AXES]
    unknown = [i for i in without_accessories(names, columns) if verdicts[i] is None]
    if not axes and not others:
        threes = _in_threes(names)
        axes = [i for i in unknown if names[i].lower() in threes and not millivolts_per(units[i])]
        unknown = [i for i in unknown if i not in axes]
    if others and len({standard_name(names[i]) for i in others} & set(TWELVE)) < _WITH_FRANKS_LEADS:
        motion = axes
    elif others:
        motion = [i for i in axes if units[i] not in (units[other] for other in others)]
    elif axes[1:] and unknown:
        # They may be an accelerometer's. If nothing shows which column is the ECG instead, the user is asked.
        signals = [i for i in unknown if millivolts_per(units[i]) or _THE_SIGNAL.fullmatch(names[i])]
        return [index in signals for index in columns]
    else:
        motion = []
    guesses = (bool(millivolts_per(unit)) or not any(verdicts) for unit in units)
    leads = [
        i for i, guess in enumerate(guesses) if i not in motion and (guess if verdicts[i] is None else verdicts[i])
    ]
    leads = without_accessories(names, leads)
    return [index in leads for index in columns]
