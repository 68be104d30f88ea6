"""Baseline wander, mains hum, muscle noise and motion artefact, to add to any record."""

from dataclasses import dataclass

import numpy as np

_JOLTS_PER_S = 1.5
_SETTLING_HZ, _SWIFTEST_HZ = 1, 5


@dataclass(frozen=True)
class Noise:
    """Sizes are RMS millivolts."""

    wander_mv: float = 0
    hum_mv: float = 0
    muscle_mv: float = 0
    mains_hz: float = 50
    motion_mv: float = 0

    def __bool__(self) -> bool:
        return bool(self.wander_mv or self.hum_mv or self.muscle_mv or self.motion_mv)

    def parts(self, shape: tuple[int, ...], fs: float, seed: int = 0) -> dict[str, np.ndarray]:
        """Each kind that is turned on: a different (leads, n) noise for each lead, and the same for each call."""
        rng = np.random.default_rng(seed)
        hertz = np.fft.rfftfreq(shape[1], 1 / fs)

        def shaped(source: np.ndarray, gain: np.ndarray) -> np.ndarray:
            noise = np.fft.irfft(np.fft.rfft(source) * gain, shape[1])
            return noise / np.maximum(noise.std(axis=1, keepdims=True), 1e-12)

        def band(low: float, high: float) -> np.ndarray:
            return shaped(rng.normal(size=shape), (hertz >= low) & (hertz <= high))

        def jolts() -> np.ndarray:
            """A tug on an electrode shifts its potential within some 100 ms, and it then settles."""
            tugs = rng.normal(size=shape) * (rng.random(shape) < _JOLTS_PER_S / fs)
            return shaped(tugs, (hertz > 0) / (1 + 1j * hertz / _SETTLING_HZ) / (1 + 1j * hertz / _SWIFTEST_HZ))

        phase = 2 * np.pi * (self.mains_hz * np.arange(shape[1]) / fs + rng.random((shape[0], 1)))
        every = {
            "Baseline wander": (self.wander_mv, band(0.1, 0.7)),
            "Mains hum": (self.hum_mv * np.sqrt(2), np.sin(phase)),
            "Muscle noise": (self.muscle_mv, band(15, 120)),
            "Motion artefact": (self.motion_mv, jolts() if self.motion_mv else 0),
        }
        return {name: size * noise for name, (size, noise) in every.items() if size}

    def samples(self, shape: tuple[int, ...], fs: float, seed: int = 0) -> np.ndarray:
        return sum(self.parts(shape, fs, seed).values(), np.zeros(shape))
