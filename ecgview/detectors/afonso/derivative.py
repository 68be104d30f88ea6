"""Balda's weighted first and second derivatives (Afonso, section 12.3)."""

import numpy as np
from scipy.ndimage import correlate1d

from ecgview.detectors.base import Detector, Filter, LeadWaves, Params, Probe, lead_by_lead
from ecgview.detectors.signal.filters import largest_deflection, running_level, smoothed
from ecgview.detectors.signal.flat import off_flat_lines
from ecgview.detectors.signal.picking import REFRACTORY_S, threshold_parameter
from ecgview.detectors.signal.resampling import Resampler
from ecgview.detectors.tidy import runs_of
from ecgview.waves import QRS

FS = 250
_FIRST = np.array([1.0, 0, -1])
_SECOND = np.array([1.0, 0, -2, 0, 1])
_AHEAD, _NEEDED = 8, 6
_LONGEST_DIP = round(0.06 * FS)


def _pulses(above: np.ndarray) -> np.ndarray:
    """A pulse opens where six of the next eight points are over the threshold too, and lasts while more follow."""
    ahead = np.convolve(above, np.ones(_AHEAD))[_AHEAD:]
    confirmed = above & (np.pad(ahead, (0, 1)) >= _NEEDED)
    pulses: list[list[int]] = []
    for start, stop in runs_of(above).tolist():
        if pulses and start - pulses[-1][1] <= _LONGEST_DIP and stop - pulses[-1][0] <= REFRACTORY_S * FS:
            pulses[-1][1] = stop - 1
        elif confirmed[start:stop].any() and (not pulses or start - pulses[-1][0] > REFRACTORY_S * FS):
            pulses.append([start, stop - 1])
    return np.array(pulses, np.int64).reshape(-1, 2)


def _find(signal: np.ndarray, fs: float, params: Params, probe: Probe) -> LeadWaves:
    resampler = Resampler(fs, FS)
    x = resampler.apply(signal)
    first, second = (smoothed(np.abs(correlate1d(x, taps, mode="nearest")), 3) for taps in (_FIRST, _SECOND))
    total = 1.3 * first + 1.1 * second
    # Equation 12.8 compares with 1.0 in unstated units, so the sum is scaled by the size of a beat.
    threshold = params["threshold"] * running_level(total, FS)
    pulses = _pulses(total > threshold)
    probe.curve("Rectified derivatives", "first", first, FS)
    probe.curve("Rectified derivatives", "second", second, FS)
    probe.curve("Weighted sum", "1.3 × first + 1.1 × second", total, FS)
    probe.curve("Weighted sum", "threshold", threshold, FS)
    probe.pulses("Width pulse", "QRS", pulses, len(x), FS)
    onsets, offsets = resampler.to_source(pulses).T
    return {QRS: np.column_stack([onsets, largest_deflection(signal, onsets, offsets), offsets])}


DETECTOR = Detector(
    "derivative",
    "First and second derivatives, summed; a pulse as wide as the complex",
    finds=("QRS",),
    gives_boundaries=True,
    run=off_flat_lines(lead_by_lead(_find)),
    version="2",
    parameters=(threshold_parameter(0.25),),
    filters=lambda params: [Filter("First derivative", _FIRST, FS), Filter("Second derivative", _SECOND, FS)],
)
