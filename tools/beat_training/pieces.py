"""A patient's own waves, and ectopic ones to go with them."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ecgview.beats import P_ON, QRS_OFF, QRS_ON, T_OFF, Beats
from tools.beat_training.recordings import BEAT, N, Recording, V
from tools.training.rhythms import above_chord
from tools.training.waveforms import log_uniform

_MOST_PIECES = 12


class Piece(NamedTuple):
    """A wave that starts and ends at zero."""

    samples: np.ndarray  # (leads, samples)
    times: np.ndarray  # seconds from the beat

    def stretched(self, factor: float) -> Piece:
        return Piece(self.samples, self.times * factor)

    def add_to(self, signal: np.ndarray, time: float, fs: float, gain: float = 1) -> None:
        first, last = np.clip(((time + self.times[[0, -1]]) * fs).astype(int) + 1, 0, signal.shape[1])
        grid = np.arange(first, last) / fs - time
        for row, samples in zip(signal, self.samples, strict=True):
            row[first:last] += gain * np.interp(grid, self.times, samples)


class Parts(NamedTuple):
    p_waves: list[Piece]
    complexes: list[Piece]  # each with its T wave
    ventricular: list[Piece]
    half_width_s: float


def _cut(recording: Recording, at: int, start: float, stop: float) -> Piece:
    samples = recording.signal[:, int(start) : int(stop) + 1]
    return Piece(above_chord(samples, 2), (np.arange(samples.shape[1]) + int(start) - at) / recording.fs)


def parts_of(rng: np.random.Generator, recording: Recording, beats: Beats) -> Parts | None:
    """Waves of some consecutive sinus beats, and of any ventricular ones. None if there are too few."""
    limits, at = beats.limits, beats.samples
    allowed = recording.labels[BEAT, at]
    whole = limits[:, T_OFF] > limits[:, QRS_ON]
    usual = np.flatnonzero(whole & (allowed == N) & (limits[:, P_ON] + 3 < limits[:, QRS_ON]))
    if len(usual) < 4:
        return None
    usual = usual[rng.integers(max(len(usual) - _MOST_PIECES, 1)) :][:_MOST_PIECES]
    ventricular = rng.permutation(np.flatnonzero(whole & (allowed == V)))[:3]

    def pieces(rows: np.ndarray, first: int, last: int) -> list[Piece]:
        return [_cut(recording, at[row], limits[row, first], limits[row, last]) for row in rows]

    width = np.median(np.nan_to_num(limits[usual, QRS_OFF] - limits[usual, QRS_ON], nan=0.1 * recording.fs))
    return Parts(
        pieces(usual, P_ON, QRS_ON), pieces(usual, QRS_ON, T_OFF), pieces(ventricular, QRS_ON, T_OFF),
        width / recording.fs / 2,
    )  # fmt: skip


def _bump(times: np.ndarray, centre: float, sigma: float) -> np.ndarray:
    return np.exp(-(((times - centre) / sigma) ** 2) / 2)


def drawn_parts(rng: np.random.Generator, leads: int) -> Parts:
    """Domes and triangles, as a patient simulator makes them."""

    def wave(times: np.ndarray, centre: float, half: float, height: float, pointed: bool = False) -> np.ndarray:
        phase = np.clip((times - centre) / half, -1, 1)
        shape = 1 - np.abs(phase) if pointed else np.abs(np.cos(np.pi / 2 * phase)) ** rng.uniform(1, 3)
        return shape * height * rng.lognormal(0, 0.35, (leads, 1))

    half, p_half, t_half = rng.uniform(0.03, 0.05), rng.uniform(0.035, 0.055), rng.uniform(0.06, 0.11)
    p_times = np.arange(-half - rng.uniform(0.115, 0.19), -half, 0.002)
    times, has_s = np.arange(-half, rng.uniform(0.28, 0.38), 0.002), rng.random() < 0.6
    beat = wave(times, 0, half * (1 - 0.4 * has_s), 1.2, rng.random() < 0.5)
    beat += wave(times, 0.6 * half, 0.4 * half, -0.3 * has_s) + wave(times, times[-1] - t_half, t_half, 0.3)
    return Parts([Piece(wave(p_times, p_times[0] + p_half, p_half, 0.15), p_times)] * 4, [Piece(beat, times)], [], half)


def ventricular_focus(rng: np.random.Generator, parts: Parts, others: Sequence[Piece] = ()) -> Piece:
    """One of the patient's own, one of some `others`, or a wide complex with a T wave that opposes it."""
    if parts.ventricular and rng.random() < 0.5:
        return parts.ventricular[rng.integers(len(parts.ventricular))]
    sizes, times = np.ptp(parts.complexes[0].samples, axis=1), np.arange(-0.14, 0.46, 0.004)
    if len(others) and rng.random() < 0.65:
        other = others[int(rng.integers(len(others)))]
        rows = rng.normal(size=(len(sizes), len(other.samples))) ** 3 @ other.samples
        rows *= (sizes * rng.lognormal(0.15, 0.45, len(sizes)) / (np.ptp(rows, axis=1) + 1e-9))[:, None]
        return Piece(rows, other.times).stretched(rng.uniform(0.95, 1.25) * max(1, parts.half_width_s / 0.06))
    width, t_time = rng.uniform(0.62, 1.25) * max(1, parts.half_width_s / 0.06), rng.uniform(0.2, 0.28)
    bump = partial(_bump, times)
    waves = []
    for size in sizes:
        wave = bump(rng.normal(0, 0.012), width * rng.uniform(0.016, 0.03))
        for centre in (-0.04, 0.015, 0.05):
            wave += rng.normal(-0.1, 0.35) * bump(width * rng.normal(centre, 0.008), width * rng.uniform(0.009, 0.022))
        wave -= wave.sum() / wave.size * rng.uniform(1.5, 6) * bump(t_time, rng.uniform(0.045, 0.07))
        waves.append(wave / np.ptp(wave) * size * rng.choice([-1, 1]) * log_uniform(rng, 0.5, 2.5))
    return Piece(np.array(waves), times)


def atrial_focus(rng: np.random.Generator, p_wave: Piece) -> Piece:
    own, leads = p_wave.samples, len(p_wave.samples)
    slope = np.gradient(gaussian_filter1d(own, own.shape[1] / 12, axis=1), axis=1) * own.shape[1] / 8
    changed = own * rng.uniform(-1, 1.3, (leads, 1)) + slope * rng.normal(0, 0.6, (leads, 1))
    return Piece(own if rng.random() < 0.15 else changed, p_wave.times * rng.uniform(0.75, 1.25))


def late_forces(rng: np.random.Generator, parts: Parts) -> Piece:
    """What a blocked bundle branch adds to a beat: a slow end to the complex, and a T wave that opposes it."""
    sizes, times = np.ptp(parts.complexes[0].samples, axis=1)[:, None], np.arange(-0.06, 0.42, 0.004)
    wave = _bump(times, rng.uniform(0.035, 0.065), rng.uniform(0.014, 0.024))
    wave -= rng.uniform(0.1, 0.3) * _bump(times, 0.25, 0.05)
    return Piece(wave * sizes * rng.normal(0, 0.55, sizes.shape), times)
