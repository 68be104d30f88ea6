"""Flat lines. The published methods scale their thresholds to the signal, so each would find beats in mere hiss."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d

from ecgview.detectors.base import Params, Probe, Strip
from ecgview.detectors.tidy import bridge_gaps, lasting
from ecgview.waves import Waves

_SHORTEST_S = 2
_BIN_S = 0.02
"""Means over this long hold little mains hum or hiss."""
_BINS = 5
_NOISE_MV = 0.03

_Run = Callable[[Strip, Params, Probe], Waves]


def is_flat(signal: np.ndarray, fs: float) -> np.ndarray:
    """The samples of stretches in which the signal moves by no more than an amplifier's noise."""
    width = max(1, round(_BIN_S * fs))
    means = np.pad(signal, (0, -len(signal) % width), "edge").reshape(-1, width) @ np.full(width, 1 / width)
    quiet = maximum_filter1d(means, _BINS) - minimum_filter1d(means, _BINS) < _NOISE_MV
    return np.repeat(maximum_filter1d(lasting(quiet, _SHORTEST_S * fs / width), _BINS), width)[: len(signal)]


def _without_rails(signal: np.ndarray, fs: float) -> np.ndarray:
    """Bridge each stretch at one value, since the steps at its ends would pass for beats."""
    held = lasting(signal[1:] == signal[:-1], _SHORTEST_S * fs)
    if not held.any():
        return signal
    return bridge_gaps(np.where(np.r_[held, False] | np.r_[False, held], np.nan, signal)[None])[0]


def off_flat_lines(run: _Run) -> _Run:
    """A detector's `run` that marks nothing on a flat line."""

    def guarded(strip: Strip, params: Params, probe: Probe) -> Waves:
        strip = replace(strip, samples=np.array([_without_rails(signal, strip.fs) for signal in strip.samples]))
        waves = run(strip, params, probe)
        flat = np.array([is_flat(signal, strip.fs) & (lead not in strip.uncalibrated) for lead, signal in strip])
        return waves.take(~flat[waves.lead_index(strip.leads), np.clip(waves.anchor, 0, flat.shape[1] - 1)])

    return guarded
