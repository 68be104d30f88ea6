"""A small learned multi-lead delineator. resources/model-card.md describes it."""

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter, minimum_filter1d

from ecgview.detectors.base import Detector, Parameter, Params, Probe, Strip
from ecgview.detectors.neural.confidence import confidence
from ecgview.detectors.neural.decoding import FS, decode
from ecgview.detectors.neural.stillness import without_faint_beats
from ecgview.detectors.signal.filters import largest_deflection, smoothed, windows
from ecgview.detectors.signal.resampling import Resampler
from ecgview.leads import FUSED
from ecgview.system.folders import resource
from ecgview.system.inference import load_net
from ecgview.waves import KINDS, OFFSET, ONSET, PEAK, QRS, Waves

WEIGHTS = resource("neural.onnx")
PATCH = 4
OUTPUTS = 5
"""What the net computes for each sample: four classes (none, P, QRS, T) and a peak score."""
_STRIDE = 32
_BASELINE = 301
_TIP_S = 0.008
_LEAST_R = 0.06
_LEVEL_S = 15


def prepare(signals: np.ndarray) -> np.ndarray:
    """Remove the baseline, divide each lead by the size of its beats nearby, and compress what is tall."""
    x = (signals - smoothed(signals, _BASELINE, passes=2)).astype(np.float32)
    seconds = np.arange(0, x.shape[1], FS)
    top = maximum_filter1d(np.maximum.reduceat(x, seconds, axis=1), 3, mode="nearest")
    bottom = minimum_filter1d(np.minimum.reduceat(x, seconds, axis=1), 3, mode="nearest")
    time = np.arange(x.shape[1])
    for signal, sizes in zip(x, top - bottom, strict=True):
        if len(sizes) <= _LEVEL_S:
            # A lead of a 3×4 layout is mostly a gap, which says nothing of its beats.
            signal *= 8 / max(np.median(sizes[sizes >= 0.01 * sizes.max()]), 1e-12)
        else:
            level = np.maximum(median_filter(sizes, _LEVEL_S, mode="reflect"), 1e-3 * sizes.max() + 1e-12)
            signal *= np.interp(time, seconds + FS // 2, 8 / level)
    return np.arcsinh(x, out=x)


def scores_of(x: np.ndarray, start: int = 0) -> np.ndarray:
    """What `decode` takes, from a prepared signal that begins `start` samples into its record."""
    # The net halves its rate in steps, so its grid must fall alike in every chunk of a record.
    lead_in = start % _STRIDE
    padded = np.pad(x, ((0, 0), (lead_in, -(lead_in + x.shape[1]) % _STRIDE)), mode="edge")
    return load_net(WEIGHTS).run(None, {"signal": padded})[0][:, :, lead_in : lead_in + x.shape[1]]


def _on_the_tip(signal: np.ndarray, qrs: np.ndarray, fs: float) -> np.ndarray:
    """On a steep deflection, a mark that is a few milliseconds off sits visibly below the tip."""
    reach = max(1, round(_TIP_S * fs))
    near = windows(signal, qrs[:, PEAK] - 2 * reach, 4 * reach + 1)
    upward = np.sign(2 * near[:, 2 * reach] - near[:, 0] - near[:, -1])
    tips = qrs[:, PEAK] - reach + (upward[:, None] * near[:, reach:-reach]).argmax(axis=1)
    tips = np.clip(tips, qrs[:, ONSET], qrs[:, OFFSET])
    # The labels mark the R wave however small it is. A QS complex has none, so its peak is its nadir.
    largest = largest_deflection(signal, qrs[:, ONSET], qrs[:, OFFSET])
    level, tip, extreme = (signal.take(at, mode="clip") for at in (qrs[:, ONSET], tips, largest))
    share = np.abs(tip - level) / (np.abs(extreme - level) + 1e-12)
    # A small R wave is judged with its neighbours, or noise would flip the mark from beat to beat.
    small = share < 4 * _LEAST_R
    if small.any():
        share[small] = median_filter(share[small], 7, mode="mirror")
    return np.where(share < _LEAST_R, largest, tips)


def _run(strip: Strip, params: Params, probe: Probe) -> Waves:
    resampler = Resampler(strip.fs, FS)
    x = prepare(resampler.apply(strip.samples))
    scores = scores_of(x, round(strip.start_s * FS))
    leads = (*strip.leads, FUSED)
    if probe.lead in strip.leads:
        probe.curve("Input", "levelled and scaled", x[leads.index(probe.lead)], FS)
        for stage, row in (("Class probabilities", leads.index(probe.lead)), ("Fused over the leads", -1)):
            for kind, probability in zip(KINDS, scores[row], strict=False):
                probe.curve(stage, kind, probability, FS)
    found = decode(scores, params["min_probability"])
    points = resampler.to_source(found.points)
    for row, signal in enumerate(strip.samples):
        complexes = (found.row == row) & (found.kind == QRS)
        points[complexes, PEAK] = _on_the_tip(signal, points[complexes], strip.fs)
    return without_faint_beats(Waves.of(leads, found.row, found.kind, points, confidence(x, scores, found)), strip)


DETECTOR = Detector(
    "neural",
    "A small learned net that reads all leads together, with a confidence for each wave and fused rows",
    finds=KINDS,
    gives_boundaries=True,
    run=_run,
    parameters=(Parameter("min_probability", "Least probability that a wave is there", 0.6, 0.5, 0.99),),
    version="2",
)
