"""Pacing spikes. They are sought in the samples as recorded, since resampling blunts them."""

import numpy as np
from scipy.ndimage import maximum_filter1d

from ecgview.detectors.signal.filters import windows
from ecgview.record import Record

_LOWEST_FS = 200
_APART_S, _AROUND_S, _CALM_S = 0.05, 0.024, 0.25
_STANDS_OUT, _ALL_SHARP = 8, 1.0
_BEFORE_COMPLEX_S = (0.32, -0.02)
_FAINT = 4


def sharpness(samples: np.ndarray, fs: float) -> np.ndarray:
    """The second difference over about 2 ms, along the last axis."""
    lag, bends = max(1, round(fs / 500)), np.zeros_like(samples)
    bends[..., lag:-lag] = samples[..., 2 * lag :] + samples[..., : -2 * lag] - 2 * samples[..., lag:-lag]
    return bends


def pacing_spikes(samples: np.ndarray, fs: float, paced: np.ndarray) -> np.ndarray:
    """The places of the plain spikes in (leads, samples), and of the likeliest one before each `paced` beat."""
    if fs < _LOWEST_FS or samples.shape[1] < fs:
        return np.empty(0, int)
    bends = np.nan_to_num(np.abs(sharpness(samples, fs)))
    floor = np.quantile(bends[:, ::7], 0.75, axis=1) + 0.002 * bends.max(axis=1) + 1e-12
    height = (1 / floor) @ bends / max(1, bends.any(axis=1).sum())
    at = np.flatnonzero((height == maximum_filter1d(height, 2 * round(_APART_S * fs) + 1)) & (height > _FAINT))
    reach, calm = round(_AROUND_S * fs), round(_CALM_S * fs)
    swings = np.nan_to_num([np.ptp(windows(lead, at - reach, 2 * reach + 1), axis=1) for lead in samples])
    # The tip of an R wave bends as sharply, but it stands on a large wave.
    is_plain = (1 / floor) @ bends[:, at] > _ALL_SHARP * (1 / floor) @ swings
    is_plain &= height[at] > _STANDS_OUT * np.maximum(np.median(windows(height, at - calm, 2 * calm), axis=1), 1)
    first, last = (np.searchsorted(at, paced - before_s * fs) for before_s in _BEFORE_COMPLEX_S)
    for a, b in zip(first.tolist(), last.tolist(), strict=True):
        if a < b and not is_plain[a:b].any():
            is_plain[a + height[at[a:b]].argmax()] = True
    return at[is_plain]


def has_plain_spike(record: Record, at: int) -> bool:
    """Before the beat at a sample."""
    second = round(record.fs) + 1
    spikes = pacing_spikes(record.read(at - second, at + second), record.fs, np.empty(0, int))
    before_s = (second - spikes) / record.fs
    return bool(((before_s <= _BEFORE_COMPLEX_S[0]) & (before_s >= _BEFORE_COMPLEX_S[1])).any())


def seems_paced_in_vain(record: Record, start: int, stop: int) -> bool:
    """Whether a pause begins with plain spikes at a steady pace."""
    clear = round(0.4 * record.fs)
    samples = record.read(start + clear, max(start + clear + 1, min(stop - clear, start + round(10 * record.fs))))
    steps = np.diff(pacing_spikes(samples, record.fs, np.empty(0, int)))
    return len(steps) > 1 and bool(np.median(np.abs(steps / np.median(steps) - 1)) < 0.03)
