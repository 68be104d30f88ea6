"""Signal operations that several detectors share."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike
from scipy.signal import resample_poly

from ecgview.waves import ABSENT


@dataclass(frozen=True)
class Resampler:
    """Takes a signal to the rate that a method was designed for, without delay, and its marks back."""

    source_fs: float
    target_fs: float

    @property
    def ratio(self) -> Fraction:
        return Fraction(self.target_fs / self.source_fs).limit_denominator(360)

    @property
    def fs(self) -> float:
        """The rate reached, which is the target unless the ratio had to be rounded."""
        return self.source_fs * float(self.ratio)

    def apply(self, signal: np.ndarray) -> np.ndarray:
        """Resample along the last axis."""
        ratio = self.ratio
        if ratio == 1:
            return signal
        # The filter's phases differ slightly in gain, which would turn an electrode offset into ripple.
        level = signal.mean(axis=-1, keepdims=True)
        return resample_poly(signal - level, ratio.numerator, ratio.denominator, axis=-1, padtype="edge") + level

    def to_source(self, positions: ArrayLike) -> np.ndarray:
        """Positions at the target rate, whole or not, as samples of the source. NaN becomes ABSENT."""
        scaled = np.floor(np.asarray(positions, dtype=float) / float(self.ratio) + 0.5)
        return np.where(np.isnan(scaled), ABSENT, np.maximum(scaled, 0)).astype(np.int64)


def windows(signal: np.ndarray, starts: np.ndarray, length: int) -> np.ndarray:
    """A (starts, length) array of excerpts. Beyond its ends the signal holds its first or last value."""
    return signal.take(np.asarray(starts, dtype=np.int64)[:, None] + np.arange(length), mode="clip")


def typical_peak(signal: np.ndarray, start: int, fs: float, seconds: int = 8) -> float:
    """The size of a beat just after `start`: the median of the largest magnitudes of 2-second pieces."""
    piece = round(2 * fs)
    start = max(0, min(start, len(signal) - piece))
    stretch = np.abs(signal[start : start + piece * (seconds // 2)])
    return float(np.median([part.max() for part in np.array_split(stretch, max(1, len(stretch) // piece))]))


def largest_deflection(signal: np.ndarray, onsets: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Where each wave lies farthest from the mean level of its two ends."""
    if not len(onsets):
        return onsets
    widths = offsets - onsets
    level = (signal.take(onsets, mode="clip") + signal.take(offsets, mode="clip")) / 2
    distance = np.abs(windows(signal, onsets, int(widths.max()) + 1) - level[:, None])
    return onsets + np.where(np.arange(distance.shape[1]) <= widths[:, None], distance, -1).argmax(axis=1)
