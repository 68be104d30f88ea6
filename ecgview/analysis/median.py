"""Median beats: the beats of one label and shape, aligned, freed of baseline wander, and reduced to one."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ecgview.analysis.intervals import dominant
from ecgview.analysis.shapes import QRS_HALF_S
from ecgview.beats import QRS_ON, Beats
from ecgview.record import Record

BEFORE_S, AFTER_S = 0.45, 0.7
LEVEL_S = 0.016
"""The stretch just before the complex whose mean is zero volts."""
_LIKENESS = 0.8
"""Breathing and noise leave beats of one origin well above this, and another origin well below."""
_SHIFT_S = 0.03
_USUAL_ONSET_S = 0.06
_CANDIDATES = 24
_MOST_FAMILIES = 12


@dataclass(frozen=True, eq=False)
class MedianBeat:
    samples: np.ndarray
    """Millivolts as (the record's leads, time), with NaN where no member can be read."""
    origin: int
    """The column at which the members are aligned."""
    members: Beats
    aligned: np.ndarray
    """For each member, the sample of the record that falls on `origin`."""
    set_limits: np.ndarray | None = None
    """A reviewer's, in place of the members'."""

    @property
    def onset(self) -> float:
        """The column at which the members' complexes begin."""
        own = nan_median(self.members.limits[:, QRS_ON] - self.aligned + self.origin)
        return float(own if np.isfinite(own) else self.origin)

    @property
    def limits(self) -> np.ndarray:
        """The columns of the five global limits, as medians over the members. Most members must have one."""
        if self.set_limits is not None:
            return self.set_limits.copy()
        relative = self.members.limits - self.aligned[:, None] + self.origin
        return np.where(2 * np.isfinite(relative).sum(axis=0) >= len(relative), nan_median(relative), np.nan)


def nan_median(values: np.ndarray) -> np.ndarray:
    """Along the first axis. numpy's own is many times slower, and warns where there is no value."""
    ordered, count = np.sort(values, axis=0), np.isfinite(values).sum(axis=0, keepdims=True)
    low, high = (np.take_along_axis(ordered, index, axis=0)[0] for index in (np.maximum(count - 1, 0) // 2, count // 2))
    return (low + high) / 2


def _levelled(record: Record, beats: Beats, start: int, stop: int) -> np.ndarray:
    """The signal less straight lines from the level before one complex to the level before the next."""
    signal, width = record.read(start, stop), max(1, round(LEVEL_S * record.heart_fs))
    onsets = np.where(
        np.isnan(beats.limits[:, QRS_ON]), beats.at - _USUAL_ONSET_S * record.heart_fs, beats.limits[:, QRS_ON]
    )
    knots = np.sort(np.round(onsets).astype(int)) - start
    levels = signal[:, knots[:, None] - np.arange(width)].mean(axis=2)
    for lead, level in zip(signal, levels, strict=True):
        known = np.isfinite(level)
        lead -= np.interp(np.arange(len(lead)), knots[known] - (width - 1) / 2, level[known]) if known.any() else np.nan
    return signal


def _unit(shapes: np.ndarray) -> np.ndarray:
    flat = shapes.reshape(len(shapes), -1)
    return flat / np.maximum(np.linalg.norm(flat, axis=1, keepdims=True), 1e-9)


def _aligned(signal: np.ndarray, at: np.ndarray, template: np.ndarray, fs: float) -> tuple[np.ndarray, np.ndarray]:
    """Near each place, where a (leads, time) complex fits best, and its correlation there."""
    half, shift = template.shape[1] // 2, round(_SHIFT_S * fs)
    wide = signal[:, at[:, None] + np.arange(-half - shift, half + shift + 1)]
    products = np.einsum("lpw,lt->pwt", wide, template, optimize=True)
    fits = np.lib.stride_tricks.sliding_window_view(products, template.shape[1], axis=1).trace(axis1=2, axis2=3)
    power = np.lib.stride_tricks.sliding_window_view((wide**2).sum(axis=0), template.shape[1], axis=1).sum(axis=2)
    correlation = fits / np.sqrt(np.maximum(power * (template**2).sum(), 1e-12))
    return at + correlation.argmax(axis=1) - shift, correlation.max(axis=1)


def median_beats(record: Record, beats: Beats, readable: np.ndarray | None = None) -> Iterator[MedianBeat]:
    """The dominant beats' first, then those of each other label and shape. The beats span minutes at most.

    `readable` says for each lead and beat whether it may be used.
    """
    if not len(beats):
        return
    fs, half = record.heart_fs, round(QRS_HALF_S * record.heart_fs)
    before, after, margin = round(BEFORE_S * fs), round(AFTER_S * fs), round(fs)
    start = int(beats.samples[0]) - before - margin
    signal = _levelled(record, beats, start, int(beats.samples[-1]) + after + margin)
    filled, at = np.nan_to_num(signal), beats.samples - start
    whole = np.isfinite(signal[:, at[:, None] + [-half, half]]).all(axis=2).any(axis=0)
    left = beats.timed & (whole | ~whole.any())
    for _ in range(_MOST_FAMILIES):
        if not left.any():
            return
        rows = np.flatnonzero(left)[dominant(beats.take(left))]
        some = rows[:: -(-len(rows) // _CANDIDATES)]
        shapes = filled[:, at[some, None] + np.arange(-half, half + 1)].transpose(1, 0, 2)
        typical = np.argmax((_unit(shapes) @ _unit(shapes).T).sum(axis=1))
        places, likeness = _aligned(filled, at[rows], shapes[typical], fs)
        alike = (likeness >= _LIKENESS) | (rows == some[typical])
        rows, places = rows[alike], places[alike]
        stack = signal[:, places[:, None] + np.arange(-before, after)]
        if readable is not None:
            stack[~readable[:, rows]] = np.nan
        left[rows] = False
        yield MedianBeat(nan_median(stack.transpose(1, 0, 2)), before, beats.take(rows), places + start)


def pooled(parts: list[MedianBeat]) -> MedianBeat:
    """One median for stretches that lie far apart, aligned on their complexes' onsets."""
    onsets = np.array([part.limits[QRS_ON] for part in parts])
    shifts = np.nan_to_num(onsets - nan_median(onsets)).round().astype(int)
    samples = nan_median(
        np.array([np.roll(part.samples, -shift, axis=1) for part, shift in zip(parts, shifts, strict=True)])
    )
    aligned = np.concatenate([part.aligned + shift for part, shift in zip(parts, shifts, strict=True)])
    return replace(parts[0], samples=samples, members=Beats.join(part.members for part in parts), aligned=aligned)
