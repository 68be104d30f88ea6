"""Point-by-point subtraction of a template (Afonso, section 12.4.2)."""

import numpy as np
from scipy.signal import find_peaks

from ecgview.detectors.base import Detector, LeadWaves, Parameter, Params, Probe, taught_lead_by_lead
from ecgview.detectors.signal.filters import beats_at, smoothed
from ecgview.detectors.signal.flat import off_flat_lines
from ecgview.detectors.signal.learning import FS, PICKED_BEAT, WIDTH, learner, show_template
from ecgview.detectors.signal.picking import REFRACTORY_S
from ecgview.detectors.signal.resampling import Resampler
from ecgview.waves import QRS


def _find(template: np.ndarray, signal: np.ndarray, fs: float, params: Params, probe: Probe) -> LeadWaves:
    resampler, length = Resampler(fs, FS), len(template)
    x = resampler.apply(signal)
    level, padded = smoothed(x, length), np.pad(x, length // 2, mode="edge")
    residue = np.zeros(len(x))
    for lag, value in enumerate(template):
        residue += np.abs(padded[lag : lag + len(x)] - level - value)
    # A flat line then scores 1, and a perfect match 0.
    residue /= np.abs(template).sum()
    beats = find_peaks(-residue, height=-params["threshold"], distance=REFRACTORY_S * FS)[0]
    show_template(template, x, beats, probe)
    probe.curve("Residue", "what subtraction leaves", residue, FS)
    probe.line("Residue", "threshold", [0, len(x)], [params["threshold"]] * 2, FS)
    return {QRS: beats_at(signal, resampler.to_source(beats), fs)}


DETECTOR = Detector(
    "template-subtraction",
    "What is left after subtracting a QRS template",
    finds=("QRS",),
    gives_boundaries=False,
    run=off_flat_lines(taught_lead_by_lead(_find)),
    version="2",
    parameters=(
        Parameter("threshold", "Largest residue, as a share of the template", 0.65, 0.05, 1),
        WIDTH,
        PICKED_BEAT,
    ),
    learn=learner(lambda template: template),
)
