"""Finds the stretches of each lead that cannot be read, from the signal alone. docs/unreadable.md gives the rules."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ecgview.analysis.quality.seconds import Seconds, second_of
from ecgview.detectors.runner import LOWEST_FS
from ecgview.detectors.tidy import runs_of
from ecgview.record import Record

NOISE, LOOSE, FLAT, SATURATED = "noise", "loose lead", "flat line", "saturation"

_PROBES, _PROBE_S = 15, 8
_MARGIN_S = 8
"""No rule looks farther, so a stretch is judged alike in whatever window it is asked for."""
_LOUD, _LEAST_NOISE_MV = 0.13, 0.025
_ONE_RATE, _REPEATS, _LEAST_SHARP = 0.52, 0.42, 0.12
_FAINT, _BEATING, _CALM = 0.1, 0.5, 0.08
_WINDOW_S, _LOUD_IN_WINDOW = 5, 3
_FLAT_S, _SATURATED_S, _RESTING_S = 2.0, 0.5, 0.12
_OFF_SCALE, _FLICKER = 1.5, 0.01


class Fault(NamedTuple):
    start: int
    stop: int
    lead: str
    cause: str


class _UsualSignal(NamedTuple):
    """What each lead is usually like. A lead that is dead wherever it was probed has zeros."""

    beat: np.ndarray
    """The size of a beat in the band of the QRS complex."""
    level: np.ndarray
    swing: np.ndarray
    rests: np.ndarray
    """Its baseline stands quite still between beats, as a simulator's or a coarse converter's does."""


def _still_runs(signal: np.ndarray, shortest: float) -> list[list[int]]:
    same = signal[1:] == signal[:-1]
    # Nearly always there is none, which a look at whole blocks shows sooner.
    block = max(1, int(shortest) // 2)
    if not same[: len(same) // block * block].reshape(-1, block).all(axis=1).any():
        return []
    runs = runs_of(same) + np.array([0, 1])
    return runs[runs[:, 1] - runs[:, 0] >= shortest].tolist()


def _in_window(mask: np.ndarray) -> np.ndarray:
    """How many of the seconds around each one are set."""
    sums = np.cumsum(np.pad(mask, ((0, 0), (_WINDOW_S // 2 + 1, _WINDOW_S // 2))), axis=1)
    return sums[:, _WINDOW_S:] - sums[:, :-_WINDOW_S]


def _median_where(values: np.ndarray, counts: np.ndarray) -> np.ndarray:
    ordered = np.sort(np.where(counts, values, np.nan))
    return np.nan_to_num(ordered[np.arange(len(ordered)), counts.sum(axis=1) // 2])


class Faults:
    """Those of one record. They depend on no detector and no edit, so each window is examined once."""

    def __init__(self, record: Record) -> None:
        self.record, self._second = record, second_of(record.heart_fs)
        self.known: dict[tuple[int, int], list[Fault]] = {}

    def knows(self, start: int, stop: int) -> bool:
        return (start, stop) in self.known

    def between(self, start: int, stop: int) -> list[Fault]:
        """Cut to the window."""
        if (start, stop) not in self.known:
            found = self._examine(start, stop) if self.record.heart_fs >= LOWEST_FS and start < stop else []
            cut = (fault._replace(start=max(fault.start, start), stop=min(fault.stop, stop)) for fault in found)
            self.known[start, stop] = [fault for fault in cut if fault.start < fault.stop]
        return self.known[start, stop]

    @cached_property
    def _usual(self) -> _UsualSignal:
        record, length = self.record, max(2, self.record.n_samples // self._second)
        span = min(_PROBE_S, length // 2 * 2)
        starts = np.linspace(0, length - span, min(_PROBES, length // span)).astype(int).tolist()
        columns = []
        for probe in (Seconds(record, start, start + span) for start in starts):
            pairs = probe.samples.reshape(len(record.leads), span // 2, -1)
            ordered = np.sort(pairs[..., :: max(1, self._second // 100)])
            level, rests = ordered[..., ordered.shape[2] // 2], np.zeros(pairs.shape[:2])
            for row, signal in enumerate(probe.samples):
                for start, stop in _still_runs(signal, _RESTING_S * record.heart_fs):
                    rests[row, start // pairs.shape[2]] += stop - start < _FLAT_S * record.heart_fs
            beat = probe.peak.reshape(*level.shape, 2).max(axis=2)
            columns.append(np.array([beat, level, np.ptp(pairs, axis=2), rests]))
        table = np.concatenate(columns, axis=2)
        beat, level, swing, rests = (_median_where(values, table[2] > 0) for values in table)
        # Without a unit, only the lead's largest beats can tell the baseline of a long asystole from noise.
        unscaled = np.isin(record.leads, list(record.uncalibrated))
        return _UsualSignal(np.where(unscaled, np.quantile(table[0], 0.9, axis=1), beat), level, swing, rests > 0)

    def _examine(self, start: int, stop: int) -> list[Fault]:
        record, second = self.record, self._second
        first = max(0, start // second - _MARGIN_S)
        seconds = Seconds(record, first, -(-min(stop + _MARGIN_S * second, record.n_samples) // second))
        noisy = self._noisy(seconds)
        found = list[tuple[int, int, int, str]]()
        for row, signal in enumerate(seconds.samples):
            found += ((a, b, row, cause) for a, b, cause in self._stuck(row, signal))
        stuck = np.zeros_like(noisy)
        for a, b, row, _ in found:
            stuck[row, a // second : -(-b // second)] = True
        for cause, mask in ((NOISE, noisy), (LOOSE, self._loose(seconds, noisy | stuck))):
            for row in np.flatnonzero(mask.any(axis=1)).tolist():
                found += ((a, b, row, cause) for a, b in (runs_of(mask[row]) * second).tolist())
        return sorted(Fault(first * second + a, first * second + b, record.leads[row], why) for a, b, row, why in found)

    def _stuck(self, row: int, signal: np.ndarray) -> list[tuple[int, int, str]]:
        """The baseline of a real pause is alive, so only samples that are exactly equal count."""
        usual, fs, found = self._usual, self.record.heart_fs, []
        for start, stop in _still_runs(signal, _SATURATED_S * fs):
            if usual.swing[row] and abs(signal[start] - usual.level[row]) > _OFF_SCALE * usual.swing[row]:
                found.append((start, stop, SATURATED))
            elif stop - start >= _FLAT_S * fs and not usual.rests[row]:
                found.append((start, stop, FLAT))
        far = np.abs(signal - usual.level[row]) > _OFF_SCALE * usual.swing[row]
        if usual.swing[row] and far.any():  # on a rail, the last bit may flicker
            flicker = _FLICKER * usual.swing[row]
            for start, stop in runs_of(far[1:] & (np.abs(np.diff(signal)) <= flicker)).tolist():
                if stop - start >= _SATURATED_S * fs and 0 < np.ptp(signal[start : stop + 1]) <= flicker:
                    found.append((start, stop + 1, SATURATED))
        return found

    def _noisy(self, seconds: Seconds) -> np.ndarray:
        """Fibrillation, flutter and tachycardia fill the time between beats too, but are smooth or keep a rate."""
        least = np.where(np.isin(self.record.leads, list(self.record.uncalibrated)), 0, _LEAST_NOISE_MV)
        loud = seconds.whole & (seconds.floor > np.maximum(_LOUD * self._usual.beat, least)[:, None])
        loud &= (self._usual.beat > 0)[:, None]
        if not (_in_window(loud) >= _LOUD_IN_WINDOW).any():
            return np.zeros_like(loud)
        one_rate, repeats, sharp = seconds.character(*np.nonzero(loud))
        cardiac = np.zeros_like(loud)
        cardiac[loud] = (one_rate > _ONE_RATE) | (repeats > _REPEATS) | (sharp < _LEAST_SHARP)
        return (_in_window(loud & ~cardiac) >= _LOUD_IN_WINDOW) & (_in_window(cardiac) == 0) & seconds.whole

    def _loose(self, seconds: Seconds, faulty: np.ndarray) -> np.ndarray:
        """A lead that falls silent while another goes on beating. If all fall silent, it may be the heart."""
        beat, sound = self._usual.beat[:, None], seconds.whole & ~faulty
        calm = _in_window(sound & (seconds.floor < _CALM * beat)) == _WINDOW_S
        witnessed = (calm & (_in_window(seconds.peak > _BEATING * beat) >= _LOUD_IN_WINDOW)).any(axis=0)
        silent = _in_window(sound & (seconds.peak < _FAINT * beat)) == _WINDOW_S
        return _in_window(silent & witnessed) > 0
