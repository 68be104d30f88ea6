"""MATLAB's files of version 4 to 7.3, with their structs and cells."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from typing import Any

import numpy as np

from ecgview.errors import RecordError
from ecgview.formats.arrays import hdf5, matlab4, variables
from ecgview.formats.arrays.container import Key, Variables, library_errors
from ecgview.formats.arrays.matlab_check import HEADER_BYTES, unpacked
from ecgview.formats.source import Overrides, Source, read_bytes

_VERSION_5, _VERSION_7_3 = (b"\0\1IM", b"\1\0MI"), (b"\0\2IM", b"\2\0MI")


def recognises(path: Path, head: bytes) -> bool:
    """The signal file of a WFDB record opens through its header, which has the rate and the gains."""
    if head[124:HEADER_BYTES] not in (*_VERSION_5, *_VERSION_7_3) and not matlab4.is_version_4(head):
        return False
    header = path.with_suffix(".hea")
    return not (header.is_file() and path.stem.encode(errors="replace") + b".mat" in read_bytes(header, 0, 1 << 16))


def _flat(key: Key, value: Any) -> Iterator[tuple[Key, np.ndarray]]:
    """Cells, and the structs of an array, are numbered from 1."""
    if type(value) is not np.ndarray:  # sparse matrices, functions and objects
        return
    if value.dtype.names:
        for number, struct in enumerate(value.ravel("F"), 1):
            for field in value.dtype.names:
                yield from _flat((*key, str(number), field) if value.size > 1 else (*key, field), struct[field])
    elif not value.dtype.hasobject:
        yield key, value
    elif all(isinstance(cell, np.ndarray) and cell.dtype.kind == "U" for cell in value.flat):
        yield key, np.array(["".join(cell.flat) for cell in value.ravel("F")], str)
    else:
        for number, cell in enumerate(value.ravel("F"), 1):
            yield from _flat((*key, str(number)), cell)


@contextmanager
def opened(path: Path) -> Iterator[tuple[Variables, list[str]]]:
    if read_bytes(path, 124, 4) in _VERSION_7_3:
        with hdf5.opened(path, is_matlab=True) as content:
            yield content
        return
    if matlab4.is_version_4(read_bytes(path, 0, HEADER_BYTES)):
        with library_errors():
            found = matlab4.variables_in(path)
        yield found, []
        return
    from scipy.io import loadmat

    with path.open("rb") as stream, library_errors(), warnings.catch_warnings(action="ignore"):
        plain = BytesIO()
        unread = unpacked(stream, plain)
        loaded = loadmat(plain)
        plain.close()
    found = dict(pair for name, value in loaded.items() if name[:2] != "__" for pair in _flat((name,), value))
    yield found, unread


def open_source(path: Path, overrides: Overrides) -> Source:
    with opened(path) as (found, unread):
        if ("datastart",) in found and found["datastart",].shape != (1, 1):
            raise RecordError("it is a LabChart export with channels or blocks end to end; export it as text or EDF")
        return variables.source_of("matlab", path, found, overrides, unread)


def holds_samples(path: Path) -> bool:
    with opened(path) as (found, unread):
        return bool(unread) or variables.hold_samples(found)
