"""A small learned multi-lead delineator. resources/model-card.md describes it."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter, minimum_filter1d

from ecgview.detectors.base import Detector, Parameter, Params, Probe, Strip
from ecgview.detectors.neural.confidence import confidence
from ecgview.detectors.neural.decoding import FS, DecodedWaves, decode
from ecgview.detectors.signal.filters import largest_deflection, smoothed, windows
from ecgview.detectors.signal.ordinary import ordinary_signs, ordinary_sizes, probes_of
from ecgview.detectors.signal.resampling import Resampler
from ecgview.leads import FUSED
from ecgview.record import Record
from ecgview.system.folders import resource
from ecgview.system.inference import load_net
from ecgview.waves import KINDS, OFFSET, ONSET, PEAK, QRS, Waves

WEIGHTS = resource("neural.onnx")
PATCH = 4
OUTPUTS = 5
"""What the net computes for each sample: four classes (none, P, QRS, T) and a peak score."""
MANY_LEADS = 4
"""From this many leads on, the fused rows follow RDB's convention; with fewer, the QT Database's and LUDB's."""
_CLEARLY_LARGER = 2
_STRIDE = 32
_BASELINE = 301
_TIP_S, _SPIKE_S = 0.008, 0.005
_LEAST_R = 0.06
_LEVEL_S = 15
_LEAST_LEVEL = 0.4


class NetInput(NamedTuple):
    signal: np.ndarray  # (leads, samples)
    size: np.ndarray
    """The same shape: the logarithm of the signal's size nearby against that of the lead's ordinary beat."""


def prepare(signals: np.ndarray, ordinary: np.ndarray) -> NetInput:
    """Remove the baseline, divide each lead by its size nearby, and compress what is tall.

    What is far smaller than the lead's `ordinary` beat stays small. That size is 0 where it is not known.
    """
    x = (signals - smoothed(signals, _BASELINE, passes=2)).astype(np.float32)
    seconds = np.arange(0, x.shape[1], FS)
    top = maximum_filter1d(np.maximum.reduceat(x, seconds, axis=1), 3, mode="nearest")
    bottom = minimum_filter1d(np.minimum.reduceat(x, seconds, axis=1), 3, mode="nearest")
    patches, relative = np.arange(0, x.shape[1], PATCH), np.empty_like(x)
    for signal, size, sizes, usual in zip(x, relative, top - bottom, ordinary, strict=True):
        if len(sizes) <= _LEVEL_S:
            # A lead of a 3×4 layout is mostly a gap, which says nothing of its beats.
            level = np.full(len(sizes), np.median(sizes[sizes >= 0.01 * sizes.max()]) + 1e-12)
        else:
            level = np.maximum(median_filter(sizes, _LEVEL_S, mode="reflect"), 1e-3 * sizes.max() + 1e-12)
        gain, ratio = 8 / np.maximum(level, _LEAST_LEVEL * usual), level / usual if usual else np.ones(len(level))
        for row, values in ((size, np.clip(np.log(ratio), -2.5, 2.5)), (scale := np.empty_like(signal), gain)):
            row[:] = np.interp(patches, seconds + FS // 2, values).repeat(PATCH)[: len(row)]
        signal *= scale
    return NetInput(np.arcsinh(x, out=x), relative)


def scores_of(x: NetInput, start: int = 0) -> np.ndarray:
    """What `decode` takes, from a prepared signal that begins `start` samples into its record."""
    # The net halves its rate in steps, so its grid must fall alike in every chunk of a record.
    lead_in, length = start % _STRIDE, x.signal.shape[1]
    signal, size = (np.pad(rows, ((0, 0), (lead_in, -(lead_in + length) % _STRIDE)), mode="edge") for rows in x)
    scores = load_net(WEIGHTS).run(None, {"signal": signal, "size": np.ascontiguousarray(size[:, ::PATCH])})[0]
    return scores[:, :, lead_in : lead_in + length]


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


def _on_the_main_deflection(signal: np.ndarray, qrs: np.ndarray, sign: float, fs: float) -> np.ndarray:
    """Whichever way up the lead is. The lead's usual `sign` settles near ties, so the mark does not jump about."""
    width = int((qrs[:, OFFSET] - qrs[:, ONSET]).max(initial=0)) + 1
    places = np.minimum(qrs[:, [ONSET]] + np.arange(width), qrs[:, [OFFSET]])
    samples = sign * signal.take(places, mode="clip")
    reach = round(_SPIKE_S * fs)
    smooth = median_filter(samples, (1, 2 * reach + 1), mode="nearest")  # without a pacing spike
    smooth -= (smooth[:, :1] + smooth[:, -1:]) / 2
    main = np.maximum(smooth, -smooth / _CLEARLY_LARGER).argmax(axis=1)[:, None]
    near = np.clip(main + np.arange(-reach, reach + 1), 0, width - 1)
    heights = np.take_along_axis(samples, near, 1) * np.sign(np.take_along_axis(smooth, main, 1))
    return np.take_along_axis(places, near, 1)[np.arange(len(qrs)), heights.argmax(axis=1)]


def _follow_the_leads(points: np.ndarray, found: DecodedWaves, leads: int) -> None:
    """Each fused complex takes the peak of the first lead that has one in it."""
    fused = np.flatnonzero((found.row == leads) & (found.kind == QRS))
    for row in reversed(range(leads)):
        peaks = np.r_[points[(found.row == row) & (found.kind == QRS), PEAK], np.iinfo(np.int32).max]
        first = peaks[np.searchsorted(peaks, points[fused, ONSET])]
        points[fused, PEAK] = np.where(first <= points[fused, OFFSET], first, points[fused, PEAK])


def _learn(record: Record, leads: tuple[str, ...], params: Params) -> dict[str, float]:
    """The size of each lead's ordinary beat, negative if it points down."""
    probes = probes_of(record, leads)
    return dict(
        zip(leads, (ordinary_sizes(probes, record.fs) * ordinary_signs(probes, record.fs)).tolist(), strict=True)
    )


def _run(strip: Strip, params: Params, probe: Probe) -> Waves:
    resampler = Resampler(strip.fs, FS)
    ordinary = np.array([strip.learned[lead] for lead in strip.leads])
    x = prepare(resampler.apply(strip.samples), np.abs(ordinary))
    scores = scores_of(x, round(strip.start_s * FS))
    leads = (*strip.leads, FUSED)
    if probe.lead in strip.leads:
        probe.curve("Input", "levelled and scaled", x.signal[leads.index(probe.lead)], FS)
        for stage, row in (("Class probabilities", leads.index(probe.lead)), ("Fused over the leads", -1)):
            for kind, probability in zip(KINDS, scores[row], strict=False):
                probe.curve(stage, kind, probability, FS)
    found = decode(scores, params["min_probability"])
    points = resampler.to_source(found.points)
    for row, signal in enumerate(strip.samples):
        complexes = (found.row == row) & (found.kind == QRS)
        if len(strip.leads) >= MANY_LEADS:
            points[complexes, PEAK] = _on_the_tip(signal, points[complexes], strip.fs)
        else:  # here one lead can decide a beat's time
            points[complexes, PEAK] = _on_the_main_deflection(
                signal, points[complexes], np.copysign(1, ordinary[row]), strip.fs
            )
    if len(strip.leads) < MANY_LEADS:
        _follow_the_leads(points, found, len(strip.leads))
    return Waves.of(leads, found.row, found.kind, points, confidence(x.signal, scores, found))


DETECTOR = Detector(
    "neural",
    "A small learned net that reads all leads together, with a confidence for each wave and fused rows",
    finds=KINDS,
    gives_boundaries=True,
    run=_run,
    parameters=(Parameter("min_probability", "Least probability that a wave is there", 0.6, 0.5, 0.99),),
    version="4",
    learn=_learn,
)
