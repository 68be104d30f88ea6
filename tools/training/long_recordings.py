"""Training records whose labels give beats or rhythms, and no limits."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import wfdb
from scipy.ndimage import gaussian_filter1d
from scipy.signal import find_peaks

from ecgview.beats import SYMBOLS
from ecgview.detectors.signal.ordinary import ordinary_sizes, probes_of
from ecgview.detectors.tidy import runs_of
from tools.training.annotations import CHAOTIC, VENTRICULAR, rhythms_in
from tools.training.recordings import ANY, FS, IS_P, IS_QRS, IS_T, NONE, Example, ms, opened

_WINDOW, _HOP = 4 * FS, FS
_REGULAR, _IRREGULAR = 0.75, 0.65
"""Autocorrelation at one cycle."""
_SHORTEST_CYCLE, _FLUTTER_CYCLE = ms(245), ms(225)
_LONGEST_RR = ms(2500)


@dataclass
class LongRecording:
    example: Example
    beats: np.ndarray
    symbols: np.ndarray
    tachycardia: list[int]
    """Samples in ventricular tachycardia whose complexes are labelled."""
    chaos: list[int]
    """Samples in fibrillation or asystole."""


def mark_beat(row: np.ndarray, at: int, core: int, reach: int) -> None:
    row[max(0, at - reach) : max(0, at + reach)] |= IS_QRS
    row[max(0, at - core) : max(0, at + core)] = IS_QRS


def cycle_of(window: np.ndarray) -> tuple[int, float]:
    """The length of the cycle that repeats in some leads, and how well it does."""
    power = (np.abs(np.fft.rfft(window, 2 * window.shape[1])) ** 2).sum(axis=0)
    lags = np.arange(ms(700))
    likeness = np.fft.irfft(power)[lags] / (window.shape[1] - lags)
    likeness /= likeness[0] + 1e-12
    if not len(peaks := find_peaks(likeness)[0]):
        return 0, 0
    first = peaks[likeness[peaks] >= likeness[peaks].max() - 0.12][0]
    return int(first), float(likeness[first])


def _label_episode(recording: LongRecording, name: str, start: int, stop: int) -> None:
    """Model-labelled: a regular tachycardia has one complex a cycle, and a chaotic or very fast rhythm has none."""
    row, signal = recording.example.allowed[-1], recording.example.signal[:, start:stop]
    waves = gaussian_filter1d(signal, ms(14)) - gaussian_filter1d(signal, ms(160))
    cycles = {}
    for at in range(0, stop - start - _WINDOW, _HOP):
        window, middle = waves[:, at : at + _WINDOW], start + at + _WINDOW // 2
        (cycle, likeness), own = cycle_of(window), slice(middle - _HOP // 2, middle + _HOP // 2)
        if likeness > _REGULAR and cycle >= _SHORTEST_CYCLE and name not in CHAOTIC:
            row[own], cycles[middle] = NONE | IS_T, cycle
            recording.tachycardia.append(middle)
        elif name in CHAOTIC or cycle < _FLUTTER_CYCLE or (likeness < _IRREGULAR and name != "VT"):
            row[own] = NONE
            recording.chaos.append(middle)
    for first, last in runs_of(row[start:stop] == NONE | IS_T):
        stretch = waves[:, max(0, first - _HOP) : last + _HOP]
        cycle, lead = cycles[start + first + _HOP // 2], stretch[stretch.std(axis=1).argmax()]
        fundamental = gaussian_filter1d(lead, cycle / 7) * np.sign((lead**3).sum())
        for peak in find_peaks(fundamental, distance=0.65 * cycle)[0] + max(0, first - _HOP):
            mark_beat(row[start + first : start + last], peak - first, round(0.13 * cycle), round(0.33 * cycle))


def long_recording(database: str, name: str) -> LongRecording:
    record, signal, scale = opened(database, name)
    notes = wfdb.read_annotations(str(record.path.with_suffix("")), annotator="atr")
    times, symbols = np.round(notes.sample * scale).astype(int), np.array(notes.symbol)
    is_beat = np.isin(symbols, list(SYMBOLS))
    example = Example.blank(signal, ANY - IS_QRS if is_beat.any() else ANY)
    example.size = ordinary_sizes(probes_of(record, record.leads), record.fs)
    row, recording = example.allowed[-1], LongRecording(example, times[is_beat], symbols[is_beat], [], [])
    rhythms = [(rhythm, round(a * FS), round(b * FS)) for rhythm, a, b in rhythms_in(record.path)]
    for rhythm, start, stop in rhythms:
        row[start:stop] &= ANY - IS_P if rhythm in ("AFIB", "AFL") else ANY
    # cudb calls every beat N, and leaves beats out where the signal is poor.
    is_sure = database != "cudb"
    for at, symbol in zip(recording.beats, recording.symbols, strict=True):
        mark_beat(row, at, ms(25 if symbol == "V" else 14), ms(100 if is_sure and symbol in "NAaJSej" else 150))
    for before, after in pairwise([] if is_sure else [0, *recording.beats, len(row)]):
        if after - before > _LONGEST_RR:
            row[before:after] = ANY
    for rhythm, start, stop in rhythms:
        if rhythm == "ASYS":
            row[start:stop] = ANY - IS_QRS
            recording.chaos += range(start, stop, 4 * _HOP)
        elif rhythm in VENTRICULAR and not (rhythm == "VT" and is_beat.any()):
            row[start:stop] = ANY
            _label_episode(recording, rhythm, start, stop)
    example.allowed[:-1] = row
    if is_beat.any():
        # Ectopic beats, artefacts and changes of signal quality are rare and hard, so half the crops are of them.
        rare = times[symbols != max(set(notes.symbol), key=notes.symbol.count)]
        example.places = [*times, *np.resize(rare, round(len(times) * min(1, len(rare) / 30)))]
    return recording
