"""How a record is cut into chunks for detection, and how their waves are joined at the seams."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ecgview.record import Record
from ecgview.waves import KINDS, Waves

CHUNK_S = 120
FRAME_S = 10
"""Methods that were published for resting ECGs take a long record this much at a time."""
SEAM_S = 0.04
"""How far a chunk keeps waves beyond its ends. Two chunks may place one peak a little differently."""
_SAME_WAVE_S = 0.1


@dataclass(frozen=True)
class Chunks:
    """Equal stretches of a record, numbered from 0."""

    n_samples: int
    length: int

    @classmethod
    def of(cls, record: Record) -> Chunks:
        return cls(record.n_samples, CHUNK_S * round(record.fs))

    def __len__(self) -> int:
        return max(1, -(-self.n_samples // self.length))

    def bounds(self, index: int) -> tuple[int, int]:
        return index * self.length, min((index + 1) * self.length, self.n_samples)

    def index_of(self, sample: int) -> int:
        return min(max(sample // self.length, 0), len(self) - 1)

    def covering(self, start: int, stop: int) -> range:
        return range(self.index_of(start), self.index_of(stop - 1) + 1)


def stitch(waves: Waves, neighbours: Iterable[Waves], fs: float) -> Waves:
    """Drop the waves that a neighbouring chunk already holds, whichever of the two came first."""
    reach = round(_SAME_WAVE_S * fs)
    anchor, first, last = waves.anchor, waves.first, waves.last
    keep = np.ones(len(waves), bool)
    for neighbour in neighbours if len(waves) else ():
        for known in neighbour.between(first.min() - 5 * reach, last.max() + 5 * reach):
            twin = (np.abs(anchor - known.anchor) <= reach) & (waves.kind == KINDS.index(known.wave))
            overlapping = (first < known.last) & (last > known.first)
            keep &= ~(waves.on_lead(known.lead) & (twin | overlapping))
    return waves.take(keep)
