"""Burton-Krahn, Illner and Steacy (1997): QRS from two derivatives, P and T from an area score."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.ndimage import correlate1d

from ecgview.detectors.base import Detector, Filter, LeadWaves, Parameter, Params, Probe, lead_by_lead
from ecgview.detectors.burton_krahn.area_score import best_chords, denoised_intervals
from ecgview.detectors.signal.filters import largest_deflection, typical_peak
from ecgview.detectors.signal.flat import off_flat_lines
from ecgview.detectors.signal.p_window import p_window_starts
from ecgview.detectors.signal.resampling import Resampler
from ecgview.waves import KINDS, OFFSET, ONSET, PEAK, QRS, P, T

_FS = 250
_DELTA = _FS // 125
_TAPS = (-1 / 256, -1 / 16, -1 / 2, -1, 0, 1, 1 / 2, 1 / 16, 1 / 256)
_GAIN = _DELTA * sum(lag * tap for lag, tap in enumerate(_TAPS, start=-4))
"""What the derivative gives for a slope of 1 a sample. The lab shows true slopes."""
_NARROWEST_MAX_WIDTH = round(0.2 * _FS)
_FIRST_MAX_SEP = 2 * _FS
_MIN_SEP_OF_RR = 0.45
_LONGEST_MIN_SEP = 0.36 * _FS
_RELAXATIONS = 1
_LOST = 4 * _FS
_QUIET_SAMPLES = 3
_WIDTHS_S = {P: (0.07, 0.12), T: (0.12, 0.22)}
"""The score grows with the width, so a looser limit lets a wave take in the baseline after it."""
# A chord's length mixes time and voltage. They are weighed as on paper, where 1 mV is as long as 0.4 s.
_SAMPLES_PER_MV = 0.4 * _FS


def derivative(signal: np.ndarray) -> np.ndarray:
    """Equation 3."""
    kernel = np.zeros(8 * _DELTA + 1)
    kernel[::_DELTA] = _TAPS
    return correlate1d(signal, kernel, mode="nearest")


class _Candidate(NamedTuple):
    """An extremum of the second derivative, measured against the extrema on either side."""

    before: int
    at: int
    after: int
    d2: float
    d2_height: float
    height: float


@dataclass(frozen=True)
class _Model:
    """The thresholds that a candidate must meet."""

    d2: float
    d2_height: float = 0
    height: float = 0
    max_width: float = _NARROWEST_MAX_WIDTH

    @classmethod
    def after(cls, beat: _Candidate, fraction: float) -> _Model:
        width = max(2 * (beat.after - beat.before), _NARROWEST_MAX_WIDTH)
        return cls(fraction * beat.d2, fraction * beat.d2_height, fraction * beat.height, width)

    def admits(self, candidate: _Candidate) -> bool:
        return (
            candidate.d2 >= self.d2
            and candidate.d2_height >= self.d2_height
            and candidate.height >= self.height
            and candidate.after - candidate.before <= self.max_width
        )

    def relaxed(self) -> _Model:
        return replace(self, d2=self.d2 / 2, d2_height=self.d2_height / 2, height=self.height / 2)


def _candidates(signal: np.ndarray, d2: np.ndarray) -> list[_Candidate]:
    rising = np.diff(d2) > 0
    extrema = np.flatnonzero(rising[1:] != rising[:-1]) + 1
    a, p, b = extrema[:-2], extrema[1:-1], extrema[2:]
    d2_height = np.minimum(np.abs(d2[p] - d2[a]), np.abs(d2[p] - d2[b]))
    height = np.maximum(np.abs(signal[p] - signal[a]), np.abs(signal[p] - signal[b]))
    columns = (a, p, b, np.abs(d2[p]), d2_height, height)
    return list(map(_Candidate._make, zip(*(column.tolist() for column in columns), strict=True)))


def _accept_beats(candidates: list[_Candidate], d2: np.ndarray, params: Params) -> list[_Candidate]:
    """Section 2.2: each beat sets the thresholds for the next, and a long silence relaxes them."""
    fraction = params["threshold"]
    min_sep = shortest_sep = params["min_sep_ms"] * _FS / 1000
    beats: list[_Candidate] = []
    model = _Model(fraction * typical_peak(d2, 0, _FS))
    index = resume = relaxations = since = 0
    max_sep: float = _FIRST_MAX_SEP
    while index < len(candidates):
        candidate = candidates[index]
        index += 1
        if candidate.at - since > max_sep and relaxations < _RELAXATIONS:
            model, index, relaxations = model.relaxed(), resume, relaxations + 1
        elif candidate.at - since > _LOST:
            # An artefact has set the thresholds out of reach, so they start afresh.
            model = _Model(fraction * typical_peak(d2, candidates[resume].at, _FS))
            index, resume, since, relaxations = resume, index, candidate.at, 0
            max_sep = _FIRST_MAX_SEP
        elif candidate.d2 >= model.d2 and model.admits(candidate):
            if beats and candidate.at - beats[-1].at < min_sep:
                if candidate.d2 <= beats[-1].d2:
                    continue
                beats.pop()
            if beats:
                # The last interval alone would take the pause after a premature beat for a missed one.
                recent = beats[-4:]
                rr = (candidate.at - recent[0].at) / len(recent)
                max_sep = params["max_sep"] * max(rr, candidate.at - beats[-1].at)
                min_sep = max(shortest_sep, min(_MIN_SEP_OF_RR * rr, _LONGEST_MIN_SEP))
            beats.append(candidate)
            model, resume, since, relaxations = _Model.after(candidate, fraction), index, candidate.at, 0
    return beats


def _limit(d1: np.ndarray, d2: np.ndarray, peaks: np.ndarray, neighbours: np.ndarray, direction: int) -> np.ndarray:
    """Walk out from each peak until both derivatives are below a quarter of their greatest on that flank."""
    steps = np.arange(_NARROWEST_MAX_WIDTH)
    at = peaks[:, None] + direction * steps
    flank = steps <= np.abs(neighbours - peaks)[:, None]
    quiet = np.ones(at.shape, bool)
    for slope in (d1, d2):
        size = np.abs(slope.take(at, mode="clip"))
        quiet &= size <= (size * flank).max(axis=1, keepdims=True) / 4
    settled = np.all(np.lib.stride_tricks.sliding_window_view(quiet, _QUIET_SAMPLES, axis=1), axis=2)
    return np.where(settled.any(axis=1), peaks + direction * settled.argmax(axis=1), neighbours)


def _find_qrs(signal: np.ndarray, params: Params, probe: Probe) -> np.ndarray:
    d1 = derivative(signal)
    d2 = derivative(d1)
    beats = _accept_beats(_candidates(signal, d2), d2, params)
    before, peaks, after = np.array([beat[:3] for beat in beats], np.int64).reshape(-1, 3).T
    onsets, offsets = _limit(d1, d2, peaks, before, -1), _limit(d1, d2, peaks, after, 1)
    too_wide = offsets - onsets >= np.maximum(2 * (after - before), _NARROWEST_MAX_WIDTH)
    onsets, offsets = np.where(too_wide, before, onsets), np.where(too_wide, after, offsets)
    probe.curve("First derivative", "d", d1 / _GAIN, _FS)
    probe.curve("Second derivative", "d²", d2 / _GAIN**2, _FS)
    probe.points("Second derivative", "accepted", peaks, d2[peaks] / _GAIN**2, _FS)
    probe.line("Second derivative", "next threshold", peaks, params["threshold"] * d2[peaks] / _GAIN**2, _FS)
    return np.column_stack([onsets, largest_deflection(signal, onsets, offsets), offsets])


def _find_humps(
    signal: np.ndarray, starts: np.ndarray, stops: np.ndarray, kind: int, params: Params, probe: Probe
) -> np.ndarray:
    """The best wave in each interval, as (n, 3) points with -1 rows where there is none."""
    widths = round(_WIDTHS_S[kind][0] * _FS), round(_WIDTHS_S[kind][1] * _FS)
    starts = np.clip(starts, 0, len(signal) - 1)
    lengths = np.maximum(np.minimum(stops, len(signal)) - starts, 1)
    intervals = denoised_intervals(signal, starts, lengths, int(lengths.max()) + 16)
    chords = best_chords(intervals, lengths, widths, params["min_height_mv"], _SAMPLES_PER_MV)
    for start, length, interval, (a, p, b) in zip(starts, lengths, intervals, chords, strict=True) if probe else ():
        probe.line("Area score", "denoised interval", start + np.arange(length), interval[:length], _FS)
        if p >= 0:
            outline = np.r_[a : b + 1, a]
            probe.line("Area score", f"{KINDS[kind]} chord and area", start + outline, interval[outline], _FS)
    return np.where(chords < 0, -1, chords + starts[:, None])


def _find(signal: np.ndarray, fs: float, params: Params, probe: Probe) -> LeadWaves:
    resampler = Resampler(fs, _FS)
    signal = resampler.apply(signal)
    qrs = _find_qrs(signal, params, probe)
    if not len(qrs):
        return {}
    rr = np.diff(qrs[:, PEAK], append=qrs[-1, PEAK] + _FS)
    t_stops = qrs[:, PEAK] + np.minimum(0.68 * rr, 0.56 * _FS).astype(int)
    t = _find_humps(signal, qrs[:, OFFSET] + round(0.04 * _FS), t_stops, T, params, probe)
    previous_end = np.r_[0, np.maximum(t[:-1, OFFSET], qrs[:-1, OFFSET])]
    p_starts = p_window_starts(signal, _FS, qrs[:, ONSET], previous_end)
    p = _find_humps(signal, p_starts, qrs[:, ONSET] - round(0.01 * _FS), P, params, probe)
    return {kind: resampler.to_source(found[found[:, PEAK] >= 0]) for kind, found in ((P, p), (QRS, qrs), (T, t))}


DETECTOR = Detector(
    "burton-krahn",
    "Derivatives with adaptive thresholds for QRS; an area score for P and T",
    finds=KINDS,
    gives_boundaries=True,
    run=off_flat_lines(lead_by_lead(_find)),
    version="3",
    parameters=(
        Parameter("threshold", "Thresholds, as a share of the last beat", 0.25, 0.05, 0.9),
        Parameter("min_sep_ms", "Least time between beats", 200, 100, 600, "ms"),
        Parameter("max_sep", "Search back after this many RR intervals", 2, 1.1, 4),
        Parameter("min_height_mv", "Least height of a P or T wave", 0.02, 0, 0.5, "mV"),
    ),
    filters=lambda params: [
        Filter("First derivative", -np.array(_TAPS), _FS / _DELTA),
        Filter("Second derivative", np.convolve(_TAPS, _TAPS), _FS / _DELTA),
    ],
)
