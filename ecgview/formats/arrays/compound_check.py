"""Vets the compound file that holds an .xls workbook, since the library follows a circle of sectors for ever."""

import struct

import numpy as np

SIGNATURE = b"\xd0\xcf\x11\xe0"
_FIRST_MARK = 0xFFFFFFFA
"""From here up a number is no sector, but marks an end or a free place."""


def _check_ends(following: np.ndarray) -> None:
    """Each pass doubles the stride, so that every chain that has an end reaches it."""
    end = len(following)
    reached = np.r_[np.minimum(following, end), end]
    for _ in range(end.bit_length()):
        reached = reached[reached]
    if (reached != end).any():
        raise ValueError("its sectors form a circle")


def check_chains(content: bytes) -> None:
    """The fields are those of [MS-CFB] 2.2."""
    (shift,), (small_table, _, more_places) = struct.unpack_from("<H", content, 30), struct.unpack_from("<3I", content, 60)
    if shift not in (9, 12):
        raise ValueError("its sectors have no valid size")
    count = len(content) >> shift

    def numbers(sector: int) -> np.ndarray:
        return np.frombuffer(content, "<u4", 1 << (shift - 2), (sector + 1) << shift)

    places = [np.frombuffer(content, "<u4", 109, 76)]
    while more_places < _FIRST_MARK:
        if len(places) > count:
            raise ValueError("its sectors form a circle")
        places.append(numbers(more_places)[:-1])
        more_places = int(numbers(more_places)[-1])
    sectors = [sector for sector in np.concatenate(places).tolist() if sector < _FIRST_MARK]
    if len(sectors) > count:
        raise ValueError("it lists more sectors than it has")
    _check_ends(table := np.concatenate(list(map(numbers, sectors))))
    small = [np.empty(0, "<u4")]
    while small_table < len(table):
        small.append(numbers(small_table))
        small_table = int(table[small_table])
    _check_ends(np.concatenate(small))
