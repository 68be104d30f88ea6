"""Beats, their labels and their rhythms. A heart beats once, however many leads see it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

SYMBOLS = {
    "N": "Normal", "L": "Left bundle branch block", "R": "Right bundle branch block", "B": "Bundle branch block",
    "/": "Paced", "f": "Fusion of paced and normal", "S": "Supraventricular ectopic", "A": "Atrial premature",
    "a": "Aberrated atrial premature", "J": "Junctional premature", "e": "Atrial escape", "j": "Junctional escape",
    "n": "Supraventricular escape", "V": "Ventricular ectopic", "r": "R-on-T ventricular", "E": "Ventricular escape",
    "F": "Fusion of ventricular and normal", "Q": "Unclassifiable", "?": "Not classified",
}  # fmt: skip
"""WFDB's beat labels."""
CLASSES = ("N", "S", "V", "F", "Q")
_CLASS_MEMBERS = {"S": "SAaJejn", "V": "VrE", "F": "F", "Q": "Q?"}
_CLASS_BY_CODE = np.array(
    [next((name for name, members in _CLASS_MEMBERS.items() if chr(code) in members), "N") for code in range(128)]
)
UNLABELLED, PACED = "?", "/"
DOUBTFUL_BELOW = 0.7
"""The confidence under which a suggested label is pointed out."""

RHYTHMS = {
    "AFIB": "Atrial fibrillation", "AFL": "Atrial flutter", "SVTA": "Supraventricular tachyarrhythmia",
    "VT": "Ventricular tachycardia", "VFL": "Ventricular flutter", "VF": "Ventricular fibrillation",
    "ASYS": "Asystole", "BII": "Second-degree block", "BIII": "Complete block", "B": "Ventricular bigeminy",
    "T": "Ventricular trigeminy", "AB": "Atrial bigeminy", "IVR": "Idioventricular rhythm", "NOD": "Junctional rhythm",
    "P": "Paced rhythm", "PREX": "Pre-excitation", "SBR": "Sinus bradycardia", "N": "Normal rhythm",
}  # fmt: skip
"""WFDB's names, without their bracket. A file may bring others."""
ORDINARY, FIBRILLATION, FLUTTER, VENTRICULAR_FLUTTER = "N", "AFIB", "AFL", "VFL"
VENTRICULAR_TACHYCARDIA, VENTRICULAR_FIBRILLATION, ASYSTOLE = "VT", "VF", "ASYS"
SUPRAVENTRICULAR_TACHYCARDIA, PACING, SECOND_DEGREE_BLOCK, COMPLETE_BLOCK = "SVTA", "P", "BII", "BIII"

VENTRICULAR_CHAOS = (VENTRICULAR_FLUTTER, VENTRICULAR_FIBRILLATION, "VFIB")
"""These have no beats, and yet are no pause."""
LABEL_IN_RHYTHM = {VENTRICULAR_TACHYCARDIA: "V", "IVR": "V", SUPRAVENTRICULAR_TACHYCARDIA: "S", PACING: PACED}
"""The rhythms that are made of one kind of beat."""
P_ON, P_OFF, QRS_ON, QRS_OFF, T_OFF = range(5)


def kinds_of(symbols: np.ndarray) -> np.ndarray:
    """The class of each symbol, except that paced beats are `PACED`."""
    return np.where((symbols == PACED) | (symbols == "f"), PACED, classes_of(symbols))


def classes_of(symbols: np.ndarray) -> np.ndarray:
    """The class of each symbol, after EC57, except that paced beats are N: to a reviewer they are no ectopics."""
    return _CLASS_BY_CODE.take(np.asarray(symbols, "U1").view(np.uint32), mode="clip")


class Rhythm(NamedTuple):
    start: int
    stop: int
    name: str


def painted(rhythms: Iterable[Rhythm], over: Iterable[Rhythm] = ()) -> list[Rhythm]:
    """Rhythms in time order, with each of `over` in turn laid on top. Neighbours of one name become one."""
    spans = list(rhythms)
    for top in over:
        before = [span._replace(stop=min(span.stop, top.start)) for span in spans if span.start < top.start]
        after = [span._replace(start=max(span.start, top.stop)) for span in spans if span.stop > top.stop]
        spans = [*before, top, *after]
    joined: list[Rhythm] = []
    for span in (span for span in spans if span.start < span.stop):
        if joined and (joined[-1].stop, joined[-1].name) == (span.start, span.name):
            joined[-1] = joined[-1]._replace(stop=span.stop)
        else:
            joined.append(span)
    return joined


def clipped(rhythms: Iterable[Rhythm], start: int, stop: int) -> list[Rhythm]:
    return [
        span
        if start <= span.start and span.stop <= stop
        else Rhythm(max(span.start, start), min(span.stop, stop), span.name)
        for span in rhythms
        if span.start < stop and span.stop > start
    ]


def rhythm_at(rhythms: Sequence[Rhythm], at: np.ndarray) -> np.ndarray:
    """The name at each place, or an empty one. `rhythms` are in time order."""
    index = np.searchsorted([span.stop for span in rhythms], at, "right")
    begun = np.array([*(span.start for span in rhythms), np.inf])[index] <= at
    return np.array([*(span.name for span in rhythms), ""], object)[np.where(begun, index, -1)]


@dataclass(frozen=True, eq=False)
class BeatLabels:
    """What a classifier, a file or a reviewer says about beats, in time order, and about the rhythm."""

    at: np.ndarray
    symbol: np.ndarray
    confidence: np.ndarray  # 0 to 1, NaN where not given
    rhythms: tuple[Rhythm, ...] = ()
    rhythm_confidence: tuple[float, ...] = ()
    """One for each rhythm, in a chunk as a model labelled it. Nothing that is made from these labels keeps it."""

    @classmethod
    def of(
        cls,
        at: ArrayLike = (),
        symbol: ArrayLike = UNLABELLED,
        confidence: ArrayLike = np.nan,
        rhythms: Iterable[Rhythm] = (),
    ) -> BeatLabels:
        """The symbol and the confidence may be single values."""
        times = np.asarray(at, np.int64)
        return cls(
            times, np.full(len(times), symbol, "U1"), np.full(len(times), confidence, np.float32), tuple(rhythms)
        )

    @classmethod
    def join(cls, parts: Iterable[BeatLabels]) -> BeatLabels:
        every = [cls.of(), *parts]
        at, symbol, confidence = (
            np.concatenate([getattr(p, name) for p in every]) for name in ("at", "symbol", "confidence")
        )
        return cls(at, symbol, confidence, tuple(painted(span for part in every for span in part.rhythms)))

    def __len__(self) -> int:
        return len(self.at)

    def with_confidence(self) -> Iterator[tuple[Rhythm, float]]:
        return zip(self.rhythms, self.rhythm_confidence or [np.nan] * len(self.rhythms), strict=True)

    def take(self, rows: np.ndarray | slice) -> BeatLabels:
        return BeatLabels(self.at[rows], self.symbol[rows], self.confidence[rows], self.rhythms)

    def between(self, start: int, stop: int) -> BeatLabels:
        rows = np.arange(*np.searchsorted(self.at, [start, stop]))  # a slice would keep the rest alive
        return BeatLabels(
            self.at[rows], self.symbol[rows], self.confidence[rows], tuple(clipped(self.rhythms, start, stop))
        )


class Beat(NamedTuple):
    """One row of `Beats`. The sample is 0-based; a value is None where it is not known."""

    sample: int
    label: str
    rhythm: str
    confidence: float | None


@dataclass(frozen=True, eq=False)
class Beats:
    """The beats of all leads together, or as one lead sees them. Times are samples, and NaN where unknown."""

    at: np.ndarray
    was: np.ndarray
    """Where the beat lay before any correction."""
    previous: np.ndarray
    timed: np.ndarray
    """False where the complex was marked wrong, so that the beat's time is no basis for an interval."""
    limits: np.ndarray  # (n, 5): P onset and offset, QRS onset and offset, T offset
    label: np.ndarray
    previous_label: np.ndarray
    confidence: np.ndarray
    reviewed: np.ndarray
    """False while the label is only a suggestion."""
    rhythm: np.ndarray

    @classmethod
    def in_turn(cls, at: np.ndarray, was: np.ndarray, timed: np.ndarray, limits: np.ndarray) -> Beats:
        """Unlabelled beats that follow one another with none missing."""
        previous = np.where(timed, np.r_[np.nan, np.where(timed, at, np.nan)][:-1], np.nan)
        labels = (np.full(len(at), blank) for blank in (UNLABELLED, UNLABELLED, np.nan, False, np.array("", object)))
        return cls(at, was, previous, timed, limits, *labels)

    @classmethod
    def join(cls, parts: Iterable[Beats] = ()) -> Beats:
        every = (vars(part).values() for part in (_NO_BEATS, *parts))
        return cls(*map(np.concatenate, zip(*every, strict=True)))

    def __len__(self) -> int:
        return len(self.at)

    def __iter__(self) -> Iterator[Beat]:
        confidence = [None if value != value else round(value, 4) for value in self.confidence.tolist()]
        return map(Beat, self.samples.tolist(), self.label.tolist(), self.rhythm.tolist(), confidence, strict=True)

    @property
    def samples(self) -> np.ndarray:
        return np.round(self.at).astype(np.int64)

    @property
    def classes(self) -> np.ndarray:
        return classes_of(self.label)

    @property
    def doubtful(self) -> np.ndarray:
        return ~self.reviewed & ((self.confidence < DOUBTFUL_BELOW) | (self.label == "Q"))

    def take(self, rows: np.ndarray | slice) -> Beats:
        return Beats(*(column[rows] for column in vars(self).values()))

    def between(self, start: int, stop: int) -> Beats:
        return self.take((self.at >= start) & (self.at < stop))

    def owning(self, at: int, fs: float) -> Beats:
        """The one beat that a place belongs to, or none."""
        first, last = np.fmin(self.limits[:, P_ON], self.at - 0.25 * fs), np.fmax(self.limits[:, T_OFF], self.at)
        distance = np.maximum(np.maximum(first - at, at - last), 0) + np.abs(self.at - at) * 1e-6
        nearest = np.argsort(distance)[:1]
        return self.take(nearest[distance[nearest] < fs])


_NO_BEATS = Beats.in_turn(np.empty(0), np.empty(0), np.empty(0, bool), np.empty((0, 5)))
