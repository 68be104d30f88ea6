"""A two-pole recursive band-pass filter (Afonso, section 12.2.1)."""

import numpy as np
from scipy.signal import lfilter

from ecgview.detectors.base import Detector, Filter, LeadWaves, Parameter, Params, Probe, lead_by_lead
from ecgview.detectors.signal.filters import beats_at
from ecgview.detectors.signal.flat import off_flat_lines
from ecgview.detectors.signal.picking import pick_beats, threshold_parameter
from ecgview.detectors.signal.resampling import Resampler
from ecgview.waves import QRS

FS = 500


def design(params: Params) -> Filter:
    """Equation 12.1 for any Q. The bandwidth sets the poles' radius."""
    radius = np.exp(-np.pi * params["centre_hz"] / params["q"] / FS)
    poles = np.array([1, -2 * radius * np.cos(2 * np.pi * params["centre_hz"] / FS), radius**2])
    return Filter("Two-pole band-pass", np.array([1.0, 0, -1]), FS, poles)


def _find(signal: np.ndarray, fs: float, params: Params, probe: Probe) -> LeadWaves:
    resampler, band = Resampler(fs, FS), design(params)
    x = resampler.apply(signal)
    output = lfilter(band.numerator, band.denominator, x - x[0])
    probe.curve("Two-pole filter", "output", output, FS)
    beats = pick_beats(np.abs(output), FS, params["threshold"], "Two-pole filter", probe)
    # The delay of a recursive filter depends on the wave's shape, so the peak is sought mostly before the output's.
    return {QRS: beats_at(signal, resampler.to_source(beats), fs, before_s=0.1, after_s=0.05)}


DETECTOR = Detector(
    "bandpass",
    "A two-pole band-pass filter and a threshold",
    finds=("QRS",),
    gives_boundaries=False,
    run=off_flat_lines(lead_by_lead(_find)),
    version="2",
    parameters=(
        Parameter("q", "Q: centre frequency over bandwidth", 3, 0.5, 20),
        Parameter("centre_hz", "Centre frequency", 17, 5, 40, "Hz"),
        threshold_parameter(0.35),
    ),
    filters=lambda params: [design(params)],
)
