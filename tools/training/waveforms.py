"""Synthetic waves that the databases have too few of. Each has a row for each lead, and a size of about one."""

import numpy as np
from numpy.random import Generator
from scipy.ndimage import gaussian_filter1d

SPIKE_AT_S = 0.05


def log_uniform(rng: Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def wobble(rng: Generator, length: int, period: float) -> np.ndarray:
    """A random curve of about unit spread, with a new value every `period` samples."""
    knots = rng.normal(size=int(length / period) + 2)
    return np.interp(np.arange(length) / period, np.arange(len(knots)), knots)


def _in_leads(rng: Generator, sources: list[np.ndarray], leads: int) -> np.ndarray:
    mixed = rng.normal(size=(leads, len(sources))) @ np.array(sources)
    return mixed / np.ptp(mixed, axis=1, keepdims=True) * np.exp(rng.normal(0, 0.3, (leads, 1)))


def _repeating(rng: Generator, turns: np.ndarray, fading: float) -> np.ndarray:
    """A random shape, once in each turn. Each harmonic is `fading` times the one before."""
    return np.sum([np.sin(2 * np.pi * k * turns + rng.uniform(0, 6.3)) * fading ** (k - 1) for k in range(1, 5)], 0)


def ventricular_fibrillation(rng: Generator, leads: int, length: int, fs: float) -> np.ndarray:
    rate, spread, sources = log_uniform(rng, 2.8, 7.5), rng.uniform(0.05, 0.3), []
    for _ in range(rng.integers(2, 6)):
        hz = rate * np.exp(rng.normal(0, 0.12) + spread * wobble(rng, length, fs * rng.uniform(0.15, 0.6)))
        phase = 2 * np.pi * np.cumsum(hz) / fs + rng.uniform(0, 6.3)
        wave = np.sin(phase) + rng.uniform(0, 0.35) * np.sin(2 * phase + rng.uniform(0, 6.3))
        sources.append(wave * (1 + rng.uniform(0.2, 0.6) * wobble(rng, length, fs * rng.uniform(0.3, 1.5))))
    return _in_leads(rng, sources, leads)


def smooth_tachycardia(rng: Generator, leads: int, length: int, cycle: float) -> tuple[np.ndarray, np.ndarray]:
    """Wide complexes with no baseline between them, and a sample in each."""
    turns = np.cumsum(np.exp(rng.uniform(0.003, 0.04) * wobble(rng, length, 2 * cycle))) / cycle + rng.random()
    fading = rng.uniform(0.1, 0.55)
    sources = [
        _repeating(rng, turns, fading) * (1 + rng.uniform(0, 0.12) * wobble(rng, length, 4 * cycle)) for _ in range(3)
    ]
    return _in_leads(rng, sources, leads), np.flatnonzero(np.diff(turns // 1))


def rhythmic_artefact(rng: Generator, leads: int, length: int, cycle: float, unrest: float) -> np.ndarray:
    """A movement that repeats. One electrode takes most of it, so it has much the same shape in every lead."""
    turns, fading = np.cumsum(np.exp(unrest * wobble(rng, length, 2 * cycle))) / cycle, rng.uniform(0.1, 0.6)
    sources = [
        _repeating(rng, turns, fading)
        * (1 + rng.uniform(0.1, 0.5) * wobble(rng, length, rng.uniform(1, 6) * cycle))
        * share
        for share in (1, 0.4)
    ]
    return _in_leads(rng, sources, leads)


def pacing_spike(rng: Generator, leads: int, fs: float, least_blur_s: float) -> np.ndarray:
    """As some recorder passes it on: sharp, ringing or blunted, and with a tail. It stands at `SPIKE_AT_S`."""
    time = np.arange(round(0.19 * fs)) / fs - SPIKE_AT_S
    at, rows = int(np.abs(time).argmin()), np.zeros((2, len(time)))
    rows[0, at] = 1
    rows[0, at + max(1, round(rng.uniform(0.002, 0.008) * fs))] = -rng.random() * (rng.random() < 0.5)
    rows[1] = (time > 0) * np.exp(-np.abs(time) / rng.uniform(0.006, 0.035))
    spike, tail = gaussian_filter1d(rows, fs * log_uniform(rng, least_blur_s, 0.004), axis=1)
    if rng.random() < 0.25:  # a steep low-pass filter
        lags, hz = np.arange(-at, at + 1) / fs, min(rng.uniform(55, 150), 0.45 * fs)
        spike = np.convolve(spike, np.sinc(2 * hz * lags) * np.exp(-((lags / rng.uniform(0.01, 0.04)) ** 2)), "same")
    tails = rng.normal(0, log_uniform(rng, 0.01, 0.2), (leads, 1))
    return (
        (spike / np.abs(spike).max() + tails * tail)
        * rng.choice([-1, 1], (leads, 1))
        * rng.lognormal(0, 0.6, (leads, 1))
    )
