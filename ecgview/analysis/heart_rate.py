"""A slim table of a long record's beats, with the heart rate and its variability."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter

from ecgview.analysis.intervals import MEASURES, measures
from ecgview.beats import UNLABELLED, Beats, kinds_of
from ecgview.record import Record

BEAT = np.dtype(
    [("at", "i8"), ("rr_ms", "f4"), ("qtc_ms", "f4"), ("class", "U1"), ("is_sinus", "?"), ("reviewed", "?")]
)
"""The interval is the one before the beat, and NaN across a gap. Paced beats have a class of their own. A sinus
beat is N, in a rhythm that the sinus node leads."""
_STANDSTILL_MS, _STANDSTILL_RATIO = 3000, 2.5
_SINUS_RHYTHMS = np.array(["", "N", "NSR", "SBR", "PREX", "B", "T", "AB"], object)
_PNN_MS, _DROPPED = 50, 1.75
_ROUNDING_MS = 1e-3
_BEATS_AT_ONCE = 50_000
"""All the measures of ten days' beats would take 200 MB."""


def tabulate(beats: Beats, record: Record) -> np.ndarray:
    if len(beats) > _BEATS_AT_ONCE:
        starts = range(0, len(beats), _BEATS_AT_ONCE)
        return np.concatenate([tabulate(beats.take(slice(at, at + _BEATS_AT_ONCE)), record) for at in starts])
    values, table = measures(beats, record.fs, record.species.is_human), np.empty(len(beats), BEAT)
    table["at"], table["class"] = beats.samples, np.where(beats.label == UNLABELLED, UNLABELLED, kinds_of(beats.label))
    table["rr_ms"], table["qtc_ms"] = (values[:, MEASURES.index(name)] for name in ("RR", "QTc Fridericia"))
    table["is_sinus"] = (table["class"] == "N") & np.isin(beats.rhythm, _SINUS_RHYTHMS)
    table["reviewed"] = beats.reviewed
    return table


def running_rate(beats: np.ndarray, intervals: int) -> np.ndarray:
    """At each beat, the mean rate over the intervals that end there. NaN unless all of them are known.

    A standstill is an event of its own, and no part of a rate.
    """
    rate, rr_ms = np.full(len(beats), np.nan), beats["rr_ms"].astype(float)
    long = np.flatnonzero(rr_ms > _STANDSTILL_MS)
    around = np.fmin.reduce(rr_ms.take(long[:, None] + np.array([-2, -1, 1, 2]), mode="clip"), axis=1)
    rr_ms[long[rr_ms[long] > _STANDSTILL_RATIO * around]] = np.nan
    if len(beats) >= intervals:
        rate[intervals - 1 :] = 60_000 / np.convolve(rr_ms, np.ones(intervals), "valid") * intervals
    return rate


class Bins(NamedTuple):
    """A value for each stretch. Rates are NaN where there is none."""

    beats: np.ndarray
    mean: np.ndarray
    least: np.ndarray
    most: np.ndarray
    v: np.ndarray
    s: np.ndarray


def binned(beats: np.ndarray, rate: np.ndarray, edges: np.ndarray) -> Bins:
    """`rate` is the `running_rate`, from which the extremes are taken."""
    rows = np.searchsorted(beats["at"], edges)

    def number(which: np.ndarray) -> np.ndarray:
        return np.diff(np.searchsorted(np.flatnonzero(which), rows))

    rr = beats["rr_ms"].astype(float)
    count, timed = np.diff(rows), number(known := np.isfinite(rr))
    mean = 60_000 * timed / np.where(timed > 0, np.diff(np.r_[0, np.cumsum(np.where(known, rr, 0))][rows]), np.nan)
    least, most = (np.where(count > 0, f.reduceat(np.r_[rate, np.nan], rows)[:-1], np.nan) for f in (np.fmin, np.fmax))
    return Bins(count, mean, least, most, *(number(beats["class"] == name) for name in "VS"))


class Variability(NamedTuple):
    """As the 1996 Task Force of the ESC and NASPE defined them. NaN where there are too few intervals."""

    intervals: int
    sdnn_ms: float
    rmssd_ms: float
    pnn50_percent: float

    @property
    def text(self) -> str:
        if np.isnan(self.rmssd_ms):
            return "Too few normal-to-normal intervals for variability."
        return (
            f"SDNN {self.sdnn_ms:.1f} ms, RMSSD {self.rmssd_ms:.1f} ms, pNN50 {self.pnn50_percent:.1f} %, "
            f"over {self.intervals:,} normal-to-normal intervals."
        )


def variability(beats: np.ndarray, pause_s: float) -> Variability:
    """A pause is no normal interval, nor is one that has room for a dropped beat.

    A difference is taken only between intervals that share a beat.
    """
    rr = beats["rr_ms"][1:].astype(float)
    is_nn = beats["is_sinus"][1:] & beats["is_sinus"][:-1] & (rr < 1000 * pause_s - _ROUNDING_MS)
    is_nn &= rr < _DROPPED * median_filter(np.nan_to_num(rr, nan=1000 * pause_s), 7, mode="mirror")
    steps, count = np.diff(rr)[is_nn[1:] & is_nn[:-1]], int(is_nn.sum())
    if not len(steps):
        return Variability(count, np.nan, np.nan, np.nan)
    large = int((np.abs(steps) > _PNN_MS + _ROUNDING_MS).sum())
    return Variability(
        count, float(rr[is_nn].std(ddof=1)), float(np.sqrt((steps**2).mean())), 100 * large / (len(steps) + 1)
    )
