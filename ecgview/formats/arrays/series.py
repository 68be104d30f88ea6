"""Turns the rows or columns of an array into channels: which is the time, and what the others are called."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ecgview.formats.source import Channel, Overrides, Piece, Source, from_pieces, millivolts_per
from ecgview.formats.text.columns import are_leads, best_timing
from ecgview.formats.text.header import split_unit
from ecgview.formats.text.timing import Timing, names_a_time, runs_like_a_time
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


def _time_columns(series: Sequence[Series], overrides: Overrides) -> list[int]:
    if overrides.time_column is not None:
        index = overrides.time_index([each.name for each in series])
        return [] if index is None else [index]
    rising = (runs_like_a_time(each.values[:_LOOKED_AT].astype(float)) for each in series)
    return [index for index, rises in enumerate(rising) if series[1:] and (rises or is_time(series[index].name))]


def _timing(series: Sequence[Series], times: Sequence[int], given: Overrides) -> tuple[int | None, Timing, str]:
    """The time column, what it implies, and a question if it is of no use."""
    columns = {index: series[index].values.astype(float) for index in times}
    try:
        return *best_timing(columns, [each.name for each in series], [each.unit for each in series], (), given), ""
    except IndexError as error:
        doubt = f"time runs backwards at sample {error.args[0] + 1}; choose another --time-column, or none"
        return None, Timing(None, None), doubt


def _shown(value: np.number) -> str:
    """A time stamp needs all of its digits."""
    return f"{value:.5g}" if abs(float(value)) < 1000 else f"{value:.14g}" if value.itemsize > 4 else str(value)


def _first_rows(series: Sequence[Series], direction: str) -> list[list[str]]:
    rows = [[each.name, *map(_shown, each.values[:_SHOWN])] for each in series]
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
    times = _time_columns(series, overrides)
    time, timing, doubt = _timing(series, times, overrides)
    is_told = overrides.time_column is not None or overrides.time_unit
    fs = (is_told and timing.fs) or stated_fs or timing.fs or math.nan
    if doubt:
        questions["time_column"] = doubt
    elif timing.fs and abs(fs / timing.fs - 1) > 0.02:
        warnings.append(f"It states {stated_fs:g} Hz but its times say {timing.fs:.4g} Hz.")
        fs = math.nan
    elif math.isnan(fs) and time is not None and not overrides.time_unit:
        questions["time_unit"] = "its times have no unit; give it with --time-unit, or the rate with --fs"
    runs = [(0, 0, len(series[0].values))] if timing.runs is None else timing.runs.tolist()
    if runs[1:]:
        warnings.append(f"Samples are missing in {len(runs) - 1} places, shown as gaps.")

    signals = [each for index, each in enumerate(series) if index not in times]
    if len(signals) == 1 and signals[0].name in ("x", "y", "z"):  # as for a plot, and no lead of Frank's
        signals = [signals[0]._replace(name="")]
    unnamed = not any(each.name for each in signals)
    if unnamed and _are_twelve_leads(signals):
        signals = [each._replace(name=name) for each, name in zip(signals, TWELVE, strict=True)]
        if not overrides.names:
            warnings.append("Its leads have no names. The first six fit I to aVF; the rest are taken for V1 to V6.")
    pieces, could_be = [], are_leads([each.name for each in signals], [each.unit for each in signals])
    for number, (each, is_lead) in enumerate(zip(signals, could_be, strict=True), 1):
        name = each.name or f"ECG{number if signals[1:] else ''}"
        # Vectors may lie side by side by chance, so one among several needs a lead's name or a voltage.
        presumed = not signals[1:] or millivolts_per(each.unit) is not None
        channel = Channel(name, fs, 0, each.unit, each.gain, presumed_ecg=presumed, is_ruled_out=not is_lead)
        values = each.values - each.zero if each.zero else each.values
        pieces += [Piece(channel, start, values[row : row + length]) for row, start, length in runs]
    columns = [each.name for each in series]
    table = Table(rows, columns, direction, None if time is None else time + 1, overrides.time_unit or "")
    return replace(from_pieces(kind, path, pieces, warnings), table=table, questions=questions)
