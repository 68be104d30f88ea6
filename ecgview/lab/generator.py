"""Synthetic twelve-lead ECGs whose wave limits are known exactly.

Each deflection is a bump in time with a direction in space, and a lead sees the part that lies along its own axis.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ecgview.labels import Labels
from ecgview.leads import TWELVE
from ecgview.record import Record
from ecgview.waves import Wave, Waves

NAME = "synthetic"
RHYTHMS = ("Sinus rhythm", "Wenckebach block", "2:1 block", "Complete block", "Atrial fibrillation")
# Axes point to the patient's left, feet and back. The limb leads obey Einthoven's and Goldberger's equations.
_I, _II = np.array([1.0, 0, 0]), np.array([0.5, 0.866, 0])
_CHEST = [
    (-0.45, 0, -1.1),
    (0.05, 0.05, -1.5),
    (0.7, 0.2, -1.1),
    (1.25, 0.25, -0.55),
    (1.25, 0.2, -0.05),
    (1.0, 0.15, 0.3),
]
_AXES = np.array([_I, _II, _II - _I, -(_I + _II) / 2, _I - _II / 2, _II - _I / 2, *_CHEST])
# For each deflection: where it begins and ends within its wave, and its vector in millivolts.
_P = ((0, 1, (0.07, 0.14, -0.02)), (0.1, 0.6, (0, 0, -0.04)))
_QRS = ((0, 0.3, (-0.12, -0.03, -0.25)), (0.15, 0.75, (0.85, 0.75, 0.65)), (0.55, 1, (-0.22, -0.2, 0.2)))
_T = ((0, 1, (0.17, 0.15, -0.14)), (0.35, 1, (0.09, 0.08, -0.08)))
_ECTOPIC_QRS = ((0, 0.7, (-0.8, -0.8, -0.7)), (0.3, 1, (-0.4, -0.7, -0.2)))
_ECTOPIC_T = ((0, 1, (0.3, 0.4, 0.25)),)
_P_S, _ECTOPIC_QRS_S = 0.1, 0.15


@dataclass(frozen=True)
class Heart:
    rhythm: str = RHYTHMS[0]
    rate: float = 70
    """Of the atria, or in fibrillation the mean of the ventricles."""
    pr_ms: float = 160
    qrs_ms: float = 90
    qt_ms: float = 390
    ectopic_percent: float = 0
    fs: float = 500
    seconds: float = 20


class _Event(NamedTuple):
    kind: str
    onset_s: float
    offset_s: float
    deflections: tuple[tuple[float, float, tuple[float, float, float]], ...]


def _timing(heart: Heart, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """The onsets of the P waves and of the complexes."""
    cycle, pr = 60 / heart.rate, heart.pr_ms / 1000
    atrial = np.arange(0.3, heart.seconds, cycle)
    number = np.arange(len(atrial))
    match RHYTHMS.index(heart.rhythm):
        case 1:
            return atrial, (atrial + pr + np.array([0, 0.06, 0.09, 0])[number % 4])[number % 4 < 3]
        case 2:
            return atrial, atrial[::2] + pr
        case 3:
            return atrial, np.arange(0.6, heart.seconds, 60 / min(38, 0.55 * heart.rate))
        case 4:
            return atrial[:0], 0.1 + np.cumsum(np.maximum(cycle * rng.lognormal(0, 0.22, 2 * len(atrial)), 0.27))
    return atrial, atrial + pr


def _events(heart: Heart, rng: np.random.Generator) -> list[_Event]:
    atrial, beats = _timing(heart, rng)
    rr = np.diff(beats, prepend=0)
    ectopic = rng.random(len(beats)) < heart.ectopic_percent / 100
    ectopic &= ~np.roll(ectopic, 1) & (np.arange(len(beats)) > 0)
    beats = beats - ectopic * 0.35 * rr
    events = [_Event("P", at, at + min(_P_S, 0.8 * heart.pr_ms / 1000), _P) for at in atrial]
    for at, early, gap in zip(beats, ectopic, np.diff(beats, append=np.inf), strict=True):
        width = min(_ECTOPIC_QRS_S if early else heart.qrs_ms / 1000, 0.45 * gap)
        # A T wave must end before the next complex, whatever QT was asked for.
        end = min(max(heart.qt_ms / 1000, width + 0.1), gap - 0.02)
        events.append(_Event("QRS", at, at + width, _ECTOPIC_QRS if early else _QRS))
        events.append(_Event("T", at + width + 0.3 * (end - width), at + end, _ECTOPIC_T if early else _T))
    return [event for event in events if event.offset_s < heart.seconds - 1 / heart.fs]


def generate(heart: Heart, seed: int = 0) -> tuple[Record, Labels]:
    """A P wave that is buried in a complex or a T wave is drawn but not labelled."""
    rng, time = np.random.default_rng(seed), np.arange(round(heart.seconds * heart.fs)) / heart.fs
    samples, waves, events = np.zeros((len(TWELVE), len(time))), [], _events(heart, rng)
    for event in events:
        onset, offset = round(event.onset_s * heart.fs), round(event.offset_s * heart.fs)
        phase, shape = np.linspace(0, 1, offset - onset + 1), np.zeros((len(TWELVE), offset - onset + 1))
        for begin, end, vector in event.deflections:
            bump = np.sin(np.pi * np.clip((phase - begin) / (end - begin), 0, 1)).clip(0) ** 1.5
            shape += np.outer(_AXES @ vector, bump)
        samples[:, onset : offset + 1] += shape
        overlapping = (e for e in events if e.kind != "P" and e.onset_s < event.offset_s and e.offset_s > event.onset_s)
        if event.kind != "P" or not any(overlapping):
            peaks = (onset + np.abs(shape).argmax(axis=1)).tolist()
            waves += [Wave(lead, event.kind, onset, peak, offset) for lead, peak in zip(TWELVE, peaks, strict=True)]
    if heart.rhythm == RHYTHMS[-1]:
        hertz = np.array(
            [np.interp(time, np.linspace(0, heart.seconds, 80), rng.normal(6.5, 1.5, 80)) for _ in range(3)]
        )
        samples += 0.03 * _AXES @ np.sin(2 * np.pi * np.cumsum(hertz, axis=1) / heart.fs)
    return Record.from_samples(samples, heart.fs, TWELVE, NAME), Labels(NAME, Waves.from_rows(waves).in_time_order())
