"""New rhythms from a patient's own waves. The databases have few patients with ectopic beats or long fibrillation."""

from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ecgview.beats import P_ON, QRS_OFF, QRS_ON, T_OFF
from tools.beat_training.recordings import N, Recording, S, V
from tools.beat_training.rhythms import (
    ATRIAL,
    FIBRILLATING,
    JUNCTIONAL,
    PACED,
    SINUS,
    VENTRICULAR,
    fibrillation,
    log_uniform,
    sinus,
)

_MOST_PIECES = 12
_ALLOWED = {SINUS: N, ATRIAL: S, JUNCTIONAL: S, VENTRICULAR: V, FIBRILLATING: N | S, PACED: N}


class Piece(NamedTuple):
    """A wave that starts and ends at zero."""

    samples: np.ndarray  # (leads, samples)
    times: np.ndarray  # seconds from the beat

    def stretched(self, factor: float) -> "Piece":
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
    line = np.linspace(samples[:, :2].mean(axis=1), samples[:, -2:].mean(axis=1), samples.shape[1], axis=1)
    return Piece(samples - line, (np.arange(samples.shape[1]) + int(start) - at) / recording.fs)


def parts_of(rng: np.random.Generator, recording: Recording, limits: np.ndarray) -> Parts | None:
    """Waves of some consecutive sinus beats, and of any ventricular ones. None if there are too few."""
    whole = limits[:, T_OFF] > limits[:, QRS_ON]
    usual = np.flatnonzero(whole & (recording.allowed == N) & (limits[:, P_ON] + 3 < limits[:, QRS_ON]))
    if len(usual) < 4:
        return None
    usual = usual[rng.integers(max(len(usual) - _MOST_PIECES, 1)) :][:_MOST_PIECES]
    ventricular = rng.permutation(np.flatnonzero(whole & (recording.allowed == V)))[:3]

    def pieces(rows: np.ndarray, first: int, last: int) -> list[Piece]:
        return [_cut(recording, recording.at[row], limits[row, first], limits[row, last]) for row in rows]

    width = np.median(np.nan_to_num(limits[usual, QRS_OFF] - limits[usual, QRS_ON], nan=0.1 * recording.fs))
    return Parts(
        pieces(usual, P_ON, QRS_ON), pieces(usual, QRS_ON, T_OFF), pieces(ventricular, QRS_ON, T_OFF),
        width / recording.fs / 2,
    )  # fmt: skip


def _bump(times: np.ndarray, centre: float, sigma: float) -> np.ndarray:
    return np.exp(-(((times - centre) / sigma) ** 2) / 2)


def _ventricular_focus(rng: np.random.Generator, parts: Parts) -> Piece:
    """One of the patient's own, or a wide complex with a T wave that opposes it."""
    if parts.ventricular and rng.random() < 0.5:
        return parts.ventricular[rng.integers(len(parts.ventricular))]
    sizes, times = np.ptp(parts.complexes[0].samples, axis=1), np.arange(-0.14, 0.46, 0.004)
    width, t_time = rng.uniform(0.62, 1.25) * max(1, parts.half_width_s / 0.06), rng.uniform(0.2, 0.28)
    bump = partial(_bump, times)
    rows = []
    for size in sizes:
        wave = bump(rng.normal(0, 0.012), width * rng.uniform(0.016, 0.03))
        for centre in (-0.04, 0.015, 0.05):
            wave += rng.normal(-0.1, 0.35) * bump(width * rng.normal(centre, 0.008), width * rng.uniform(0.009, 0.022))
        wave -= wave.sum() / wave.size * rng.uniform(1.5, 6) * bump(t_time, rng.uniform(0.045, 0.07))
        rows.append(wave / np.ptp(wave) * size * rng.choice([-1, 1]) * log_uniform(rng, 0.5, 2.5))
    return Piece(np.array(rows), times)


def _atrial_focus(rng: np.random.Generator, p_wave: Piece) -> Piece:
    own, leads = p_wave.samples, len(p_wave.samples)
    slope = np.gradient(gaussian_filter1d(own, own.shape[1] / 12, axis=1), axis=1) * own.shape[1] / 8
    changed = own * rng.uniform(-1, 1.3, (leads, 1)) + slope * rng.normal(0, 0.6, (leads, 1))
    return Piece(own if rng.random() < 0.15 else changed, p_wave.times * rng.uniform(0.75, 1.25))


def _late_forces(rng: np.random.Generator, parts: Parts) -> Piece:
    """What a blocked bundle branch adds to a beat: a slow end to the complex, and a T wave that opposes it."""
    sizes, times = np.ptp(parts.complexes[0].samples, axis=1)[:, None], np.arange(-0.06, 0.42, 0.004)
    wave = _bump(times, rng.uniform(0.035, 0.065), rng.uniform(0.014, 0.024))
    wave -= rng.uniform(0.1, 0.3) * _bump(times, 0.25, 0.05)
    return Piece(wave * sizes * rng.normal(0, 0.55, sizes.shape), times)


def _f_waves(rng: np.random.Generator, leads: int, length: int, fs: float) -> np.ndarray:
    def wobble(seconds: float) -> np.ndarray:
        knots = rng.normal(size=int(length / fs / seconds) + 2)
        return np.interp(np.arange(length) / fs / seconds, np.arange(len(knots)), knots)

    phase = np.cumsum(rng.uniform(4.5, 8) + 1.2 * wobble(0.2)) * 2 * np.pi / fs
    shifted = phase + rng.uniform(0, 2 * np.pi, (leads, 1))
    return (np.sin(shifted) + 0.3 * np.sin(2 * shifted)) * (1 + 0.4 * wobble(0.4))


def synthesised(rng: np.random.Generator, parts: Parts, seconds: float) -> Recording:
    fs, leads = 200.0, len(parts.complexes[0].samples)
    signal = np.zeros((leads, round(seconds * fs)), np.float32)
    foci = [_ventricular_focus(rng, parts) for _ in range(rng.integers(1, 3))]
    atrial = [_atrial_focus(rng, parts.p_waves[index]) for index in range(rng.integers(1, 4))]
    p_gain, aberration = log_uniform(rng, 0.4, 1.3), rng.uniform(0, 0.25)
    # Some hearts have bundle branch block or a pacemaker, so that every beat is wide.
    complexes = [_ventricular_focus(rng, parts)] if rng.random() < 0.06 else parts.complexes
    paced = _ventricular_focus(rng, parts._replace(ventricular=[], half_width_s=0.08))
    late_forces, blocked = _late_forces(rng, parts), False
    toggling, aberrant = rng.uniform(0.03, 0.25) * (rng.random() < 0.06), 0.5 * (rng.random() < 0.15)
    purity = 1 if rng.random() < 0.75 else rng.uniform(0.45, 0.9)
    changes = [rng.uniform(0.3, 0.7) * seconds] if rng.random() < 0.12 else []
    fibrillating, time, rows = bool(rng.random() < 0.27), 0.0, []
    for end in [*changes, seconds - 0.5]:
        begun, recent = round(time * fs), 0.8
        for rr, origin, unconducted in (fibrillation if fibrillating else sinus)(rng):
            if time + rr > end:
                break
            time, recent, index = time + rr, 0.7 * recent + 0.3 * rr, rng.integers(len(parts.p_waves))
            conducted = paced if origin == PACED else complexes[index % len(complexes)]
            beat = foci[rng.integers(len(foci))] if origin == VENTRICULAR else conducted
            # The T wave ends sooner at faster rates.
            squeeze = min(1, 0.43 * np.sqrt(recent) / beat.times[-1])
            beat = Piece(beat.samples, np.minimum(beat.times, 0.06 + (beat.times - 0.06) * squeeze))
            if origin == ATRIAL:
                gains = np.exp(rng.normal(0, aberration / 2, (leads, 1)))
                beat = Piece(beat.samples * gains, beat.times).stretched(1 + aberration * rng.random() ** 2)
                atrial[rng.integers(len(atrial))].add_to(signal, time, fs, p_gain)
            elif origin == SINUS:
                parts.p_waves[index].add_to(signal, time, fs, p_gain)
                blocked ^= rng.random() < toggling
            if unconducted is not None:
                parts.p_waves[index].add_to(signal, time + unconducted, fs, p_gain)
            gain = np.exp(rng.normal(0, 0.04))
            if origin == VENTRICULAR:
                conducted.add_to(signal, time, fs, 1 - purity)
                gain *= purity
            elif blocked or (origin == ATRIAL and rng.random() < aberrant):
                late_forces.add_to(signal, time, fs)
            beat.add_to(signal, time, fs, gain)
            rows.append((round(time * fs), _ALLOWED[origin], int(fibrillating)))
        if fibrillating:
            size = np.ptp(parts.p_waves[0].samples, axis=1)[:, None] * log_uniform(rng, 0.04, 0.5)
            stop = round(time * fs)
            signal[:, begun:stop] += size * _f_waves(rng, leads, stop - begun, fs)
        fibrillating = not fibrillating
    return Recording(signal, fs, *np.array(rows).T)
