"""Turns the rows or columns of an array into channels: which is the time, and what the others are called."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ecgview.formats.arrays.container import check_size
from ecgview.formats.source import Channel, DecodedChannel, Overrides, Source, from_pieces, millivolts_per
from ecgview.formats.tables.columns import are_leads, best_timing, rate_of, time_columns
from ecgview.formats.tables.stored import Gapped, Scale, calibration, missing_code, missing_warning
from ecgview.formats.tables.timing import Timing, names_a_time
from ecgview.formats.tables.uneven import OnGrid
from ecgview.formats.text.header import split_unit
from ecgview.formats.text.long_form import may_name_leads, refuse_long_form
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
    scales: Sequence[Scale] = ()


def is_time(name: str) -> bool:
    """By itself `s` or `n` is as often the signal, and so is a `timeseries`."""
    is_vague = re.search(r"^[sn]$|series", name, re.IGNORECASE)
    return not is_vague and not names_an_ecg(name) and (name == "tm" or names_a_time(*split_unit(name)))


def twelve_leads(series: Sequence[np.ndarray]) -> tuple[str, ...]:
    """Their names, if the third to sixth follow from the first two as III, aVR, aVL and aVF do, in any order."""
    if len(series) != len(TWELVE):
        return ()
    limb = np.array([each[:_LOOKED_AT] for each in series[:6]], float)
    if not (limb := limb[:, np.isfinite(limb).all(axis=0)]).size:
        return ()
    fits = (_FROM_I_AND_II @ limb[:2] - limb[2:, None]).std(axis=2) < _LIMB_ERROR * limb[:2].std(axis=1).min()
    order = next((each for each in permutations(range(4)) if fits[range(4), each].all()), None)
    return (*TWELVE[:2], *(TWELVE[2 + index] for index in order), *TWELVE[6:]) if order else ()


def guessed_names(twelve: Sequence[str]) -> str:
    return (
        f"Its leads have no names. Six fit {', '.join(twelve[:6])}; the rest are taken for V1 to V6, in an order that"
        " is a guess."
    )


def _is_mask(each: Series) -> bool:
    """MATLAB's logical values come as bytes."""
    return each.values.dtype == np.uint8 and each.values.max() <= 1


def _time_columns(series: Sequence[Series], overrides: Overrides) -> list[int]:
    if overrides.time_column is not None:
        index = overrides.time_index([each.name for each in series])
        return [] if index is None else [index]
    heads = {index: each.values[:_LOOKED_AT].astype(float) for index, each in enumerate(series)}
    names = ["time" if is_time(each.name) else "" for each in series]
    return time_columns(heads, names, [""] * len(series), (), anywhere=True)


def _check_form(series: Sequence[Series]) -> None:
    for index, each in enumerate(series):
        if series[1:] and may_name_leads(each.name, ""):
            parts = each.values[:_LOOKED_AT], each.values[:: len(each.values) // _LOOKED_AT + 1]
            refuse_long_form([each.name for each in series], index, *([f"{v:g}" for v in part] for part in parts))


def _calibrated(each: Series, name: str, given: Overrides) -> tuple[Series, list[str]]:
    """With its stated scale, its zero and its gaps."""
    unit, gain, warning = calibration(each.unit, False, each.values, () if given.unit or given.gain else each.scales)
    values, warnings = each.values, [warning] if warning else []
    if code := missing_code(values):
        values = Gapped(values, code)[:]
        warnings.append(missing_warning(name, code))
    return each._replace(values=values - each.zero if each.zero else values, unit=unit, gain=each.gain * gain), warnings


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
    rows = _first_rows(series, direction)
    split = [split_unit(each.name) for each in series]
    series = [
        each._replace(name=name, unit=each.unit or unit) for each, (name, unit) in zip(series, split, strict=True)
    ]
    _check_form(series)
    times = _time_columns(series, overrides)
    time, timing, doubt = _timing(series, times, overrides)
    fs, warnings, questions, clash = rate_of(stated_fs, timing, overrides)
    questions |= {"time_column": doubt} if doubt else {}
    length = timing.grid.n_samples if timing.grid else len(series[0].values)
    check_size(8 * length * len(series) * bool(timing.grid))
    runs = [(0, 0, length)] if timing.runs is None else timing.runs.tolist()
    if runs[1:]:
        warnings.append(f"Samples are missing in {len(runs) - 1} places, shown as gaps.")

    signals = [each for index, each in enumerate(series) if index not in times]
    if len(signals) == 1 and signals[0].name in ("x", "y", "z"):  # as for a plot, and no lead of Frank's
        signals = [signals[0]._replace(name="")]
    unnamed = not any(each.name for each in signals)
    if twelve := twelve_leads([each.values for each in signals]) if unnamed else ():
        # Reviews know leads of any other order as ECG1 to ECG12, so those stay the channels' names.
        signals = [each._replace(name=name * (twelve == TWELVE)) for each, name in zip(signals, twelve, strict=True)]
        if not overrides.names:
            warnings.append(f"{guessed_names(twelve)} Correct it with --names or in File → Signal settings.")
    pieces, could_be = [], are_leads([each.name for each in signals], [each.unit for each in signals])
    for number, (each, is_lead) in enumerate(zip(signals, could_be, strict=True), 1):
        name = each.name or f"ECG{number if signals[1:] else ''}"
        # Vectors may lie side by side by chance, so one among several needs a lead's name or a voltage.
        presumed = sum(not _is_mask(other) for other in signals) == 1 or millivolts_per(each.unit) is not None
        (values, _, unit, gain, *_), remarks = _calibrated(each, name, overrides)
        warnings += [remark for remark in remarks if remark not in warnings]
        values = OnGrid(values, timing.grid)[:] if timing.grid else values
        channel = Channel(name, fs, 0, unit, gain, presumed_ecg=presumed, is_ruled_out=not is_lead or _is_mask(each))
        channel = replace(channel, lead=twelve[number - 1]) if twelve else channel
        pieces += [DecodedChannel(channel, start, values[row : row + length]) for row, start, length in runs]
    columns = [each.name for each in series]
    table = Table(rows, columns, direction, None if time is None else time + 1, overrides.time_unit or "")
    return replace(from_pieces(kind, path, pieces, warnings), table=table, questions=questions, clash=clash)
