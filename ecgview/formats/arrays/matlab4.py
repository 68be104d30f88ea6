"""MATLAB's files of version 4, which PhysioNet still writes: matrices one after another, each under five numbers."""

import struct
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ecgview.formats.arrays.container import Variables, check_count, check_size

_HEADER_BYTES, _LONGEST_NAME = 20, 64
_TYPES = ("f8", "f4", "i4", "i2", "u2", "u1")
_NUMBERS, _TEXT, _SPARSE = range(3)


class _Matrix(NamedTuple):
    name: str
    dtype: np.dtype
    shape: tuple[int, int]
    kind: int
    start: int
    stop: int


def _matrix_at(content: bytes, at: int) -> _Matrix | None:
    """The first number's decimal digits are the byte order, 0, the type of number and the kind of matrix."""
    for machine, order in enumerate("<>" if len(content) > at + _HEADER_BYTES else ""):
        code, rows, columns, is_complex, length = struct.unpack_from(f"{order}5I", content, at)
        (number, kind), start = divmod(code - 1000 * machine, 10), at + _HEADER_BYTES + length
        if 0 <= number < len(_TYPES) and kind <= _SPARSE and is_complex <= 1 and 1 < length <= _LONGEST_NAME:
            name, dtype = content[start - length : start].decode("latin-1"), np.dtype(order + _TYPES[number])
            if name.endswith("\0") and name.rstrip("\0").isidentifier():
                stop = start + rows * columns * dtype.itemsize * (1 + is_complex)
                return _Matrix(name.rstrip("\0"), dtype, (rows, columns), _SPARSE if is_complex else kind, start, stop)
    return None


def is_version_4(head: bytes) -> bool:
    return _matrix_at(head, 0) is not None


def variables_in(path: Path) -> Variables:
    check_size(path.stat().st_size)
    content, at, visits, found = path.read_bytes(), 0, 0, Variables()
    while at < len(content):
        if not (matrix := _matrix_at(content, at)) or matrix.stop > len(content):
            raise ValueError("a variable is incomplete")
        check_count(visits := visits + 1)
        values = np.ndarray(matrix.shape, matrix.dtype, content, matrix.start, order="F")
        if matrix.kind == _NUMBERS:
            found[matrix.name,] = values
        elif matrix.kind == _TEXT and values.size:
            found[matrix.name,] = np.array([row.astype("u1").tobytes().decode("latin-1") for row in values])
        at = matrix.stop
    return found
