"""Holds a column of numbers exactly, in less memory than its text takes."""

from bisect import bisect_right

import numpy as np

_TRIED_FIRST = 32


def _pack(values: np.ndarray) -> tuple[np.ndarray, float]:
    """Decimals as whole numbers with their divisor. Dividing rounds as parsing does, and that is checked."""
    known = values[~np.isnan(values)]
    largest, few = np.abs(known).max(initial=0), known[:: len(known) // _TRIED_FIRST + 1]
    for divisor in (10.0**digits for digits in range(10)):
        if largest >= (2**31 - 2) / divisor:
            break
        if all((np.rint(part * divisor) / divisor == part).all() for part in (few, known)):
            kind = np.min_scalar_type(-round(largest * divisor) - 2)
            return np.nan_to_num(np.rint(values * divisor), nan=np.iinfo(kind).min).astype(kind), divisor
    return values.copy(), 0


class Packed:
    """It grows by blocks, and a slice of it is an array of floats."""

    def __init__(self) -> None:
        self._blocks: list[tuple[np.ndarray, float]] = []
        self._starts = [0]
        self.is_empty = True
        """Whether it holds nothing but gaps."""

    def append(self, values: np.ndarray) -> None:
        self._blocks.append(_pack(values))
        self._starts.append(len(self) + len(values))
        self.is_empty = self.is_empty and bool(np.isnan(values).all())

    def __len__(self) -> int:
        return self._starts[-1]

    def __getitem__(self, rows: slice) -> np.ndarray:
        start, stop, _ = rows.indices(len(self))
        parts, block = [np.empty(0)], bisect_right(self._starts, start) - 1
        while (at := self._starts[block]) < stop:
            stored, divisor = self._blocks[block]
            part = stored[max(start - at, 0) : stop - at]
            parts.append(np.where(part == np.iinfo(part.dtype).min, np.nan, part / divisor) if divisor else part)
            block += 1
        return np.concatenate(parts)
