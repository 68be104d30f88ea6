"""Pan and Tompkins' peak detector, thresholds and search-back (Afonso, sections 12.5.5 and 12.5.6)."""

from collections import deque
from typing import NamedTuple

import numpy as np

from ecgview.detectors.base import Params
from ecgview.detectors.signal.filters import typical_peak

FS = 200
REFRACTORY = round(0.2 * FS)
RR_LOW, RR_HIGH = 0.92, 1.16
_T_WAVE = round(0.36 * FS)
_LOST = 4 * FS
_LIMIT = 3
"""One peak counts as at most this many times the signal level."""
_OUTGROWN = 3


def half_height_peaks(integral: np.ndarray) -> np.ndarray:
    """The greatest value since the last peak becomes a peak once the signal has fallen under half of it."""
    rising = np.diff(integral) > 0
    tops = np.flatnonzero(rising[:-1] & ~rising[1:]) + 1
    troughs = np.minimum.reduceat(integral, tops) if len(tops) else tops
    peaks, best, height = [], 0, 0.0
    for at, top, trough in zip(tops.tolist(), integral[tops].tolist(), troughs.tolist(), strict=True):
        if top > height:
            best, height = at, top
        if trough < height / 2:
            peaks.append(best)
            height = 0.0
    return np.array(peaks, np.int64)


class Peak(NamedTuple):
    at: int
    integrated: float
    filtered: float
    slope: float
    top: int
    """Where the integral peaks. `at` is where the band-passed signal does."""


class _Levels:
    """The running signal and noise peaks of one waveform, and its first threshold."""

    __slots__ = ("fraction", "noise", "signal", "threshold")

    def __init__(self, signal: float, fraction: float) -> None:
        self.signal, self.noise, self.fraction = signal, 0.0, fraction
        self.threshold = fraction * signal

    def hit(self, peak: float, weight: float) -> None:
        # The chapter limits the squared signal; here one artefact may not lift the level out of reach either.
        self.signal += weight * (min(peak, _LIMIT * self.signal or peak) - self.signal)
        self.threshold = self.noise + self.fraction * (self.signal - self.noise)

    def miss(self, peak: float) -> None:
        self.noise += 0.125 * (peak - self.noise)
        self.threshold = self.noise + self.fraction * (self.signal - self.noise)


class RrAverages:
    """Both RR averages of section 12.5.6, and its verdict."""

    def __init__(self) -> None:
        self._recent: deque[int] = deque(maxlen=8)
        self._regular: deque[int] = deque(maxlen=8)
        self._misses = 0
        self.average: float = FS
        """RR AVERAGE2, of the intervals that fell within the limits."""

    def _fits(self, rr: int) -> bool:
        return RR_LOW * self.average <= rr <= RR_HIGH * self.average

    def add(self, rr: int) -> None:
        self._recent.append(rr)
        if not self._regular or self._fits(rr):
            self._regular.append(rr)
            self._misses = 0
        elif (misses := self._misses + 1) < 4:
            self._misses = misses
        else:  # the rate has changed, and the selective average would never follow
            self._regular, self._misses = self._recent.copy(), 0
        self.average = sum(self._regular) / len(self._regular)

    @property
    def recent_average(self) -> float:
        """RR AVERAGE1."""
        return sum(self._recent) / len(self._recent)

    @property
    def is_regular(self) -> bool | None:
        """Whether each of the last eight intervals lies within the limits. None until there are eight."""
        return all(map(self._fits, self._recent)) if len(self._recent) == self._recent.maxlen else None


class Decider:
    """Takes each peak for a complex or for noise, and moves the thresholds with it."""

    def __init__(self, integrated: np.ndarray, filtered: np.ndarray, params: Params) -> None:
        self._waveforms, self._fraction = (integrated, filtered), params["threshold"]
        self._missed_limit = params["missed_limit"]
        self._rhythm = RrAverages()
        self._passed_over: list[Peak] = []
        self._last = Peak(-_T_WAVE, 0, 0, 0, 0)
        self.beats: list[Peak] = []
        self.found_again: list[int] = []
        self._learn(0)

    def _learn(self, at: int) -> None:
        self.integrated, self.filtered = (_Levels(typical_peak(w, at, FS), self._fraction) for w in self._waveforms)
        self._since, self._too_large = at, 0

    def _is_t_wave(self, peak: Peak) -> bool:
        return peak.at - self._last.at < _T_WAVE and peak.slope < self._last.slope / 2

    def _accept(self, peak: Peak, weight: float) -> None:
        self._too_large = self._too_large + 1 if peak.integrated > _LIMIT * self.integrated.signal else 0
        self.integrated.hit(peak.integrated, weight)
        self.filtered.hit(peak.filtered, weight)
        if self.beats:
            self._rhythm.add(peak.at - self._last.at)
        if self._too_large >= _OUTGROWN:  # the levels and the rhythm were learned from a flat line
            self._learn(peak.at)
            self._rhythm = RrAverages()
        self.beats.append(peak)
        self._last, self._since = peak, peak.at

    def search_back(self, now: int) -> None:
        while self._passed_over and now - self._since > self._missed_limit * self._rhythm.average:
            floors = self.integrated.threshold / 2, self.filtered.threshold / 2
            fit = [p for p in self._passed_over if p.integrated > floors[0] and p.filtered > floors[1]]
            if not (fit := [p for p in fit if not self._is_t_wave(p)]):
                break
            best = max(fit, key=lambda peak: peak.integrated)
            self._accept(best, 0.25)
            self.found_again.append(best.top)
            self._passed_over = [peak for peak in self._passed_over if peak.at >= best.at + REFRACTORY]
        if now - self._since > _LOST:
            self._learn(now)
            self._rhythm = RrAverages()
            passed_over, self._passed_over = self._passed_over, []
            for peak in passed_over:
                self._judge(peak)
            self._since = max(self._since, now - _LOST // 2)

    def consider(self, peak: Peak) -> None:
        if peak.at - self._since > min(self._missed_limit * self._rhythm.average, _LOST):
            self.search_back(peak.at)
        self._judge(peak)

    def _judge(self, peak: Peak) -> None:
        at, integrated, filtered, _, _ = peak
        if at - self._last.at < REFRACTORY:
            return
        if integrated > self.integrated.threshold and filtered > self.filtered.threshold and not self._is_t_wave(peak):
            self._accept(peak, 0.125)
            self._passed_over.clear()
        else:
            self.integrated.miss(integrated)
            self.filtered.miss(filtered)
            self._passed_over.append(peak)
