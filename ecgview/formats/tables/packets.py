"""Rows that each hold several samples of one lead, as a wearable's packets do."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ecgview.formats.source import Overrides, Source
from ecgview.leads import STANDARD, standard_name

_LOOKED_AT, _FEWEST_ROWS = 2000, 10
_SMOOTHER = 0.75


def _size(steps: np.ndarray) -> float:
    return float(np.sqrt(np.square(np.nan_to_num(steps)).mean()))


def _runs_along_its_rows(columns: np.ndarray) -> bool:
    """From one row's end to the next one's start, leads would jump. Packets step less there than a column does."""
    with np.errstate(all="ignore"):
        along = max(_size(np.diff(columns, axis=0)), _size(columns[0, 1:] - columns[-1, :-1]))
        return along < _SMOOTHER * _size(np.diff(columns))


def packet_starts(times: np.ndarray, lengths: np.ndarray, is_counted: bool) -> np.ndarray:
    """The first sample of each, with room for those that were lost. One that is only late has the next close behind."""
    steps = np.diff(times) / (1 if is_counted else lengths[:-1])
    late = steps / np.median(steps) - 1
    late = np.clip(np.minimum(late, late + np.r_[late[1:], 0]), 0, 1e9)
    lost = late * (late > 0.5) if np.ptp(lengths[:-1]) else np.round(late)
    return np.r_[0, np.cumsum(np.round(lengths[:-1] * (1 + lost)))].astype(np.int64)


def joined(source: Source, given: Overrides) -> Source:
    """The source as it is, unless its columns are packets."""
    rows = [index for index, channel in enumerate(source.channels) if not channel.is_ruled_out]
    if not source.table or given.direction or given.channels or source.table.direction != "columns" or len(rows) < 2:
        return source
    first, width = source.channels[rows[0]], len(rows)
    alike = {(each.n_samples, each.unit, each.gain) for each in (source.channels[row] for row in rows)}
    if len(alike) > 1 or first.n_samples < _FEWEST_ROWS or standard_name(first.name) in STANDARD:
        return source
    if not _runs_along_its_rows(source.read(rows, 0, min(first.n_samples, _LOOKED_AT))):
        return source

    def read(_: Sequence[int], start: int, stop: int) -> np.ndarray:
        return source.read(rows, start // width, -(-stop // width)).T.reshape(1, -1)[:, start % width :][
            :, : stop - start
        ]

    fs = first.fs * width if source.table.time_column else first.fs
    lead = replace(first, name="ECG", fs=fs, n_samples=first.n_samples * width, presumed_ecg=True)
    warning = f"Each row is read as {width} samples of one lead. If they are {width} leads, give --direction columns."
    return replace(source, channels=(lead,), read=read, warnings=(warning, *source.warnings))
