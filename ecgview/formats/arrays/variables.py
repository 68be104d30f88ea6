"""Finds the ECG among a file's variables: a matrix, or vectors of one length that lie side by side."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ecgview.errors import RecordError
from ecgview.formats.arrays.container import (
    FEWEST_SAMPLES,
    Key,
    Variables,
    check_count,
    check_size,
)
from ecgview.formats.arrays.facts import Facts
from ecgview.formats.arrays.series import Series, is_time, source_of_series
from ecgview.formats.arrays.structs import regrouped
from ecgview.formats.source import Overrides, Source
from ecgview.formats.tables.choosing import choose_table, find_table, left_out, listed
from ecgview.formats.tables.timing import runs_like_a_time
from ecgview.formats.text.recognition import is_signal
from ecgview.leads import TWELVE, names_an_ecg

_MOST_SERIES = 1024
_MOST_USUAL_LEADS = 32
_LOOKED_AT = 5000
_MOST_LOOKED_INTO = 200
_LAYERS_FOR_A_VARIABLE = 10
_SAMPLES = re.compile("samples?", re.IGNORECASE)


def _axes(variable: Any) -> list[int]:
    return [length for length in variable.shape if length != 1]


def _is_long(variable: Any) -> bool:
    return variable.dtype.kind in "fiu" and 0 not in variable.shape and max(variable.shape, default=0) >= FEWEST_SAMPLES


def _tables(found: Variables) -> dict[str, list[Key]]:
    groups: dict[tuple[Key, int], list[Key]] = {}
    for key, variable in found.items():
        if _is_long(variable) and len(axes := _axes(variable)) <= 2:
            groups.setdefault((key, 0) if axes[1:] else (key[:-1], axes[0]), []).append(key)
    tables: dict[str, list[Key]] = {}
    for (owner, length), keys in groups.items():
        signals = [key for key in keys if not is_time(key[-1])] if length else keys
        name = "+".join(key[-1] for key in signals[:3]) + ("+…" if signals[3:] else "")
        if len(signals) > _MOST_USUAL_LEADS:  # one for each patient
            tables |= {".".join(key): [key] for key in signals}
        elif signals:
            tables[".".join((*(owner if length else owner[:-1]), name))] = keys
    return tables


def _behaves_like_a_signal(variable: Any) -> bool:
    longest = max(variable.shape)
    head = variable[tuple(slice(_LOOKED_AT if n == longest else _MOST_USUAL_LEADS) for n in variable.shape)]
    head = np.atleast_2d(np.squeeze(head)).astype(float)
    return any(map(is_signal, head if head.shape[0] <= head.shape[1] else head.T))


def _signals(found: Variables, tables: dict[str, list[Key]]) -> list[str]:
    """Among very many, any may be one."""
    with np.errstate(all="ignore"):
        return [
            name
            for name, keys in tables.items()
            if len(tables) > _MOST_LOOKED_INTO or any(_behaves_like_a_signal(found[key]) for key in keys)
        ]


def hold_samples(found: Variables) -> bool:
    """A stack of recordings counts, so that it is reported and not passed over."""
    tables = _tables(found)
    named = any(names_an_ecg(key[-1]) for keys in tables.values() for key in keys)
    return named or bool(_stacks(found) or _signals(found, tables))


def _roughness(variable: Any, axis: int) -> float:
    line = variable[tuple(slice(_LOOKED_AT if n == axis else 1) for n in range(len(variable.shape)))]
    values = np.nan_to_num(np.ravel(line).astype(float))
    return float(np.diff(values).std() / (values.std() or 1))


class _Layer:
    """One recording of a stack, read when it is sliced."""

    def __init__(self, stack: Any, axis: int, index: int) -> None:
        self._stack, self._axis, self._index = stack, axis, index
        self.shape, self.dtype = (*stack.shape[:axis], 1, *stack.shape[axis + 1 :]), stack.dtype

    def __getitem__(self, slices: tuple[slice, ...]) -> np.ndarray:
        own = list(slices or [slice(None)] * len(self.shape))
        own[self._axis] = slice(self._index, self._index + 1)
        return np.asarray(self._stack[tuple(own)])


def _unstacked(found: Variables) -> Variables:
    """Time is the axis along which the values run smoothly. Of the other two, the leads are twelve or the fewer."""
    result = dict(found)
    for key, stack in found.items():
        if _is_long(stack) and len(axes := [axis for axis, n in enumerate(stack.shape) if n > 1]) == 3:
            long = [axis for axis in axes if stack.shape[axis] >= FEWEST_SAMPLES]
            axes.remove(min(long, key=partial(_roughness, stack)))
            could_be_leads = [axis for axis in axes if stack.shape[axis] <= _MOST_USUAL_LEADS]
            if could_be_leads:
                axes.remove(max(could_be_leads, key=lambda axis: (stack.shape[axis] == len(TWELVE), axis)))
                check_count((count := result.pop(key).shape[axes[0]]) // _LAYERS_FOR_A_VARIABLE)
                result |= {(*key[:-1], f"{key[-1]}[{n + 1}]"): _Layer(stack, axes[0], n) for n in range(count)}
    return result


def _prepared(found: Variables, wanted: str | None) -> Variables:
    """A stack is taken apart unless a plain signal lies beside it. A vector called `sample` may be the signal."""
    found = regrouped(found)
    tables = _tables(found)
    with np.errstate(all="ignore"):
        owners = {key[:-1] for name in _signals(found, tables) for key in tables[name]}
        found = {
            (*key[:-1], "signal")
            if _SAMPLES.fullmatch(key[-1]) and key[:-1] not in owners and _is_long(v) and _behaves_like_a_signal(v)
            else key: v
            for key, v in found.items()
        }
        return _unstacked(found) if not owners or (wanted and wanted not in tables) else found


def _is_another_signal(key: Key) -> bool:
    """By the last part of its name that tells. The `x` of an accelerometer is no lead of Frank's."""
    verdicts = (names_an_ecg(part) for part in reversed(key) if part.lower() not in ("x", "y", "z"))
    return next((verdict for verdict in verdicts if verdict is not None), None) is False


def _stacks(found: Variables) -> list[str]:
    stacks = {key: value for key, value in found.items() if _is_long(value) and len(_axes(value)) > 2}
    return [f"{'.'.join(key)} ({' × '.join(map(str, value.shape))}, a stack)" for key, value in stacks.items()]


def _matrix(found: Variables, key: Key, facts: Facts, direction: str) -> list[Series]:
    """With the time vector that lies beside it, if there is one."""
    count, length = _axes(found[key])[:: 1 if direction == "rows" else -1]
    if count > _MOST_SERIES:
        raise RecordError(f"{'.'.join(key)} would have {count} leads in {direction}; see --direction and --table")
    values = np.squeeze(found[key][()])
    rows, series = list(values if direction == "rows" else values.T), []
    if not facts.names(count) and facts.names(count - 1) and runs_like_a_time(rows[0][:_LOOKED_AT].astype(float)):
        series.append(Series(rows.pop(0), ""))  # the lists describe the leads alone
    described = zip(rows, facts.names(len(rows)) or [""] * len(rows), *facts.calibration(len(rows)), strict=True)
    scales = facts.scales()
    series += [Series(row, name, unit, gain, zero, scales) for row, name, unit, gain, zero in described]
    times = (other for other in found if other[:-1] == key[:-1] and is_time(other[-1]) and _is_long(found[other]))
    return series + [_vector(found, other, [key], True) for other in times if _axes(found[other]) == [length]]


def _vector(found: Variables, key: Key, signals: Sequence[Key], in_company: bool) -> Series:
    """A unit that is stated for the whole group is not that of its times."""
    own = {other: value for other, value in found.items() if other[: len(key)] == key}
    facts = Facts(own if is_time(key[-1]) else found, key, signals)
    (unit,), (gain,), (zero,) = facts.calibration(1)
    name = key[-1] if in_company else next(iter(facts.names(1)), key[-1] if key != ("array",) else "")
    if _is_another_signal(key) and names_an_ecg(name) is not False and not is_time(name):
        name = ".".join(key)
    return Series(np.ravel(found[key][()]), name, unit, gain, zero, facts.scales())


def source_of(kind: str, path: Path, found: Variables, overrides: Overrides, unread: Sequence[str]) -> Source:
    found = _prepared(found, overrides.table)
    tables, unread = _tables(found), [*unread, *_stacks(found)]
    if not tables:
        others = f"; not read: {listed(unread)}" if unread else ""
        raise RecordError(f"it has no vector or matrix of {FEWEST_SAMPLES} or more numbers{others}")
    signals = _signals(found, tables) if len(tables) > 1 else list(tables)
    if overrides.table:
        within = {".".join(key): name for name, keys in tables.items() for key in keys}
        name = find_table(overrides.table, list(dict.fromkeys([*tables, *within])), "variable")
        name, member, questions = (name, "", {}) if name in tables else (within[name], name, dict[str, str]())
    else:
        ecgs = [name for name, keys in tables.items() if any(names_an_ecg(part) for key in keys for part in key)]
        unlike = [name for name in tables if all(_is_another_signal(k) or is_time(k[-1]) for k in tables[name])]
        ecgs = [name for name in ecgs if name not in unlike]
        name, questions = choose_table(list(tables), [n for n in signals if n not in unlike], ecgs, "variable")
        member = ""
    keys, every = tables[name], [key for other in (*signals, name) for key in tables[other]]
    check_size(sum(math.prod(found[key].shape) * found[key].dtype.itemsize for key in keys))
    keys = [key for key in keys if not member or ".".join(key) == member or is_time(key[-1])]
    leads = [key for key in keys if not is_time(key[-1])] or keys
    axes, facts = _axes(found[leads[0]]), Facts(found, leads[0], every)
    direction = "columns"
    if axes[1:]:
        direction = overrides.direction or ("rows" if axes[0] < axes[1] else "columns")
        if not overrides.direction and min(axes) > _MOST_USUAL_LEADS:
            questions["direction"] = f"{name} is {axes[0]} × {axes[1]}; say how its leads lie with --direction"
        series = _matrix(found, keys[0], facts, direction)
    else:
        series = [_vector(found, key, every, len(leads) > 1 or key not in leads) for key in keys]
    is_shared = any(key[:-1] == keys[0][:-1] and max(found[key].shape) != max(axes) for key in every)
    rates = {Facts(found, key, every).rate(is_shared) for key in leads[:_MOST_USUAL_LEADS]}
    rate = rates.pop() if len(rates) == 1 else None
    with np.errstate(all="ignore"):
        source = source_of_series(kind, path, series, rate, direction, overrides)
    assert source.table
    not_read = [f"Not read: {listed(unread)}."] if unread else []
    return replace(
        source,
        table=replace(source.table, name=name, choices=list(tables)),
        questions=questions | dict(source.questions),
        warnings=(*left_out(name, list(tables), "variable"), *not_read, *source.warnings),
    )
