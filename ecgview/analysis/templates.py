"""Holter templates: the beats of a record in groups of one label and one shape."""

from copy import deepcopy
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ecgview.analysis.matching import nearest
from ecgview.analysis.shapes import Excerpt, ShapeGroups
from ecgview.beats import Beats, classes_of
from ecgview.record import Record

MEMBER = np.dtype(
    [("at", "<i8"), ("shape", "<i4"), ("oddness", "<f4"), ("shift", "<i2"), ("label", "<U1"), ("reviewed", "?")]
)
MIXED = -1
"""The shape of a group that gathers the beats whose own shapes are rare."""
_PLACED = np.dtype([("at", "<i8"), ("shape", "<i4"), ("distance", "<f4"), ("shift", "<i2")])
_TELLING = ("II", "V1", "V5")
_CLASS_ORDER = "VFSQN"
_FEWEST_MEMBERS, _MOST_GROUPS_OF_A_LABEL = 3, 30
_SAME_PLACE_S = 0.02
_SUPERIMPOSED, _MOST_SORTED = 20, 5000


def _oddest_first(members: np.ndarray) -> np.ndarray:
    return members.take(np.argsort(-members["oddness"], kind="stable"))


@dataclass(frozen=True, eq=False)
class Group:
    label: str
    shape: int
    beats: np.ndarray
    """`MEMBER` rows, in no set order."""

    @property
    def key(self) -> tuple[str, int]:
        return self.label, self.shape

    @cached_property
    def members(self) -> np.ndarray:
        """The same, the least typical first. Only a group that is opened needs that."""
        return _oddest_first(self.beats)

    @cached_property
    def sample(self) -> np.ndarray:
        """The members to superimpose, spread evenly from the least typical to the most."""
        some = _oddest_first(self.beats[:: 1 + len(self.beats) // _MOST_SORTED])
        count = min(len(some), _SUPERIMPOSED)
        return some[((np.arange(count) + 0.5) * len(some) / count).astype(int)]


def telling_leads(record: Record) -> tuple[str, ...]:
    return _TELLING if {*_TELLING} <= {*record.leads} else record.leads[: len(_TELLING)]


class ShapeSorter:
    """Gives each beat a shape once, whatever later happens to its label or its neighbours. For one thread at a time."""

    def __init__(self) -> None:
        self._shapes = ShapeGroups()
        self._placed: dict[int, np.ndarray] = {}

    def copy(self) -> ShapeSorter:
        twin = ShapeSorter()
        twin._shapes, twin._placed = deepcopy(self._shapes), self._placed.copy()
        return twin

    def members(self, record: Record, chunk: int, beats: Beats) -> np.ndarray:
        """`MEMBER` rows for the beats that a chunk now has. Only new ones cost a look at the signal."""
        at, placed, fs = beats.samples, self._placed.get(chunk, np.empty(0, _PLACED)), record.heart_fs
        rows = nearest(placed["at"], at, _SAME_PLACE_S * fs)
        if len(unknown := at[rows < 0]):
            new = np.empty(len(unknown), _PLACED)
            excerpt = Excerpt(record, int(unknown[0] - fs), int(unknown[-1] + fs), telling_leads(record))
            new["at"], (new["shape"], new["distance"], new["shift"]) = unknown, self._shapes.assign(excerpt, unknown)
            rows[rows < 0] = len(placed) + np.arange(len(new))
            self._placed[chunk] = placed = np.concatenate([placed, new])
        members = np.empty(len(at), MEMBER)
        members["at"], members["label"], members["reviewed"] = at, beats.label, beats.reviewed
        # The classifier also weighs timing, and a beat that it doubts is no typical bearer of its label.
        doubt = np.nan_to_num(1 - beats.confidence)
        members["shape"], members["oddness"] = placed["shape"][rows], placed["distance"][rows] + doubt
        members["shift"] = placed["shift"][rows]
        return members


def grouped(members: np.ndarray) -> list[Group]:
    """Ventricular groups first and normal ones last. Within a label the largest come first, and the mixed one last."""
    # As numbers, since sorting a day's labels as text would hold every thread up.
    codes = members["label"].view("<u4").copy()
    groups, symbols = [], np.flatnonzero(np.bincount(codes)).astype("<u4").view("<U1")
    for symbol in symbols[np.argsort([_CLASS_ORDER.index(name) for name in classes_of(symbols)], kind="stable")]:
        rows = np.flatnonzero(codes == ord(symbol))
        shape = members["shape"][rows]
        sizes = np.bincount(shape[shape != MIXED])
        common = np.argsort(-sizes, kind="stable")[:_MOST_GROUPS_OF_A_LABEL]
        common = common[sizes[common] >= _FEWEST_MEMBERS]
        shape[~np.isin(shape, common)] = MIXED
        groups += [Group(str(symbol), each, members.take(rows[shape == each])) for each in (*common.tolist(), MIXED)]
    return [group for group in groups if len(group.beats)]
