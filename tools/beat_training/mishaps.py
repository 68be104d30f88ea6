"""What befalls a recording and its beats: fewer leads, noise, another rate, a careless detector."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from ecgview import open_record
from ecgview.detectors.signal.ordinary import ordinary_sizes
from ecgview.detectors.signal.resampling import Resampler
from tools.beat_training.recordings import ASYSTOLE, BEAT, ORDINARY, PACED, VENTRICLES, N, Recording
from tools.common import headers
from tools.training.noise import MOTION_FOR_TESTING, impostor
from tools.training.rhythms import episode_in
from tools.training.waveforms import log_uniform, rhythmic_artefact


@cache
def _noises() -> dict[str, list[tuple[np.ndarray, float]]]:
    kinds: dict[str, list[tuple[np.ndarray, float]]] = {}
    for header in (
        each for each in headers("noise") if each.stem not in ("em", "em1", MOTION_FOR_TESTING)
    ):  # they overlap
        record = open_record(header)
        for row in np.nan_to_num(record.read()):
            kinds.setdefault(header.stem[:2], []).append(((row - row.mean()) / row.std(), record.fs))
    return kinds


def _noise(rng: np.random.Generator, kind: str, length: int, fs: float) -> np.ndarray:
    recorded, rate = _noises()[kind][rng.integers(len(_noises()[kind]))]
    places = rng.integers(len(recorded)) + np.arange(length) * (rate / fs * rng.uniform(0.8, 1.25))
    return recorded.take(places.astype(int), mode="wrap") * rng.choice([-1, 1])


def _through(recording: Recording, change: Callable[[np.ndarray], np.ndarray]) -> Recording:
    probes = None if recording.probes is None else change(recording.probes)
    return replace(recording, signal=change(recording.signal), probes=probes)


def with_some_leads(rng: np.random.Generator, recording: Recording, most: int) -> Recording:
    """Or with blends of them, as other places of the electrodes would give."""
    leads = len(recording.signal)
    mixing = np.eye(leads, dtype=np.float32)[rng.permutation(leads)[: 1 if rng.random() < 0.2 else most]]
    mixing += rng.normal(0, 0.7 / leads, mixing.shape) * (rng.random() < 0.4)
    return _through(recording, lambda rows: np.tensordot(mixing, rows, 1))


def resampled(recording: Recording, fs: float) -> Recording:
    resampler = Resampler(recording.fs, fs)
    changed = _through(recording, lambda rows: resampler.apply(rows).astype(np.float32))
    source = np.minimum(resampler.to_source(np.arange(changed.signal.shape[1])), recording.labels.shape[1] - 1)
    labels = recording.labels.take(source, axis=1)
    labels[BEAT, (labels[BEAT] == PACED) & (fs < 200)] |= N  # no spike is left
    return replace(changed, fs=resampler.fs, at=(recording.at * float(resampler.ratio)).astype(int), labels=labels)


def probes_in(rng: np.random.Generator, recording: Recording) -> np.ndarray:
    length = min(round(6 * recording.fs), recording.signal.shape[1])
    starts = rng.integers(recording.signal.shape[1] - length + 1, size=10)
    return np.stack([recording.signal[:, start : start + length] for start in starts], axis=1)


def excerpt(rng: np.random.Generator, recording: Recording, around: int, seconds: float) -> Recording:
    length = min(round(seconds * recording.fs), recording.signal.shape[1])
    start = int(np.clip(around - rng.uniform(0.15, 0.85) * length, 0, recording.signal.shape[1] - length))
    at, there = (
        recording.at[(recording.at >= start) & (recording.at < start + length)],
        np.s_[:, start : start + length],
    )
    return Recording(
        recording.signal[there], recording.fs, at - start, recording.labels[there], probes_in(rng, recording)
    )


def drifted(rng: np.random.Generator, recording: Recording) -> Recording:
    """Posture changes the ordinary beat in the course of a day, and a moved electrode may leave nothing of it."""
    if recording.probes is None:
        return recording
    leads, spread = len(recording.signal), rng.choice([0, 0.15, 0.4, 1.2], p=[0.5, 0.27, 0.15, 0.08])
    mixing = np.diag(rng.lognormal(0, min(spread, 0.7), leads)) + rng.normal(0, spread / np.sqrt(leads), (leads, leads))
    probes = np.tensordot(mixing, recording.probes, 1)
    probes += np.gradient(probes, axis=2) * rng.normal(0, spread * 0.012 * recording.fs, (leads, 1, 1))
    return replace(recording, probes=probes.astype(np.float32))


def noisy(rng: np.random.Generator, recording: Recording, level: float) -> Recording:
    """With recorded noise, steady or in bursts. At level 1 electrode motion begins to pass for beats."""
    signal, fs, length = recording.signal.copy(), recording.fs, recording.signal.shape[1]
    sizes = ordinary_sizes(signal[:, None] if recording.probes is None else recording.probes, fs)
    for row, size in zip(signal, sizes * level * rng.lognormal(0, 0.6, len(sizes)), strict=True):
        row += rng.standard_normal(length, np.float32) * size * rng.uniform(0, 0.04)
        for kind, strength in (("bw", 0.4), ("ma", 0.15), ("em", 0.25)):
            noise = _noise(rng, kind, length, fs) * size * strength * rng.random()
            if rng.random() < 0.5:
                knots = np.maximum(rng.normal(0, 1.3, int(length / fs / 3) + 2), 0.1)
                noise *= np.interp(np.arange(length) / fs / 3, np.arange(len(knots)), knots)
            row += noise
    return replace(recording, signal=signal)


def faded(rng: np.random.Generator, recording: Recording) -> Recording:
    """In a failing heart, or under a drying electrode, the beats shrink to a fraction of the ordinary one."""
    if recording.probes is None:
        return recording
    gains = log_uniform(rng, 0.18, 0.6) * rng.lognormal(0, 0.3, (len(recording.signal), 1))
    return replace(recording, signal=(recording.signal * gains).astype(np.float32))


def shaken(rng: np.random.Generator, recording: Recording) -> Recording:
    """Tremor or scratching, which passes for fibrillation, or the slower and larger waves of chest compressions."""
    (leads, length), fs, is_slow = recording.signal.shape, recording.fs, rng.random() < 0.4
    sizes = ordinary_sizes(recording.signal[:, None], fs)
    hz, unrest = (rng.uniform(1.1, 2.6), 0.12) if is_slow else (log_uniform(rng, 2.8, 9), 0.25)
    waves = rhythmic_artefact(rng, leads, length, fs / hz, rng.uniform(0.02, unrest))
    sizes *= (log_uniform(rng, 0.5, 3) if is_slow else log_uniform(rng, 0.2, 1.1)) * rng.lognormal(0, 0.4, leads)
    start, stop = episode_in(rng, length)
    strength = np.clip(np.minimum(np.arange(length) - start, stop - np.arange(length)) / (0.4 * fs), 0, 1)
    labels = recording.labels.copy()
    labels[VENTRICLES, (strength > 0) & (labels[VENTRICLES] == ASYSTOLE)] |= ORDINARY
    signal = recording.signal + (waves * sizes[:, None] * strength).astype(np.float32)
    return replace(recording, signal=signal, labels=labels)


def with_loose_lead(rng: np.random.Generator, recording: Recording) -> Recording:
    """For a while one lead, of several, shows hum, noise, breathing or nothing."""
    signal, length = recording.signal.copy(), recording.signal.shape[1]
    start, lead = max(0, int(rng.uniform(-0.5, 0.8) * length)), rng.integers(len(signal))
    there = signal[lead, start : start + int(rng.uniform(0.1, 1) * length)]
    other = impostor(rng, np.empty(0), len(there))
    there[:] = there[0] + (other - other[0]) / (np.ptp(other) + 1e-9) * np.ptp(there) * rng.lognormal(-1, 1.2)
    return replace(recording, signal=signal)


def carelessly_marked(rng: np.random.Generator, recording: Recording) -> Recording:
    """With marks that wander within the complex, and now and then a beat missed or a false one."""
    fs, count = recording.fs, len(recording.at)
    wander = rng.normal(0, 0.012) + rng.normal(0, 0.003, count) + rng.normal(0, 0.02) * (rng.random(count) < 0.2)
    at = recording.at + np.round(np.clip(wander, -0.05, 0.05) * fs).astype(int)
    if count and rng.random() < 0.2:
        false = rng.integers(recording.signal.shape[1], size=rng.poisson(0.02 * count))
        false = false[np.abs(false[:, None] - at).min(axis=1) > 0.2 * fs]
        at = np.r_[at[rng.random(count) > 0.015], false]
    return replace(recording, at=np.unique(np.clip(at, 0, recording.signal.shape[1] - 1)))
