"""A run's waves, chunk by chunk. They are most of a long record's memory, so they are held in few bytes."""

import zlib
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ecgview.waves import ABSENT, Waves


class _CompactWaves(NamedTuple):
    leads: tuple[str, ...]
    lead: np.ndarray
    kind: np.ndarray
    origin: int
    steps: np.ndarray
    """Each point's distance from the origin, or 0 where it is absent."""
    confidence: np.ndarray


def _narrowed(values: np.ndarray) -> np.ndarray:
    return values.astype(np.min_scalar_type(values.max(initial=0)))


class Detected(Mapping[int, Waves]):
    def __init__(self) -> None:
        self._chunks: dict[int, _CompactWaves] = {}

    def __setitem__(self, index: int, waves: Waves) -> None:
        given = waves.points != ABSENT
        origin = int(waves.points[given].min()) - 1 if given.any() else 0
        steps = _narrowed((waves.points - origin) * given)
        self._chunks[index] = _CompactWaves(
            waves.leads, _narrowed(waves.lead), waves.kind, origin, steps, waves.confidence
        )

    def __getitem__(self, index: int) -> Waves:
        leads, lead, kind, origin, steps, confidence = self._chunks[index]
        points = np.where(steps, steps.astype(np.int64) + origin, ABSENT)
        return Waves(leads, lead.astype(np.int16), kind, points, confidence)

    def __contains__(self, index: object) -> bool:
        return index in self._chunks

    def __iter__(self) -> Iterator[int]:
        return iter(self._chunks)

    def __len__(self) -> int:
        return len(self._chunks)

    def checksum(self) -> int:
        crc = 0
        for index, waves in sorted(self._chunks.copy().items()):
            crc = zlib.crc32(repr((index, waves.leads, waves.origin)).encode(), crc)
            for column in (waves.lead, waves.kind, waves.steps, waves.confidence):
                crc = zlib.crc32(column.tobytes(), crc)
        return crc

    def copy(self) -> Detected:
        twin = Detected()
        twin._chunks = self._chunks.copy()
        return twin
