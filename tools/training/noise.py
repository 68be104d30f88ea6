"""What recordings suffer from, and what is no ECG at all."""

import numpy as np
from scipy import fft

from ecgview.detectors.neural.method import FS


def band(rng, shape, low_hz, high_hz):
    """Gaussian noise of unit RMS with soft band edges."""
    frequency = fft.rfftfreq(shape[1], 1 / FS).astype(np.float32) + 1e-3
    response = 1 / np.sqrt((1 + (low_hz / frequency) ** 4) * (1 + (frequency / high_hz) ** 4))
    noise = fft.irfft(fft.rfft(rng.standard_normal(shape, np.float32)) * response.astype(np.float32), shape[1])
    return noise / (noise.std(axis=1, keepdims=True) + 1e-9)


def _sizes(rng, leads, low, high):
    return np.exp(rng.uniform(np.log(low), np.log(high)) + rng.normal(0, 0.5, (leads, 1)))


def _bursts(rng, shape):
    centre, width = rng.uniform(0, shape[1]), rng.uniform(0.15, 2) * FS
    return np.exp(-(((np.arange(shape[1]) - centre) / width) ** 4))


def disturbance(rng, shape, harsh):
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
    for lead in noise if harsh else ():
        if rng.random() < 0.3:
            lead += band(rng, (1, shape[1]), 0.7, rng.uniform(2, 12))[0] * rng.uniform(0.1, 0.6) * _bursts(rng, shape)
        for _ in range(rng.poisson(0.4)):
            since = time - rng.uniform(0, time[-1])
            lead += rng.normal(0, 0.8) * (since > 0) * np.exp(-np.abs(since) / np.exp(rng.uniform(-5, 0)))
    return noise.astype(np.float32)


def _mishandled(rng, signal):
    """A monitor's channel may drift, ring, clip, wrap around or be coarsely stored."""
    signal = signal + band(rng, (1, len(signal)), 0.1, np.exp(rng.uniform(-1, 2.3)))[0] * np.exp(rng.uniform(-5, -1))
    low, span, fault = signal.min(), np.ptp(signal), rng.integers(8)
    if fault == 0:
        return np.minimum(signal, low + span * rng.uniform(0.5, 0.95))
    if fault == 1:
        return (signal - low) % (span * rng.uniform(0.5, 0.95))
    return np.round(signal / span * rng.uniform(20, 100)) if fault == 2 else signal


def impostor(rng, beats, length):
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
    notch, echo = rng.uniform(0.22, 0.38), rng.uniform(0, 0.3)
    for beat in beats:
        since = np.maximum(time - beat / FS - delay, 0)
        signal += (1 - np.exp(-((since / rise) ** 2))) * np.exp(-since / decay) * np.exp(rng.normal(0, 0.2))
        signal += echo * np.exp(-(((since - notch) / 0.05) ** 2)) * (since > 0)
    return _mishandled(rng, signal)
