"""Pan and Tompkins (1985), as described in section 12.5 of Afonso's chapter."""

import numpy as np

from ecgview.detectors.afonso.pan_tompkins_rules import (
    FS,
    REFRACTORY,
    RR_HIGH,
    RR_LOW,
    Decider,
    Peak,
    RrAverages,
    half_height_peaks,
)
from ecgview.detectors.base import Detector, Filter, LeadWaves, Parameter, Params, Probe, lead_by_lead
from ecgview.detectors.signal.filters import beats_at, windows
from ecgview.detectors.signal.flat import off_flat_lines
from ecgview.detectors.signal.resampling import Resampler
from ecgview.waves import OFFSET, ONSET, QRS

# Equations 12.9, 12.13 and 12.16. Their poles cancel zeros, so each is a finite filter.
LOW_PASS = np.convolve(np.ones(6), np.ones(6))
HIGH_PASS = np.eye(32)[16] - 1 / 32
DERIVATIVE = np.array([2, 1, 0, -1, -2]) / 8
_BAND_DELAY, _DERIVATIVE_DELAY = 5 + 16, 2
_RISE = 0.07, 0.99
"""The shares of its height between which the integral's rising edge is measured."""


def _causal(signal: np.ndarray, taps: np.ndarray) -> np.ndarray:
    return np.convolve(signal, taps)[: len(signal)]


def _rising_edges(integrated: np.ndarray, tops: np.ndarray, width: int) -> tuple[np.ndarray, np.ndarray]:
    """Figure 12.24: the integral rises for as long as the complex lasts."""
    reach = width + REFRACTORY // 4
    edge = windows(integrated, tops - reach, reach + 1)
    foot = edge.min(axis=1, keepdims=True)
    low, high = (foot + share * (edge[:, -1:] - foot) for share in _RISE)
    starts = reach - (edge <= low)[:, ::-1].argmax(axis=1)
    ends = ((edge >= high) & (np.arange(reach + 1) >= starts[:, None])).argmax(axis=1)
    return tops - reach + starts, tops - reach + ends


def _show_rhythm(beats: np.ndarray, probe: Probe) -> None:
    rhythm, rows, at, intervals = RrAverages(), [], beats[1:], np.diff(beats)
    for rr in intervals.tolist():
        rhythm.add(rr)
        rows.append((rhythm.recent_average, rhythm.average, np.nan if rhythm.is_regular is None else rhythm.is_regular))
    first, second, regular = np.reshape(rows, (-1, 3)).T
    stage, ms = "RR intervals", 1000 / FS
    for label, which in (("regular", regular == 1), ("irregular", regular == 0), ("no verdict yet", np.isnan(regular))):
        probe.points(stage, label, at[which], intervals[which] * ms, FS)
    probe.line(stage, "average 1", at, first * ms, FS)
    probe.line(stage, "average 2", at, second * ms, FS)
    for share in (RR_LOW, RR_HIGH):
        probe.line(stage, "92 % and 116 % of average 2", at, share * second * ms, FS)


def _find(signal: np.ndarray, fs: float, params: Params, probe: Probe) -> LeadWaves:
    resampler = Resampler(fs, FS)
    width = round(params["window_ms"] * FS / 1000)
    x = resampler.apply(signal)
    x = np.pad(x - x[0], (0, width + REFRACTORY), mode="edge").astype(np.float32)
    low = _causal(x, (LOW_PASS / 32).astype(np.float32))
    band = _causal(low, HIGH_PASS.astype(np.float32))
    slope = _causal(band, DERIVATIVE.astype(np.float32))
    squared = slope**2
    integrated = _causal(squared, np.full(width, 1 / width, np.float32))

    at = half_height_peaks(integrated)
    # The integrator looks back, so a peak's complex lies in the window before it.
    inside = np.abs(windows(band, at - width - _DERIVATIVE_DELAY, width))
    centres = at - width - _DERIVATIVE_DELAY + inside.argmax(axis=1)
    steepest = np.sqrt(windows(squared, at - width, width).max(axis=1))
    columns = (centres, integrated[at], inside.max(axis=1), steepest, at)
    decider = Decider(integrated, band, params)
    thresholds = []
    for peak in map(Peak._make, zip(*(column.tolist() for column in columns), strict=True)):
        decider.consider(peak)
        if probe:
            thresholds.append((decider.filtered.threshold, decider.integrated.threshold))
    decider.search_back(len(x))
    beats, tops = np.array([(beat.at, beat.top) for beat in decider.beats], np.int64).reshape(-1, 2).T
    starts, ends = _rising_edges(integrated, tops, width)

    if probe:
        # The thresholds hold to the end, even if no further peak comes to move them.
        thresholds.append((decider.filtered.threshold, decider.integrated.threshold))
        (on_band, on_integral), moved = np.transpose(thresholds), np.append(at, [len(x)])
        again = np.array(decider.found_again, np.int64)
        probe.curve("Low-pass", "delayed 25 ms", low, FS)
        probe.curve("Band-pass", "delayed 105 ms", band, FS)
        probe.line("Band-pass", "threshold", moved, on_band, FS)
        probe.curve("Derivative", "delayed 115 ms", slope, FS)
        probe.curve("Squared", "delayed 115 ms", squared, FS)
        probe.curve("Moving-window integral", f"delayed {115 + params['window_ms'] / 2:g} ms", integrated, FS)
        probe.line("Moving-window integral", "first threshold", moved, on_integral, FS)
        probe.line("Moving-window integral", "second threshold", moved, on_integral / 2, FS)
        probe.points("Moving-window integral", "found by search-back", again, integrated[again], FS)
        probe.points(
            "QRS duration", "rising edge of the integral", beats - _BAND_DELAY, (ends - starts) * 1000 / FS, FS
        )
        _show_rhythm(beats - _BAND_DELAY, probe)
    points = beats_at(signal, resampler.to_source(beats - _BAND_DELAY), fs)
    points[:, [ONSET, OFFSET]] = resampler.to_source(np.column_stack([starts, ends]) - _BAND_DELAY - _DERIVATIVE_DELAY)
    return {QRS: points}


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
    gives_boundaries=True,
    run=off_flat_lines(lead_by_lead(_find)),
    version="2",
    parameters=(
        Parameter("window_ms", "Width of the integrator", 150, 20, 600, "ms"),
        Parameter("threshold", "Threshold, from noise level (0) to signal level (1)", 0.25, 0.02, 0.9),
        Parameter("missed_limit", "Search back after this many RR intervals", 1.66, 1.1, 4),
    ),
    filters=_filters,
)
