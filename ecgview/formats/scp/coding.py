"""SCP-ECG's entropy coding and differences."""

import struct
from typing import NamedTuple

import numpy as np

_DEFAULT_TABLE = 19999


class Code(NamedTuple):
    extra_bits: int
    """Where not zero, the value follows the prefix as a signed number of this many bits."""
    value: int
    switches: bool = False
    """The value is the number of the table to go on with."""


Table = dict[str, Code]


def _default_table() -> Table:
    """Values up to ±8 have a prefix of as many ones, a zero and a sign bit."""
    table = {"0": Code(0, 0), "1111111110": Code(8, 0), "1111111111": Code(16, 0)}
    for size in range(1, 9):
        table |= {"1" * size + "00": Code(0, size), "1" * size + "01": Code(0, -size)}
    return table


def read_tables(section: bytes) -> list[Table]:
    (count,), at = struct.unpack_from("<H", section), 2
    if count == _DEFAULT_TABLE:
        return [_default_table()]
    tables = []
    for _ in range(count):
        (entries,), table = struct.unpack_from("<H", section, at), {}
        for prefix_bits, total_bits, mode, value, code in struct.iter_unpack(
            "<BBBhI", section[at + 2 :][: 9 * entries]
        ):
            # The code is stored with its first bit lowest.
            table[f"{code:032b}"[::-1][:prefix_bits]] = Code(max(total_bits - prefix_bits, 0), value, mode == 0)
        tables.append(table)
        at += 2 + 9 * entries
    return tables


def decode(data: bytes, tables: list[Table], most: int) -> np.ndarray:
    """Up to `most` values. With no table they are plain 16-bit numbers."""
    if not tables:
        return np.frombuffer(data, "<i2", min(most, len(data) // 2)).astype(np.int64)
    bits = bin(int.from_bytes(b"\1" + data))[3:]
    sizes = [sorted({len(prefix) for prefix in table}) for table in tables]
    values: list[int] = []
    current = at = 0
    while len(values) < most and at < len(bits):
        size = next((size for size in sizes[current] if bits[at : at + size] in tables[current]), None)
        if size is None or at + size > len(bits):
            break
        extra_bits, value, switches = tables[current][bits[at : at + size]]
        at += size + extra_bits
        if at > len(bits) or size + extra_bits == 0:
            break
        if switches:
            current = value - 1
        else:
            values.append(
                int(bits[at - extra_bits : at], 2) - (int(bits[at - extra_bits]) << extra_bits) if extra_bits else value
            )
    return np.array(values, np.int64)


def undo_differences(values: np.ndarray, order: int) -> np.ndarray:
    """The first `order` values are samples themselves."""
    if order not in (0, 1, 2):
        raise ValueError(f"differences of order {order} are not defined")
    if order == 2 and len(values) > 1:
        values = np.r_[values[0], np.cumsum(np.r_[values[1] - values[0], values[2:]])]
    return np.cumsum(values) if order else values
