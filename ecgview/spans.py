"""Sets of stretches of time."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True, eq=False)
class Spans:
    """Stretches in time order that do not overlap. Each includes its start and not its stop."""

    starts: np.ndarray
    stops: np.ndarray

    @classmethod
    def of(cls, stretches: Iterable[Sequence[Any]]) -> Spans:
        """The union of anything that begins with a start and a stop."""
        return cls._covered([each[:2] for each in stretches], 1)

    @classmethod
    def common(cls, sets: Iterable[Spans]) -> Spans:
        every = list(sets)
        return cls._covered([stretch for spans in every for stretch in spans], max(1, len(every)))

    @classmethod
    def _covered(cls, stretches: Sequence[Sequence[int]], times: int) -> Spans:
        if not stretches:
            return cls(np.empty(0, np.int64), np.empty(0, np.int64))
        edges, place = np.unique(stretches, return_inverse=True)
        depth = np.cumsum(np.bincount(place.ravel(), np.tile([1, -1], len(stretches))))
        changes = edges[np.diff(depth >= times, prepend=False)]
        return cls(changes[::2], changes[1::2])

    def __iter__(self) -> Iterator[tuple[int, int]]:
        return zip(self.starts.tolist(), self.stops.tolist(), strict=True)

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def length(self) -> int:
        return int((self.stops - self.starts).sum())

    def between(self, start: int, stop: int) -> Spans:
        rows = slice(np.searchsorted(self.stops, start, "right"), np.searchsorted(self.starts, stop))
        return Spans(np.maximum(self.starts[rows], start), np.minimum(self.stops[rows], stop))

    def without(self, other: Spans) -> Spans:
        if not self or not other:
            return self
        first, last = min(self.starts[0], other.starts[0]), max(self.stops[-1], other.stops[-1])
        return Spans.common([self, Spans(np.r_[first, other.stops], np.r_[other.starts, last])])

    def within(self, start: int, stop: int) -> int:
        """How many samples of a window lie in a span."""
        return self.between(start, stop).length

    def touch(self, first: Any, last: Any) -> Any:
        """Whether any sample from `first` to `last` lies in a span. False where `first` is NaN."""
        return np.append(self.starts, [np.inf])[np.searchsorted(self.stops, first, "right")] <= last
