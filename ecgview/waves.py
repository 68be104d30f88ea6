"""A columnar table of waves."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ecgview.leads import Renaming

KINDS = ("P", "QRS", "T")
P, QRS, T = range(3)
POINTS = ("onset", "peak", "offset")
ONSET, PEAK, OFFSET = range(3)
ABSENT = -1
"""Stands in `Waves.points` for a point that a method or a label does not give."""


class Wave(NamedTuple):
    """One row of the table. Points are 0-based samples; None where not given."""

    lead: str
    wave: str
    onset: int | None
    peak: int | None
    offset: int | None
    confidence: float | None = None

    @property
    def points(self) -> tuple[int | None, int | None, int | None]:
        return self.onset, self.peak, self.offset

    @property
    def first(self) -> int:
        return min(point for point in self.points if point is not None) if self.onset is None else self.onset

    @property
    def last(self) -> int:
        return max(point for point in self.points if point is not None) if self.offset is None else self.offset

    @property
    def anchor(self) -> int:
        """Where the wave is: its peak, or its middle if it has none."""
        return (self.first + self.last) // 2 if self.peak is None else self.peak

    def with_points(self, points: Sequence[int | None]) -> Wave:
        return self._replace(onset=points[ONSET], peak=points[PEAK], offset=points[OFFSET])


@dataclass(frozen=True, eq=False)
class Waves:
    """A table of waves, which `delineate` gives. It has a length, and iterates as named tuples in time order.

    Each has `lead`, `wave` (P, QRS or T), `onset`, `peak` and `offset` in samples from 0, and a `confidence` from 0
    to 1. A value is None where the method does not give it.

    Example:
        >>> waves = ecgview.delineate("ecg.dcm", leads="II", fused=False)
        >>> list(pandas.DataFrame(waves).columns)
        ['lead', 'wave', 'onset', 'peak', 'offset', 'confidence']
    """

    leads: tuple[str, ...]
    lead: np.ndarray  # index into `leads`
    kind: np.ndarray  # index into KINDS
    points: np.ndarray  # (n, 3) samples: onset, peak, offset
    confidence: np.ndarray  # 0 to 1, NaN where not given

    @classmethod
    def of(
        cls, leads: Sequence[str], lead: ArrayLike, kind: ArrayLike, points: ArrayLike, confidence: ArrayLike = np.nan
    ) -> Waves:
        """Build a table from (n, 3) points. The other columns may be single values."""
        samples = np.asarray(points, dtype=np.int64).reshape(-1, 3)
        count = len(samples)
        return cls(
            tuple(leads),
            np.full(count, lead, np.int16),
            np.full(count, kind, np.int8),
            samples,
            np.full(count, confidence, np.float32),
        )

    @classmethod
    def empty(cls, leads: Sequence[str] = ()) -> Waves:
        return cls.of(leads, 0, 0, ())

    @classmethod
    def from_rows(cls, rows: Iterable[Wave], leads: Sequence[str] = ()) -> Waves:
        waves = list(rows)
        names = tuple(dict.fromkeys([*leads, *(wave.lead for wave in waves)]))
        return cls.of(
            names,
            [names.index(wave.lead) for wave in waves],
            [KINDS.index(wave.wave) for wave in waves],
            [[ABSENT if point is None else point for point in wave.points] for wave in waves],
            [np.nan if wave.confidence is None else wave.confidence for wave in waves],
        )

    @classmethod
    def join(cls, tables: Iterable[Waves], leads: Sequence[str] = ()) -> Waves:
        """Concatenate tables, matching their leads by name. `leads` come first in the result's names."""
        parts = [cls.empty(leads), *tables]
        names = tuple(dict.fromkeys(name for part in parts for name in part.leads))
        return cls(
            names,
            np.concatenate([part.lead if part.leads == names else part.lead_index(names) for part in parts]),
            np.concatenate([part.kind for part in parts]),
            np.concatenate([part.points for part in parts]),
            np.concatenate([part.confidence for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.kind)

    def __iter__(self) -> Iterator[Wave]:
        return map(
            self._wave,
            self.lead.tolist(),
            self.kind.tolist(),
            self.points.tolist(),
            self.confidence.tolist(),
            strict=True,
        )

    def row(self, index: int) -> Wave:
        return self._wave(self.lead[index], self.kind[index], self.points[index].tolist(), self.confidence.item(index))

    def _wave(self, lead: int, kind: int, points: list[int], confidence: float) -> Wave:
        onset, peak, offset = [None if point == ABSENT else point for point in points]
        given = None if confidence != confidence else round(confidence, 4)
        return Wave(self.leads[lead], KINDS[kind], onset, peak, offset, given)

    def take(self, rows: np.ndarray | slice) -> Waves:
        """The rows picked by a mask, indices or a slice."""
        return Waves(self.leads, self.lead[rows], self.kind[rows], self.points[rows], self.confidence[rows])

    def lead_index(self, names: Sequence[str]) -> np.ndarray:
        """Each row's lead as an index into `names`, or -1."""
        return np.array([names.index(name) if name in names else -1 for name in self.leads], np.int16)[self.lead]

    def on_lead(self, name: str) -> np.ndarray:
        return self.lead == (self.leads.index(name) if name in self.leads else -1)

    def select(self, lead: str, kind: int) -> Waves:
        return self.take(self.on_lead(lead) & (self.kind == kind))

    @property
    def last(self) -> np.ndarray:
        return np.maximum(np.maximum(self.points[:, ONSET], self.points[:, PEAK]), self.points[:, OFFSET])

    @property
    def first(self) -> np.ndarray:
        onset, peak, offset = self.points.T
        return np.where(onset != ABSENT, onset, np.where(peak != ABSENT, peak, offset))

    @property
    def anchor(self) -> np.ndarray:
        """Where each wave is: its peak, or its middle if it has none."""
        peak = self.points[:, PEAK]
        absent = peak == ABSENT
        return np.where(absent, (self.first + self.last) // 2, peak) if absent.any() else peak

    def between(self, start: int, stop: int) -> Waves:
        anchor = self.anchor
        return self.take((anchor >= start) & (anchor < stop))

    def renamed(self, names: Renaming) -> Waves:
        return Waves(names.of(self.leads), self.lead, self.kind, self.points, self.confidence)

    def shifted(self, samples: int) -> Waves:
        points = np.where(self.points == ABSENT, ABSENT, self.points + samples)
        return Waves(self.leads, self.lead, self.kind, points, self.confidence)

    def in_time_order(self) -> Waves:
        return self.take(np.lexsort((self.lead, self.anchor)))


class Region(NamedTuple):
    """Some types of wave in a stretch of some leads. No leads means every lead."""

    start: int
    stop: int
    leads: tuple[str, ...] = ()
    kinds: tuple[str, ...] = KINDS

    def renamed(self, names: Renaming) -> Region:
        return self._replace(leads=names.of(self.leads))

    def holds(self, waves: Waves) -> np.ndarray:
        anchor = waves.anchor
        in_lead = np.array([not self.leads or name in self.leads for name in waves.leads], bool)
        of_kind = np.array([kind in self.kinds for kind in KINDS])
        return (anchor >= self.start) & (anchor < self.stop) & in_lead[waves.lead] & of_kind[waves.kind]


def held_by(regions: Iterable[Region], waves: Waves) -> np.ndarray:
    """Which of the waves lie in any of the regions."""
    held = np.zeros(len(waves), bool)
    if every := list(regions):
        order = np.argsort(waves.anchor, kind="stable")
        bounds = np.searchsorted(waves.anchor[order], [(region.start, region.stop) for region in every])
        for index in np.flatnonzero(bounds[:, 0] < bounds[:, 1]):
            rows = order[slice(*bounds[index])]
            held[rows] |= every[index].holds(waves.take(rows))
    return held
