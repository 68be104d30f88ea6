"""Vets an .xls file for the library, which follows a circle of sectors for ever and trusts every size."""

import struct
from functools import partial

import numpy as np

SIGNATURE = b"\xd0\xcf\x11\xe0"
_FIRST_MARK = 0xFFFFFFFA
"""From here up a number is no sector, but marks an end or a free place."""
_SMALL_STREAM, _SMALL_SHIFT = 4096, 6
_CELLS = {0x0006, 0x00BD, 0x00D6, 0x00FD, 0x0203, 0x0204, 0x0205, 0x027E}
_DIMENSIONS, _PASSWORD = 0x0200, 0x002F
_ROWS, _COLUMNS = 65536, 256


def _check_ends(following: np.ndarray) -> None:
    """Each pass doubles the stride, so that every chain that has an end reaches it."""
    end = len(following)
    reached = np.r_[np.minimum(following, end), end]
    for _ in range(end.bit_length()):
        reached = reached[reached]
    if (reached != end).any():
        raise ValueError("its sectors form a circle")


def _chain(sectors: bytes, shift: int, following: np.ndarray, sector: int) -> bytes:
    parts = []
    while sector < len(following):
        parts.append(sectors[sector << shift : (sector + 1) << shift])
        sector = int(following[sector])
    return b"".join(parts)


def _allocation_table(content: bytes, shift: int, more_places: int) -> np.ndarray:
    def numbers(sector: int) -> np.ndarray:
        return np.frombuffer(content, "<u4", 1 << (shift - 2), (sector + 1) << shift)

    places, count = [np.frombuffer(content, "<u4", 109, 76)], len(content) >> shift
    while more_places < _FIRST_MARK and len(places) <= count:
        places.append(numbers(more_places)[:-1])
        more_places = int(numbers(more_places)[-1])
    sectors = [sector for sector in np.concatenate(places).tolist() if sector < _FIRST_MARK]
    if max(len(sectors), len(places)) > count:
        raise ValueError("it lists more sectors than it has")
    return np.concatenate(list(map(numbers, sectors)))


def _check_cells(stream: bytes) -> None:
    """The records of [MS-XLS] 2.4 each begin with their kind and size, and a cell's go on with its row and column."""
    at = 0
    while at + 8 <= len(stream):
        kind, size, _, column = struct.unpack_from("<4H", stream, at)
        if kind == _PASSWORD:
            return
        is_outside = kind in _CELLS and column >= _COLUMNS
        if kind == _DIMENSIONS and size == 14:
            top, bottom, left, right = struct.unpack_from("<2I2H", stream, at + 4)
            is_outside = max(top, bottom) > _ROWS or max(left, right) > _COLUMNS
        if is_outside:
            raise ValueError("a cell lies outside its sheet")
        at += 4 + size


def check_workbook(content: bytes) -> None:
    """The fields are those of [MS-CFB] 2.2 and 2.6."""
    shift, *counts, directory, small_start, n_small, more_places, n_more = struct.unpack_from("<H8x3I8x4I", content, 30)
    if shift not in (9, 12) or max(*counts, n_small, n_more) > len(content) >> shift:
        raise ValueError("its header has impossible sizes")
    _check_ends(table := _allocation_table(content, shift, more_places))
    chain = partial(_chain, content[1 << shift :], shift, table)
    _check_ends(small_table := np.frombuffer(chain(small_start), "<u4"))
    entries = list(struct.iter_unpack("<64s52xII4x", chain(directory)))
    for name, start, size in entries:
        if start < _FIRST_MARK and size > len(content):
            raise ValueError("a part is larger than the file")
        if name.decode("utf-16-le", "replace").partition("\0")[0].lower() in ("workbook", "book"):
            is_small = size < _SMALL_STREAM
            stream = _chain(chain(entries[0][1]), _SMALL_SHIFT, small_table, start) if is_small else chain(start)
            _check_cells(stream[:size])
