"""Synthetic twelve-lead ECGs whose wave limits and beat labels are known exactly.

Each deflection is a bump in time with a direction in space, and a lead sees the part that lies along its own axis.
"""

from typing import NamedTuple

import numpy as np

from ecgview.annotation_set import AnnotationSet
from ecgview.beats import BeatLabels, Rhythm
from ecgview.lab.heart import AF_TITLE, FLUTTER_RATE, FLUTTER_TITLE, LEFT_BLOCK, RIGHT_BLOCK, Heart, Onsets, timing_of
from ecgview.leads import TWELVE
from ecgview.record import Record
from ecgview.waves import Region, Wave, Waves

NAME = "synthetic"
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
_Shape = tuple[tuple[float, float, tuple[float, float, float]], ...]
"""For each deflection: where it begins and ends within its wave, and its vector in millivolts."""
_P = ((0, 1, (0.07, 0.14, -0.02)), (0, 0.6, (0, 0, -0.08)), (0.5, 1, (0, 0, 0.05)))
_ECTOPIC_P = ((0, 1, (0.04, -0.17, -0.04)),)  # from low in the atrium, so inverted in II, III and aVF
# A complex swings from front to back. With one direction only, the chest lead at right angles to it would be flat.
_NARROW = (
    (
        (0, 0.3, (-0.12, -0.03, -0.06)),
        (0.15, 0.75, (0.85, 0.75, 0)),
        (0.55, 1, (-0.22, -0.2, 0.05)),
        (0, 0.55, (0, 0, -0.3)),
        (0.38, 0.92, (0, 0, 0.85)),
    ),
    ((0, 1, (0.17, 0.15, -0.14)), (0.35, 1, (0.09, 0.08, -0.08))),
)
_VENTRICULAR = (
    ((0, 0.7, (-0.8, -0.8, 0)), (0.3, 1, (-0.4, -0.7, 0.2)), (0, 0.62, (0, 0, -1.15))),
    ((0, 1, (0.3, 0.4, 0.1)),),
)
_BLOCKED: dict[str, tuple[_Shape, _Shape]] = {
    # No septal q, a notched R in I and V6, a deep QS in V1, and a T wave that points the other way.
    LEFT_BLOCK: (((0, 0.62, (0.65, 0.3, 1.5)), (0.35, 1, (0.8, 0.15, 0.55))), ((0, 1, (-0.22, -0.08, -0.4)),)),
    # The right ventricle comes last: rSR' in V1, and a broad S in I and V6.
    RIGHT_BLOCK: (
        (
            (0, 0.22, (-0.1, -0.03, -0.1)),
            (0.1, 0.5, (0.85, 0.7, 0)),
            (0.42, 1, (-0.35, -0.05, -0.6)),
            (0, 0.36, (0, 0, -0.25)),
            (0.28, 0.58, (0, 0, 0.45)),
        ),
        ((0, 1, (0.22, 0.18, 0.08)),),
    ),
}
_FLUTTER_WAVE = np.array([0.02, 0.26, 0.08])
_P_S, _ECTOPIC_QRS_S = 0.1, 0.15
_LONGEST_T_S = 0.26


class _Event(NamedTuple):
    kind: str
    onset_s: float
    offset_s: float
    deflections: _Shape
    symbol: str = ""


def _events(heart: Heart, timing: Onsets) -> list[_Event]:
    p_s, rr = min(_P_S, 0.8 * heart.pr_ms / 1000), np.diff(timing.beats)
    events = [
        _Event("P", at, at + p_s, _ECTOPIC_P if early else _P)
        for at, early in zip(timing.p_waves, timing.p_is_ectopic, strict=True)
    ]
    for at, symbol, before, after in zip(timing.beats, timing.symbols, np.r_[rr[0], rr], rr, strict=False):
        qrs, t = _VENTRICULAR if symbol in "VE" else _BLOCKED.get(heart.rhythm, _NARROW)
        usual = heart.qrs_ms / 1000
        width = min(_ECTOPIC_QRS_S if symbol == "V" and heart.ectopic_percent else usual, 0.6 * after)
        qt = heart.qt_ms / 1000 * np.cbrt(before) + max(width - usual, 0)
        # A T wave must end before the next complex, whatever QT was asked for.
        end = min(max(qt, width + 0.1), after - 0.02)
        events.append(_Event("QRS", at, at + width, qrs, symbol))
        events.append(_Event("T", at + end - min(0.7 * (end - width), _LONGEST_T_S), at + end, t))
    return [event for event in events if event.onset_s >= 0 and event.offset_s < heart.seconds - 1 / heart.fs]


def _atrial_waves(heart: Heart, time: np.ndarray, rng: np.random.Generator) -> np.ndarray | float:
    if heart.rhythm == FLUTTER_TITLE:  # a slow fall and a quick rise in the inferior leads
        tooth = np.interp(time * FLUTTER_RATE / 60 % 1, [0, 0.7, 1], [0.5, -0.5, 0.5])
        return np.outer(_AXES @ _FLUTTER_WAVE, tooth)
    if heart.rhythm == AF_TITLE:
        knots = np.linspace(0, heart.seconds, round(4 * heart.seconds) + 1)
        hertz = np.array([np.interp(time, knots, rng.normal(6.5, 1.5, len(knots))) for _ in range(3)])
        return 0.03 * _AXES @ np.sin(2 * np.pi * np.cumsum(hertz, axis=1) / heart.fs)
    return 0


def generate(heart: Heart, seed: int = 0) -> tuple[Record, AnnotationSet]:
    """A P wave that is buried in a complex or a T wave is drawn, but to miss it or to mark it is no error."""
    heart, rng = heart.within_limits(), np.random.default_rng(seed)
    time, timing = np.arange(round(heart.seconds * heart.fs)) / heart.fs, timing_of(heart, rng)
    samples, events = np.zeros((len(TWELVE), len(time))), _events(heart, timing)
    waves, hidden, beats = [], [], {}
    for event in events:
        onset, offset = round(event.onset_s * heart.fs), round(event.offset_s * heart.fs)
        phase, shape = np.linspace(0, 1, offset - onset + 1), np.zeros((len(TWELVE), offset - onset + 1))
        for begin, end, vector in event.deflections:
            bump = np.sin(np.pi * np.clip((phase - begin) / (end - begin), 0, 1)).clip(0) ** 1.5
            shape += np.outer(_AXES @ vector, bump)
        samples[:, onset : offset + 1] += shape
        overlapping = (e for e in events if e.kind != "P" and e.onset_s < event.offset_s and e.offset_s > event.onset_s)
        if event.kind == "P" and any(overlapping):
            hidden.append(Region(onset, offset + 1, kinds=("P",)))
            continue
        peaks = (onset + np.abs(shape).argmax(axis=1)).tolist()
        waves += [Wave(lead, event.kind, onset, peak, offset) for lead, peak in zip(TWELVE, peaks, strict=True)]
        if event.symbol:
            beats[peaks[TWELVE.index("II")]] = event.symbol
    labels = BeatLabels.of(list(beats), list(beats.values()), rhythms=[Rhythm(0, len(time), timing.code)])
    record = Record.from_samples(samples + _atrial_waves(heart, time, rng), heart.fs, TWELVE, NAME)
    return record, AnnotationSet(NAME, Waves.from_rows(waves).in_time_order(), beats=labels, unvouched=tuple(hidden))
