"""Joins single points, as DICOM and aECG list them, into waves."""

from collections.abc import Iterable
from typing import NamedTuple

from ecgview.labels import Labels, spanned_by
from ecgview.waves import KINDS, Region, Wave, Waves

_LONGEST_S = {"P": 0.3, "QRS": 0.3, "T": 0.6}


class Fiducial(NamedTuple):
    lead: str
    kind: str
    at: int
    point: int


def joined(fiducials: Iterable[Fiducial], fs: float) -> list[Wave]:
    waves: list[Wave] = []
    for lead, kind, at, point in sorted(set(fiducials)):
        wave = waves[-1] if waves else None
        if not (wave and wave[:2] == (lead, kind) and at - wave.first <= _LONGEST_S[kind] * fs) or any(
            later is not None for later in waves[-1].points[point:]
        ):
            waves.append(Wave(lead, kind, None, None, None))
        waves[-1] = waves[-1].with_points([at if index == point else old for index, old in enumerate(waves[-1].points)])
    return waves


def labels_of(name: str, rows: Iterable[Wave], n_samples: int, ignored: tuple[Region, ...] = ()) -> tuple[Labels, ...]:
    """One set, or none if it says nothing about the record."""
    waves = Waves.from_rows(row for row in rows if row.first >= 0 and row.last <= n_samples).in_time_order()
    kinds = tuple(kind for index, kind in enumerate(KINDS) if (waves.kind == index).any())
    return (Labels(name, waves, spanned_by(waves), ignored, kinds),) if len(waves) or ignored else ()
