"""Builds rhythms that the databases lack from the P waves and QRS-T complexes of LUDB's training patients.

The labels travel with the pieces, so every limit is still one that LUDB's cardiologists set.
"""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from ecgview.detectors.tidy import runs_of
from tools.training.recordings import FS, IS_P, IS_QRS, IS_T, NONE, UNKNOWN, Example, ms
from tools.training.waveforms import SPIKE_AT_S, log_uniform, pacing_spike

RHYTHMS = {
    "sinus": 0.15, "fast sinus": 0.08, "slow conduction": 0.15, "second-degree block": 0.1, "complete block": 0.14,
    "paced in block": 0.13, "fibrillation": 0.06, "flutter": 0.04, "tachycardia": 0.04, "junctional": 0.05,
    "ventricular tachycardia": 0.06,
}  # fmt: skip


def resampled(example: Example, at: np.ndarray) -> Example:
    """The example at fractional sample positions."""
    at = np.clip(at, 0, example.signal.shape[1] - 1.001)
    low, near = at.astype(int), np.round(at).astype(int)
    weight = (at - low).astype(np.float32)
    signal = example.signal.take(low, 1) * (1 - weight) + example.signal.take(low + 1, 1) * weight
    return Example(
        signal, example.allowed.take(near, 1), example.peak.take(near, 1), [], example.size, example.any_phase
    )


def above_chord(signal: np.ndarray, edge: int = 5) -> np.ndarray:
    first, last = (end.sum(axis=1, keepdims=True) / end.shape[1] for end in (signal[:, :edge], signal[:, -edge:]))
    return (
        signal - first - (last - first) * (np.arange(signal.shape[1], dtype=np.float32) / max(signal.shape[1] - 1, 1))
    )


def size_of(signal: np.ndarray) -> np.ndarray:
    """That of each lead's beats, in a clean stretch of some seconds."""
    quarters = signal[:, : signal.shape[1] // 4 * 4].reshape(len(signal), 4, -1)
    return np.sort(np.ptp(quarters, axis=2))[:, 2]


def episode_in(rng: Generator, length: int) -> tuple[float, float]:
    """Half of them fill the example. The others begin or end in it, or both."""
    if rng.random() < 0.5:
        return 0, length
    start = rng.uniform(-0.3, 0.6) * length
    return max(start, 0), min(start + rng.uniform(0.35, 1) * length, length)


def add_spikes(rng: Generator, example: Example, times: np.ndarray) -> None:
    size = size_of(example.signal) if example.size is None else example.size
    spike = pacing_spike(rng, len(size), FS, 0.0016) * size[:, None] * log_uniform(rng, 0.08, 5)
    for start in np.round(times - SPIKE_AT_S * FS).astype(int):
        target = example.signal[:, max(start, 0) : max(start + spike.shape[1], 0)]
        target += spike[:, max(-start, 0) :][:, : target.shape[1]] * rng.uniform(0.7, 1)


def wave_spans(example: Example, bit: int, margin: int) -> list[tuple[int, int]]:
    """Where a type of wave is in at least a sixth of the leads, widened by a margin."""
    spans = runs_of((example.allowed[:-1] == bit).mean(axis=0) > 0.16)
    return [(a - margin, b + margin) for a, b in spans if b - a > ms(30) and a > margin]


class Pieces:
    """One patient's waves, cut out with their baselines removed."""

    def __init__(self, example: Example) -> None:
        self.atrial = [self._cut(example, a, b, IS_P) for a, b in wave_spans(example, IS_P, ms(14))]
        self.ventricular = []
        complexes, ends = wave_spans(example, IS_QRS, ms(16)), wave_spans(example, IS_T, 0)
        following = [a for a, _ in wave_spans(example, IS_P, ms(10)) + complexes]
        for start, stop in complexes:
            if end := next((b for a, b in ends if stop - ms(40) < a < stop + ms(330)), None):
                end = min([end + ms(170), *(max(at, end) for at in following if at > stop)])
                self.ventricular.append((self._cut(example, start, end, IS_QRS | IS_T), stop - start))

    @staticmethod
    def _cut(example: Example, start: int, stop: int, bits: int) -> Example:
        piece = example.part(start, stop)
        piece.signal = above_chord(piece.signal)
        piece.allowed &= bits | NONE
        piece.allowed[piece.allowed == 0] = NONE
        return piece


def _without_t(piece: Example, qrs: int) -> Example:
    complex_alone = piece.part(0, qrs)
    complex_alone.signal = above_chord(complex_alone.signal)
    complex_alone.peak[complex_alone.allowed == IS_T] = UNKNOWN
    complex_alone.allowed[complex_alone.allowed == IS_T] = NONE
    complex_alone.allowed &= IS_QRS | NONE
    return complex_alone


def pick[Item](rng: Generator, items: Sequence[Item]) -> Item:
    return items[int(rng.integers(len(items)))]


def _add(target: Example, piece: Example, start: int) -> None:
    """Waves add up. A complex hides a P wave. A P wave within a T wave may be called either; one on its end is a P."""
    first, last = max(start, 0), min(start + piece.signal.shape[1], target.signal.shape[1])
    if first < last:
        piece, there = piece.part(first - start, last - start), np.s_[:, first:last]
        old = target.allowed[there]
        merged = np.where(old == NONE, piece.allowed, np.where(piece.allowed == NONE, old, old | piece.allowed))
        if old[-1, -1] == NONE:
            merged[(piece.allowed == IS_P) & (old[-1] != IS_QRS)] = IS_P
        target.peak[there] = np.where(
            piece.allowed == NONE, target.peak[there], np.where(old == NONE, piece.peak, UNKNOWN)
        )
        target.allowed[there] = np.where((old == IS_QRS) | (piece.allowed == IS_QRS), IS_QRS, merged)
        target.signal[there] += piece.signal


def _train(rng: Generator, length: int, interval: float, jitter: float) -> np.ndarray:
    steps = interval * np.exp(rng.normal(0, jitter, int(length / interval * 2) + 8))
    times = np.cumsum(np.maximum(steps, ms(265))) - FS - rng.uniform(0, interval)
    return times[times < length]


def _timing(rng: Generator, rhythm: str, length: int) -> tuple[np.ndarray, np.ndarray, float | None]:
    """The times of P onsets and of QRS onsets, and the flutter cycle if there is one."""
    minute, pr = 60 * FS, ms(rng.uniform(130, 230) if rng.random() < 0.8 else rng.uniform(230, 340))
    if rhythm in ("sinus", "fast sinus"):
        rate = rng.uniform(30, 100) if rhythm == "sinus" else rng.uniform(100, 160)
        atrial = _train(rng, length, minute / rate, rng.choice([0.01, 0.03, 0.13]) if rhythm == "sinus" else 0.01)
        return atrial, atrial + (pr if rhythm == "sinus" else ms(rng.uniform(120, 165))), None
    if rhythm == "slow conduction":
        cycle = minute / rng.uniform(78, 130)
        atrial = _train(rng, length, cycle, 0.012)
        return atrial, atrial + ms(rng.uniform(150, 330)) * min(1, cycle / ms(680)), None
    if rhythm == "second-degree block":
        atrial, group = _train(rng, length, minute / rng.uniform(55, 105), 0.02), rng.integers(2, 7)
        phase = (np.arange(len(atrial)) + rng.integers(group)) % group
        return atrial, (atrial + pr + phase * ms(rng.choice([0, 25])))[phase < group - 1], None
    if rhythm in ("complete block", "paced in block"):
        atrial = _train(rng, length, minute / rng.uniform(50, 115), 0.02)
        rate = rng.uniform(22, 55) if rhythm == "complete block" else rng.uniform(50, 85)
        return atrial, _train(rng, length, minute / rate, 0.01), None
    if rhythm == "flutter":
        cycle = minute / rng.uniform(200, 340)
        ratios = np.full(60, rng.choice([2, 2, 3, 4])) if rng.random() < 0.6 else rng.integers(2, 6, 60)
        beats = np.cumsum(ratios) * cycle - FS - rng.uniform(0, FS)
        return np.empty(0), beats[beats < length], cycle
    low, high, jitter = {
        "fibrillation": (45, 170, 0.22),
        "tachycardia": (135, 225, 0.01),
        "junctional": (30, 90, 0.01),
        "ventricular tachycardia": (110, 225, 0.02),
    }[rhythm]
    return np.empty(0), _train(rng, length, minute / rng.uniform(low, high), jitter), None


def atrial_waves(rng: Generator, leads: int, length: int, cycle: float | None = None) -> np.ndarray:
    """Flutter waves of the given cycle, or else fibrillation, in millivolts."""
    time = np.arange(length)
    if cycle:
        phase = 2 * np.pi * time / cycle
        sources = [
            sum(np.sin(k * phase + rng.uniform(0, 6.3)) * rng.uniform(0.5, 1) / k**1.3 for k in range(1, 5))
            for _ in range(3)
        ]
        size = rng.uniform(0.02, 0.09)
    else:
        knots = np.linspace(0, length, length // ms(250))
        wander = lambda mean, spread: np.interp(time, knots, rng.normal(mean, spread, len(knots)))  # noqa: E731
        rate = rng.uniform(4.5, 8)
        phases = [2 * np.pi * np.cumsum(wander(rate, 1.2)) / FS for _ in range(3)]
        sources = [wander(1, 0.45) * (np.sin(p) + 0.35 * np.sin(2 * p + 1) + 0.15 * np.sin(3 * p)) for p in phases]
        size = np.exp(rng.uniform(np.log(0.005), np.log(0.05)))
    return (size * rng.normal(0, 0.7, (leads, 3)) @ np.array(sources)).astype(np.float32)


def compose(rng: Generator, patients: Sequence[Pieces], length: int, t_waves: bool = True) -> Example:
    rhythm = rng.choice(list(RHYTHMS), p=list(RHYTHMS.values()))
    atria = pick(rng, [p for p in patients if p.atrial])
    ventricles, focus = (pick(rng, [p for p in patients if p.ventricular]) for _ in range(2))
    if atria.ventricular and rng.random() < 0.3:
        ventricles = atria
    paced = rhythm == "paced in block"
    if paced and rng.random() < 0.6:
        ventricles = pick(rng, [p for p in patients if p.ventricular and p.ventricular[0][1] > ms(170)])
    example = Example.blank(np.zeros((12, length)), NONE)
    p_times, beats, cycle = _timing(rng, rhythm, length)
    ectopy = rng.choice([0, 0.12, 0.4], p=[0.65, 0.25, 0.1]) * (rhythm in ("sinus", "fibrillation", "junctional"))
    ectopic = rng.random(len(beats)) < ectopy
    beats = beats - ectopic * np.diff(beats, prepend=beats[0]) * rng.uniform(0.15, 0.42)
    is_wide = rng.random() < {"slow conduction": 0.6, "complete block": 0.45, "fast sinus": 0.3}.get(rhythm, 0.2)
    width = rng.uniform(1.2, 1.8) if is_wide else rng.uniform(0.85, 1.15)
    ventricular = rhythm == "ventricular tachycardia"
    if is_wide and rng.random() < 0.4:
        ventricles, width = pick(rng, [p for p in patients if p.ventricular and p.ventricular[0][1] > ms(160)]), 1
    ectopic_width = rng.uniform(1.3, 1.9)
    width, height = (
        (rng.uniform(1.2, 1.9 + ventricular / 2), rng.uniform(1, 2.2)) if paced or ventricular else (width, 1)
    )
    example.size = np.ptp(ventricles.ventricular[0][0].signal, axis=1) * (1 if ventricular else height)
    start, stop = episode_in(rng, length) if rng.random() < 0.13 else (0, 0)
    stands_still = (beats + (start == 0) * length >= start) & (beats < stop) & (stop > 0)
    rr, repolarisation = np.diff(beats, append=beats[-1] + np.diff(beats).mean()), rng.uniform(0.88, 1.15)
    for at, is_ectopic, gap in zip(beats[~stands_still], ectopic[~stands_still], rr[~stands_still], strict=True):
        piece, qrs = pick(rng, (focus if is_ectopic else ventricles).ventricular)
        wide = min(ectopic_width if is_ectopic else width, ms(240) / qrs, 0.5 * gap / qrs)
        rest = piece.signal.shape[1] - qrs
        # Repolarisation shortens with the rate, and ends before the next complex.
        slow = min(repolarisation * (np.median(rr) / ms(880)) ** 0.5, 1.3, (gap - qrs * wide + ms(50)) / rest)
        knots = np.array([0, qrs * wide, qrs * wide + rest * slow])
        piece = resampled(piece, np.interp(np.arange(int(knots[-1])), knots, [0, qrs, qrs + rest]))
        piece.signal *= 1.3 if is_ectopic else height
        _add(example, piece if t_waves else _without_t(piece, int(knots[1])), round(at))
    size, speed = np.exp(rng.normal(0, 0.25)), rng.uniform(0.85, 1.2) * (1.12 if rhythm == "fast sinus" else 1)
    for at in p_times:
        piece = pick(rng, atria.atrial)
        piece = resampled(piece, np.arange(0, piece.signal.shape[1], speed))
        piece.signal *= size
        _add(example, piece, round(at))
    if (paced and rng.random() < 0.6) or rng.random() < 0.02:
        add_spikes(rng, example, beats + ms(rng.uniform(0, 24)))
    if rhythm == "sinus" and rng.random() < 0.06:
        add_spikes(rng, example, p_times + ms(rng.uniform(-20, 10)))
    if rhythm in ("fibrillation", "flutter"):
        example.signal += atrial_waves(rng, 12, length, cycle)
    return example
