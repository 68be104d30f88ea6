"""Synthetic recordings with known waves."""

from pathlib import Path

import numpy as np
import wfdb

from ecgview.record import Record

# Onset, peak and offset in seconds from the R peak, and height in millivolts.
SHAPES = {"P": (-0.20, -0.15, -0.10, 0.18), "QRS": (-0.04, 0.0, 0.04, 1.2), "T": (0.16, 0.26, 0.36, 0.35)}


def beat_times(seconds, rr=1.0):
    return np.arange(0.5, seconds - 0.4, rr)


def ecg(fs=500, seconds=10, rr=1.0):
    """One clean lead in millivolts."""
    time = np.arange(round(fs * seconds)) / fs
    signal = np.random.default_rng(0).normal(0, 0.002, len(time))
    for beat in beat_times(seconds, rr):
        for wave, (onset, peak, offset, height) in SHAPES.items():
            near = slice(*np.searchsorted(time, [beat + onset, beat + offset]))
            phase = (time[near] - beat - peak) / (offset - peak)
            signal[near] += height * (1 - np.abs(phase) if wave == "QRS" else np.abs(np.cos(np.pi / 2 * phase)) ** 1.5)
    return signal


def record_of(samples, fs=500, leads=("I", "II", "V1", "V2")):
    samples = np.atleast_2d(samples)
    return Record.from_samples(samples, fs, leads[: len(samples)])


def write_wfdb(folder, samples, fs=500, leads=("II", "V5"), name="rec"):
    """Write millivolts as a WFDB record and return its header."""
    samples = np.atleast_2d(samples)
    count = len(samples)
    Path(folder, f"{name}.dat").unlink(missing_ok=True)
    wfdb.wrsamp(
        name, fs, ["mV"] * count, list(leads[:count]), p_signal=samples.T, fmt=["16"] * count,
        adc_gain=[1000] * count, baseline=[0] * count, write_dir=str(folder),
    )  # fmt: skip
    return folder / f"{name}.hea"


def hiss(length, millivolts):
    return np.random.default_rng(1).normal(0, millivolts, length)


def fibrillation(length, fs, hz=5.0, millivolts=0.4):
    """Irregular waves about one rate, with a weaker harmonic."""
    at = np.fft.rfftfreq(length, 1 / fs) / hz
    shape = np.exp(-0.5 * ((at - 1) / 0.25) ** 2) + 0.25 * np.exp(-0.5 * ((at - 2) / 0.5) ** 2)
    waves = np.fft.irfft(np.fft.rfft(hiss(length, 1)) * shape, length)
    return waves / waves.std() * millivolts
