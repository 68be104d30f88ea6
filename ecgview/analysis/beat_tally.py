"""Beats counted by their true class and by the class that they were given."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from ecgview.beats import CLASSES, classes_of

NO_BEAT = len(CLASSES)
"""The row of false beats, and the column of missed ones."""


def class_numbers(symbols: np.ndarray) -> np.ndarray:
    return (classes_of(symbols)[:, None] == np.array(CLASSES)).argmax(axis=1)


@dataclass(frozen=True, eq=False)
class BeatTally:
    """A confusion matrix of beats, with the time whose rhythm was checked."""

    matrix: np.ndarray = field(default_factory=lambda: np.zeros((NO_BEAT + 1, NO_BEAT + 1), np.int64))
    """A row for each true class, and a column for each given one."""
    rhythm_s: float = 0
    """The time whose true rhythm is known."""
    wrong_rhythm_s: float = 0
    picked: int = 0
    """Counted beats that lie on no accepted page."""

    @classmethod
    def of(cls, truth: np.ndarray, given: np.ndarray, rhythm_s: float = 0, wrong_rhythm_s: float = 0) -> BeatTally:
        """From pairs of class numbers."""
        size = NO_BEAT + 1
        matrix = np.bincount((truth * size + given).astype(int), minlength=size * size).reshape(size, size)
        return cls(matrix, float(rhythm_s), float(wrong_rhythm_s))

    @classmethod
    def total(cls, parts: Iterable[BeatTally]) -> BeatTally:
        every = [cls(), *parts]
        matrix = np.sum([part.matrix for part in every], axis=0)
        seconds = sum(part.rhythm_s for part in every), sum(part.wrong_rhythm_s for part in every)
        return cls(matrix, *seconds, sum(part.picked for part in every))

    def __bool__(self) -> bool:
        return bool(self.matrix.any() or self.rhythm_s)

    @property
    def beats(self) -> int:
        return int(self.matrix[:NO_BEAT].sum())

    @property
    def correct(self) -> int:
        return int(np.trace(self.matrix))

    @property
    def undetected(self) -> int:
        return int(self.matrix[:, NO_BEAT].sum())

    @property
    def relabelled(self) -> int:
        return self.beats - self.correct - self.undetected

    @property
    def false(self) -> int:
        return int(self.matrix[NO_BEAT].sum())

    def of_class(self, name: str) -> tuple[int, int, int]:
        """How many there are, how many of those were given that class, and how many others were."""
        index = CLASSES.index(name)
        right = int(self.matrix[index, index])
        return int(self.matrix[index].sum()), right, int(self.matrix[:, index].sum()) - right
