"""Li, Zheng and Tai (1995): characteristic points from the modulus maxima of a wavelet transform."""

import numpy as np

from ecgview.detectors.base import Detector, Filter, LeadWaves, Parameter, Params, Probe, lead_by_lead
from ecgview.detectors.li.beats import BeatFinder, RWave
from ecgview.detectors.li.spline_wavelet import (
    FS,
    SCALES,
    at_scale,
    equivalent_filter,
    modulus_maxima,
    trace_lines,
    transform,
)
from ecgview.detectors.signal.filters import fade_out
from ecgview.detectors.signal.flat import off_flat_lines
from ecgview.detectors.signal.p_window import p_window_starts
from ecgview.detectors.signal.resampling import Resampler
from ecgview.waves import KINDS, OFFSET, ONSET, PEAK, QRS, P, T

_QRS_REACH = round(0.11 * FS)
_QRS_PAUSE = round(0.016 * FS)
_QRS_SHARE = 0.05
_HUMP_PAIR = {P: round(0.1 * FS), T: round(0.2 * FS)}
_HUMP_SHARES = {P: (0.5, 0.7), T: (0.35, 0.35)}
"""Where a pair of maxima begins and ends, as shares of its first and its last maximum."""
_LEAST_HUMP = 0.01
_SUPERSCRIPTS = "¹²³⁴⁵"


def _qrs_edge(size: np.ndarray, line: int, direction: int, floor: float) -> int:
    """Go on past the maxima of a Q or S wave, to where the finest scale stays quiet."""
    at = np.clip(line + direction * np.arange(_QRS_REACH + _QRS_PAUSE), 0, len(size) - 1)
    quiet = np.convolve(size[at] <= floor, np.ones(_QRS_PAUSE), "valid") == _QRS_PAUSE
    return int(at[quiet.argmax() if quiet.any() else _QRS_REACH // 2])


def _qrs_limits(finest: np.ndarray, beats: list[RWave]) -> np.ndarray:
    size = np.abs(finest)
    points = []
    for first, peak, last in beats:
        noise = np.median(size[max(0, peak - FS // 2) : peak + FS // 2])
        floor = max(_QRS_SHARE * max(size[first], size[last]), 2.5 * noise)
        points.append((_qrs_edge(size, first, -1, floor) + 1, peak, _qrs_edge(size, last, 1, floor)))
    return np.array(points, np.int64).reshape(-1, 3)


def _without_complexes(signal: np.ndarray, qrs: np.ndarray) -> np.ndarray:
    """At scale 2^4 a complex spreads over the P and T waves beside it, so it is bridged first."""
    bridged = signal.copy()
    for onset, _, offset in np.clip(qrs, 0, len(signal) - 1).tolist():
        bridged[onset : offset + 1] = np.linspace(signal[onset], signal[offset], max(0, offset + 1 - onset))
    return bridged


def _hump(scale: np.ndarray, maxima: np.ndarray, start: int, stop: int, kind: int) -> tuple[int, int, int] | None:
    """The strongest pair of opposite maxima in a window: its beginning, its zero crossing and its end."""
    start, stop = max(start, 0), min(stop, len(scale) - 1)
    at = start + np.flatnonzero(maxima[start : max(start, stop)])
    size, apart = scale[at], at - at[:, None]
    strength = -size[:, None] * size * ((apart > 0) & (apart <= _HUMP_PAIR[kind]))
    if not len(at) or strength.max() < _LEAST_HUMP**2:
        return None
    first, last = (int(at[index]) for index in divmod(strength.argmax(), len(at)))
    sign, (opening, closing) = np.sign(scale[first]), _HUMP_SHARES[kind]
    window = sign * scale[start : stop + 1]
    first, last = first - start, last - start
    peak = first + 1 + int(np.cumsum(window[first:last]).argmax())
    onset = fade_out(window, first, 0, opening * window[first], 0.8 * window[first])
    offset = fade_out(-window, last, stop - start, -closing * window[last], -0.8 * window[last])
    return start + onset, start + peak, start + offset


def _find_humps(x: np.ndarray, qrs: np.ndarray, probe: Probe) -> dict[int, list[tuple[int, int, int]]]:
    scale = at_scale(_without_complexes(x, qrs), SCALES)
    maxima = modulus_maxima(scale)
    probe.curve("P and T at scale 2⁴", "with the complexes bridged", scale, FS)
    stops = qrs[:, PEAK] + np.minimum(0.68 * np.diff(qrs[:, PEAK], append=10**12), 0.56 * FS).round().astype(int)
    t = [
        _hump(scale, maxima, start, stop, T)
        for start, stop in zip(qrs[:, OFFSET] + round(0.04 * FS), stops, strict=True)
    ]
    ends = np.array([0, *(wave[OFFSET] if wave else end for wave, end in zip(t, qrs[:, OFFSET], strict=True))])
    starts = p_window_starts(x, FS, qrs[:, ONSET], ends[:-1])
    p = [_hump(scale, maxima, start, onset - 1, P) for start, onset in zip(starts, qrs[:, ONSET], strict=True)]
    return {P: list(filter(None, p)), T: list(filter(None, t))}


def _find(signal: np.ndarray, fs: float, params: Params, probe: Probe) -> LeadWaves:
    resampler = Resampler(fs, FS)
    x = resampler.apply(signal)
    scales = transform(x)
    maxima = np.array([modulus_maxima(scale) for scale in scales])
    lines = trace_lines(maxima)
    beats = BeatFinder(scales, maxima, lines, params).run()
    qrs = _qrs_limits(scales[0], beats)
    kept = np.isin(lines.at[0], [edge for beat in beats for edge in (beat.first, beat.last)])
    for scale, at, power in zip(scales, lines.at, _SUPERSCRIPTS[:SCALES], strict=True) if probe else ():
        probe.curve(f"Scale 2{power}", "transform", scale, FS)
        probe.points(f"Scale 2{power}", "maxima kept", at[kept], scale[at[kept]], FS)
        probe.points(f"Scale 2{power}", "maxima rejected", at[~kept], scale[at[~kept]], FS)
    if probe:
        probe.curve("Scale 2⁵", "transform", at_scale(x, SCALES + 1), FS)
    found: LeadWaves = {QRS: qrs, **_find_humps(x, qrs, probe)}
    return {kind: resampler.to_source(points) for kind, points in found.items()}


DETECTOR = Detector(
    "li",
    "Modulus maxima of a quadratic-spline wavelet transform",
    finds=KINDS,
    gives_boundaries=True,
    run=off_flat_lines(lead_by_lead(_find)),
    version="3",
    parameters=(
        Parameter("threshold", "Thresholds, as a share of recent maxima", 0.3, 0.05, 0.9),
        Parameter("blanking_ms", "Blanking after a beat", 200, 100, 600, "ms"),
    ),
    filters=lambda params: [Filter(f"Scale 2{j}", equivalent_filter(n), FS) for n, j in enumerate(_SUPERSCRIPTS, 1)],
)
