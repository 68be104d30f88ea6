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
