"""The decision rule of the simple detectors, for which Afonso's chapter gives none."""

import numpy as np
from scipy.signal import find_peaks

from ecgview.detectors.base import Parameter, Probe
from ecgview.detectors.signal.filters import running_level

REFRACTORY_S = 0.2


def threshold_parameter(default: float) -> Parameter:
    return Parameter("threshold", "Threshold, as a share of the typical beat", default, 0.05, 0.95)


def pick_beats(feature: np.ndarray, fs: float, share: float, stage: str, probe: Probe) -> np.ndarray:
    """The peaks that exceed a share of the running beat size, at most one in each refractory period."""
    threshold = share * running_level(feature, fs)
    probe.curve(stage, "threshold", threshold, fs)
    return find_peaks(feature, height=threshold, distance=REFRACTORY_S * fs)[0]
