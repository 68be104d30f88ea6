"""Puts standstills, tachycardias and fibrillation into real recordings, in place."""

import numpy as np
from numpy.random import Generator

from ecgview.detectors.signal.filters import smoothed
from ecgview.detectors.tidy import runs_of
from tools.training.long_recordings import LongRecording, mark_beat
from tools.training.recordings import ANY, FS, IS_P, IS_QRS, IS_T, NONE, UNKNOWN, Example, ms
from tools.training.rhythms import above_chord, add_spikes, episode_in, size_of
from tools.training.waveforms import log_uniform, smooth_tachycardia, ventricular_fibrillation


def _hiss(rng: Generator, example: Example, length: int) -> np.ndarray:
    """As much as the recording has, so that nothing gives a replaced stretch away."""
    level = np.sort(np.abs(example.signal[:, 2:1602:8] - example.signal[:, :1600:8]))[:, 80, None]
    return level * rng.standard_normal((len(level), length), np.float32)


def _cleared(rng: Generator, example: Example, start: int, stop: int, allowed: int) -> None:
    there = np.s_[:, start:stop]
    if (length := example.signal[there].shape[1]) > 10:
        example.signal[there] += _hiss(rng, example, length) - above_chord(example.signal[there], 3)
        example.allowed[there], example.peak[there] = allowed, UNKNOWN


def _episode(rng: Generator, example: Example) -> tuple[int, int]:
    """It begins and ends just before a complex, or at an end of the example."""
    length = example.signal.shape[1]
    borders = np.r_[0, np.maximum(runs_of(example.allowed[-1] == IS_QRS)[:, 0] - ms(110), 0), length]
    start, stop = (int(borders[np.abs(borders - at).argmin()]) for at in episode_in(rng, length))
    example.size = size_of(example.signal) if example.size is None else example.size
    return start, stop


def standstill(rng: Generator, example: Example) -> None:
    """The complexes and T waves go. The P waves and the recording's own noise stay."""
    (start, stop), row = _episode(rng, example), example.allowed[-1]
    cores, steepness = runs_of(row == IS_QRS), smoothed(np.abs(np.gradient(example.signal, axis=1)).sum(axis=0), 11)
    cycle = np.median(np.diff(cores[:, 0])) if len(cores) > 1 else FS
    for at, end in cores[(cores[:, 0] >= start) & (cores[:, 0] < stop)]:
        # Where the labels give no onset, it is the calmest place before the beat.
        first = max(0, at - ms(20 if row[at - ms(40)] & IS_QRS == 0 else 130))
        first += int(steepness[first : max(at - ms(40), first + 1)].argmin())
        last = at + round(ms(500) * np.sqrt(cycle / FS))
        last = min(last, end + next(iter(np.flatnonzero(row[end:last] == IS_P)), last) - ms(10))
        _cleared(rng, example, first, last, NONE)
    example.allowed[:, start:stop][example.allowed[:, start:stop] != ANY] &= ANY - IS_QRS
    example.allowed[example.allowed == 0] = NONE
    if stop > start and np.abs(np.diff(smoothed(example.signal[:, start:stop], 11))).sum(axis=0).max() > (
        0.3 * np.quantile(steepness, 0.99)
    ):  # part of a complex is left
        _cleared(rng, example, start, stop, NONE)


def asystole(rng: Generator, example: Example) -> None:
    start, stop = _episode(rng, example)
    _cleared(rng, example, start, stop, NONE)
    if rng.random() < 0.5:
        add_spikes(rng, example, np.arange(start + ms(100), stop, ms(rng.uniform(600, 1200))))


def fibrillation(rng: Generator, example: Example) -> None:
    start, stop = _episode(rng, example)
    if stop - start > FS and example.size is not None:
        _cleared(rng, example, start, stop, NONE)
        waves = ventricular_fibrillation(rng, len(example.signal), stop - start, FS)
        example.signal[:, start:stop] += waves * example.size[:, None] * log_uniform(rng, 0.1, 1.8)


def wide_tachycardia(rng: Generator, example: Example) -> None:
    (leads, length), cycle = example.signal.shape, ms(rng.uniform(260, 560))
    example.size = size_of(example.signal) if example.size is None else example.size
    _cleared(rng, example, 0, length, NONE | IS_T)
    waves, beats = smooth_tachycardia(rng, leads, length, cycle)
    example.signal += waves * example.size[:, None] * log_uniform(rng, 0.5, 3)
    for at in beats:
        mark_beat(example.allowed[-1], at, round(0.13 * cycle), round(0.33 * cycle))
    example.allowed[:-1], example.any_phase = example.allowed[-1], True


def own_tachycardia(rng: Generator, example: Example, recording: LongRecording) -> None:
    """One of the patient's own beats again and again, most often a ventricular one."""
    beats, whole = recording.beats, recording.example.signal
    is_alone = np.r_[np.diff(beats) > ms(560), False] & (beats > FS)
    is_wide = (is_alone & (recording.symbols == "V")).any() and rng.random() < 0.85
    if not len(choices := beats[is_alone & ((recording.symbols == "V") == is_wide)]):
        return
    at, cycle, before = rng.choice(choices), ms(log_uniform(rng, 250, 600)), ms(130 if is_wide else 70)
    piece, turn = above_chord(whole[:, at - before : at + ms(440)]), before + ms(70)
    knots = np.array([0, turn, turn + (piece.shape[1] - turn) * rng.uniform(min(cycle / ms(600), 0.9), 1)])
    knots *= rng.uniform(0.9, 1.35) if is_wide else 1
    places = np.interp(np.arange(int(knots[-1])), knots, [0, turn, piece.shape[1] - 1])
    piece = np.array([np.interp(places, np.arange(len(lead)), lead) for lead in piece])
    (start, stop), tip = _episode(rng, example), int(np.searchsorted(places, before))
    _cleared(rng, example, start, stop, NONE | IS_T)
    jitter = log_uniform(rng, 0.005, 0.08)
    for first in (start + np.cumsum(cycle * rng.lognormal(0, jitter, (stop - start) // cycle + 1)) - cycle).astype(int):
        if 0 <= first < stop - turn:
            target = example.signal[:, first : first + piece.shape[1]]
            target += piece[:, : target.shape[1]] * rng.lognormal(0, jitter)
            mark_beat(example.allowed[-1], first + tip, ms(25 if is_wide else 14), min(before, round(0.4 * cycle)))
    example.allowed[:-1, start:stop] = example.allowed[-1, start:stop]
