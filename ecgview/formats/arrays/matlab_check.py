"""Vets a MATLAB 5 file for SciPy, which trusts its sizes and types: a wrong one can end the whole program."""

import math
import struct
import zlib
from collections.abc import Iterator
from itertools import islice
from typing import IO

from ecgview.formats.arrays.container import MOST_VARIABLES, check_count, check_size

HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _OBJECT, _CHAR, _SPARSE, _LAST_NUMERIC, _OPAQUE = 1, 2, 3, 4, 5, 15, 17
_COMPLEX = 0x800
_MOST_CELLS = MOST_VARIABLES // 2


def _elements(content: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """Each has a type, a size and data padded to 8 bytes. Up to 4 bytes of data are packed in with type and size."""
    at = 0
    while at < len(content):
        kind, size = struct.unpack_from(f"{order}II", content, at)
        kind, size, start = (kind & 0xFFFF, kind >> 16, at + 4) if kind >> 16 else (kind, size, at + 8)
        if start + size > len(content) or (start == at + 4 and (size > 4 or kind == _MATRIX)):
            raise ValueError("a variable is longer than its place")
        yield kind, content[start : start + size]
        at = start + size + -(start + size) % 8


class _Check:
    def __init__(self, order: str) -> None:
        self._order, self._count = order, 0
        self.has_objects = False

    def matrix(self, content: memoryview, depth: int = 0) -> None:
        self._count += 1
        check_count(self._count, depth)
        if not content:
            return
        elements = _elements(content, self._order)
        _, flags = next(elements)
        flag = struct.unpack(f"{self._order}II", flags)[0]
        kind, plain, matrices = flag & 0xFF, list[memoryview](), 0
        for element, data in elements:
            if element == _MATRIX:
                self.matrix(data, depth + 1)
                matrices += 1
            elif element in _PLAIN_TYPES and not matrices and len(plain) < 6:
                plain.append(data)
            else:
                raise ValueError(f"data of the unknown type {element}")
        self.has_objects |= kind == _OPAQUE
        if (len(plain), matrices) != self._expected(kind, bool(flag & _COMPLEX), plain, len(content)):
            raise ValueError("a variable lacks some of its parts")

    def _expected(self, kind: int, is_complex: bool, plain: list[memoryview], size: int) -> tuple[int, int]:
        """How many plain elements follow the flags, and how many matrices follow those."""
        if kind > _LAST_NUMERIC:
            return 3 if kind == _OPAQUE else 2, 1
        shape = struct.unpack(f"{self._order}{len(plain[0]) // 4}i", plain[0])
        if len(shape) < 2 or min(shape) < 0 or (kind != _SPARSE and math.prod(shape) > size):
            raise ValueError("a variable is larger than its data")
        if kind == _CELL:
            return 2, math.prod(shape)
        if kind in (_STRUCT, _OBJECT):
            fields = len(plain[-1]) // max(1, struct.unpack(f"{self._order}i", plain[-2])[0])
            return 4 if kind == _STRUCT else 5, math.prod(shape) * fields
        return (5 if kind == _SPARSE else 3) + (is_complex and kind != _CHAR), 0


def _large_cell(content: memoryview, order: str) -> str:
    """Its name. A label for each beat of a day must not keep the ECG from opening."""
    if not content or struct.unpack_from(f"{order}I", content, 8)[0] & 0xFF != _CELL:
        return ""
    _, shape, name = (data for _, data in islice(_elements(content, order), 3))
    is_large = math.prod(struct.unpack(f"{order}{len(shape) // 4}i", shape)) > _MOST_CELLS
    return bytes(name).decode(errors="replace") * is_large


def unpacked(stream: IO[bytes], target: IO[bytes]) -> list[str]:
    """Copies the file without its compression. Returns what is not read, such as objects, which SciPy cannot."""
    target.write(header := stream.read(HEADER_BYTES))
    check = _Check(order := "<" if header.endswith(b"IM") else ">")
    unread = []
    while (tag := stream.read(8)).strip(b"\0"):
        kind, size = struct.unpack(f"{order}II", tag)
        check_size(target.tell() + size)
        content = stream.read(size)
        if kind == _COMPRESSED:
            inflater = zlib.decompressobj()
            kind, size = struct.unpack(f"{order}II", tag := inflater.decompress(content, 8))
            check_size(target.tell() + size)
            content = inflater.decompress(inflater.unconsumed_tail, size + 1)
            if not inflater.eof:  # the checksum comes last
                raise ValueError("a variable is incomplete")
        if kind != _MATRIX or len(content) != size:
            raise ValueError("a variable is incomplete")
        if name := _large_cell(memoryview(content), order):
            unread.append(f"{name} (over {_MOST_CELLS} cells)")
        else:
            check.matrix(memoryview(content))
            target.writelines((tag, content))
    target.seek(0)
    return unread + ["MATLAB objects such as tables (save them with table2array)"] * check.has_objects
