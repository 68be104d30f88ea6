"""Rows that each hold several samples of a lead, as a wearable's packets do."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ecgview.formats.source import Overrides, Source
from ecgview.formats.tables.choosing import listed
from ecgview.leads import STANDARD, distinct, names_an_ecg, standard_name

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
    names = list(packets) if columns[1:] or standard_name(first.name) in STANDARD else ["ECG"]
    leads = tuple(
        replace(
            source.channels[own[0]],
            name=name,
            fs=fs,
            n_samples=first.n_samples * width,
            presumed_ecg=True,
            is_ruled_out=False,
        )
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


def _titles(source: Source) -> dict[int, str]:
    """Of the columns that may be leads. Repeated ones are numbered as pandas does it: II, II.1 and so on."""
    titles, seen = {}, Counter[str]()
    leads = {channel.name for channel in source.channels if not channel.is_ruled_out}
    for index, channel in enumerate(source.channels):
        if not channel.is_ruled_out or re.sub(r"\.\d+$", "", channel.name) in leads:
            titles[index] = f"{channel.name}.{seen[channel.name]}" if seen[channel.name] else channel.name
            seen[channel.name] += 1
    # Beside an accelerometer's axes, no column with an unknown title is taken for a lead.
    return titles or {i: each.name for i, each in enumerate(source.channels) if names_an_ecg(each.name) is None}


def _candidates(source: Source, names: Mapping[int, str]) -> Iterator[dict[str, list[int]]]:
    """The ways to group the columns in which each group runs along its rows."""
    first = names[min(names)]
    if standard_name(first) in STANDARD and f"{first}.1" not in names.values():  # V1 to V6 are no packet
        return
    numbered = [series for which in (-1, 0) if (series := _series(names, which))]
    for packets in numbered or [{"": list(names)}]:
        channels = [source.channels[index] for own in packets.values() for index in own]
        is_alike = len({(each.n_samples, each.unit, each.gain) for each in channels}) == 1
        if is_alike and all(_runs_along_its_rows(_head(source, own)) for own in packets.values()):
            yield packets


def _head(source: Source, columns: Sequence[int]) -> np.ndarray:
    return source.read(columns, 0, min(source.channels[columns[0]].n_samples, _LOOKED_AT))


def joined(source: Source, given: Overrides) -> Source:
    """The source as it is, unless its columns are packets. If they may be, and cannot be joined, the user is asked."""
    if not source.table or given.direction or source.table.direction != "columns" or not source.channels:
        return source
    first, names, is_mixed = source.channels[0], _titles(source), False
    every = distinct([standard_name(each.name) for each in source.channels])
    wanted = {standard_name(name).lower() for name in given.channels or ()}
    picked = {index: name for index, name in enumerate(every) if name.lower() in wanted}
    if source.channels[min(names, default=0)].n_samples < _FEWEST_ROWS:
        return source
    for packets in _candidates(source, names) if len(names) > 1 else ():
        if picked and not wanted <= {standard_name(stem).lower() for stem in packets}:
            continue  # single columns are meant
        if not any(_mixes_leads(_head(source, own)) for own in packets.values()):
            return _as_leads(source, packets)
        is_mixed = True
    # Whatever the titles are, many columns at a rate too low for an ECG are more likely samples than leads.
    leads = picked or names
    is_slow = source.table.time_column and not given.fs and first.fs < _LOWEST_FS
    if is_mixed or (is_slow and len(leads) >= _MANY_COLUMNS and any(every[index] not in STANDARD for index in leads)):
        question = (
            f"its {len(leads)} columns may be packets of samples, but do not join into leads; title them as II_0, II_1"
            f" and so on{' and leave out --channels' * bool(picked)}, or give --direction columns if each is a lead"
        )
        return replace(source, questions={"direction": question, **source.questions})
    return source
