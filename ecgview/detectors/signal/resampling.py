"""Polyphase resampling. scipy has it too, but importing scipy.signal would triple the wait for the first markers."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from ecgview.waves import ABSENT

_ZERO_CROSSINGS = 5
"""On each side of the sinc. So short a filter will do, since an ECG has little near the new Nyquist rate."""


@cache
def _phases(up: int, down: int) -> np.ndarray:
    """A Kaiser low-pass as one row of taps for each of `up` consecutive outputs."""
    half = _ZERO_CROSSINGS * max(up, down)
    low_pass = np.sinc(np.arange(-half, half + 1) / max(up, down)) * np.kaiser(2 * half + 1, 5)
    reach = -(-half // up)
    lags = (np.arange(up) * down % up)[:, None] - up * np.arange(-reach, reach + 1)
    taps = low_pass.take(lags + half, mode="clip") * (np.abs(lags) <= half)
    # The phases differ slightly in gain, which would turn an electrode offset into ripple.
    return taps / taps.sum(axis=1, keepdims=True)


@dataclass(frozen=True)
class Resampler:
    """Takes a signal to the rate that a method was designed for, without delay, and its marks back."""

    source_fs: float
    target_fs: float

    @cached_property
    def ratio(self) -> Fraction:
        return Fraction(self.target_fs / self.source_fs).limit_denominator(360)

    @property
    def fs(self) -> float:
        """The rate reached, which is the target unless the ratio had to be rounded."""
        return self.source_fs * float(self.ratio)

    def apply(self, signal: np.ndarray) -> np.ndarray:
        """Resample along the last axis. Beyond its ends the signal holds its first or last value."""
        up, down = self.ratio.as_integer_ratio()
        if up == down:
            return signal
        phases, (*rows, length) = _phases(up, down), signal.shape
        width = phases.shape[1]
        padded = np.pad(np.asarray(signal, float), [(0, 0)] * len(rows) + [(width // 2, width // 2)], "edge")
        around = sliding_window_view(padded, width, axis=-1)
        result = np.empty((*rows, -(-length * up // down)))
        for phase, taps in enumerate(phases):
            np.einsum("...j,j", around[..., phase * down // up :: down, :], taps, out=result[..., phase::up])
        return result

    def to_source(self, positions: ArrayLike) -> np.ndarray:
        """Positions at the target rate, whole or not, as samples of the source. NaN becomes ABSENT."""
        scaled = np.floor(np.asarray(positions, dtype=float) / float(self.ratio) + 0.5)
        return np.where(np.isnan(scaled), ABSENT, np.maximum(scaled, 0)).astype(np.int64)
