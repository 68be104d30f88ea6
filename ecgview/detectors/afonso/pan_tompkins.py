"""Pan and Tompkins (1985), as described in section 12.5 of Afonso's chapter."""

from collections import deque
from typing import NamedTuple

import numpy as np
from scipy.signal import find_peaks

from ecgview.detectors.base import Detector, Filter, LeadWaves, Parameter, Params, Probe, lead_by_lead
from ecgview.detectors.signal.filters import beats_at, typical_peak, windows
from ecgview.detectors.signal.resampling import Resampler
from ecgview.waves import QRS

FS = 200
# Equations 12.9, 12.13 and 12.16. Their poles cancel zeros, so each is a finite filter.
LOW_PASS = np.convolve(np.ones(6), np.ones(6))
HIGH_PASS = np.eye(32)[16] - 1 / 32
DERIVATIVE = np.array([2, 1, 0, -1, -2]) / 8
_BAND_DELAY, _DERIVATIVE_DELAY = 5 + 16, 2
_REFRACTORY = round(0.2 * FS)
_T_WAVE = round(0.36 * FS)
_LOST = 4 * FS


class _Peak(NamedTuple):
    at: int
    integrated: float
    filtered: float
    slope: float


class _Levels:
    """The running signal and noise peaks of one waveform, and its first threshold."""

    __slots__ = ("fraction", "noise", "signal", "threshold")

    def __init__(self, signal: float, fraction: float) -> None:
        self.signal, self.noise, self.fraction = signal, 0.0, fraction
        self.threshold = fraction * signal

    def hit(self, peak: float, weight: float) -> None:
        # The chapter limits the squared signal; here one artefact may not lift the level out of reach either.
        self.signal += weight * (min(peak, 3 * self.signal or peak) - self.signal)
        self.threshold = self.noise + self.fraction * (self.signal - self.noise)

    def miss(self, peak: float) -> None:
        self.noise += 0.125 * (peak - self.noise)
        self.threshold = self.noise + self.fraction * (self.signal - self.noise)


class _Rhythm:
    """Both RR averages of section 12.5.6."""

    def __init__(self) -> None:
        self._recent: deque[int] = deque(maxlen=8)
        self._regular: deque[int] = deque(maxlen=8)
        self._strays = 0
        self.average: float = FS

    def add(self, rr: int) -> None:
        self._recent.append(rr)
        if not self._regular or 0.92 * self.average <= rr <= 1.16 * self.average:
            self._regular.append(rr)
            self._strays = 0
        elif (strays := self._strays + 1) < 4:
            self._strays = strays
        else:  # the rate has changed, and the selective average would never follow
            self._regular, self._strays = self._recent.copy(), 0
        self.average = sum(self._regular) / len(self._regular)


class _Decider:
    def __init__(self, integrated: np.ndarray, filtered: np.ndarray, params: Params) -> None:
        self._waveforms, self._fraction = (integrated, filtered), params["threshold"]
        self._missed_limit = params["missed_limit"]
        self._rhythm = _Rhythm()
        self._passed_over: list[_Peak] = []
        self._last = _Peak(-_T_WAVE, 0, 0, 0)
        self.beats: list[int] = []
        self.found_again: list[int] = []
        self._learn(0)

    def _learn(self, at: int) -> None:
        self.integrated, self.filtered = (_Levels(typical_peak(w, at, FS), self._fraction) for w in self._waveforms)
        self._since = at

    def _is_t_wave(self, peak: _Peak) -> bool:
        return peak.at - self._last.at < _T_WAVE and peak.slope < self._last.slope / 2

    def _accept(self, peak: _Peak, weight: float) -> None:
        self.integrated.hit(peak.integrated, weight)
        self.filtered.hit(peak.filtered, weight)
        if self.beats:
            self._rhythm.add(peak.at - self._last.at)
        self.beats.append(peak.at)
        self._last, self._since = peak, peak.at

    def search_back(self, now: int) -> None:
        while self._passed_over and now - self._since > self._missed_limit * self._rhythm.average:
            floors = self.integrated.threshold / 2, self.filtered.threshold / 2
            fit = [p for p in self._passed_over if p.integrated > floors[0] and p.filtered > floors[1]]
            if not (fit := [p for p in fit if not self._is_t_wave(p)]):
                break
            best = max(fit, key=lambda peak: peak.integrated)
            self._accept(best, 0.25)
            self.found_again.append(best.at)
            self._passed_over = [peak for peak in self._passed_over if peak.at >= best.at + _REFRACTORY]
        if now - self._since > _LOST:
            self._learn(now)
            self._passed_over.clear()

    def consider(self, peak: _Peak) -> None:
        at, integrated, filtered, _ = peak
        if at - self._since > self._missed_limit * self._rhythm.average:
            self.search_back(at)
        if at - self._last.at < _REFRACTORY:
            return
        if integrated > self.integrated.threshold and filtered > self.filtered.threshold and not self._is_t_wave(peak):
            self._accept(peak, 0.125)
            self._passed_over.clear()
        else:
            self.integrated.miss(integrated)
            self.filtered.miss(filtered)
            self._passed_over.append(peak)


def _causal(signal: np.ndarray, taps: np.ndarray) -> np.ndarray:
    return np.convolve(signal, taps)[: len(signal)]


def _find(signal: np.ndarray, fs: float, params: Params, probe: Probe) -> LeadWaves:
    resampler = Resampler(fs, FS)
    width = round(params["window_ms"] * FS / 1000)
    x = resampler.apply(signal)
    x = np.pad(x - x[0], (0, width + _REFRACTORY), mode="edge").astype(np.float32)
    low = _causal(x, (LOW_PASS / 32).astype(np.float32))
    band = _causal(low, HIGH_PASS.astype(np.float32))
    slope = _causal(band, DERIVATIVE.astype(np.float32))
    squared = slope**2
    integrated = _causal(squared, np.full(width, 1 / width, np.float32))

    at = find_peaks(integrated, distance=_REFRACTORY)[0]
    # The integrator looks back, so a peak's complex lies in the window before it.
    inside = np.abs(windows(band, at - width - _DERIVATIVE_DELAY, width))
    centres = at - width - _DERIVATIVE_DELAY + inside.argmax(axis=1)
    steepest = np.sqrt(windows(squared, at - width, width).max(axis=1))
    columns = (centres, integrated[at], inside.max(axis=1), steepest)
    decider = _Decider(integrated, band, params)
    thresholds = []
    for peak in map(_Peak._make, zip(*(column.tolist() for column in columns), strict=True)):
        decider.consider(peak)
        if probe:
            thresholds.append((decider.filtered.threshold, decider.integrated.threshold))
    decider.search_back(len(x))

    if probe:
        on_band, on_integral = np.reshape(thresholds, (-1, 2)).T
        again = at[np.isin(centres, decider.found_again)]
        probe.curve("Low-pass", "delayed 25 ms", low, FS)
        probe.curve("Band-pass", "delayed 105 ms", band, FS)
        probe.line("Band-pass", "threshold", at, on_band, FS)
        probe.curve("Derivative", "delayed 115 ms", slope, FS)
        probe.curve("Squared", "delayed 115 ms", squared, FS)
        probe.curve("Moving-window integral", f"delayed {115 + params['window_ms'] / 2:g} ms", integrated, FS)
        probe.line("Moving-window integral", "first threshold", at, on_integral, FS)
        probe.line("Moving-window integral", "second threshold", at, on_integral / 2, FS)
        probe.points("Moving-window integral", "found by search-back", again, integrated[again], FS)
    return {QRS: beats_at(signal, resampler.to_source(np.array(decider.beats) - _BAND_DELAY), fs)}


def _filters(params: Params) -> list[Filter]:
    width = round(params["window_ms"] * FS / 1000)
    return [
        Filter("Low-pass", LOW_PASS / 32, FS),
        Filter("High-pass", HIGH_PASS, FS),
        Filter("Band-pass", np.convolve(LOW_PASS / 32, HIGH_PASS), FS),
        Filter("Derivative", DERIVATIVE, FS),
        Filter("Integrator", np.full(width, 1 / width), FS),
    ]


DETECTOR = Detector(
    "pan-tompkins",
    "Band-pass, derivative, square and integral, with two sets of adaptive thresholds",
    finds=("QRS",),
    gives_boundaries=False,
    run=lead_by_lead(_find),
    parameters=(
        Parameter("window_ms", "Width of the integrator", 150, 20, 600, "ms"),
        Parameter("threshold", "Threshold, from noise level (0) to signal level (1)", 0.25, 0.02, 0.9),
        Parameter("missed_limit", "Search back after this many RR intervals", 1.66, 1.1, 4),
    ),
    filters=_filters,
)
