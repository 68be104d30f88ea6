"""Li's rules for telling R waves from other modulus-maximum lines (section III-A)."""

from bisect import bisect_right
from collections import deque
from functools import partial, reduce
from typing import NamedTuple

import numpy as np

from ecgview.detectors.base import Params
from ecgview.detectors.li.spline_wavelet import FS, MaximaLines
from ecgview.detectors.signal.filters import typical_peak

_PAIR = round(0.12 * FS)
_LOST = 4 * FS
_OUTGROWN = 4
"""After this many beats in a row that are too large to update the thresholds, these are learned afresh."""
_T_WAVE = round(0.36 * FS)
_OUTWEIGHS = 1.3
_WEAKER = 0.5
"""A partner needs only this share of the thresholds: one flank of a wide complex is often slow."""
_FINEST = 0.5
"""The share that scale 2^1 needs, since ectopic beats have little energy there."""
_THIRD = 2
"""The row of scale 2^3, where the QRS complex has most of its energy."""


class Line(NamedTuple):
    at: int  # at scale 2^1
    sign: float
    sizes: list[float]
    regularity: float
    at_third: int  # at scale 2^3


class RWave(NamedTuple):
    """The two lines of an R wave, at scale 2^1, and the zero crossing between them."""

    first: int
    peak: int
    last: int


def survivor(main: Line, one: Line, other: Line) -> Line:
    """Rules 1 to 3: which of two lines opposite to `main` is not redundant."""
    near, far = sorted((one, other), key=lambda line: abs(line.at_third - main.at_third))
    of_near, of_far = (line.sizes[_THIRD] / max(abs(line.at_third - main.at_third), 1) for line in (near, far))
    if max(of_near, of_far) > 1.2 * min(of_near, of_far):
        return near if of_near > of_far else far
    if (near.at > main.at) == (far.at > main.at):
        return near
    # From either side, the one that makes an upright wave: a rising edge and then a falling one.
    return near if (near.at > main.at) == (main.sign > 0) else far


def _partner(main: Line, others: list[Line]) -> Line | None:
    opposite = [line for line in others if line.sign != main.sign and 0 < abs(line.at - main.at) <= _PAIR]
    return reduce(partial(survivor, main), opposite) if opposite else None


class BeatFinder:
    """Goes through one lead's lines in time order, and keeps the pairs that are R waves."""

    def __init__(self, scales: np.ndarray, maxima: np.ndarray, lines: MaximaLines, params: Params) -> None:
        self._scales, self._third = scales, maxima[_THIRD]
        self._share, self._blanking = params["threshold"], params["blanking_ms"] * FS / 1000
        regularity = np.log2(lines.size[_THIRD] / lines.size[0]) / 2
        columns = (lines.at[0], lines.sign, lines.size.T, regularity, lines.at[_THIRD])
        self._lines = list(map(Line._make, zip(*(column.tolist() for column in columns), strict=True)))
        self._intervals: deque[int] = deque([FS], maxlen=8)
        self._strength = 0.0
        self.beats: list[RWave] = []
        self._learn(0)

    def _learn(self, at: int) -> None:
        self._levels = [typical_peak(scale, at, FS) for scale in self._scales]
        self._regularity = 0.0
        self._since = self._confirmed = at
        self._too_large = 0

    def _passes(self, line: Line, share: float) -> bool:
        sizes, levels = line.sizes, self._levels
        return (
            sizes[3] > share * levels[3]
            and sizes[2] > share * levels[2]
            and sizes[1] > share * levels[1]
            and sizes[0] > share * levels[0] * _FINEST
            and line.regularity > min(0, self._regularity - 1)
        )

    @property
    def _average_rr(self) -> float:
        return sum(self._intervals) / len(self._intervals)

    @property
    def _same_cycle(self) -> int:
        return round(max(self._blanking, min(_T_WAVE, 0.5 * self._average_rr)))

    def run(self) -> list[RWave]:
        lines, resume, index = self._lines, 0, -1
        while (index := index + 1) < len(lines):
            line = lines[index]
            # Beats from search-back do not count here: they leave the thresholds as they are, perhaps out of reach.
            if line.at - self._confirmed > _LOST:
                index = self._start_afresh(index)
                continue
            if line.at < resume or not self._passes(line, self._share):
                continue
            near = [other for other in lines[max(0, index - 4) : index + 8] if abs(other.at - line.at) <= 2 * _PAIR]
            rivals = [o for o in near if 0 <= o.at - line.at <= _PAIR and self._passes(o, self._share)]
            main = max(rivals, key=lambda each: each.sizes[_THIRD])
            # A line with no partner is isolated: the single edge of an artefact.
            if partner := _partner(main, [other for other in near if self._passes(other, self._share * _WEAKER)]):
                self._accept(main, partner)
                resume = max(main.at, partner.at) + 1
        self._search_back(self._scales.shape[1])
        return self.beats

    def _start_afresh(self, index: int) -> int:
        """Learn the thresholds again, and return the line after which to go over the silence with them."""
        now, since = self._lines[index].at, self._confirmed
        self._learn(now)
        self._since = max(since, self.beats[-1].peak) if self.beats else since
        return bisect_right(self._lines, self._since, hi=index, key=lambda line: line.at) - 1

    def _crossing(self, one: int, other: int, scale: int) -> RWave:
        first, last = sorted((one, other))
        edge = self._scales[scale]
        return RWave(first, first + 1 + int((np.cumsum(edge[first:last]) * np.sign(edge[first])).argmax()), last)

    def _accept(self, main: Line, partner: Line) -> None:
        beat = self._crossing(main.at, partner.at, 0)
        strength = main.sizes[_THIRD] + partner.sizes[_THIRD]
        gap = beat.peak - self.beats[-1].peak if self.beats else _LOST
        # Of two events this close, a much weaker one is the other's P or T wave.
        margin = 1 if gap < self._blanking else _OUTWEIGHS if gap < self._same_cycle else np.inf
        if self._strength >= margin * strength:
            return
        if strength > margin * self._strength:
            self.beats.pop()
            self._intervals.pop()
        else:
            self._search_back(beat.peak)
        self._add(beat, strength)
        self._regularity += 0.125 * (main.regularity - self._regularity)
        sizes = list(map(max, main.sizes, partner.sizes, strict=True))
        too_large = [size >= 2 * level for size, level in zip(sizes, self._levels, strict=True)]
        self._levels = [
            level if held else 0.875 * level + 0.125 * size
            for level, size, held in zip(self._levels, sizes, too_large, strict=True)
        ]
        self._confirmed = max(self._confirmed, beat.peak)
        self._too_large = self._too_large + 1 if any(too_large) else 0
        if self._too_large >= _OUTGROWN:
            self._learn(self._confirmed)

    def _add(self, beat: RWave, strength: float) -> None:
        self._intervals.append(min(beat.peak - self.beats[-1].peak, 2 * FS) if self.beats else FS)
        self.beats.append(beat)
        self._since, self._strength = beat.peak, strength

    def _search_back(self, now: int) -> None:
        """Tactic 2: after a long silence, look at scale 2^3 alone with half its threshold."""
        while now - self._since > 1.5 * self._average_rr:
            start = self._since + self._same_cycle if self.beats else self._since
            stretch = self._third[start : max(start, now - self._same_cycle)]
            at = np.flatnonzero(np.abs(stretch) > 0.5 * self._share * self._levels[_THIRD])
            size = stretch[at]
            paired = (np.diff(at) <= _PAIR) & (size[1:] * size[:-1] < 0)
            if not paired.any():
                return
            best = int((np.abs(np.diff(size)) * paired).argmax())
            self._add(self._crossing(start + at[best], start + at[best + 1], _THIRD), abs(size[best] - size[best + 1]))
