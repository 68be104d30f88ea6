"""Lists within records, as JSON, Parquet and a table's cells hold them, as a file's variables."""

import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import chain
from typing import Any

import numpy as np

from ecgview.formats.arrays.container import FEWEST_SAMPLES, Key, Variables, check_count, check_size
from ecgview.formats.arrays.series import is_time
from ecgview.formats.tables.packets import packet_starts
from ecgview.formats.text.long_form import may_name_leads, refuse_long_form

_NUMBERS = re.compile(r"[\[{(]?[-+\d.eE,; \t\nNa]+[\]})]?")
_SHORTEST_STRIP, _MOST_LEADS = 1000, 32
_COUNTER = re.compile(r"seq|counter|packet.?(id|n)", re.IGNORECASE)
_MOSTLY = 0.8
_LOOKED_AT = 5000
_FEWEST_RECORDS = 10
"""Fewer are recordings or channels, and more are rows."""


def parsed(text: str) -> Any:
    """The number or the list of numbers that a text holds, or else the text."""
    with suppress(ValueError):
        if _NUMBERS.fullmatch(text := text.strip()):
            numbers = [float(part) for part in re.split(r"[,;\s]+", text.strip("[]{}() ")) if part]
            return numbers[0] if len(numbers) == 1 and text[0] not in "[{(" else numbers
    return text


def _as_seconds(key: Key, texts: Sequence[str]) -> Iterator[tuple[Key, np.ndarray]]:
    with suppress(ValueError, TypeError), warnings.catch_warnings(action="ignore"):  # about the time zone
        times = np.array(texts, "datetime64[ns]")
        yield from ((key, (times - times[0]) / np.timedelta64(1, "s")), ((*key, "units"), np.array("s")))


def _of_list(key: Key, items: list[Any]) -> Iterator[tuple[Key, np.ndarray]]:
    filled = [item for item in items if item is not None]
    if all(isinstance(item, int | float) and not isinstance(item, bool) for item in filled):
        yield key, np.array(items, float)
    elif all(isinstance(item, str) for item in filled):
        if len(items) < FEWEST_SAMPLES:
            yield key, np.array([item or "" for item in items])
        elif all(isinstance(each := parsed(item), float) or not each for item in filled[:FEWEST_SAMPLES]):
            yield key, np.array([item or None for item in items], float)
        else:
            yield from _as_seconds(key, items)
    elif all(isinstance(item, list) and not any(isinstance(n, list | dict | str) for n in item[:1]) for item in items):
        # Rows of one length are a matrix, and short ones of several lengths are packets of one lead.
        if len(lengths := set(map(len, items))) == 1 or min(lengths) >= FEWEST_SAMPLES:
            yield from [(key, np.array(items, float))] if len(lengths) == 1 else _numbered(key, items)
        else:
            yield key, np.array(list(chain(*items)), float)
    elif all(isinstance(item, dict) for item in items) and _are_rows(items):
        columns = {str(name): [item.get(name) for item in items] for name in items[0]}
        if not key or any(map(_is_packet, items[0].values())):
            _check_form(columns)
        for name, column in _unpacked(columns).items():
            yield from _flat((*key, name), column)
    elif not all(isinstance(item, bool) for item in filled):
        yield from _numbered(key, items)


def _check_form(columns: Mapping[str, list[Any]]) -> None:
    """Records that each name their lead would be joined into one. A list of leads names each only once."""
    for index, (name, cells) in enumerate(columns.items()):
        if isinstance(cells[0], str | int | float) and may_name_leads(name, str(cells[0])):
            texts = [f"{cell:g}" if _is_number(cell) else str(cell) for cell in cells]
            if len(set(texts)) <= len(texts) / 3:
                refuse_long_form(list(columns), index, texts[:_LOOKED_AT], texts[:: len(texts) // _LOOKED_AT + 1])


def _clock(columns: Mapping[str, list[Any]]) -> tuple[str, np.ndarray] | None:
    """The title that the times of the samples will have, and those of the packets. A counter gives no title."""
    for name in sorted((name for name in columns if is_time(name) or _is_counter(name)), key=_is_counter):
        if all(map(_is_number, cells := columns[name])):
            title, times = name * (not _is_counter(name)), np.array(cells, float)
        else:
            title, times = "time_s", next(_as_seconds((), cells), ((), np.empty(0)))[1]
        if len(times) and np.isfinite(times).all() and (np.diff(times) > 0).mean() > _MOSTLY:
            return title, times
    return None


def _is_counter(name: str) -> bool:
    return bool(_COUNTER.search(name))


def _unpacked(columns: dict[str, list[Any]]) -> dict[str, Any]:
    """Timed packets as a row for each sample, where they are too few or too long to be taken for a table's rows."""
    lists = {name: cells for name, cells in columns.items() if all(map(_is_packet, cells))}
    first = max(lists.values(), key=lambda cells: len(cells[0]), default=[])
    if not first or (len(first) >= FEWEST_SAMPLES and len(first[0]) <= _MOST_LEADS) or not (clock := _clock(columns)):
        return columns
    # Radio sends some packets twice, or out of turn.
    title, (times, rows) = clock[0], np.unique(clock[1], return_index=True)
    lengths = [len(first[row]) for row in rows]
    starts = packet_starts(times, np.array(lengths), is_counted=not title)
    check_size(8 * (total := int(starts[-1]) + lengths[-1]))
    result = {name: cells[0] for name, cells in columns.items() if cells.count(cells[0]) == len(cells)}
    if title:
        result[title] = (times[0] + np.arange(total) * (times[-1] - times[0]) / starts[-1]).tolist()
    for name, cells in lists.items():
        if [len(cells[row]) for row in rows] == lengths:
            result[name] = [None] * total
            for start, row in zip(starts.tolist(), rows, strict=True):
                result[name][start : start + len(cells[row])] = cells[row]
    return result


def _is_number(cell: Any) -> bool:
    return isinstance(cell, int | float) and not isinstance(cell, bool)


def _is_packet(cell: Any) -> bool:
    return isinstance(cell, list) and bool(cell) and _is_number(cell[0])


def _are_rows(records: Sequence[Mapping[str, Any]]) -> bool:
    """A record that has a whole strip is a recording or a channel."""
    lists = (
        each
        for value in records[0].values()
        if isinstance(each := parsed(value) if isinstance(value, str) else value, list)
    )
    return len(records) >= _FEWEST_RECORDS and max(map(len, lists), default=0) < _SHORTEST_STRIP


def _numbered(key: Key, items: list[Any]) -> Iterator[tuple[Key, np.ndarray]]:
    check_count(len(items))
    for number, item in enumerate(items, 1):
        yield from _flat((*key, str(number)) if items[1:] else key, item)


def _flat(key: Key, value: Any) -> Iterator[tuple[Key, np.ndarray]]:
    check_count(0, len(key))
    value = parsed(value) if isinstance(value, str) and len(value) > FEWEST_SAMPLES else value
    if isinstance(value, dict) and len(value) >= FEWEST_SAMPLES and all(map(str.isdecimal, map(str, value))):
        value = list(value.values())  # pandas writes each value under its row's number
    if isinstance(value, dict):
        for name, member in value.items():
            # Beside a strip, a plain frequency is its rate.
            yield from _flat((*key, "fs" if str(name).lower() == "frequency" else str(name)), member)
    elif isinstance(value, list) and value:
        yield from _of_list(key, value)
    elif isinstance(value, str | int | float) and not isinstance(value, bool):
        yield key, np.array(value if isinstance(value, str) else float(value))


def variables_in(content: Any) -> Variables:
    found = {key or ("array",): value for key, value in _flat((), content)}
    check_count(len(found))
    return found
