"""What recordings suffer from, and what is no ECG at all."""

from functools import cache

import numpy as np
import wfdb
from numpy.random import Generator
from scipy import fft

from ecgview.detectors.neural.method import FS
from ecgview.detectors.signal.resampling import Resampler
from tools.common import DATA

MOTION_FOR_TRAINING = ("em1", "em2", "em3", "em5", "em6", "em7")
MOTION_FOR_TESTING = "em4"
"""The files repeat one another. This one recurs only in em1, where training leaves it out."""
_TEST_MOTION_IN_EM1_S = (70, 200)
_RECORDED_FS = 2 * FS


@cache
def _recording(names: tuple[str, ...]) -> np.ndarray:
    """Both channels of the named noise records, end to end, with an RMS of one within a typical second."""
    parts = []
    for name in names:
        record = wfdb.read_record(DATA / "noise" / name, layout="uniform")
        values = record.signals.values
        part = Resampler(record.metadata.fs, _RECORDED_FS).apply((values - values.mean(axis=0)).T)
        if name == "em1":
            part = np.delete(part, slice(*(at * _RECORDED_FS for at in _TEST_MOTION_IN_EM1_S)), axis=1)
        parts.append(part)
    joined = np.hstack(parts)
    seconds = joined[:, : joined.shape[1] // _RECORDED_FS * _RECORDED_FS].reshape(2, -1, _RECORDED_FS)
    return (joined / seconds.std(axis=2).mean(axis=1, keepdims=True)).astype(np.float32)


def recorded(rng: Generator, names: tuple[str, ...], shape: tuple[int, ...]) -> np.ndarray:
    """Recorded noise of about unit RMS. There are only minutes of it, so it is stretched, reversed and blended."""
    source, pairs = _recording(names), []
    for _ in range(-(-shape[0] // 2)):
        steps = np.arange(shape[1]) * _RECORDED_FS / FS * np.exp(rng.normal(0, 0.15))
        at = np.round(steps + rng.uniform(0, source.shape[1] - steps[-1] - 1)).astype(int)
        pair = source[:, at[::-1] if rng.random() < 0.15 else at][rng.permutation(2)]
        blend = np.diag(rng.choice([-1, 1], 2)) + rng.normal(0, 0.2, (2, 2))
        pairs.append(blend @ (pair - pair.mean(axis=1, keepdims=True)))
    return np.vstack(pairs)[: shape[0]].astype(np.float32)


def electrode_motion(rng: Generator, shape: tuple[int, ...]) -> np.ndarray:
    """In units of a lead's QRS size. A stress test's 6, 0 and -6 dB are an RMS of 0.18, 0.35 and 0.71."""
    sizes = rng.uniform(0.08, 0.85) * np.exp(rng.normal(0, 0.25, (shape[0], 1)))
    return recorded(rng, MOTION_FOR_TRAINING, shape) * sizes * (_bursts(rng, shape) if rng.random() < 0.15 else 1)


def band(rng: Generator, shape: tuple[int, ...], low_hz: float, high_hz: float) -> np.ndarray:
    """Gaussian noise of unit RMS with soft band edges."""
    frequency = fft.rfftfreq(shape[1], 1 / FS).astype(np.float32) + 1e-3
    response = 1 / np.sqrt((1 + (low_hz / frequency) ** 4) * (1 + (frequency / high_hz) ** 4))
    white = rng.random((shape[0], 2 * len(frequency)), np.float32) - np.float32(0.5)
    noise = fft.irfft(white.view(np.complex64) * response.astype(np.float32), shape[1])
    return noise / (noise.std(axis=1, keepdims=True) + 1e-9)


def _sizes(rng: Generator, leads: int, low: float, high: float) -> np.ndarray:
    return np.exp(rng.uniform(np.log(low), np.log(high)) + rng.normal(0, 0.5, (leads, 1)))


def _bursts(rng: Generator, shape: tuple[int, ...]) -> np.ndarray:
    centre, width = rng.uniform(0, shape[1]), rng.uniform(0.15, 2) * FS
    return np.exp(-(((np.arange(shape[1]) - centre) / width) ** 4))


def disturbance(rng: Generator, shape: tuple[int, ...], harsh: bool) -> np.ndarray:
    """Noise in units of a lead's QRS size. Harsh noise also mimics complexes, as in ambulatory records."""
    leads, time = shape[0], np.arange(shape[1]) / FS
    noise = band(rng, shape, 1, rng.uniform(30, 125)) * _sizes(rng, leads, 0.001, 0.012)
    if rng.random() < 0.5:
        noise += band(rng, shape, 0.05, rng.uniform(0.2, 0.8)) * _sizes(rng, leads, 0.02, 0.4)
    if rng.random() < 0.15:
        hum = np.sin(2 * np.pi * rng.choice([50, 60]) * time + rng.uniform(0, 6.3, (leads, 1)))
        noise += hum * _sizes(rng, leads, 0.005, 0.2)
    if rng.random() < 0.25:
        envelope = _bursts(rng, shape) if rng.random() < 0.5 else 1
        noise += band(rng, shape, rng.uniform(5, 30), 100) * _sizes(rng, leads, 0.01, 0.2 if harsh else 0.1) * envelope
    if rng.random() < 0.15:
        noise += band(rng, shape, 0.5, rng.uniform(2, 8)) * _sizes(rng, leads, 0.004, 0.03)
    for names, largest in ((("bw",), 0.1), (("ma",), 0.25 if harsh else 0.03), (MOTION_FOR_TRAINING, 0.03)):
        if rng.random() < 0.1:
            noise += recorded(rng, names, shape) * _sizes(rng, leads, largest / 10, largest)
    for lead in noise if harsh else ():
        if rng.random() < 0.3:
            lead += band(rng, (1, shape[1]), 0.7, rng.uniform(2, 12))[0] * rng.uniform(0.1, 0.6) * _bursts(rng, shape)
        for _ in range(rng.poisson(0.4)):
            since = time - rng.uniform(0, time[-1])
            lead += rng.normal(0, 0.8) * (since > 0) * np.exp(-np.abs(since) / np.exp(rng.uniform(-5, 0)))
    return noise.astype(np.float32)


def _mishandled(rng: Generator, signal: np.ndarray) -> np.ndarray:
    """A monitor's channel may drift, ring, clip, wrap around or be coarsely stored."""
    signal = signal + band(rng, (1, len(signal)), 0.1, np.exp(rng.uniform(-1, 2.3)))[0] * np.exp(rng.uniform(-5, -1))
    low, span, fault = signal.min(), np.ptp(signal), rng.integers(8)
    if fault == 0:
        return np.minimum(signal, low + span * rng.uniform(0.5, 0.95))
    if fault == 1:
        return (signal - low) % (span * rng.uniform(0.5, 0.95))
    return np.round(signal / span * rng.uniform(20, 100)) if fault == 2 else signal


def impostor(rng: Generator, beats: np.ndarray, length: int) -> np.ndarray:
    """A dead lead, plain noise, breathing, or a pressure or oximeter pulse that follows the beats."""
    kind, time = rng.integers(8), np.arange(length) / FS
    if kind == 0:
        return np.round(rng.normal(0, rng.uniform(0, 0.4), length))
    if kind in (1, 2):
        return band(rng, (1, length), np.exp(rng.uniform(-3, 3)), np.exp(rng.uniform(1, 5)))[0]
    signal = band(rng, (1, length), 1, 100)[0] * np.exp(rng.uniform(-7, -3))
    if kind == 3:
        return _mishandled(rng, signal + np.sin(2 * np.pi * np.exp(rng.uniform(-2, 4.2)) * time))
    rise, decay, delay = rng.uniform(0.02, 0.11), rng.uniform(0.08, 0.6), rng.uniform(0.1, 0.45)
    notch, echo, sag = rng.uniform(0.22, 0.38), rng.uniform(0, 0.3), rng.uniform(0, 0.2)
    # A quick heart's pulse falls back almost as fast as it rose, and then resembles a wide complex.
    peak, power, is_brisk = rng.uniform(0.07, 0.15), rng.uniform(2, 5), rng.random() < 0.5
    if is_brisk:
        beats, echo = np.arange(-FS, length, FS * rng.uniform(0.38, 0.9)), echo * peak / 0.3
        notch = peak * rng.uniform(2.8, 3.8)
    for beat in beats:
        since = np.maximum(time - beat / FS - delay, 0)
        brisk = (since / peak * np.exp(1 - since / peak)) ** power
        slow = (1 - np.exp(-((since / rise) ** 2))) * np.exp(-since / decay)
        signal += (brisk + sag * slow if is_brisk else slow) * np.exp(rng.normal(0, 0.2 - 0.1 * is_brisk))
        signal += echo * np.exp(-(((since - notch) / 0.05) ** 2)) * (since > 0)
    return _mishandled(rng, signal)
