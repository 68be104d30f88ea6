"""Baseline wander, mains hum and muscle noise, to add to any record."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Noise:
    """Sizes are RMS millivolts."""

    wander_mv: float = 0
    hum_mv: float = 0
    muscle_mv: float = 0
    mains_hz: float = 50

    def __bool__(self) -> bool:
        return bool(self.wander_mv or self.hum_mv or self.muscle_mv)

    def samples(self, shape: tuple[int, ...], fs: float, seed: int = 0) -> np.ndarray:
        """A different (leads, n) noise for each lead, and the same for each call."""
        rng = np.random.default_rng(seed)
        hertz = np.fft.rfftfreq(shape[1], 1 / fs)

        def band(low: float, high: float) -> np.ndarray:
            noise = np.fft.irfft(np.fft.rfft(rng.normal(size=shape)) * ((hertz >= low) & (hertz <= high)), shape[1])
            return noise / np.maximum(noise.std(axis=1, keepdims=True), 1e-12)

        phase = 2 * np.pi * (self.mains_hz * np.arange(shape[1]) / fs + rng.random((shape[0], 1)))
        return (
            self.wander_mv * band(0.1, 0.7) + self.hum_mv * np.sqrt(2) * np.sin(phase) + self.muscle_mv * band(15, 120)
        )
