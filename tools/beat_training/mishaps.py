"""What befalls a recording and its beats: fewer leads, noise, another rate, a careless detector."""

from dataclasses import replace
from functools import cache

import numpy as np

from ecgview import delineate, open_record
from ecgview.analysis.intervals import GLOBAL, beats_of
from tools.beat_training.recordings import Recording
from tools.common import headers

LEADS = 2
"""The most leads in a training example. The net takes a weighted mean over leads, so it runs on any number."""


@cache
def _noises() -> dict[str, list[tuple[np.ndarray, float]]]:
    kinds: dict[str, list[tuple[np.ndarray, float]]] = {}
    for header in headers("noise"):
        record = open_record(header)
        for row in np.nan_to_num(record.read()):
            kinds.setdefault(header.stem[:2], []).append(((row - row.mean()) / row.std(), record.fs))
    return kinds


def _noise(rng: np.random.Generator, kind: str, length: int, fs: float) -> np.ndarray:
    recorded, rate = _noises()[kind][rng.integers(len(_noises()[kind]))]
    places = rng.integers(len(recorded)) + np.arange(length) * (rate / fs * rng.uniform(0.8, 1.25))
    return recorded.take(places.astype(int), mode="wrap") * rng.choice([-1, 1])


def with_some_leads(rng: np.random.Generator, recording: Recording) -> Recording:
    rows = rng.permutation(len(recording.signal))[: 1 if rng.random() < 0.3 else LEADS]
    return replace(recording, signal=recording.signal[rows])


def excerpt(rng: np.random.Generator, recording: Recording, seconds: float) -> Recording:
    """A stretch around a random beat."""
    start = max(0, rng.choice(recording.at) - round(seconds * recording.fs / 2))
    signal = recording.signal[:, start : start + round(seconds * recording.fs)]
    inside = recording.take((recording.at >= start) & (recording.at < start + signal.shape[1]))
    return replace(inside, signal=signal, at=inside.at - start)


def noisy(rng: np.random.Generator, recording: Recording, level: float) -> Recording:
    """With recorded noise, steady or in bursts. At level 1 electrode motion begins to pass for beats."""
    signal, fs, length = recording.signal.copy(), recording.fs, recording.signal.shape[1]
    around = recording.at[:40, None] + np.arange(-round(0.06 * fs), round(0.06 * fs))
    for row in signal:
        size = np.median(np.ptp(row.take(around, mode="clip"), axis=1)) * level * np.exp(rng.normal(0, 0.6))
        row += rng.standard_normal(length, np.float32) * size * rng.uniform(0, 0.04)
        for kind, strength in (("bw", 0.4), ("ma", 0.15), ("em", 0.25)):
            noise = _noise(rng, kind, length, fs) * size * strength * rng.random()
            if rng.random() < 0.5:
                knots = np.maximum(rng.normal(0, 1.3, int(length / fs / 3) + 2), 0.1)
                noise *= np.interp(np.arange(length) / fs / 3, np.arange(len(knots)), knots)
            row += noise
    return replace(recording, signal=signal)


def redetected(recording: Recording, detector: str) -> Recording:
    waves = delineate(recording.record, detector).in_time_order()
    return recording.found_at(beats_of(waves, recording.fs)[GLOBAL].samples)


def carelessly_marked(rng: np.random.Generator, recording: Recording) -> Recording:
    """With marks that wander within the complex, and now and then a beat missed or a false one."""
    fs, count = recording.fs, len(recording.at)
    wander = rng.normal(0, 0.012) + rng.normal(0, 0.003, count) + rng.normal(0, 0.02) * (rng.random(count) < 0.2)
    at = recording.at + np.round(np.clip(wander, -0.05, 0.05) * fs).astype(int)
    if rng.random() < 0.2:
        false = rng.integers(recording.signal.shape[1], size=rng.poisson(0.02 * count))
        false = false[np.abs(false[:, None] - at).min(axis=1) > 0.2 * fs]
        at = np.r_[at[rng.random(count) > 0.015], false]
    return recording.found_at(np.unique(np.maximum(at, 0)))
