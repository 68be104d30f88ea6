"""Ahlstrom and Tompkins' integer band-pass filter (Afonso, section 12.2.2)."""

import numpy as np

from ecgview.detectors.base import Detector, Filter, LeadWaves, Params, Probe, lead_by_lead
from ecgview.detectors.signal.filters import beats_at
from ecgview.detectors.signal.flat import off_flat_lines
from ecgview.detectors.signal.picking import pick_beats, threshold_parameter
from ecgview.detectors.signal.resampling import Resampler
from ecgview.waves import QRS

FS = 100
_ZEROS = np.array([1, *[0] * 11, -2, *[0] * 11, 1])
_POLES = np.array([1, -2, 3, -2, 1])
# Equation 12.2. The poles cancel zeros exactly only in integers, so the quotient is applied instead.
TAPS = np.polydiv(_ZEROS, _POLES)[0]
_DELAY = len(TAPS) // 2


def turning_points(signal: np.ndarray) -> np.ndarray:
    """Halve the rate: of each pair keep the first sample if the signal turns there, else the second."""
    kept = [float(signal[0])]
    for first, second in zip(signal[1::2].tolist(), signal[2::2].tolist(), strict=False):
        kept.append(first if (first - kept[-1]) * (second - first) < 0 else second)
    return np.array(kept)


def _find(signal: np.ndarray, fs: float, params: Params, probe: Probe) -> LeadWaves:
    resampler = Resampler(fs, 2 * FS)
    x = turning_points(resampler.apply(signal))
    output = np.convolve(np.pad(x - x[0], (0, _DELAY), mode="edge"), TAPS)[: len(x) + _DELAY]
    probe.curve("Turning points", "100 Hz", x, FS)
    probe.curve("Integer filter", "delayed 100 ms", output, FS)
    beats = pick_beats(np.abs(output), FS, params["threshold"], "Integer filter", probe)
    return {QRS: beats_at(signal, resampler.to_source(2 * (beats - _DELAY)), fs)}


DETECTOR = Detector(
    "integer-bandpass",
    "A band-pass filter with integer coefficients at 100 Hz, and a threshold",
    finds=("QRS",),
    gives_boundaries=False,
    run=off_flat_lines(lead_by_lead(_find)),
    version="2",
    parameters=(threshold_parameter(0.35),),
    filters=lambda params: [Filter("Integer band-pass", _ZEROS, FS, _POLES)],
)
