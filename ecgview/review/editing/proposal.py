"""Guesses a missed wave's type and limits from one click, so that adding it needs no further drag."""

import numpy as np

from ecgview.record import Record
from ecgview.review.model.state import ReviewState
from ecgview.waves import ABSENT, KINDS, PEAK, QRS, P, Region, T, Wave, Waves

_CONTEXT_S = 4
_SNAP_S = 0.04
_HALF_WIDTH_S = (0.05, 0.045, 0.09)
_LONGEST_RT_S = 0.5


def _signal(record: Record, lead: str, start: int, stop: int) -> np.ndarray:
    """The lead less its median; for the fused row, the first lead."""
    signal = record.read(start, stop, [lead if lead in record.leads else record.leads[0]])[0]
    valid = np.isfinite(signal)
    return np.where(valid, signal - np.median(signal[valid]), 0) if valid.any() else np.zeros(len(signal))


def _guess_kind(near: Waves, lead: str, at: int, signal: np.ndarray, fs: float) -> int:
    """`signal` is centred on `at`."""
    covering = near.kind[(near.first <= at) & (near.last >= at)]
    if len(covering):
        return int(np.bincount(covering).argmax())
    lag, middle, reach = max(1, round(0.016 * fs)), len(signal) // 2, round(0.06 * fs)
    slope = np.abs(signal[lag:] - signal[:-lag])
    beats = near.select(lead, QRS).anchor - at
    if slope[middle - reach : middle + reach].max() > 0.45 * slope.max():
        return QRS
    since = -beats[beats < 0].max(initial=-len(signal))
    has_t = len(near.select(lead, T).between(at - since, at))
    if since < _LONGEST_RT_S * fs and not has_t and since <= beats[beats > 0].min(initial=len(signal)):
        return T
    return P


def propose(record: Record, state: ReviewState, lead: str, at: int, kind: str | None = None) -> Wave:
    """A wave at the deflection nearest `at`, as wide as its like in that lead."""
    fs, reach = record.heart_fs, round(_CONTEXT_S * record.heart_fs)
    near = state.view(at - reach, at + reach).waves
    signal = _signal(record, lead, at - reach, at + reach)
    index = KINDS.index(kind) if kind else _guess_kind(near, lead, at, signal, fs)
    like = near.select(lead, index).points
    like = like[(like != ABSENT).all(axis=1)]
    half = round(_HALF_WIDTH_S[index] * fs)
    before, _, after = np.median(like - like[:, [PEAK]], axis=0).astype(int) if len(like) else (-half, 0, half)
    snap = round(_SNAP_S * fs)
    level = (signal[reach - half] + signal[reach + half]) / 2
    height = np.abs(signal[reach - snap : reach + snap + 1] - level)
    peak = at - snap + int(height.argmax()) if height.any() else at
    peak = min(max(peak, 0), record.n_samples - 1)
    return Wave(lead, KINDS[index], max(peak + int(before), 0), peak, min(peak + int(after), record.n_samples - 1))


def spanning(record: Record, lead: str, span: Region, kind: str) -> Wave:
    """A wave with the limits that the reviewer drew, and its peak farthest from the line between them."""
    signal = _signal(record, lead, span.start, span.stop + 1)
    peak = int(np.abs(signal - np.linspace(signal[0], signal[-1], len(signal))).argmax())
    return Wave(lead, kind, span.start, span.start + peak, span.stop)
