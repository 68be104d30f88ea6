"""Compares stretches of signal by shape: alignment, and groups of beats."""

from collections.abc import Sequence

import numpy as np

from ecgview.detectors.tidy import bridge_gaps
from ecgview.record import Record

_DETAIL_HZ = 250
QRS_HALF_S = 0.09
SAME_SHAPE = 0.88
_MOST_GROUPS = 40


class Excerpt:
    """A stretch of some leads, at no more detail than shapes need."""

    def __init__(self, record: Record, start: int, stop: int, leads: Sequence[str]) -> None:
        self.step = max(1, round(record.fs / _DETAIL_HZ))
        self.fs, self.start = record.fs, start - start % self.step
        length = -(-(stop - self.start) // self.step)
        samples = bridge_gaps(record.read(self.start, self.start + length * self.step, leads))
        coarse = sum(samples[:, phase :: self.step] for phase in range(self.step)) / self.step
        self._samples = np.asarray(coarse, np.float32)

    def shapes(self, at: np.ndarray, before: int, after: int) -> np.ndarray:
        """(places, leads, time) stretches around some samples."""
        steps = np.arange(-(before // self.step), after // self.step + 1)
        return self._samples.take((at[:, None] - self.start) // self.step + steps, axis=1, mode="clip").transpose(
            1, 0, 2
        )

    def best_match(
        self, template: np.ndarray, at: np.ndarray, before: int, reach: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """Near each place, where a (leads, time) template fits best, and its likeness there from -1 to 1.

        Likeness is the correlation, lowered where the sizes differ. Level and slope are ignored.
        """
        length, lags = template.shape[1], max(1, reach // self.step)
        before = before // self.step * self.step
        wide = self.shapes(at, before + lags * self.step, (length - 1 + lags) * self.step - before)
        wide = wide - wide.mean(axis=2, keepdims=True)
        basis = _level_and_slope(length)
        template = template - template @ basis @ basis.T
        windows = np.lib.stride_tricks.sliding_window_view(wide, length, axis=2)
        energy = np.einsum("plkt,plkt->pk", windows, windows) - ((windows @ basis) ** 2).sum(axis=(1, 3))
        energy, own = np.maximum(energy, 1e-12), max((template**2).sum(), 1e-12)
        correlation = np.einsum("plkt,lt->pk", windows, template) / np.sqrt(energy * own)
        best, rows = correlation.argmax(axis=1), np.arange(len(at))
        ratio = np.sqrt(energy[rows, best] / own)
        return at + (best - lags) * self.step, correlation[rows, best] * np.sqrt(2 * ratio / (1 + ratio**2))


def _level_and_slope(length: int) -> np.ndarray:
    return np.linalg.qr(np.vander(np.arange(length), 2))[0].astype(np.float32)


class ShapeGroups:
    """Sorts beats into groups of one QRS shape as they come. A beat unlike every group so far starts a new one."""

    def __init__(self) -> None:
        self._templates: list[np.ndarray] = []

    def assign(self, excerpt: Excerpt, beats: np.ndarray) -> np.ndarray:
        """Each beat's group, or -1 once there are too many, as in noise."""
        half, groups = round(QRS_HALF_S * excerpt.fs), np.full(len(beats), -1)
        for group in range(_MOST_GROUPS):
            if not len(left := np.flatnonzero(groups < 0)):
                break
            if group == len(self._templates):
                self._templates.append(excerpt.shapes(beats[left[[len(left) // 2]]], half, half)[0])
            likeness = excerpt.best_match(self._templates[group], beats[left], half, half // 2)[1]
            groups[left[likeness >= SAME_SHAPE]] = group
        return groups
