"""Joins points and spans, as DICOM and aECG list them, into waves."""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ecgview.annotation_set import AnnotationSet, spanned_by
from ecgview.waves import ABSENT, KINDS, PEAK, Region, Wave, Waves

_LONGEST_S = {"P": 0.3, "QRS": 0.3, "T": 0.6}
"""How far apart two points may lie and be one wave's, where the file does not say that they are."""


class Fiducial(NamedTuple):
    lead: str
    kind: str
    at: int
    point: int


def _strung(fiducials: Iterable[Fiducial], fs: float) -> list[Wave]:
    waves: list[Wave] = []
    for lead, kind, at, point in fiducials:
        wave = waves[-1] if waves else None
        if not (wave and (wave.lead, wave.wave) == (lead, kind) and at - wave.first <= _LONGEST_S[kind] * fs) or any(
            later is not None for later in waves[-1].points[point:]
        ):
            waves.append(Wave(lead, kind, None, None, None))
        waves[-1] = waves[-1].with_points([at if index == point else old for index, old in enumerate(waves[-1].points)])
    return waves


def joined(marks: Iterable[Wave | Fiducial], fs: float) -> list[Wave]:
    """A wave that is given with both limits stays whole, however long, and takes the points that lie in it."""
    every = set(marks)
    whole = sorted((m for m in every if isinstance(m, Wave)), key=lambda w: (w.lead, w.wave, w.first, w.last))
    starts, loose = [(wave.lead, wave.wave, wave.first) for wave in whole], []
    for mark in sorted(m for m in every if isinstance(m, Fiducial)):
        index = bisect_right(starts, (mark.lead, mark.kind, mark.at)) - 1
        if index < 0 or (whole[index].lead, whole[index].wave) != (mark.lead, mark.kind) or mark.at > whole[index].last:
            loose.append(mark)
        elif mark.point == PEAK and whole[index].peak is None:
            whole[index] = whole[index]._replace(peak=mark.at)
        elif mark.point != PEAK and mark.at != whole[index].points[mark.point]:
            loose.append(mark)
    return whole + _strung(loose, fs)


def labels_of(
    name: str, rows: Iterable[Wave], n_samples: int, ignored: tuple[Region, ...] = ()
) -> tuple[AnnotationSet, ...]:
    """One set, or none if it says nothing about the record."""
    waves = Waves.from_rows(row for row in rows if row.first >= 0 and row.last <= n_samples).in_time_order()
    kinds = tuple(kind for index, kind in enumerate(KINDS) if (waves.kind == index).any())
    return (AnnotationSet(name, waves, spanned_by(waves), ignored, kinds),) if len(waves) or ignored else ()


def rescaled(annotations: AnnotationSet, ratio: float) -> AnnotationSet:
    """A set of `labels_of`, for leads that are sampled `ratio` times as fast."""
    if ratio == 1:
        return annotations
    points = annotations.waves.points
    waves = replace(
        annotations.waves, points=np.where(points == ABSENT, ABSENT, np.round(points * ratio).astype(np.int64))
    )
    ignored = tuple(r._replace(start=round(r.start * ratio), stop=round(r.stop * ratio)) for r in annotations.ignored)
    return replace(annotations, waves=waves, covered=spanned_by(waves), ignored=ignored)
