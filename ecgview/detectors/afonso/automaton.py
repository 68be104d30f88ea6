"""Furno and Tompkins' tokens and finite-state automaton (Afonso, section 12.4.3)."""

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ecgview.detectors.base import Detector, LeadWaves, Parameter, Params, Probe, taught_lead_by_lead
from ecgview.detectors.signal.filters import beats_at, smoothed
from ecgview.detectors.signal.flat import off_flat_lines
from ecgview.detectors.signal.learning import FS, PICKED_BEAT, learner
from ecgview.detectors.signal.picking import REFRACTORY_S
from ecgview.detectors.signal.resampling import Resampler
from ecgview.waves import QRS

_DEAD_BAND = 0.1
"""Differences under this share of the normal complex's steepest count as zero."""
_LONGEST_PAUSE = round(0.04 * FS)
_LONGEST_LEAD_IN = round(0.06 * FS)
"""Between the zero token and the first stroke there is room for a small Q or R wave."""


class Token(IntEnum):
    NORM_DOWN = -2
    NOISE_DOWN = -1
    ZERO = 0
    NOISE_UP = 1
    NORM_UP = 2


class _Groups(NamedTuple):
    """Runs of differences with one sign."""

    start: np.ndarray
    number: np.ndarray
    total: np.ndarray


@dataclass(frozen=True, eq=False)
class _Normal:
    """The strokes of a normal complex, in order: after a zero token, the automaton has one state for each."""

    dead_band: float
    number: np.ndarray
    total: np.ndarray


def _differences(x: np.ndarray) -> np.ndarray:
    return np.diff(smoothed(x, 3))


def _group(differences: np.ndarray, dead_band: float) -> _Groups:
    signs = np.sign(differences) * (np.abs(differences) > dead_band)
    starts = np.flatnonzero(np.diff(signs, prepend=np.nan))
    return _Groups(starts, np.diff(starts, append=len(signs)), np.add.reduceat(differences * np.abs(signs), starts))


def _study(template: np.ndarray) -> _Normal:
    differences = _differences(template)
    dead_band = _DEAD_BAND * np.abs(differences).max()
    groups = _group(differences, dead_band)
    strokes = np.abs(groups.total) > np.abs(groups.total).max() / 2
    return _Normal(dead_band, groups.number[strokes], groups.total[strokes])


def _tokens(groups: _Groups, normal: _Normal, leeway: float) -> np.ndarray:
    size, length = groups.total[:, None] / normal.total, groups.number[:, None] / normal.number
    fits = (size >= 1 / leeway) & (size <= leeway) & (length >= 1 / leeway) & (length <= leeway)
    return np.sign(groups.total).astype(int) * np.where(fits.any(axis=1), Token.NORM_UP, Token.NOISE_UP)


def _walk(tokens: np.ndarray, groups: _Groups, normal: _Normal) -> tuple[list[int], list[int]]:
    """The beats, and the state after each token: 0 is noise, 1 follows a zero token, and each stroke adds one."""
    expected = [Token.ZERO, *(Token.NORM_UP if total > 0 else Token.NORM_DOWN for total in normal.total)]
    beats: list[int] = []
    states = []
    state = began = ended = 0
    rested = -_LONGEST_LEAD_IN
    for token, start, number in zip(tokens.tolist(), groups.start.tolist(), groups.number.tolist(), strict=True):
        if token == Token.ZERO:
            rested = start + number
        is_stroke = token in (Token.NORM_UP, Token.NORM_DOWN)
        under_way = 1 < state < len(expected) and start - ended <= _LONGEST_PAUSE
        if not under_way or (is_stroke and token != expected[state]):
            state = int(start - rested < _LONGEST_LEAD_IN)
        if is_stroke and token == expected[state]:
            state, began, ended = state + 1, start if state == 1 else began, start + number
        if state == len(expected) and (not beats or began - beats[-1] > REFRACTORY_S * FS):
            beats.append((began + ended) // 2)
        states.append(state)
    return beats, states


def _find(normal: _Normal, signal: np.ndarray, fs: float, params: Params, probe: Probe) -> LeadWaves:
    resampler = Resampler(fs, FS)
    groups = _group(_differences(resampler.apply(signal)), normal.dead_band)
    tokens = _tokens(groups, normal, params["leeway"])
    beats, states = _walk(tokens, groups, normal)
    edges = np.column_stack([groups.start, groups.start + groups.number]).ravel()
    probe.line("Tokens", "±2 normal, ±1 noise, 0 zero", edges, np.repeat(tokens, 2), FS)
    probe.line("State", f"a beat at state {1 + len(normal.total)}", edges, np.repeat(states, 2), FS)
    return {QRS: beats_at(signal, resampler.to_source(beats), fs)}


DETECTOR = Detector(
    "automaton",
    "Slopes reduced to tokens, and an automaton that has learned the normal complex",
    finds=("QRS",),
    gives_boundaries=False,
    run=off_flat_lines(taught_lead_by_lead(_find)),
    version="2",
    parameters=(
        Parameter("leeway", "A normal stroke may be this many times larger or smaller", 2.5, 1.1, 6),
        PICKED_BEAT,
    ),
    learn=learner(_study),
)
