"""Measures of the waves in excerpts, and of how alike two are. Time is the last axis."""

import numpy as np

from ecgview.analysis.classifier.excerpts import part

COMPLEX = part(-0.1, 0.11)
TINY = 1e-12


def dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.einsum("...i,...i", a, b)


def norm(waves: np.ndarray) -> np.ndarray:
    return np.sqrt(dot(waves, waves)) + TINY


def centred(waves: np.ndarray) -> np.ndarray:
    return waves - np.einsum("...i->...", waves)[..., None] / waves.shape[-1]


def p_slopes(waves: np.ndarray) -> np.ndarray:
    """Slopes show a P wave better than levels do, on a drifting baseline or the tail of a T wave."""
    return centred(waves[..., 3:] - waves[..., :-3])


def unlikeness(correlation: np.ndarray) -> np.ndarray:
    return np.log(1.005 - correlation) / 2 + 1


def alike(correlation: np.ndarray) -> np.ndarray:
    """Falls from 1 to 0 as a correlation falls to 0.75."""
    return np.maximum(4 * correlation - 3, 0) ** 2


def widths_of(complexes: np.ndarray) -> np.ndarray:
    """Three measures of a complex's width that need no limits, as logarithms."""
    slopes = np.diff(complexes)
    energy, steps = slopes**2, np.arange(slopes.shape[-1], dtype=np.float32) - slopes.shape[-1] / 2 + 1
    total = np.einsum("...i->...", energy) + TINY**2
    spread, flatness = energy @ steps**2 / total, np.einsum("...i->...", np.abs(slopes)) ** 2 / total
    return np.log(np.array([norm(complexes) ** 2 / total / 3, spread / 8, flatness / 8]) + 0.01)
