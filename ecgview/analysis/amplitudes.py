"""Amplitudes and frontal axes of a median beat."""

import numpy as np

from ecgview.analysis.median import LEVEL_S, MedianBeat
from ecgview.beats import FIBRILLATION, FLUTTER, P_OFF, P_ON, QRS_OFF, QRS_ON, T_OFF
from ecgview.detectors.tidy import lasting
from ecgview.formats.checks import breaks_einthoven
from ecgview.leads import LIMB
from ecgview.record import Record

AMPLITUDES = ("P", "Q", "R", "S", "ST J", "ST J+60", "T")
"""Signed millivolts."""
AXES = ("P", "QRS", "T")
_LEAST_WAVE_MV, _LEAST_WAVE_S = 0.02, 0.006
_AFTER_J_S = 0.06
_HALF_ROOT_3 = np.sqrt(3) / 2
_FRONTAL = {
    "I": (1, 0), "II": (0.5, _HALF_ROOT_3), "III": (-0.5, _HALF_ROOT_3),
    "aVR": (-0.75, -_HALF_ROOT_3 / 2), "aVL": (0.75, -_HALF_ROOT_3 / 2), "aVF": (0, _HALF_ROOT_3),
}  # fmt: skip
"""What each limb lead sees of a vector to the left and downward, in Einthoven's triangle."""
_MISFIT = 0.1


def _columns(median: MedianBeat) -> list[int | None]:
    """The global limits. There is no P wave to measure where most members are in fibrillation or flutter."""
    limits, rhythm = median.limits, median.members.rhythm
    if 2 * ((rhythm == FIBRILLATION) | (rhythm == FLUTTER)).sum() > len(rhythm):
        limits[[P_ON, P_OFF]] = np.nan
    return [round(at) if 0 <= at < median.samples.shape[1] - 1 else None for at in limits.tolist()]


def _above_level(samples: np.ndarray, start: int, stop: int, level_at: int, fs: float) -> np.ndarray:
    level = samples[:, max(0, level_at - round(LEVEL_S * fs)) : level_at + 1].mean(axis=1, keepdims=True)
    return samples[:, start : max(start, stop) + 1] - level


def _largest(wave: np.ndarray) -> np.ndarray:
    return wave[np.arange(len(wave)), np.abs(wave).argmax(axis=1)]


def _q_r_s(complex_: np.ndarray, fs: float) -> tuple[float, float, float]:
    """Q lies before any upward wave, and S after one. A QS complex is all Q."""
    if np.isnan(complex_).any():
        return np.nan, np.nan, np.nan
    # A raised J point is no R wave: the signal must turn down again, or have started upward.
    falling = np.flatnonzero(complex_[:-1] > np.minimum.accumulate(complex_[::-1])[::-1][1:] + _LEAST_WAVE_MV)
    upward = np.flatnonzero(complex_[: falling.max(initial=-1) + 1] >= _LEAST_WAVE_MV)
    if not len(upward) and complex_.min() > -_LEAST_WAVE_MV:
        upward = np.flatnonzero(complex_ >= _LEAST_WAVE_MV)
    # A blip of noise at the onset would turn the Q wave into an S.
    waves = upward[lasting(complex_ >= _LEAST_WAVE_MV, _LEAST_WAVE_S * fs)[upward]]
    upward = upward[upward >= waves[0]] if len(waves) else upward
    first = upward[0] if len(upward) else len(complex_)
    q, r, s = complex_[:first].min(initial=0), complex_[upward].max(initial=0), complex_[first:].min(initial=0)
    return q * (q <= -_LEAST_WAVE_MV), r, s * (s <= -_LEAST_WAVE_MV)


def amplitudes(median: MedianBeat, record: Record) -> np.ndarray:
    """A (leads, AMPLITUDES) table, from the level before the complex, and for P from the level before P."""
    limits, samples, fs = _columns(median), median.samples, record.heart_fs
    table = np.full((len(samples), len(AMPLITUDES)), np.nan)
    p_on, p_off, onset, j, t_off = (limits[index] for index in (P_ON, P_OFF, QRS_ON, QRS_OFF, T_OFF))
    if p_on is not None and p_off is not None:
        table[:, 0] = _largest(_above_level(samples, p_on, p_off, p_on, fs))
    if onset is not None and j is not None:
        table[:, 1:4] = [_q_r_s(lead, fs) for lead in _above_level(samples, onset, j, onset, fs)]
        after = _above_level(samples, j, samples.shape[1], onset, fs)
        if (later := round(_AFTER_J_S * fs)) < after.shape[1]:
            table[:, 4:6] = after[:, [0, later]]
        if t_off is not None and t_off > j + later:
            table[:, 6] = _largest(after[:, later : t_off - j + 1])
    table[[lead in record.uncalibrated for lead in record.leads]] = np.nan
    return table + 0.0  # no negative zero


def axes(median: MedianBeat, record: Record) -> np.ndarray:
    """Degrees from -180 to 180 for `AXES`, from the limb leads: the complex's net deflection, and P's and T's area.

    They need two limb leads, and leads that obey Einthoven's law, which wrong gains break.
    """
    found, limits, fs = np.full(len(AXES), np.nan), _columns(median), record.heart_fs
    onset, j = limits[QRS_ON], limits[QRS_OFF]
    if onset is None or j is None or breaks_einthoven(record):
        return found
    complex_ = _above_level(median.samples, onset, j, onset, fs)
    stored = [lead in _FRONTAL and lead not in record.uncalibrated | record.derived for lead in record.leads]
    rows = np.flatnonzero(stored & (np.ptp(complex_, axis=1) > 0))
    if len(rows) < 2:
        return found
    sight, complex_ = np.array([_FRONTAL[record.leads[row]] for row in rows]), complex_[rows]
    to_vector = np.linalg.pinv(sight)
    # The rule above sees neither the augmented leads nor a fault that begins later.
    if np.linalg.norm(sight @ to_vector @ complex_ - complex_) > _MISFIT * np.linalg.norm(complex_):
        return found
    # Net deflection is not linear, so it is taken in all six leads, whichever of them were stored.
    six = np.array(list(_FRONTAL.values()))
    limb = six @ to_vector @ complex_
    vectors = {1: np.linalg.pinv(six) @ (limb.max(axis=1) + limb.min(axis=1))}
    for index, start, stop, level in ((0, limits[P_ON], limits[P_OFF], limits[P_ON]), (2, j, limits[T_OFF], onset)):
        if start is not None and stop is not None and level is not None:
            vectors[index] = to_vector @ _above_level(median.samples[rows], start, stop, level, fs).sum(axis=1)
    for index, (left, down) in vectors.items():
        found[index] = np.degrees(np.arctan2(down, left))
    return found


def vector_magnitude(samples: np.ndarray, record: Record) -> np.ndarray:
    """Of X, Y and Z where there are such leads, and otherwise of the independent leads, scaled as if three."""
    rows = [record.leads.index(lead) for lead in "XYZ" if lead in record.leads]
    if len(rows) < 3:
        dependent = set(LIMB[2:]) if {"I", "II"} <= {*record.leads} else set()
        rows = [row for row, lead in enumerate(record.leads) if lead not in dependent]
    return np.sqrt(np.nansum(samples[rows] ** 2, axis=0) * min(1, 3 / len(rows)))
