"""The least and greatest value of each short stretch of signal: how a long trace is drawn with no spike lost."""

from collections.abc import Iterator

import numpy as np

from ecgview.record import Record

_MOST_BINS = 1 << 16
_VALUES_PER_READ = 1 << 19
_FEW = 16


def extremes(low: np.ndarray, high: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray]:
    """Reduce (leads, n) arrays in bins of `size`. A last part-bin counts, and a bin with no valid value is NaN."""
    if size > _FEW:
        starts = np.arange(0, low.shape[1], size)
        return np.fmin.reduceat(low, starts, axis=1), np.fmax.reduceat(high, starts, axis=1)
    least, most = low[:, ::size].copy(), high[:, ::size].copy()
    for offset in range(1, size):  # much quicker than a reduction over a short axis
        count = low[:, offset::size].shape[1]
        np.fmin(least[:, :count], low[:, offset::size], out=least[:, :count])
        np.fmax(most[:, :count], high[:, offset::size], out=most[:, :count])
    return least, most


def by_column(low: np.ndarray, high: np.ndarray, starts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The range of each pixel column, given its first bin. Each reaches the one before, so the trace is unbroken."""
    least, most = np.fmin.reduceat(low, starts, axis=-1), np.fmax.reduceat(high, starts, axis=-1)
    before = np.r_[0, np.arange(len(starts) - 1)]
    return np.where(np.isnan(least), np.nan, np.fmin(least, most[..., before])), np.fmax(most, least[..., before])


class Envelope:
    """A stretch of a record in bins of `size` samples. It is NaN until `fill` has got there."""

    def __init__(self, record: Record, start: int, stop: int, size: int) -> None:
        self.record, self.start, self.stop, self.size = record, start, stop, size
        self.low, self.high = np.full((2, len(record.leads), -(-(stop - start) // size)), np.nan, np.float32)

    @classmethod
    def of_whole(cls, record: Record) -> Envelope:
        """Its memory does not grow with the record's length."""
        return cls(record, 0, record.n_samples, -(-record.n_samples // _MOST_BINS))

    def fill(self) -> Iterator[float]:
        """Read the signal piece by piece, yielding the share that is done."""
        bins = self.low.shape[1]
        step = max(1, _VALUES_PER_READ // (self.size * len(self.low)))
        for first in range(0, bins, step):
            start = self.start + first * self.size
            samples = self.record.read(start, min(start + step * self.size, self.stop))
            self.low[:, first : first + step], self.high[:, first : first + step] = extremes(
                samples, samples, self.size
            )
            yield min(1, (first + step) / bins)
