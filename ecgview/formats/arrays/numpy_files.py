"""NumPy's .npy and .npz. Nothing is ever unpickled, since that runs code from the file."""

import math
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

import numpy as np
from numpy.lib import format as npy

from ecgview.errors import RecordError
from ecgview.formats.arrays import variables
from ecgview.formats.arrays.container import Key, Variables, check_count, check_size, library_errors
from ecgview.formats.source import RECORDING_SUFFIXES, Overrides, Source


def recognises(path: Path, head: bytes) -> bool:
    """A zip file begins with the name of its first member. A zipped .npy reads as an .npz does, unless
    a recording was packed with it.
    """
    first_member = head[30 : 30 + int.from_bytes(head[26:28], "little")] if head.startswith(b"PK\x03\x04") else b""
    if not first_member.endswith(b".npy"):
        return head.startswith(npy.MAGIC_PREFIX)
    with suppress(RecordError), library_errors(), zipfile.ZipFile(path) as archive:
        return not any(name.lower().endswith(RECORDING_SUFFIXES) for name in archive.namelist())
    return True


def with_seconds(found: Variables) -> Variables:
    for key, array in list(found.items()):
        if array.dtype.kind in "Mm" and array.ndim == 1 and np.datetime_data(array.dtype)[0] not in ("Y", "M"):
            found[key], found[*key, "units"] = (array - array[:1]) / np.timedelta64(1, "s"), np.array("s")
    return found


def _read(stream: IO[bytes], key: Key, size: int) -> Variables | None:
    """None if it is pickled."""
    read_header = npy.read_array_header_1_0 if npy.read_magic(stream) == (1, 0) else npy.read_array_header_2_0
    shape, _, dtype = read_header(stream)
    if dtype.hasobject:
        return None
    check_size(claimed := math.prod(shape) * max(1, dtype.itemsize))
    if dtype.itemsize and claimed > size:
        raise ValueError(f"it holds {size} bytes of {claimed}")
    stream.seek(0)
    array = npy.read_array(stream, allow_pickle=False)
    if fields := array.dtype.names:
        return with_seconds({(*key, field): array[field] for field in fields})
    return with_seconds({key or ("array",): np.asarray(array)})


def _members(path: Path) -> Iterator[tuple[str, Variables | None]]:
    with path.open("rb") as stream:
        is_archive = stream.read(2) == b"PK"
        stream.seek(0)
        if not is_archive:
            yield "its array", _read(stream, (), path.stat().st_size)
            return
        with zipfile.ZipFile(stream) as archive:
            members = [m for m in archive.infolist() if m.filename.endswith(".npy") and "__MACOSX" not in m.filename]
            check_count(len(members))
            check_size(sum(member.file_size for member in members))
            for member in members:
                name = member.filename.removesuffix(".npy")
                with archive.open(member) as content:
                    yield name, _read(content, (name,), member.file_size)


@contextmanager
def opened(path: Path) -> Iterator[tuple[Variables, list[str]]]:
    with library_errors():
        members = dict(_members(path))
    if not any(members.values()):
        raise RecordError("it holds pickled Python objects, which are unsafe to load; save a plain array of numbers")
    found = {key: array for member in members.values() for key, array in (member or {}).items()}
    yield found, [f"{name} (pickled)" for name, member in members.items() if member is None]


def open_source(path: Path, overrides: Overrides) -> Source:
    with opened(path) as (found, unread):
        return variables.source_of("numpy", path, found, overrides, unread)


def holds_samples(path: Path) -> bool:
    with opened(path) as (found, _):
        return variables.hold_samples(found)
