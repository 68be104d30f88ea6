"""Adds recorded electrode motion that training never heard, scaled as in the MIT-BIH Noise Stress Test Database."""

import numpy as np
import wfdb

from ecgview.formats.references import load_reference
from ecgview.record import Record
from tools.common import DATA
from tools.training.noise import MOTION_FOR_TESTING

_QRS_REACH_S = 0.05


def with_motion(record: Record, level_db: float) -> Record:
    """The signal's power is an eighth of the squared QRS size, and the noise's its variance within a second."""
    samples, second, reach = record.read(), round(record.fs), round(_QRS_REACH_S * record.fs)
    around = load_reference("atr", record).waves.anchor[:, None] + np.arange(-reach, reach + 1)
    size = np.median(np.ptp(samples.take(around, axis=1, mode="clip"), axis=2), axis=1)
    motion = wfdb.read_record(DATA / "noise" / MOTION_FOR_TESTING, layout="uniform").signals.values.T
    rms = motion[:, : motion.shape[1] // second * second].reshape(2, -1, second).std(axis=2).mean(axis=1)
    # Played to and fro, so that it has no step where it starts again.
    motion = np.pad(motion, ((0, 0), (0, record.n_samples - motion.shape[1])), "reflect")
    gain = size / np.sqrt(8) / rms * 10 ** (-level_db / 20)
    return Record.from_samples(samples + gain[:, None] * motion, record.fs, record.leads, record.name)
