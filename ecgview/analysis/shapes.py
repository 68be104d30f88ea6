"""Compares stretches of signal by shape: alignment, and groups of beats."""

from collections.abc import Sequence

import numpy as np

from ecgview.detectors.tidy import bridge_gaps
from ecgview.record import Record

_DETAIL_HZ = 250
QRS_HALF_S = 0.09
SAME_SHAPE = 0.88
_GROUPING_HZ = 150
_BEFORE_S, _AFTER_S, _LAG_S = 0.1, 0.16, 0.05
_SAME_GROUP = 0.08
_MOST_TEMPLATES, _MOST_NEW, _MEMORY = 96, 16, 200
_FADING = 0.98


class Excerpt:
    """A stretch of some leads, at no more detail than shapes need."""

    def __init__(self, record: Record, start: int, stop: int, leads: Sequence[str]) -> None:
        self.step = max(1, round(record.heart_fs / _DETAIL_HZ))
        self.fs, self.start = record.heart_fs, start - start % self.step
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
    """Sorts beats into groups of one QRS shape as they come, at a cost per beat that does not grow.

    A template is the mean of its latest members, so it follows a slow change. Those that are least in use make way for
    new ones, so an hour of noise does not take up the places of the shapes that come after it.
    """

    def __init__(self) -> None:
        self._templates = np.empty((0, 0), np.float32)
        self._numbers = np.full(_MOST_TEMPLATES, -1)
        self._weights = np.zeros(_MOST_TEMPLATES)

    def assign(self, excerpt: Excerpt, beats: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each beat's group or -1, its distance from the nearest template (0 to 2), and the shift that aligns them."""
        if not len(beats):
            return np.empty(0, int), np.empty(0), np.empty(0, int)
        shapes, shifts = _at_each_lag(excerpt, beats)
        if not self._templates.size:
            self._templates = np.zeros((_MOST_TEMPLATES, shapes.shape[2]), np.float32)
        self._weights *= _FADING
        distances = _distances(shapes, self._templates)
        self._found_groups(shapes, distances)
        distances[:, :, self._numbers < 0] = 2
        lags, slots = np.divmod(distances.reshape(len(beats), -1).argmin(axis=1), _MOST_TEMPLATES)
        rows = np.arange(len(beats))
        distance = distances[rows, lags, slots]
        fits = distance <= _SAME_GROUP
        for slot in np.unique(slots[fits]).tolist():
            members = shapes[rows, lags][fits & (slots == slot)]
            self._weights[slot] = np.minimum(self._weights[slot], _MEMORY) + len(members)
            self._templates[slot] += (members - self._templates[slot]).sum(axis=0) / self._weights[slot]
        return np.where(fits, self._numbers[slots], -1), distance, shifts[lags]

    def _found_groups(self, shapes: np.ndarray, distances: np.ndarray) -> None:
        """Among the beats that fit no template, the one that most others are like starts a group, and so on."""
        left = np.flatnonzero(distances[:, :, self._numbers >= 0].min(axis=(1, 2), initial=2) > _SAME_GROUP)
        centred = shapes[left, shapes.shape[1] // 2]
        alike = _distances(shapes[left], centred).min(axis=1) <= _SAME_GROUP
        for slot in np.argsort(self._weights, kind="stable")[:_MOST_NEW]:
            if not alike.any():
                break
            founder = alike.sum(axis=0).argmax()
            self._templates[slot], self._weights[slot] = centred[founder], 0
            self._numbers[slot] = self._numbers.max() + 1
            distances[:, :, [slot]] = _distances(shapes, centred[[founder]])
            taken = alike[:, founder].copy()
            alike[taken] = alike[:, taken] = False


def _at_each_lag(excerpt: Excerpt, beats: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(beats, lags, leads × time) without level and slope, and the lags. Detectors mark now R and now S."""
    stride = max(1, round(excerpt.fs / excerpt.step / _GROUPING_HZ))
    step = stride * excerpt.step
    before, after, lags = (max(1, round(seconds * excerpt.fs / step)) for seconds in (_BEFORE_S, _AFTER_S, _LAG_S))
    wide = excerpt.shapes(beats, (before + lags) * step, (after + lags + 2) * step - excerpt.step)
    wide = np.sum([wide[:, :, phase::stride] for phase in range(stride)], axis=0)
    wide = (wide[:, :, 1:] + wide[:, :, :-1]) / (2 * stride)
    windows = np.lib.stride_tricks.sliding_window_view(wide, before + after + 1, axis=2)[..., ::2]
    flat, basis = windows.transpose(0, 2, 1, 3).reshape(-1, windows.shape[3]), _level_and_slope(windows.shape[3])
    return (flat - flat @ basis @ basis.T).reshape(len(beats), windows.shape[2], -1), np.arange(-lags, lags + 1) * step


def _distances(shapes: np.ndarray, templates: np.ndarray) -> np.ndarray:
    """(beats, lags, templates): the energy of the difference over that of both. For equal sizes, 1 - correlation."""
    flat = shapes.reshape(-1, shapes.shape[2])
    energy = np.einsum("st,st->s", flat, flat)[:, None] + (np.einsum("kt,kt->k", templates, templates) + 1e-20)
    return (1 - 2 * (flat @ templates.T) / energy).reshape(*shapes.shape[:2], len(templates))
