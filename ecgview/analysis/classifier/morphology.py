"""How each beat's complex, T wave and P wave differ from those of the dominant beats around it."""

from typing import NamedTuple

import numpy as np

from ecgview.analysis.classifier.excerpts import part
from ecgview.analysis.classifier.frames import Frames
from ecgview.analysis.classifier.timing import log_intervals

_COMPLEX, _T_WAVE = part(-0.1, 0.11), part(0.1, 0.38, 2)
_P_WAVE, _EARLY_P_WAVE = part(-0.26, -0.07), part(-0.4, -0.2)
_TINY = 1e-12
_NEIGHBOUR_S = 3.0


class Morphology(NamedTuple):
    features: np.ndarray  # (beats, leads, features)
    trust: np.ndarray  # (leads, beats): each lead's share of the evidence
    ordinary: np.ndarray  # whether a beat has the dominant shape


def _dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.einsum("...i,...i", a, b)


def _size(waves: np.ndarray) -> np.ndarray:
    return np.sqrt(_dot(waves, waves)) + _TINY


def _centred(waves: np.ndarray) -> np.ndarray:
    return waves - np.einsum("...i->...", waves)[..., None] / waves.shape[-1]


def _slopes(waves: np.ndarray) -> np.ndarray:
    """Slopes show a P wave better than levels do, on a drifting baseline or the tail of a T wave."""
    return _centred(waves[..., 3:] - waves[..., :-3])


def _unlikeness(correlation: np.ndarray) -> np.ndarray:
    return np.log(1.005 - correlation) / 2 + 1


def _alike(correlation: np.ndarray) -> np.ndarray:
    """Falls from 1 to 0 as a correlation falls to 0.75."""
    return np.maximum(4 * correlation - 3, 0) ** 2


def _with_neighbours(unit: np.ndarray, times: np.ndarray, lag: int) -> list[np.ndarray]:
    """Correlations with the beats `lag` earlier and later."""
    both = np.zeros((2, *unit.shape[:2]), np.float32)
    both[0, :, lag:] = both[1, :, :-lag] = _dot(unit[:, lag:], unit[:, :-lag]) * (
        times[lag:] - times[:-lag] < _NEIGHBOUR_S
    )
    return list(both)


def _dominant(unit: np.ndarray, merit: np.ndarray, frames: Frames) -> tuple[np.ndarray, np.ndarray]:
    """The trust in each lead of each frame, and the weight of each peer in the frame's template.

    `merit` favours beats that are narrow and not early, which outvote the ventricular ones even in bigeminy.
    """
    peers = unit[:, frames.peers] * frames.present[..., None]
    correlation = peers @ peers.swapaxes(2, 3)
    trust = np.einsum("lfjk->lf", _alike(correlation)) ** 2 + _TINY
    trust /= trust.sum(axis=0)
    alike = _alike(np.einsum("lf,lfjk->fjk", trust, correlation))
    merit = np.einsum("lf,lfk->fk", trust, merit[:, frames.peers])
    votes = np.einsum("fjk,fk->fj", alike, merit) ** 4
    # Near-equal candidates share the vote, so that a rounding error cannot change the template.
    votes = (votes / (votes.max(axis=1, keepdims=True) + _TINY)) ** 4
    weights = np.einsum("fj,fjk->fk", votes, alike)
    return trust, weights / (weights.sum(axis=1, keepdims=True) + _TINY)


def _widths(complexes: np.ndarray) -> np.ndarray:
    """Three measures of a complex's width that need no limits, as logarithms."""
    slopes = np.diff(complexes)
    energy, steps = slopes**2, np.arange(slopes.shape[-1], dtype=np.float32) - slopes.shape[-1] / 2 + 1
    total = np.einsum("...i->...", energy) + _TINY**2
    spread, flatness = energy @ steps**2 / total, np.einsum("...i->...", np.abs(slopes)) ** 2 / total
    return np.log(np.array([_size(complexes) ** 2 / total / 3, spread / 8, flatness / 8]) + 0.01)


def morphology_of(excerpts: np.ndarray, live: np.ndarray, times: np.ndarray, frames: Frames) -> Morphology:
    complexes = _centred(excerpts[..., _COMPLEX])
    sizes, widths = _size(complexes), _widths(complexes)
    unit = complexes / sizes[..., None]
    lateness = np.clip(np.nan_to_num(np.subtract(*log_intervals(times))), -0.6, 0.6).astype(np.float32)
    merit = np.exp(1.5 * np.minimum(lateness, 0.1) - np.clip(widths[0] + widths[2], -1.5, 2))
    trust, weights = _dominant(unit, merit, frames)
    trust = trust[:, frames.of_beat]
    mixing = np.zeros((len(weights), len(times)), np.float32)
    np.put_along_axis(mixing, frames.peers, weights, 1)

    def usual(values: np.ndarray) -> np.ndarray:
        return (values @ mixing.T)[..., frames.of_beat]

    scale = usual(sizes) + 1e-3 * sizes
    floor = 0.01 * scale

    def against_template(waves: np.ndarray) -> list[np.ndarray]:
        templates, size = mixing @ waves, _size(waves)
        expected, product = _size(templates)[:, frames.of_beat], _dot(waves, templates[:, frames.of_beat])
        residue = np.sqrt(np.maximum(size**2 + expected**2 - 2 * product, 0))
        # Not `usual(residue)`: the peers' own templates would reach twice as far.
        scatter = np.sqrt(np.maximum(usual(size**2) - expected**2, 0)) + floor
        return [
            product / (size * expected),
            np.log((size + floor) / (expected + floor)),
            np.log((residue + floor) / scatter),
            np.log((expected + floor) / scatter),
            np.log((expected + floor) / scale) / 2 + 1,
        ]

    t_waves = excerpts[..., _T_WAVE] - excerpts[..., part(-0.11, -0.11)]
    p_waves = _slopes(excerpts[..., _P_WAVE])
    p_unit = p_waves / _size(p_waves)[..., None]
    of_complex = against_template(complexes)

    # An ectopic focus repeats its shape and is early every time. An artefact does neither.
    peers = frames.peers[frames.of_beat]
    others = frames.present[frames.of_beat] & (peers != np.arange(len(times))[:, None])
    correlation = frames.products(unit) * others
    kin = _alike(correlation)
    count = np.einsum("lbk->lb", kin)
    roughness = np.diff(excerpts, 2)
    area = np.einsum("...i->...", excerpts[..., part(-0.06, 0.06)]) - 13 * excerpts[..., part(-0.11, -0.11)][..., 0]
    columns = [
        _unlikeness(of_complex[0]),
        *of_complex[:4],
        *against_template(_centred(np.diff(complexes)))[:3],
        *against_template(_centred(t_waves)),
        *against_template(p_waves),
        *against_template(_slopes(excerpts[..., _EARLY_P_WAVE]))[::3],
        *widths,
        *2 * (widths - usual(widths)),
        *map(_unlikeness, [*_with_neighbours(unit, times, 1), correlation.max(axis=2)]),
        *_with_neighbours(p_unit, times, 1),
        sum(_with_neighbours(p_unit, times, 2)) / 2,
        2 * count / (others.sum(axis=1) + 1),
        3 * _dot(kin, lateness[peers]) / (count + 0.5),
        np.tanh(area * np.einsum("...i->...", t_waves) / (15 * sizes**2)),
        *(np.log(_size(roughness[..., side]) / scale + 0.01) + 2 for side in (part(-0.3, -0.1), part(0.1, 0.3))),
        np.log(np.abs(excerpts[..., part(0.38, 0.38)] - excerpts[..., part(-0.3, -0.3)])[..., 0] / scale + 0.05) + 2,
        np.broadcast_to(np.log(1 + others.sum(axis=1)) - 3, sizes.shape),
    ]
    features = np.clip(np.array(columns, np.float32), -5, 5) * live
    return Morphology(features.T, trust, (trust * of_complex[0]).sum(axis=0) > 0.85)
