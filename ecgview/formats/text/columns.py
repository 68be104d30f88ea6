"""Which of a table's columns is the time, and which are leads."""

import re
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from ecgview.formats.source import Overrides, millivolts_per
from ecgview.formats.text.timing import SECONDS, Timing, Values, names_a_time, runs_like_a_time, timing_of
from ecgview.leads import TWELVE, names_an_ecg, standard_name

_ABOUT_THE_SIGNAL = re.compile(
    r"(?<![a-z])(rate|quality|sqi|r?peaks?|onsets|offsets|phase|status|labels?|annotations?|flags?|rri?|valid"
    r"|lead.?off|battery)(?![a-z])",
    re.IGNORECASE,
)
_NO_VOLTAGE = re.compile(r".*Hg|bpm|%|m?g|m/s.*|°.*|k?ohms?", re.IGNORECASE)
_FIRST_ROWS = 20_000
_AXES = ("X", "Y", "Z")


def time_columns(
    columns: Mapping[int, Values], names: Sequence[str], units: Sequence[str], clocks: Collection[int]
) -> list[int]:
    def is_time(index: int) -> bool:
        """A column such as `RR (ms)` has a time's unit, but does not keep rising."""
        name, steps = names[index], np.diff(columns[index][:_FIRST_ROWS])
        rises = (steps > 0).sum() > 10 * (steps < 0).sum()
        return names_a_time(name, "") or (names_a_time(name, units[index]) and (not name or bool(rises)))

    first = min(columns)
    unlabelled = [first] if not names_an_ecg(names[first]) and runs_like_a_time(columns[first]) else []
    return [
        index for index in columns if index in clocks or (len(columns) > 1 and (is_time(index) or index in unlabelled))
    ]


def best_timing(
    times: Mapping[int, Values], names: Sequence[str], units: Sequence[str], clocks: Collection[int], given: Overrides
) -> tuple[int | None, Timing]:
    """A sensor's even clock goes before a phone's. Raises IndexError with a row if time only runs backwards."""
    found, backwards = {}, None
    for index, values in times.items():
        try:
            found[index] = timing_of(values, names[index], given.time_unit or units[index], index in clocks)
        except IndexError as error:
            backwards = backwards or error
            continue
        if found[index].fs and found[index].is_even:
            break
    best = min(found, key=lambda index: (not found[index].fs, not found[index].is_even), default=None)
    if backwards and (best is None or not found[best].fs):
        raise backwards
    return best, Timing(None, None) if best is None else found[best]


def are_leads(names: Sequence[str], units: Sequence[str]) -> list[bool]:
    """For the columns that are no times. A name or a voltage is evidence; with no lead's name, any will do."""

    def by_name(name: str, unit: str) -> bool | None:
        if _ABOUT_THE_SIGNAL.search(name) or _NO_VOLTAGE.fullmatch(unit) or unit.lower() in SECONDS:
            return False
        verdict = names_an_ecg(name)
        return True if verdict is None and re.search(r"(?<![a-z])exg", name, re.IGNORECASE) else verdict

    verdicts = list(map(by_name, names, units))
    named = {name: unit for name, unit, verdict in zip(names, units, verdicts, strict=True) if verdict}
    others = {standard_name(name): unit for name, unit in named.items() if name.upper() not in _AXES}

    def is_lead(name: str, unit: str, verdict: bool | None) -> bool:
        if verdict and name.upper() in _AXES and others and not millivolts_per(unit):
            # Beside one or two leads, x, y and z are an accelerometer's.
            return len(others.keys() & set(TWELVE)) >= 8 and unit in others.values()
        return bool(millivolts_per(unit) or not named) if verdict is None else verdict

    return list(map(is_lead, names, units, verdicts))
