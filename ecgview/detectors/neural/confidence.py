"""The chance that a wave needs no correction, from a perceptron that was fitted to the net's real errors."""

import json
from functools import cache

import numpy as np
from scipy.special import expit

from ecgview.detectors.neural.decoding import FS, DecodedWaves
from ecgview.system.folders import resource
from ecgview.waves import KINDS, OFFSET, ONSET, PEAK, QRS

WEIGHTS = resource("neural-confidence.json")
_TOLERANCE = np.array([6, 5, 10])
"""In samples, for P, QRS and T."""
_OUTWARD = np.array([-1, -0.5, 0.5, 1, 2])
"""Where each limit is looked at, in tolerances."""
_NEIGHBOURS = 3
_RHYTHM = 6 * FS
_LONELY = 0.3


def _around(series: np.ndarray) -> np.ndarray:
    """For each wave, those before and after it in its row that are of its type. At the ends, some repeat."""
    first, last = np.searchsorted(series, series), np.searchsorted(series, series, "right") - 1
    return np.clip(
        np.arange(len(series))[:, None] + np.arange(-_NEIGHBOURS, _NEIGHBOURS + 1), first[:, None], last[:, None]
    )


def _count_near(found: DecodedWaves, kind: int | np.ndarray) -> np.ndarray:
    """How many waves of a type each wave's row has within a few seconds of it."""
    pitch = found.points.max() + 2 * _RHYTHM
    every = np.sort((found.row * len(KINDS) + found.kind) * pitch + found.points[:, PEAK])
    place = (found.row * len(KINDS) + kind) * pitch + found.points[:, PEAK]
    return np.searchsorted(every, place + _RHYTHM) - np.searchsorted(every, place - _RHYTHM)


def evidence(signal: np.ndarray, scores: np.ndarray, found: DecodedWaves) -> np.ndarray:
    """A row of features for each wave, from the net's input and output."""
    row, kind, points = found
    leads, length = signal.shape
    steps = _TOLERANCE[kind, None] * _OUTWARD
    at = np.hstack([points[:, [ONSET]] - steps, points[:, [OFFSET]] + steps, points])
    at = np.clip(at.round().astype(int), 0, length - 1)
    looks = 2 * len(_OUTWARD)
    # At a limit, the class's probability is the distribution function of where the limit lies.
    own = scores[row[:, None], kind[:, None], at]
    by_limit = own[:, :looks].reshape(-1, 2, len(_OUTWARD))
    within = by_limit[:, :, 0] - by_limit[:, :, 3]
    in_all_leads = scores[:-1, : len(KINDS)].mean(axis=0)[kind[:, None], at]
    level = np.vstack([signal, np.abs(signal).mean(axis=0)])[row[:, None], at]
    limits = level[:, looks:][:, [ONSET, OFFSET]]
    rises = np.column_stack(
        [level[:, :looks] - limits.repeat(len(_OUTWARD), axis=1), level[:, -2] - limits.mean(axis=1)]
    )
    # Errors repeat from beat to beat, and a wave that differs from its neighbours is suspect.
    around = _around(kind * len(scores) + row)
    halves = np.diff(points, axis=1) / _TOLERANCE[kind, None]
    widths = np.column_stack([halves, halves.sum(axis=1)])
    usual = np.sort(widths[around], axis=1)[:, _NEIGHBOURS]
    columns = [
        np.log((own + 0.01) / (1.01 - own)),
        in_all_leads,
        np.log(np.abs(rises) + 0.03),
        within,
        within[around].mean(axis=1),
        np.log(widths[:, -1] + 0.1),
        np.arcsinh(widths - usual),
        np.arcsinh(np.abs(widths[around, -1] - usual[:, -1:]).mean(axis=1)),
        np.minimum(_count_near(found, kind) / (_count_near(found, QRS) + 1), 1),
        kind[:, None] == np.arange(len(KINDS)),
        row == leads,
        np.full(len(row), np.log(min(leads, 12))),
    ]
    return np.column_stack(columns).astype(np.float32)


@cache
def _layers() -> list[np.ndarray]:
    return [np.array(layer, np.float32) for layer in json.loads(WEIGHTS.read_text()).values()]


def confidence(signal: np.ndarray, scores: np.ndarray, found: DecodedWaves) -> np.ndarray:
    if not len(found.row):
        return np.empty(0)
    hidden, hidden_bias, output, output_bias = _layers()
    # Spelled as einsum, which starts no threads of its own.
    units = np.maximum(np.einsum("wf,uf->wu", evidence(signal, scores, found), hidden) + hidden_bias, 0)
    chance = expit((units * output).sum(axis=1) + output_bias)
    # Hearts repeat themselves. A wave with hardly a beat around it is more likely an artefact in some other signal.
    return chance * np.where(_count_near(found, QRS) >= min(3, signal.shape[1] // (3 * FS)), 1, _LONELY)
