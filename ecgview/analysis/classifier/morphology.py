"""How each beat's complex, T wave and P wave differ from those of the dominant beats around it, and from the
patient's ordinary beat.
"""

from typing import NamedTuple

import numpy as np

from ecgview.analysis.classifier.excerpts import part
from ecgview.analysis.classifier.frames import Frames
from ecgview.analysis.classifier.likeness import (
    COMPLEX,
    TINY,
    alike,
    centred,
    dot,
    norm,
    p_slopes,
    unlikeness,
    widths_of,
)
from ecgview.analysis.classifier.ordinary_beat import OrdinaryBeat
from ecgview.analysis.classifier.timing import log_intervals

_T_WAVE = part(0.1, 0.38, 2)
_P_WAVE, _EARLY_P_WAVE = part(-0.26, -0.07), part(-0.4, -0.2)
_OUTLINE = part(-0.32, 0.38, 2)
SIGNED_FEATURES = 81
"""The last ones are the waves themselves, which change sign with the lead."""
_NEIGHBOUR_S = 3.0


class Morphology(NamedTuple):
    features: np.ndarray  # (beats, leads, features)
    trust: np.ndarray  # (leads, beats): each lead's share of the evidence
    is_dominant: np.ndarray  # whether a beat has the dominant shape


def _with_neighbours(unit: np.ndarray, times: np.ndarray, lag: int) -> list[np.ndarray]:
    """Correlations with the beats `lag` earlier and later."""
    both = np.zeros((2, *unit.shape[:2]), np.float32)
    both[0, :, lag:] = both[1, :, :-lag] = dot(unit[:, lag:], unit[:, :-lag]) * (
        times[lag:] - times[:-lag] < _NEIGHBOUR_S
    )
    return list(both)


def _dominant(unit: np.ndarray, merit: np.ndarray, frames: Frames) -> tuple[np.ndarray, np.ndarray]:
    """The trust in each lead of each frame, and the weight of each peer in the frame's template.

    `merit` favours beats that are narrow and not early, which outvote the ventricular ones even in bigeminy.
    """
    peers = unit[:, frames.peers] * frames.present[..., None]
    correlation = peers @ peers.swapaxes(2, 3)
    trust = np.einsum("lfjk->lf", alike(correlation)) ** 2 + TINY
    trust /= trust.sum(axis=0)
    kin = alike(np.einsum("lf,lfjk->fjk", trust, correlation))
    merit = np.einsum("lf,lfk->fk", trust, merit[:, frames.peers])
    votes = np.einsum("fjk,fk->fj", kin, merit) ** 4
    # Near-equal candidates share the vote, so that a rounding error cannot change the template.
    votes = (votes / (votes.max(axis=1, keepdims=True) + TINY)) ** 4
    weights = np.einsum("fj,fjk->fk", votes, kin)
    return trust, weights / (weights.sum(axis=1, keepdims=True) + TINY)


def _against_ordinary(excerpts: np.ndarray, ordinary: np.ndarray, floor: np.ndarray) -> list[np.ndarray]:
    """Correlations and ratios of size: of the complex, of its slopes, of the T wave and of the P wave."""
    columns = []
    for wave in (
        lambda x: centred(x[..., COMPLEX]),
        lambda x: centred(np.diff(x[..., COMPLEX])),
        lambda x: centred(x[..., _T_WAVE]),
        lambda x: p_slopes(x[..., _P_WAVE]),
    ):
        own, usual = wave(excerpts), wave(ordinary)[:, None]
        sizes = norm(own), norm(usual)
        columns += [dot(own, usual) / (sizes[0] * sizes[1]), np.log((sizes[0] + floor) / (sizes[1] + floor))]
    return [unlikeness(columns[0]), *columns]


def morphology_of(
    excerpts: np.ndarray, live: np.ndarray, times: np.ndarray, frames: Frames, ordinary: OrdinaryBeat
) -> Morphology:
    complexes = centred(excerpts[..., COMPLEX])
    sizes, widths = norm(complexes), widths_of(complexes)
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
        templates, size = mixing @ waves, norm(waves)
        expected, product = norm(templates)[:, frames.of_beat], dot(waves, templates[:, frames.of_beat])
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
    p_waves = p_slopes(excerpts[..., _P_WAVE])
    p_unit = p_waves / norm(p_waves)[..., None]
    of_complex = against_template(complexes)

    # An ectopic focus repeats its shape and is early every time. An artefact does neither.
    peers = frames.peers[frames.of_beat]
    others = frames.present[frames.of_beat] & (peers != np.arange(len(times))[:, None])
    correlation = frames.products(unit) * others
    kin = alike(correlation)
    count = np.einsum("lbk->lb", kin)
    roughness = np.diff(excerpts, 2)
    area = np.einsum("...i->...", excerpts[..., part(-0.06, 0.06)]) - 13 * excerpts[..., part(-0.11, -0.11)][..., 0]
    of_ordinary = _against_ordinary(excerpts, ordinary.excerpt, floor)
    ordinary_widths = widths_of(centred(ordinary.excerpt[:, COMPLEX]))[..., None]
    columns = [
        *of_ordinary,
        *usual(np.array([of_ordinary[0], of_ordinary[7]])),
        *2 * (widths - ordinary_widths),
        unlikeness(of_complex[0]),
        *of_complex[:4],
        *against_template(centred(np.diff(complexes)))[:3],
        *against_template(centred(t_waves)),
        *against_template(p_waves),
        *against_template(p_slopes(excerpts[..., _EARLY_P_WAVE]))[::3],
        *widths,
        *2 * (widths - usual(widths)),
        *map(unlikeness, [*_with_neighbours(unit, times, 1), correlation.max(axis=2)]),
        *_with_neighbours(p_unit, times, 1),
        sum(_with_neighbours(p_unit, times, 2)) / 2,
        2 * count / (others.sum(axis=1) + 1),
        3 * dot(kin, lateness[peers]) / (count + 0.5),
        np.tanh(area * np.einsum("...i->...", t_waves) / (15 * sizes**2)),
        *(np.log(norm(roughness[..., side]) / scale + 0.01) + 2 for side in (part(-0.3, -0.1), part(0.1, 0.3))),
        np.log(np.abs(excerpts[..., part(0.38, 0.38)] - excerpts[..., part(-0.3, -0.3)])[..., 0] / scale + 0.05) + 2,
        np.broadcast_to(np.log(1 + others.sum(axis=1)) - 3, sizes.shape),
    ]
    outline, atrial = centred(excerpts[..., _OUTLINE]), p_slopes(excerpts[..., part(-0.32, 0.15)])[..., ::2]
    waves = [
        outline / scale[..., None] * 8,
        unit * 3,
        (atrial - (mixing @ atrial)[:, frames.of_beat]) / scale[..., None] * 30,
    ]
    features = np.concatenate([np.moveaxis(np.array(columns, np.float32), 0, 2), *map(np.arcsinh, waves)], axis=2)
    features = np.clip(features, -5, 5) * live[..., None]
    return Morphology(features.swapaxes(0, 1), trust, (trust * of_complex[0]).sum(axis=0) > 0.85)
