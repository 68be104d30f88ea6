"""HDF5, which OpenSignals and MATLAB 7.3 write too. Links and datasets that lead to other files are not followed."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from ecgview.formats.arrays import facts, variables
from ecgview.formats.arrays.container import MOST_VARIABLES, Key, Variables, check_count, check_size, library_errors
from ecgview.formats.source import Overrides, Source, read_bytes

_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_LONGEST_DESCRIPTION = 1 << 16
_MOST_CELLS = 1024
_FILL_VALUES = ("_FillValue", "missing_value")


def recognises(path: Path, head: bytes) -> bool:
    """A block of the writer's own may come first."""
    starts = (0, *(1 << power for power in range(9, 16)))
    if any(head.startswith(_SIGNATURE, start) for start in starts):
        return True
    farther = range(16, path.stat().st_size.bit_length()) if path.suffix.lower() in (".h5", ".hdf5", ".hdf") else ()
    return any(read_bytes(path, 1 << power, len(_SIGNATURE)) == _SIGNATURE for power in farther)


def _in_order(names: list[str]) -> list[str]:
    """Unless the writer kept its own order, HDF5 lists ch10 before ch2."""
    if names != sorted(names):
        return names
    return sorted(names, key=lambda name: re.sub(r"\d+", lambda digits: digits[0].zfill(20), name))


class _Stored:
    """A dataset, or one field of it, that is read when it is sliced. MATLAB stores its axes in reverse."""

    def __init__(self, dataset: Any, reverse: bool, field: str | None = None) -> None:
        self._dataset, self._order, self._field = dataset, -1 if reverse else 1, field
        self.shape, self.dtype = dataset.shape[:: self._order], dataset.dtype[field] if field else dataset.dtype

    def __getitem__(self, slices: tuple[slice, ...]) -> np.ndarray:
        dataset, slices = self._dataset, slices[:: self._order]
        wanted = [len(range(n)[part]) for n, part in zip(dataset.shape, slices, strict=True)] if slices else self.shape
        check_size(max(math.prod(wanted), math.prod(dataset.chunks or ())) * dataset.dtype.itemsize)
        with library_errors():
            values = np.asarray((dataset.fields(self._field) if self._field else dataset)[slices])
            for fill in (dataset.attrs[name] for name in _FILL_VALUES if name in dataset.attrs):
                if values.dtype.kind in "fiu" and np.asarray(fill).dtype.kind in "fiu":
                    values = np.where(np.isin(values, fill), np.nan, values)
        return values.T if self._order < 0 else values


class _Walk:
    """One pass through a file's groups, which gathers its datasets and attributes."""

    def __init__(self, file: Any, is_matlab: bool) -> None:
        self.found: Variables = {}
        self.unread: list[str] = []
        self._file, self._is_matlab, self._visits = file, is_matlab, 0
        self._visit((), file, ())

    def _visit(self, key: Key, item: Any, within: tuple[Any, ...]) -> None:
        import h5py

        self._visits += 1
        members = len(item) if isinstance(item, h5py.Group) else 0
        check_count(self._visits + members + len(item.attrs), len(key))
        for name in () if self._is_matlab else item.attrs:
            stored = item.attrs.get_id(name)
            if stored.shape is not None and (stored.dtype.kind in "fiu" or h5py.check_string_dtype(stored.dtype)):
                self.found[*key, str(name)] = _Attribute(item, name, stored)
        if isinstance(item, h5py.Dataset):
            self._dataset(key, item, within)
        elif isinstance(item, h5py.Group) and item not in within:
            for name in _in_order(list(item)):
                # A soft link names something that is visited anyway, or else passes through an external link.
                if isinstance(link := item.get(name, getlink=True), h5py.ExternalLink):
                    self.unread.append(f"{'/'.join((*key, name))} (in another file)")
                elif isinstance(link, h5py.HardLink) and not (self._is_matlab and name.startswith("#")):
                    self._visit((*key, name), item[name], (*within, item))

    def _dataset(self, key: Key, item: Any, within: tuple[Any, ...]) -> None:
        import h5py

        kind = item.attrs.get("MATLAB_class") if self._is_matlab else None
        if item.external or item.is_virtual:
            self.unread.append(f"{'/'.join(key)} (in another file)")
        elif item.shape is None or kind == b"logical" or {"MATLAB_empty", "MATLAB_object_decode"} & {*item.attrs}:
            return
        elif kind == b"char":
            if item.size <= _LONGEST_DESCRIPTION:
                rows = np.atleast_2d(_Stored(item, True)[()]).astype("<u2")
                self.found[key] = np.array([row.tobytes().decode("utf-16-le", "replace") for row in rows])
        elif self._is_matlab and h5py.check_ref_dtype(item.dtype):
            self._cells(key, item, within)
        elif item.dtype.names:
            self.found |= {(*key, field): _Stored(item, self._is_matlab, field) for field in item.dtype.names}
        elif item.dtype.kind in "fiu" or h5py.check_string_dtype(item.dtype):
            self.found[key] = _Stored(item, self._is_matlab)

    def _cells(self, key: Key, item: Any, within: tuple[Any, ...]) -> None:
        if item.size > _MOST_CELLS:
            self.unread.append(f"{'.'.join(key)} (over {_MOST_CELLS} cells)")
            return
        # The fields of an array of structs have no class, and are regrouped so that each struct keeps its own.
        is_field = "MATLAB_class" not in item.attrs
        numbers = map(str, range(1, item.size + 1))
        keys = [(*key[:-1], number, key[-1]) if is_field else (*key, number) for number in numbers]
        for cell, reference in zip(keys, item[()].flat, strict=True):
            self._visit(cell, self._file[reference], within)
        if keys and not is_field and all(cell in self.found and self.found[cell].dtype.kind == "U" for cell in keys):
            self.found[key] = np.array(["".join(self.found.pop(cell)) for cell in keys])


class _Attribute:
    """Read only when it is asked for, so that damage to one that is of no use does no harm."""

    def __init__(self, owner: Any, name: str, stored: Any) -> None:
        self._owner, self._name, self.shape, self.dtype = owner, name, stored.shape, stored.dtype

    def __getitem__(self, slices: tuple[slice, ...]) -> np.ndarray:
        with library_errors():
            return np.asarray(np.asarray(self._owner.attrs[self._name])[slices])


def _opensignals(found: Variables) -> Variables:
    """Only `raw` holds the signals; the rest is overviews and events. Each channel is named after its sensor."""
    if not (sensors := [key for key in found if len(key) == 4 and key[1::2] == ("raw", "sensor")]):
        return found
    kept = {key: value for key, value in found.items() if key[1:] == ("sampling rate",)}
    for key in sensors:
        sensor, label = (facts.texts(found.get((*key[:3], name))) for name in ("sensor", "label"))
        name = " ".join([*sensor, *label]) if label else " ".join([*sensor, key[2]])
        kept[key[0], name] = found[key[:3]]
        kept[key[0], name, "units"] = np.array("counts")
    return kept


@contextmanager
def opened(path: Path, is_matlab: bool = False) -> Iterator[tuple[Variables, list[str]]]:
    import h5py

    with path.open("rb") as stream:  # given a path, the library would lock the file
        with library_errors():
            file = h5py.File(stream, "r")
        with file:
            with library_errors():
                if not is_matlab:  # the library's own count is many times quicker than the walk
                    visits = count(1)
                    h5py.h5o.visit(file.id, lambda _: next(visits) > MOST_VARIABLES or None)
                    check_count(next(visits) - 1)
                walk = _Walk(file, is_matlab)
            yield _opensignals(walk.found), walk.unread


def open_source(path: Path, overrides: Overrides) -> Source:
    with opened(path) as (found, unread):
        return variables.source_of("hdf5", path, found, overrides, unread)


def holds_samples(path: Path) -> bool:
    with opened(path) as (found, _):
        return variables.hold_samples(found)
