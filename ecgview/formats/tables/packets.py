"""Rows that each hold several samples of a lead, as a wearable's packets do."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ecgview.formats.source import Overrides, Source
from ecgview.formats.tables.choosing import listed
from ecgview.leads import STANDARD, standard_name

_LOOKED_AT, _FEWEST_ROWS = 2000, 10
_SMOOTHER, _SEAM, _WIDEST_WITH_SEAMS = 0.75, 3, 64
_LOWEST_FS, _MANY_COLUMNS = 50, 4


def _size(steps: np.ndarray) -> float:
    return float(np.sqrt(np.square(np.nan_to_num(steps)).mean()))


def _runs_along_its_rows(columns: np.ndarray) -> bool:
    """From one row's end to the next one's start, leads would jump. Packets step less there than a column does."""
    with np.errstate(all="ignore"):
        along = max(_size(np.diff(columns, axis=0)), _size(columns[0, 1:] - columns[-1, :-1]))
        return along < _SMOOTHER * _size(np.diff(columns))


def _mixes_leads(columns: np.ndarray) -> bool:
    """Whether the packets of two leads follow one another in a row, or their samples take turns."""
    with np.errstate(all="ignore"):
        steps = np.abs(np.nan_to_num(np.diff(columns, axis=0)))
        has_seam = len(columns) <= _WIDEST_WITH_SEAMS and np.median(steps, axis=1).max() > _SEAM * steps.mean()
        strides = (n for n in (2, 3) if len(columns) > n and len(columns) % n == 0)
        return bool(has_seam) or any(_size(columns[n:] - columns[:-n]) < _size(steps) / 2 for n in strides)


def packet_starts(times: np.ndarray, lengths: np.ndarray, is_counted: bool) -> np.ndarray:
    """The first sample of each, with room for those that were lost. One that is only late has the next close behind."""
    steps = np.diff(times) / (1 if is_counted else lengths[:-1])
    late = steps / np.median(steps) - 1
    late = np.clip(np.minimum(late, late + np.r_[late[1:], 0]), 0, 1e9)
    lost = late * (late > 0.5) if np.ptp(lengths[:-1]) else np.round(late)
    return np.r_[0, np.cumsum(np.round(lengths[:-1] * (1 + lost)))].astype(np.int64)


def _series(names: Mapping[int, str], which: int) -> dict[str, list[int]]:
    """The longest runs of titles that differ only in their first or last number, by stem, in that number's order."""
    found: dict[str, list[tuple[int, int]]] = {}
    for index, name in names.items():
        if numbers := list(re.finditer(r"\d+", name)):
            start, stop = numbers[which].span()
            stem = re.sub(r"[\[(][\])]", "", name[:start] + name[stop:]).strip(" _.-")
            found.setdefault(stem, []).append((int(name[start:stop]), index))
    for index, name in names.items():  # pandas numbers repeated titles from the second on
        found.get(name, []).append((-1, index))
    width = max([2, *map(len, found.values())])
    return {stem: [index for _, index in sorted(each)] for stem, each in found.items() if len(each) == width}


def _as_leads(source: Source, packets: Mapping[str, Sequence[int]]) -> Source:
    columns = list(packets.values())
    first, width = source.channels[columns[0][0]], len(columns[0])

    def read(leads: Sequence[int], start: int, stop: int) -> np.ndarray:
        rows = [source.read(columns[lead], start // width, -(-stop // width)).T.ravel() for lead in leads]
        return np.array(rows)[:, start % width :][:, : stop - start]

    fs, warnings = first.fs * width if source.table and source.table.time_column else first.fs, source.warnings
    if (clash := source.clash) and abs(clash.timed * width / clash.stated - 1) < 0.05:
        fs, warnings = clash.stated, tuple(each for each in warnings if each != clash.warning)
    names = list(packets) if columns[1:] else ["ECG"]
    leads = tuple(
        replace(source.channels[own[0]], name=name, fs=fs, n_samples=first.n_samples * width, presumed_ecg=True)
        for name, own in zip(names, columns, strict=True)
    )
    used = {index for own in columns for index in own}
    others = listed([channel.name for index, channel in enumerate(source.channels) if index not in used])
    of = f"each of {len(leads)} leads" if leads[1:] else "one lead"
    remarks = [
        f"Each row is read as {width} samples of {of}. If they are {len(used)} leads, give --direction columns.",
        *[f"Left out, as they are no part of a packet: {others}."] * bool(others),
    ]
    return replace(source, channels=leads, read=read, warnings=(*remarks, *warnings), clash=None)


def joined(source: Source, given: Overrides) -> Source:
    """The source as it is, unless its columns are packets. If they may be, and cannot be joined, the user is asked."""
    names = {index: channel.name for index, channel in enumerate(source.channels) if not channel.is_ruled_out}
    if not source.table or given.direction or source.table.direction != "columns" or len(names) < 2:
        return source
    picks_a_column = {name.lower() for name in given.channels or ()} & {each.name.lower() for each in source.channels}
    first = source.channels[min(names)]
    if picks_a_column or first.n_samples < _FEWEST_ROWS or standard_name(first.name) in STANDARD:
        return source
    numbered = [series for which in (-1, 0) if (series := _series(names, which))]
    is_mixed = False
    for packets in numbered or [{"": list(names)}]:
        channels = [source.channels[index] for own in packets.values() for index in own]
        if len({(each.n_samples, each.unit, each.gain) for each in channels}) == 1:
            heads = [source.read(own, 0, min(channels[0].n_samples, _LOOKED_AT)) for own in packets.values()]
            if all(map(_runs_along_its_rows, heads)):
                if not any(map(_mixes_leads, heads)):
                    return _as_leads(source, packets)
                is_mixed = True
    is_slow = source.table.time_column and not given.fs and first.fs < _LOWEST_FS
    if is_mixed or (is_slow and numbered and len(names) >= _MANY_COLUMNS):
        question = (
            f"its {len(names)} columns may be packets of samples, but do not join into leads; title them as II_0, II_1"
            " and so on, or give --direction columns if each is a lead"
        )
        return replace(source, questions={"direction": question, **source.questions})
    return source
