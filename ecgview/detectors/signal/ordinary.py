"""The size of the patient's ordinary beat, from places all over the record.

Beside it, the P waves of a standstill and the waves of fibrillation stay small however long they last.
"""

from collections.abc import Sequence

import numpy as np

from ecgview.detectors.signal.filters import smoothed
from ecgview.record import Record

_PLACES, _PLACE_S, _WINDOW_S = 24, 6, 2
_RATE = 125
_BASELINE_S, _COMPLEX_S = 0.8, 0.25
_NOISE_STEEPNESS, _BEAT_STEEPNESS = 3.5, 11
"""The steepest slope of a window against its mean one."""


def probes_of(record: Record, leads: Sequence[str]) -> np.ndarray:
    """(leads, places, samples) of evenly spread stretches. They cover a short record."""
    end = max(1, record.n_samples - record.padding)
    count = min(_PLACES, max(1, round(end / record.fs / _PLACE_S)))
    length = end // count if count < _PLACES else min(round(_PLACE_S * record.fs), end // count)
    starts = np.linspace(0, end - length, count).astype(int).tolist()
    return np.stack([record.read(start, start + length, leads) for start in starts], axis=1)


def ordinary_sizes(probes: np.ndarray, fs: float) -> np.ndarray:
    """Each lead's beat from peak to peak, or 0 if it shows nothing. Windows count by how much they look like a beat."""
    leads, places, length = probes.shape
    step, count = max(1, round(fs / _RATE)), max(1, round(length / fs / _WINDOW_S))
    if (width := length // count // step) < 2:
        return np.zeros(leads)
    windows = probes[..., : count * width * step].reshape(leads, places * count, width, step)
    windows = np.einsum("lwsk->lws", windows) / step
    windows[~np.isfinite(windows).all(axis=2)] = 0
    sizes = np.ptp(windows - smoothed(windows, round(_BASELINE_S * fs / step) | 1), axis=2)
    slopes = np.abs(np.diff(windows))
    steepness = slopes.max(axis=2) / (slopes.mean(axis=2) + 1e-30)
    weights = (np.clip(steepness, _NOISE_STEEPNESS, _BEAT_STEEPNESS) - _NOISE_STEEPNESS + 0.1) * np.sqrt(sizes)
    order = np.argsort(sizes)
    total = np.cumsum(np.take_along_axis(weights, order, 1), axis=1)
    middle = (total < total[:, -1:] / 2).sum(axis=1)
    return np.take_along_axis(sizes, order, 1)[np.arange(leads), middle]


def ordinary_signs(probes: np.ndarray, fs: float) -> np.ndarray:
    """For each lead, 1 if its complexes mostly point up and -1 if down."""
    slices = np.nan_to_num(probes - smoothed(np.nan_to_num(probes), round(_COMPLEX_S * fs) | 1))
    parts = np.array_split(slices, max(1, round(probes.shape[2] / fs / _WINDOW_S)), axis=2)
    leaning = np.hstack([part.max(axis=2, initial=0) + part.min(axis=2, initial=0) for part in parts])
    return np.where(np.median(leaning, axis=1) < 0, -1, 1)
