"""Other projects' detectors, each called as its own documentation shows. They come with the `peers` extra."""

import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np
from scipy.signal import resample_poly
from tqdm import tqdm

from ecgview.record import Record
from ecgview.waves import ABSENT, KINDS, PEAK, QRS, Waves

OPENECG_FS = 250
OPENECG_WINDOW = 2500
OPENECG_THREADS = 2

Points = list[np.ndarray]
"""For P, QRS and T, an (n, 3) array of onset, peak and offset in samples, with NaN for a point that is not given."""


@dataclass(frozen=True)
class Peer:
    label: str
    modules: tuple[str, ...]
    find: Callable[[np.ndarray, int], Points]

    def delineate(self, record: Record) -> Waves:
        """A lead on which the peer fails has no waves, so its labels count as missed."""
        parts = []
        for lead, signal in zip(record.leads, record.read().astype(float), strict=True):
            try:
                with warnings.catch_warnings(action="ignore"):
                    found = self.find(signal, round(record.fs))
            except (ArithmeticError, LookupError, ValueError) as error:
                tqdm.write(f"{self.label} failed on lead {lead} of {record.name}: {error!r}")
                continue
            for kind, points in enumerate(found):
                with_peak = points[~np.isnan(points[:, PEAK])]
                parts.append(Waves.of([lead], 0, kind, np.nan_to_num(with_peak, nan=ABSENT).round()))
        return Waves.join(parts, record.leads)


def _by_beat(columns: Mapping[str, Sequence[float | None]], keys: Iterable[str]) -> np.ndarray:
    """NeuroKit2 drops points before the record's start from its lists, so a short list lacks its first beats."""
    lists = [columns[key] for key in keys]
    beats = max(map(len, lists))
    return np.array([[*[None] * (beats - len(values)), *values] for values in lists], float).T


def _neurokit_dwt(signal: np.ndarray, fs: int) -> Points:
    import neurokit2

    cleaned = neurokit2.ecg_clean(signal, sampling_rate=fs)
    beats = neurokit2.ecg_peaks(cleaned, sampling_rate=fs)[1]["ECG_R_Peaks"]
    found = neurokit2.ecg_delineate(cleaned, beats, sampling_rate=fs, method="dwt")[1] | {"ECG_R_Peaks": beats}
    return [_by_beat(found, (f"ECG_{wave}_{point}" for point in ("Onsets", "Peaks", "Offsets"))) for wave in "PRT"]


def _prominence(signal: np.ndarray, fs: int) -> Points:
    from prominence_delineator import ProminenceDelineator

    delineator = ProminenceDelineator(sampling_frequency=fs)
    cleaned = delineator.clean_ecg(signal)
    found = delineator.find_waves(cleaned, delineator.find_rpeaks(cleaned), include_nodetections=True)
    return [_by_beat(found, (f"{wave}_on", wave, f"{wave}_off")) for wave in "PRT"]


@cache
def _openecg_model(threads: int) -> Any:
    from openecg.deploy import Inference

    return Inference(num_threads=threads)


def openecg_points(signal: np.ndarray, fs: int, threads: int = OPENECG_THREADS) -> Points:
    """It gives limits only, counted from the start of each window. The middle stands for the peak."""
    ratio = Fraction(OPENECG_FS, fs)
    windows = _openecg_model(threads).predict(resample_poly(signal, ratio.numerator, ratio.denominator))
    found: dict[str, list[np.ndarray]] = {kind: [] for kind in KINDS}
    for number, window in enumerate(windows):
        for wave in window:
            found[wave.name].append(number * OPENECG_WINDOW + np.linspace(wave.start, wave.end, 3))
    return [np.reshape(points, (-1, 3)) / float(ratio) for points in found.values()]


def _sleepecg(signal: np.ndarray, fs: int) -> Points:
    from sleepecg import detect_heartbeats

    beats = detect_heartbeats(signal, fs)
    found = [np.full((len(beats) if kind == QRS else 0, 3), np.nan) for kind in range(len(KINDS))]
    found[QRS][:, PEAK] = beats
    return found


PEERS = {
    "neurokit_dwt": Peer("NeuroKit2 DWT", ("neurokit2",), _neurokit_dwt),
    "prominence": Peer(
        "prominence-delineator", ("prominence_delineator", "neurokit2", "vg_beat_detectors"), _prominence
    ),
    "openecg": Peer("openecg (trained on LUDB and the QT Database)", ("openecg", "ai_edge_litert"), openecg_points),
    "sleepecg": Peer("SleepECG", ("sleepecg",), _sleepecg),
}


def modules_of(peers: Iterable[str]) -> list[str]:
    return sorted({module for peer in peers for module in PEERS[peer].modules})
