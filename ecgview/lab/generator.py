"""Synthetic twelve-lead ECGs whose wave limits and beat labels are known exactly."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ecgview.annotation_set import AnnotationSet
from ecgview.beats import PACED, BeatLabels, Rhythm
from ecgview.lab import shapes
from ecgview.lab.heart import AF_TITLE, FLUTTER_RATE, FLUTTER_TITLE, PACED_TITLE, VF_TITLE, Heart, Onsets, timing_of
from ecgview.lab.shapes import AXES, Shape
from ecgview.leads import TWELVE
from ecgview.record import Record
from ecgview.waves import Region, Wave, Waves

NAME = "synthetic"
_P_S, _ECTOPIC_QRS_S = 0.1, 0.15
_LONGEST_T_S = 0.26


class _Event(NamedTuple):
    kind: str
    onset_s: float
    offset_s: float
    deflections: Shape
    symbol: str = ""


def _events(heart: Heart, timing: Onsets) -> list[_Event]:
    p_s, rr = min(_P_S, 0.8 * heart.pr_ms / 1000), np.diff(timing.beats)
    events = [
        _Event("P", at, at + p_s, shapes.ECTOPIC_P if early else shapes.SINUS_P)
        for at, early in zip(timing.p_waves, timing.p_is_ectopic, strict=True)
    ]
    for at, symbol, before, after in zip(timing.beats, timing.symbols, np.r_[rr[:1], rr], rr, strict=False):
        qrs, t = shapes.VENTRICULAR if symbol in "VE" else shapes.OF_RHYTHM.get(heart.rhythm, shapes.NARROW)
        usual = heart.qrs_ms / 1000
        width = min(_ECTOPIC_QRS_S if symbol == "V" and heart.ectopic_percent else usual, 0.6 * after)
        qt = heart.qt_ms / 1000 * np.cbrt(before) + max(width - usual, 0)
        # A T wave must end before the next complex, whatever QT was asked for.
        end = min(max(qt, width + 0.1), after - 0.02)
        events.append(_Event("QRS", at, at + width, qrs, symbol))
        events.append(_Event("T", at + end - min(0.7 * (end - width), _LONGEST_T_S), at + end, t))
    return [event for event in events if event.onset_s >= 0 and event.offset_s < heart.seconds - 1 / heart.fs]


def _chaos(heart: Heart, length: int, hertz: float, spread: float, rng: np.random.Generator) -> np.ndarray:
    """Waves of no one size or length, in three directions, with an RMS of 1. Their overtones sharpen them."""
    every = np.fft.rfftfreq(length, 1 / heart.fs)
    band = sum(np.exp(-(((every - n * hertz) / (n * spread)) ** 2) / 2) / n**2 for n in (1, 2))
    waves = np.fft.irfft(np.fft.rfft(rng.normal(size=(3, length))) * band, length)
    return waves / waves.std()


def _background(heart: Heart, time: np.ndarray, rng: np.random.Generator) -> np.ndarray | float:
    if heart.rhythm == FLUTTER_TITLE:  # a slow fall and a quick rise in the inferior leads
        tooth = np.interp(time * FLUTTER_RATE / 60 % 1, [0, 0.7, 1], [0.5, -0.5, 0.5])
        return np.outer(AXES @ shapes.FLUTTER_WAVE, tooth)
    if heart.rhythm == AF_TITLE:
        return 0.028 * AXES @ _chaos(heart, len(time), 6.5, 1.8, rng)
    if heart.rhythm == VF_TITLE:
        return 0.25 * AXES @ _chaos(heart, len(time), 4.8, 1.0, rng)
    return 0


def _axes(heart: Heart) -> np.ndarray:
    return shapes.AXES_IN_PACING if heart.rhythm == PACED_TITLE else AXES


def _between_waves(heart: Heart, events: list[_Event], time: np.ndarray) -> np.ndarray:
    """Pacing spikes, and ST shifts, which set in as the complex ends and fade with the T wave."""
    spikes, shift = np.zeros((2, len(time)))
    for qrs, t in pairwise(events):
        if qrs.symbol == PACED:
            spikes[round(qrs.onset_s * heart.fs) + 1] = 1  # the onset is the spike's foot, not its tip
        if qrs.symbol not in ("", "V") and t.kind == "T":
            corners = [(qrs.onset_s + 2 * qrs.offset_s) / 3, qrs.offset_s, (t.onset_s + t.offset_s) / 2, t.offset_s]
            shift += np.sin(np.pi / 2 * np.interp(time, corners, [0, 1, 1, 0])) ** 2
    st_shift = _axes(heart) @ shapes.ST_SHIFT.get(heart.rhythm, (0, 0, 0))
    return np.outer(AXES @ shapes.SPIKE, spikes) + np.outer(st_shift, shift)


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
            shape += np.outer(_axes(heart) @ vector, bump)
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
    samples += _background(heart, time, rng) + _between_waves(heart, events, time)
    record = Record.from_samples(samples, heart.fs, TWELVE, NAME)
    return record, AnnotationSet(NAME, Waves.from_rows(waves).in_time_order(), beats=labels, unvouched=tuple(hidden))
