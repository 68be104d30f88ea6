"""Turns the rows or columns of an array into channels: which is the time, and what the others are called."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ecgview.errors import RecordError
from ecgview.formats.source import TIME_UNITS, Channel, Overrides, Piece, Source, from_pieces, millivolts_per
from ecgview.formats.text.header import _split_unit as split_unit
from ecgview.formats.text.timing import Timing, names_a_time, runs_like_a_time, timing_of
from ecgview.leads import TWELVE, names_an_ecg
from ecgview.record import Table

_SHOWN = 30
_LOOKED_AT = 5000
_FROM_I_AND_II = np.array([(-1, 1), (-0.5, -0.5), (1, -0.5), (-0.5, 1)])
_LIMB_ERROR = 0.1


class Series(NamedTuple):
    values: np.ndarray
    name: str
    unit: str = ""
    gain: float = 1
    zero: float = 0


def is_time(name: str) -> bool:
    """By itself `s` or `n` is as often the signal, and so is a `timeseries`."""
    is_vague = re.search(r"^[sn]$|series", name, re.IGNORECASE)
    return not is_vague and not names_an_ecg(name) and (name == "tm" or names_a_time(*split_unit(name)))


def _are_twelve_leads(series: Sequence[Series]) -> bool:
    """Whether the third to sixth follow from the first two as III, aVR, aVL and aVF do."""
    if len(series) != len(TWELVE):
        return False
    limb = np.array([each.values[:_LOOKED_AT] for each in series[:6]], float)
    limb = limb[:, np.isfinite(limb).all(axis=0)]
    if not limb.size:
        return False
    return bool(((_FROM_I_AND_II @ limb[:2] - limb[2:]).std(axis=1) < _LIMB_ERROR * limb[:2].std(axis=1).min()).all())


def _timing(time: Series, unit: str | None) -> Timing:
    values, seconds = time.values.astype(float), TIME_UNITS.get(unit or "")
    name, unit = (time.name, time.unit) if not unit else ("time", "s") if seconds else ("sample", "")
    try:
        return timing_of(values * (seconds or 1), name, unit, False)
    except IndexError as error:
        raise RecordError(f"time runs backwards at sample {error.args[0] + 1}; see --time-column") from error


def _time_columns(series: Sequence[Series], overrides: Overrides) -> list[int]:
    if overrides.time_column is not None:
        index = overrides.time_index([each.name for each in series])
        return [] if index is None else [index]
    return [
        index
        for index, each in enumerate(series)
        if series[1:]
        and (is_time(each.name) or (not names_an_ecg(each.name) and runs_like_a_time(each.values[:_LOOKED_AT] * 1.0)))
    ]


def _first_rows(series: Sequence[Series], direction: str) -> list[list[str]]:
    rows = [
        [each.name, *(f"{value:.10g}" if value.itemsize > 4 else str(value) for value in each.values[:_SHOWN])]
        for each in series
    ]
    rows = rows if any(each.name for each in series) else [row[1:] for row in rows]
    return rows[:_SHOWN] if direction == "rows" else [list(row) for row in zip(*rows, strict=True)]


def source_of_series(
    kind: str, path: Path, series: Sequence[Series], stated_fs: float | None, direction: str, overrides: Overrides
) -> Source:
    rows, warnings, questions = _first_rows(series, direction), list[str](), dict[str, str]()
    split = [split_unit(each.name) for each in series]
    series = [
        each._replace(name=name, unit=each.unit or unit) for each, (name, unit) in zip(series, split, strict=True)
    ]
    times = {index: _timing(series[index], overrides.time_unit) for index in _time_columns(series, overrides)}
    time = next((index for index in times if times[index].fs), next(iter(times), None))
    timing = Timing(None, None) if time is None else times[time]
    fs = stated_fs or timing.fs or math.nan
    if stated_fs and timing.fs and abs(stated_fs / timing.fs - 1) > 0.02:
        warnings.append(f"It states {stated_fs:g} Hz but its times say {timing.fs:.4g} Hz.")
        fs = math.nan
    elif math.isnan(fs) and time is not None and not overrides.time_unit:
        questions["time_unit"] = "its times have no unit; give it with --time-unit, or the rate with --fs"
    breaks = np.array([], int) if timing.places is None else np.flatnonzero(np.diff(timing.places) > 1) + 1
    starts = [0] if timing.places is None else timing.places[np.r_[0, breaks]]
    if len(breaks):
        warnings.append(f"Samples are missing in {len(breaks)} places, shown as gaps.")

    signals = [each for index, each in enumerate(series) if index not in times]
    unnamed = not any(each.name for each in signals)
    if unnamed and _are_twelve_leads(signals):
        signals = [each._replace(name=name) for each, name in zip(signals, TWELVE, strict=True)]
        if not overrides.names:
            warnings.append("Its leads have no names. The first six fit I to aVF; the rest are taken for V1 to V6.")
    pieces = []
    for number, each in enumerate(signals, 1):
        name = each.name or f"ECG{number if signals[1:] else ''}"
        presumed = not signals[1:] or millivolts_per(each.unit) is not None
        channel = Channel(name, fs, 0, each.unit, each.gain, presumed_ecg=presumed)
        parts = np.split(each.values - each.zero if each.zero else each.values, breaks)
        pieces += [Piece(channel, int(start), part) for start, part in zip(starts, parts, strict=True)]
    columns = [each.name for each in series]
    table = Table(rows, columns, direction, None if time is None else time + 1, overrides.time_unit or "")
    return replace(from_pieces(kind, path, pieces, warnings), table=table, questions=questions)
