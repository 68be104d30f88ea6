"""Lays the rhythms, or the unreadable time, of two sides next to each other."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ecgview.beats import ORDINARY, Rhythm, painted, rhythm_at
from ecgview.record import Record
from ecgview.review.adjudication.sides import Side
from ecgview.spans import Spans
from ecgview.waves import Region

UNREADABLE, DISMISSED = "unreadable", "readable, though suggested as unreadable"
_SAME_EDGE_S = 0.5
"""Two people never drag a span to the same sample."""


class Stretch(NamedTuple):
    start: int
    stop: int
    names: tuple[str, str]
    """What each side has there."""
    leads: tuple[str, ...] = ()

    @property
    def is_agreed(self) -> bool:
        return self.names[0] == self.names[1]

    @property
    def region(self) -> Region:
        return Region(self.start, self.stop, self.leads)


def _merged(stretches: Sequence[Stretch]) -> list[Stretch]:
    merged: list[Stretch] = []
    for each in stretches:
        if merged and (merged[-1].stop, merged[-1].names) == (each.start, each.names):
            merged[-1] = merged[-1]._replace(stop=each.stop)
        else:
            merged.append(each)
    return merged


def _without_slivers(stretches: list[Stretch], ordinary: str, fs: float) -> list[Stretch]:
    """Where the two end an agreed span a little apart, the first side's end stands."""
    agreed = (each for each in stretches if each.is_agreed and each.names[0] != ordinary)
    ends = {(at, each.names[0]) for each in agreed for at in (each.start, each.stop)}
    return _merged(
        [
            each._replace(names=(each.names[0], each.names[0]))
            if each.stop - each.start < _SAME_EDGE_S * fs
            and not ends.isdisjoint((at, name) for at in (each.start, each.stop) for name in each.names)
            else each
            for each in stretches
        ]
    )


def _side_by_side(*timelines: Sequence[Rhythm]) -> Iterator[tuple[int, int, tuple[str, ...]]]:
    """Between each two edges, the name in each timeline."""
    edges = np.unique(np.array([at for spans in timelines for span in spans for at in (span.start, span.stop)], int))
    names = zip(*(rhythm_at(spans, edges[:-1]).tolist() for spans in timelines), strict=True)
    return zip(edges[:-1].tolist(), edges[1:].tolist(), names, strict=True)


def rhythm_stretches(first: Side, second: Side, record: Record) -> list[Stretch]:
    """Those that both have settled. Between two reviews, also those that one changed and the other passed over."""
    timelines = [labels.beats.rhythms for labels in (first.shown, second.shown, first.settled, second.settled)]
    found, are_reviews = [], first.is_review and second.is_review
    for start, stop, (one, other, *settled) in _side_by_side(*timelines):
        stretch = Stretch(start, min(stop, record.n_samples), (one or ORDINARY, other or ORDINARY))
        if start < stretch.stop and (all(settled) or (are_reviews and any(settled) and not stretch.is_agreed)):
            found.append(stretch)
    return _without_slivers(_merged(found), ORDINARY, record.heart_fs)


def _readability(side: Side, lead: str) -> list[Rhythm]:
    dismissed, unreadable = (
        [Rhythm(*span, name) for span in Spans.of(r for r in regions if not r.leads or lead in r.leads)]
        for regions, name in ((side.dismissed, DISMISSED), (side.unreadable, UNREADABLE))
    )
    return painted(dismissed, unreadable)


def readability_stretches(first: Side, second: Side, record: Record) -> list[Stretch]:
    """Where either side marked the signal unreadable, or dismissed the suggestion that it is."""
    leads_of: dict[Stretch, list[str]] = {}
    for lead in record.leads:
        timelines = _side_by_side(_readability(first, lead), _readability(second, lead))
        own = [Stretch(start, stop, (one, other)) for start, stop, (one, other) in timelines if one or other]
        for stretch in _without_slivers(own, "", record.heart_fs):
            leads_of.setdefault(stretch, []).append(lead)
    return [
        stretch._replace(leads=() if len(leads) == len(record.leads) else tuple(leads))
        for stretch, leads in leads_of.items()
        if any(stretch.names)
    ]
