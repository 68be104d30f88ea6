"""Tells P waves from fibrillation, in place of the paper's unpublished floor on the energy."""

import numpy as np
from scipy.ndimage import correlate1d, median_filter, percentile_filter

from ecgview.detectors.gonzalez.ventricles import FS
from ecgview.detectors.signal.filters import windows

_NEIGHBOURS = 6
_IRREGULAR = 0.1
_PREMATURE = 0.8
_ODD = 3
_FEW_BEATS = 25
_SHAPE = round(0.16 * FS)


def _likeness(atrial: np.ndarray, centres: np.ndarray) -> np.ndarray:
    """How well the stretch around each centre correlates with the sum of those near it, averaged over the leads.

    A lead weighs as much as its atrial activity, since one that shows no P wave holds only noise.
    """
    shapes = np.array([windows(lead, centres - _SHAPE, 2 * _SHAPE)[:, ::4] for lead in atrial])
    shapes -= shapes.mean(axis=2, keepdims=True)
    sizes = np.linalg.norm(shapes, axis=2) + 1e-12
    shapes /= sizes[:, :, None]
    others = correlate1d(shapes, np.ones(2 * _NEIGHBOURS + 1), axis=1, mode="constant") - shapes
    return np.average((shapes * others).sum(axis=2) / (np.linalg.norm(others, axis=2) + 1e-12), axis=0, weights=sizes)


def _locally(values: np.ndarray) -> np.ndarray:
    return median_filter(values, 2 * _NEIGHBOURS + 1, mode="mirror")


def _is_irregular(beats: np.ndarray, odd: np.ndarray) -> np.ndarray:
    """Judged by runs of three ordinary beats. Without any, nothing shows the rhythm to be regular."""
    rr, ordinary = np.diff(beats), ~(odd[:-2] | odd[1:-1] | odd[2:])
    if len(beats) < 4 or not ordinary.any():
        return np.full(len(beats), len(beats) >= 4)
    change = (np.abs(np.diff(rr)) / np.maximum(rr[1:], 1))[ordinary]
    # On a short strip, half the intervals of fibrillation can be steady by chance.
    usual = percentile_filter(change, 70 if len(beats) < _FEW_BEATS else 50, 2 * _NEIGHBOURS + 1, mode="mirror")
    return np.interp(beats, beats[1:-1][ordinary], usual) > _IRREGULAR


def _is_odd(signals: np.ndarray, beats: np.ndarray, timely: np.ndarray) -> np.ndarray:
    """Whether a complex is unlike the typical timely one. A late ectopic and the first of a couplet are timely."""
    shapes = np.array([windows(lead, beats, _SHAPE)[:, ::4] for lead in signals])
    shapes = np.hstack(list(shapes - shapes.mean(axis=2, keepdims=True)))
    distance = np.linalg.norm(shapes - np.median(shapes[timely], axis=0), axis=1)
    return np.asarray(distance > max(_ODD * np.quantile(distance[timely], 0.3), 1e-6))


def _is_premature(beats: np.ndarray) -> np.ndarray:
    """Whether a beat comes early and a pause follows it."""
    rr = np.diff(beats)
    premature = np.zeros(len(beats), bool)
    premature[1:-1] = (rr[:-1] < _PREMATURE * rr[1:]) & (rr[:-1] < 1.1 * np.r_[np.inf, rr][:-2])
    return premature


def repeating(
    signals: np.ndarray, atrial: np.ndarray, zones: np.ndarray, beats: np.ndarray, least: float
) -> np.ndarray:
    """The zones that recur as P waves do and fibrillation does not: before each beat, or in one shape by themselves."""
    before = beats - _SHAPE
    # An ectopic beat has no P wave of the common shape, and must not count against the sinus beats around it.
    timely = ~_is_premature(beats)
    odd = _is_odd(signals, beats, timely)
    # Coarse fibrillation waves resemble one another, so an irregular rhythm needs stronger evidence.
    needed = np.where(_is_irregular(beats, odd), (3 + least) / 4, least)
    common = timely & ~odd
    coupled = np.interp(beats, beats[common], _locally(_likeness(atrial, before[common]))) >= needed
    following = np.minimum(np.searchsorted(beats, zones), len(beats) - 1)
    leads_a_beat = np.diff(following, append=-1) != 0
    leads_a_beat &= (coupled & timely)[following] & (np.abs(zones - before[following]) <= _SHAPE)
    alike = _likeness(atrial, zones)
    recurs = _locally(alike) >= (1 + needed[following]) / 2
    return zones[leads_a_beat | ((recurs | coupled[following]) & (alike >= (1 + least) / 2))]
