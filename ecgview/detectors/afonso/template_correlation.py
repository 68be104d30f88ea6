"""Dobbs' cross-correlation with a template, continuous or at fiducial points (Afonso, section 12.4.1)."""

import numpy as np
from scipy.ndimage import correlate1d
from scipy.signal import find_peaks

from ecgview.detectors.base import Detector, LeadWaves, Parameter, Params, Probe, taught_lead_by_lead
from ecgview.detectors.signal.filters import beats_at, smoothed
from ecgview.detectors.signal.flat import off_flat_lines
from ecgview.detectors.signal.learning import FS, PICKED_BEAT, WIDTH, fiducial_points, learner, show_template
from ecgview.detectors.signal.picking import REFRACTORY_S
from ecgview.detectors.signal.resampling import Resampler
from ecgview.waves import QRS

_FIDUCIAL_SHARE = 0.25


def _find(template: np.ndarray, signal: np.ndarray, fs: float, params: Params, probe: Probe) -> LeadWaves:
    resampler, length = Resampler(fs, FS), len(template)
    x = resampler.apply(signal - signal.mean())
    spread = np.sqrt(np.maximum(smoothed(x**2, length) - smoothed(x, length) ** 2, 1e-12))
    score = np.clip(correlate1d(x, template, mode="nearest") / (length * template.std() * spread), -1, 1)
    # Shape alone would also match P waves and ripples of noise.
    large = spread >= params["min_size"] * template.std()
    if params["fiducial"]:
        aligned = fiducial_points(x, _FIDUCIAL_SHARE)
        beats = aligned[(score * large)[aligned] >= params["threshold"]]
    else:
        beats = find_peaks(score * large, height=params["threshold"], distance=REFRACTORY_S * FS)[0]
    show_template(template, x, beats, probe)
    if params["fiducial"]:
        probe.points("Match score", "correlation at a fiducial point", aligned, score[aligned], FS)
    else:
        probe.curve("Match score", "correlation", score, FS)
    probe.line("Match score", "threshold", [0, len(x)], [params["threshold"]] * 2, FS)
    return {QRS: beats_at(signal, resampler.to_source(beats), fs)}


DETECTOR = Detector(
    "template-correlation",
    "The correlation coefficient with a QRS template",
    finds=("QRS",),
    gives_boundaries=False,
    run=off_flat_lines(taught_lead_by_lead(_find)),
    version="2",
    parameters=(
        Parameter("threshold", "Least correlation", 0.75, 0.1, 1),
        Parameter("min_size", "Least size, as a share of the template's", 0.35, 0, 1),
        Parameter("fiducial", "Align at every sample (0) or on fiducial points (1)", 0, 0, 1, choices=(0, 1)),
        WIDTH,
        PICKED_BEAT,
    ),
    learn=learner(lambda template: template),
)
