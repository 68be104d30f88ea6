"""The dyadic quadratic-spline wavelet transform of Li, Zheng and Tai, and its modulus-maximum lines."""

from functools import cache
from typing import NamedTuple

import numpy as np

from ecgview.detectors.signal.filters import windows

FS = 250
SCALES = 4
_NEIGHBOURHOODS = (3, 5, 10)
"""How far from a maximum at scale 2^(j+1) its line is sought at scale 2^j, for j from 1."""


@cache
def equivalent_filter(level: int) -> np.ndarray:
    """The taps of Q at scale 2^level (equation 7), signed so that a rising edge is positive."""
    taps = np.ones(1)
    for j, base in enumerate([*[np.array([1, 3, 3, 1]) / 8] * (level - 1), np.array([2.0, -2.0])]):
        spread = np.zeros((len(base) - 1) * 2**j + 1)
        spread[:: 2**j] = base
        taps = np.convolve(taps, spread)
    return taps


def at_scale(signal: np.ndarray, level: int) -> np.ndarray:
    """Scale 2^level with its delay removed: value n describes the edge between samples n and n + 1."""
    taps = equivalent_filter(level)
    return np.convolve(np.pad(signal, (len(taps) // 2 - 1, len(taps) // 2), "edge"), taps, "valid")


def transform(signal: np.ndarray) -> np.ndarray:
    """The characteristic scales, 2^1 to 2^4."""
    return np.array([at_scale(signal, level + 1) for level in range(SCALES)])


def modulus_maxima(scale: np.ndarray) -> np.ndarray:
    """The scale with all but its positive maxima and negative minima set to zero."""
    step = np.diff(scale, prepend=scale[:1], append=scale[-1:])
    sign = np.sign(scale)
    return np.where((sign * step[:-1] > 0) & (sign * step[1:] <= 0), scale, 0)


class MaximaLines(NamedTuple):
    """Modulus-maximum lines in time order. Row j of `at` and `size` is scale 2^(j+1)."""

    at: np.ndarray
    size: np.ndarray
    sign: np.ndarray


def trace_lines(maxima: np.ndarray) -> MaximaLines:
    """Follow each maximum of the largest scale down to the smallest (steps 1 to 3)."""
    at = [np.flatnonzero(maxima[-1])]
    sign = np.sign(maxima[-1, at[0]])
    size = [np.abs(maxima[-1, at[0]])]
    for scale, reach in zip(maxima[-2::-1], _NEIGHBOURHOODS[::-1], strict=True):
        near = windows(scale, at[0] - reach, 2 * reach + 1) * sign[:, None]
        # The largest wins, unless a nearer one is within a factor of 1.2 of it.
        rivals = 1.2 * near >= near.max(axis=1, keepdims=True)
        choice = np.where(rivals, np.abs(np.arange(-reach, reach + 1)), np.inf).argmin(axis=1)
        size.insert(0, near[np.arange(len(choice)), choice])
        at.insert(0, np.clip(at[0] - reach + choice, 0, maxima.shape[1] - 1))
    whole = np.flatnonzero(np.min(size, axis=0) > 0)
    order = whole[np.argsort(at[0][whole], kind="stable")]
    return MaximaLines(np.array(at)[:, order], np.array(size)[:, order], sign[order])
