"""A signal cut into seconds, and what each of them is like."""

from functools import cache, cached_property

import numpy as np

from ecgview.detectors.tidy import bridge_gaps
from ecgview.record import Record

_RATE = 120
_QRS_BAND_HZ = (5, 35)
_FILTER_REACH_S = 0.15
_RHYTHM_HZ = np.arange(2, 10.1, 0.5)
_RHYTHM_LAGS_S = (0.1, 0.75)
_LOWEST_HZ, _SHARP_HZ = 1.5, 12


def _step(fs: float) -> int:
    return max(1, int(fs / _RATE))


def second_of(fs: float) -> int:
    """In samples, near enough. Seconds are counted from the record's start, so that chunks agree on them."""
    return _step(fs) * max(1, round(fs / _step(fs)))


@cache
def _band_pass(rate: int) -> np.ndarray:
    lags = np.arange(-round(_FILTER_REACH_S * rate), round(_FILTER_REACH_S * rate) + 1)
    low, high = (np.sinc(2 * min(hz / rate, 0.5) * lags) * np.hamming(len(lags)) for hz in _QRS_BAND_HZ)
    return (high / high.sum() - low / low.sum()).astype(np.float32)


class Seconds:
    """Whole seconds of every lead. Results have a row for each lead and a column for each second."""

    def __init__(self, record: Record, first: int, last: int) -> None:
        step, second = _step(record.heart_fs), second_of(record.heart_fs)
        self.samples = record.read(first * second, last * second)
        self.samples[:, max(0, record.n_samples - record.padding - first * second) :] = np.nan
        self.samples[np.isinf(self.samples)] = np.nan
        self._rate, self._shape = second // step, (len(record.leads), last - first, -1)
        slow = np.add.reduce([self.samples[:, phase::step] for phase in range(step)]) / np.float32(step)
        missing = ~np.isfinite(slow)
        self.whole = ~missing.reshape(self._shape).any(axis=2)
        self._slow = slow if self.whole.all() else bridge_gaps(slow).astype(np.float32)

    @cached_property
    def _sorted_band(self) -> np.ndarray:
        taps = _band_pass(self._rate)
        padded = np.pad(self._slow, ((0, 0), (len(taps) // 2,) * 2), "edge")
        return np.sort(np.abs([np.convolve(row, taps, "valid") for row in padded]).reshape(self._shape))

    @property
    def peak(self) -> np.ndarray:
        """The largest magnitude in the band of the QRS complex."""
        return self._sorted_band[..., -1]

    @property
    def floor(self) -> np.ndarray:
        """The median magnitude in that band: what goes on between the beats."""
        return self._sorted_band[..., self._rate // 2]

    def character(self, leads: np.ndarray, seconds: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Of the three seconds around some: the share of power near one rate, the repetition, and the sharp share."""
        rate, size = self._rate, 4 * self._rate
        around = (seconds[:, None] - 1) * rate + np.arange(3 * rate)
        slopes = np.diff(self._slow[leads[:, None], np.clip(around, 0, self._slow.shape[1] - 1)])
        slopes = (slopes - slopes.mean(axis=1, keepdims=True)) * np.sqrt(np.hanning(3 * rate - 1))
        hz = np.fft.rfftfreq(size, 1 / rate)
        # This undoes the differencing only above 5 Hz, so that a wandering baseline weighs little.
        weights = ((hz > _LOWEST_HZ) & (hz < _QRS_BAND_HZ[1])) / np.maximum(hz, _QRS_BAND_HZ[0]) ** 2
        power = np.abs(np.fft.rfft(slopes, size)) ** 2 * weights
        power /= np.maximum(power.sum(axis=1, keepdims=True), 1e-30)
        bands = np.abs(hz[:, None] / _RHYTHM_HZ - 1) <= 0.3
        cosines = np.fft.irfft(power, size) * size / 2
        lags = slice(*(round(lag * rate) for lag in _RHYTHM_LAGS_S))
        return (
            (power @ bands).max(axis=1),
            cosines[:, lags].max(axis=1, initial=0),
            power[:, hz > _SHARP_HZ].sum(axis=1),
        )
