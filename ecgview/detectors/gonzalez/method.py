"""González-Fernández, Rivero-Varona and Montes de Oca-Colina: P waves from Teager energy once QRS-T is removed."""

import numpy as np
from scipy.ndimage import median_filter
from scipy.signal import lfilter

from ecgview.detectors.base import Detector, Filter, LeadWaves, Parameter, Params, Probe, Strip
from ecgview.detectors.gonzalez import ventricles
from ecgview.detectors.gonzalez.likeness import repeating
from ecgview.detectors.gonzalez.ventricles import FS, SUSTAINED
from ecgview.detectors.signal.filters import fade_out, smoothed
from ecgview.detectors.signal.flat import off_flat_lines
from ecgview.detectors.signal.resampling import Resampler
from ecgview.detectors.tidy import runs_of
from ecgview.waves import ABSENT, KINDS, OFFSET, ONSET, PEAK, QRS, P, T, Waves

_K, _L = 7, 501
_NOTCH_RADIUS = 0.75
_DERIVED = ("III", "aVR", "aVL", "aVF")
_COLLECTOR = round(0.1 * FS) + 1
_LAG = round(0.016 * FS)
_HALF_P = round(0.07 * FS)
_SHORTEST_P = round(0.02 * FS)
_P_TO_P = round(0.25 * FS)
_T_TAIL, _LEAST_PR = round(0.08 * FS), round(0.03 * FS)
_FLOOR_WINDOW = round(0.24 * FS) + 1


def notch(mains_hz: float) -> Filter:
    """Expression 2, with its poles at radius 0.75 instead of on the unit circle."""
    cosine = np.cos(2 * np.pi * mains_hz / FS)
    poles = np.array([1, -2 * _NOTCH_RADIUS * cosine, _NOTCH_RADIUS**2])
    return Filter("Notch", np.array([1, -2 * cosine, 1]), FS, poles)


def _filtered(signals: np.ndarray, mains_hz: float) -> np.ndarray:
    """Expression 1, a difference of two double moving averages, and then the notch."""
    band, mains = smoothed(signals, _K, passes=2) - smoothed(signals, _L, passes=2), notch(mains_hz)
    return lfilter(mains.numerator * mains.denominator.sum() / mains.numerator.sum(), mains.denominator, band)


def _tq_intervals(starts: np.ndarray, qrs: np.ndarray, t: np.ndarray, n_samples: int) -> np.ndarray:
    """From the end of each QRS-T to the start of the next, from (leads, beats, 3) points."""
    ends = np.median(np.maximum(t[:, :, OFFSET], qrs[:, :, OFFSET]), axis=0)
    intervals = np.column_stack([np.r_[0, ends], np.r_[starts, n_samples]]).astype(int)
    return intervals[intervals[:, 1] - intervals[:, 0] > _HALF_P]


def _atrial_only(signals: np.ndarray, intervals: np.ndarray) -> np.ndarray:
    """Each QRS-T becomes isoelectric, and each TQ interval is measured from its running median.

    The median follows a T wave's tail and a drifting baseline, which would otherwise outweigh the P wave.
    """
    atrial = np.zeros_like(signals)
    for start, stop in intervals.tolist():
        for part, signal in zip(atrial[:, start:stop], signals[:, start:stop], strict=True):
            part[:] = signal - median_filter(signal, _FLOOR_WINDOW, mode="nearest")
    return atrial


def _energy(summed: np.ndarray) -> np.ndarray:
    padded = np.pad(summed, _LAG)
    return _COLLECTOR * smoothed(summed**2 - padded[: -2 * _LAG] * padded[2 * _LAG :], _COLLECTOR)


def _zones(energy: np.ndarray, intervals: np.ndarray, params: Params) -> np.ndarray:
    """The centre of each stretch of a TQ interval whose energy stays over a share of that interval's greatest."""
    centres = []
    for start, stop in intervals.tolist():
        part = energy[start:stop]
        runs = runs_of(part > params["threshold"] * part.max())
        peaks = [start + a + int(part[a:b].argmax()) for a, b in runs.tolist() if b - a > SUSTAINED]
        kept: list[int] = []
        for peak in sorted(peaks, key=lambda at: -energy[at]):
            is_tail, is_spike = bool(kept) and peak - start < _T_TAIL, stop - peak < _LEAST_PR
            if not (is_tail or is_spike) and all(abs(peak - other) > _P_TO_P for other in kept):
                kept.append(peak)
        centres += sorted(kept)
    return np.array(centres, np.int64)


def _p_waves(signal: np.ndarray, zones: np.ndarray, intervals: np.ndarray, least_mv: float, probe: Probe) -> np.ndarray:
    """One lead's P wave in each zone: out from its two flanks until the derivative fades."""
    slope = np.abs(ventricles.nine_point_derivative(smoothed(signal, 11)))
    measured = []
    for zone, (start, stop) in zip(zones, intervals[np.searchsorted(intervals[:, 0], zones, "right") - 1], strict=True):
        low, high = max(start, zone - _HALF_P), min(stop - 1, zone + _HALF_P)
        relief = signal[low : high + 1] - np.linspace(signal[low], signal[high], high + 1 - low)
        peak = low + int(np.abs(relief).argmax())
        first, last = min(peak, zone), max(peak, zone)
        rise, fall = low + int(slope[low : first + 1].argmax()), last + int(slope[last : high + 1].argmax())
        onset = fade_out(slope, rise, max(start, low - _SHORTEST_P), 0.4 * slope[rise])
        offset = fade_out(slope, fall, min(stop - 1, high + _SHORTEST_P), 0.5 * slope[fall])
        measured.append((onset, peak, offset, relief[peak - low]))
    table = np.reshape(measured, (-1, 4))
    points, amplitudes = table[:, :3].astype(np.int64), table[:, 3]
    kept = (np.abs(amplitudes) >= least_mv) & (points[:, OFFSET] - points[:, ONSET] >= _SHORTEST_P)
    probe.points("P amplitude", "P waves", points[kept, PEAK], amplitudes[kept], FS)
    probe.points("P amplitude", "rejected", points[~kept, PEAK], amplitudes[~kept], FS)
    for floor in (least_mv, -least_mv):
        probe.line("P amplitude", "least height", [0, len(signal)], [floor, floor], FS)
    return points[kept]


def _run(strip: Strip, params: Params, probe: Probe) -> Waves:
    resampler = Resampler(strip.fs, FS)
    signals = _filtered(ventricles.without_spikes(resampler.apply(strip.samples)), params["mains_hz"])
    independent = [i for i, lead in enumerate(strip.leads) if lead not in _DERIVED or not {"I", "II"} <= {*strip.leads}]
    regions = ventricles.find_regions(signals[independent], params["frontier"], probe)
    if not len(regions):
        return strip.table([])
    slopes = ventricles.nine_point_derivative(signals)
    qrs = np.array([ventricles.complexes(*lead, regions) for lead in zip(signals, slopes, strict=True)])
    t = np.array([ventricles.t_waves(*lead, regions[:, PEAK]) for lead in zip(signals, qrs, strict=True)])

    beats = np.sort(np.quantile(qrs[independent, :, ONSET], 0.25, axis=0)).astype(int)
    intervals = _tq_intervals(beats, qrs[independent], t[independent], signals.shape[1])
    atrial = _atrial_only(smoothed(signals, 9), intervals)
    summed = smoothed(np.abs(atrial[independent]).sum(axis=0), 11)
    energy = _energy(summed)
    if len(zones := _zones(energy, intervals, params)):
        zones = repeating(signals[independent], atrial[independent], zones, beats, params["likeness"])
    if probe.lead in strip.leads:
        probe.curve("QRS-T removed", "this lead", atrial[strip.leads.index(probe.lead)], FS)
    probe.curve("QRS-T removed", "all leads, summed", summed, FS)
    probe.curve("Teager energy", "collected over 100 ms", energy, FS)
    probe.points("Teager energy", "P zones", zones, energy[zones], FS)

    def of_lead(lead: int) -> LeadWaves:
        p = _p_waves(signals[lead], zones, intervals, params["min_p_mv"], probe.on(strip.leads[lead]))
        found = qrs[lead][ventricles.is_complex(signals[lead], qrs[lead])]
        ends = np.where(t[lead] == ABSENT, np.nan, t[lead])[t[lead][:, PEAK] != ABSENT]
        return {P: resampler.to_source(p), QRS: resampler.to_source(found), T: resampler.to_source(ends)}

    return strip.table(map(of_lead, range(len(signals))))


def _filters(params: Params) -> list[Filter]:
    short, long = (np.convolve(np.ones(n), np.ones(n)) / n**2 for n in (_K, _L))
    return [Filter("Band-pass", np.pad(short, _L - _K) - long, FS), notch(params["mains_hz"])]


DETECTOR = Detector(
    "gonzalez",
    "Spatial velocity for QRS; Teager energy for P, with or without a QRS after it",
    finds=KINDS,
    gives_boundaries=True,
    run=off_flat_lines(_run),
    version="3",
    parameters=(
        Parameter("mains_hz", "Mains frequency", 60, 50, 60, "Hz", choices=(50, 60)),
        Parameter("frontier", "QRS frontier, as a share of the spatial velocity's peak", 0.2, 0.02, 0.9),
        Parameter("threshold", "P threshold, as a share of the interval's greatest energy", 0.15, 0.02, 0.95),
        Parameter("min_p_mv", "Least height of a P wave (published: 0.15)", 0.01, 0, 0.5, "mV"),
        Parameter("likeness", "Least likeness of neighbouring P waves", 0.5, 0, 1),
    ),
    filters=_filters,
)
