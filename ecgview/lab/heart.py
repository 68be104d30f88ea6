"""The synthetic heart: its rhythms, what can be set in each, and when its atria and ventricles beat."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ecgview.detectors.base import Parameter

SINUS, WENCKEBACH, TWO_TO_ONE, COMPLETE = "Sinus rhythm", "Wenckebach block", "2:1 block", "Complete block"
AF_TITLE, FLUTTER_TITLE, VT_TITLE = "Atrial fibrillation", "Atrial flutter", "Ventricular tachycardia"
LEFT_BLOCK, RIGHT_BLOCK, LONG_QT = "Left bundle branch block", "Right bundle branch block", "Long QT"
MOBITZ_TWO, SVT_TITLE, VF_TITLE = "Mobitz II block", "Supraventricular tachycardia", "Ventricular fibrillation"
PACED_TITLE, PRE_EXCITED, ST_ELEVATION = "Ventricular pacing", "Pre-excitation", "ST elevation"
SINUS_AND_MORE = (LEFT_BLOCK, RIGHT_BLOCK, LONG_QT, PRE_EXCITED, ST_ELEVATION)
FLUTTER_RATE = 300
_NARROW_ESCAPE, _WIDE_ESCAPE = 48, 33
_UNLOCKED = (0.276, 0.382, 0.618, 0.724)
"""Fractions that lie far from every simple one."""
_FIRST_P_S = 0.3
_SINUS_RATE = 70
_WIDE_MS = 120
_VENTRICULAR_EARLY = 0.35
_ATRIAL_EARLY = 0.32
_SINUS_RECOVERY = 0.08
_OUTPACED = 0.77
"""The sinus rate, as a share of that of a ventricular rhythm that has taken over."""
_USUAL = (
    Parameter("rate", "Rate", 70, 30, 220, "/min"),
    Parameter("pr_ms", "PR", 160, 80, 360, "ms"),
    Parameter("qrs_ms", "QRS", 90, 60, 200, "ms"),
    Parameter("qt_ms", "QTc (Fridericia)", 400, 240, 600, "ms"),
    Parameter("ectopic_percent", "Ventricular ectopics", 0, 0, 100, "%"),
    Parameter("atrial_percent", "Atrial ectopics", 0, 0, 50, "%"),
)


class _RhythmPattern(NamedTuple):
    code: str
    """The rhythm's name in annotations."""
    symbol: str
    """Of its usual beat."""
    lacks: tuple[str, ...]
    ranges: Mapping[str, tuple[float, float, float]]
    """The default and limits of the settings that make it what it is."""


_NO_SINUS, _WIDE = ("pr_ms", "atrial_percent"), {"qrs_ms": (140, _WIDE_MS, 200), "qt_ms": (440, 340, 600)}
_PATTERNS = {
    SINUS: _RhythmPattern("N", "N", (), {}),
    WENCKEBACH: _RhythmPattern("BII", "N", ("atrial_percent",), {}),
    MOBITZ_TWO: _RhythmPattern("BII", "N", ("atrial_percent",), {}),
    TWO_TO_ONE: _RhythmPattern("BII", "N", ("atrial_percent",), {}),
    COMPLETE: _RhythmPattern("BIII", "j", _NO_SINUS, {"rate": (80, 65, 150)}),
    SVT_TITLE: _RhythmPattern("SVTA", "S", (*_NO_SINUS, "ectopic_percent"), {"rate": (180, 140, 240)}),
    AF_TITLE: _RhythmPattern("AFIB", "N", _NO_SINUS, {}),
    FLUTTER_TITLE: _RhythmPattern("AFL", "N", _NO_SINUS, {"rate": (75, 50, 150)}),
    VT_TITLE: _RhythmPattern("VT", "V", (*_NO_SINUS, "ectopic_percent"), {**_WIDE, "rate": (170, 110, 250)}),
    VF_TITLE: _RhythmPattern("VF", "", tuple(parameter.name for parameter in _USUAL), {}),
    PACED_TITLE: _RhythmPattern(
        "P", "/", ("atrial_percent",), {**_WIDE, "qrs_ms": (160, 130, 200), "rate": (70, 50, 130)}
    ),
    PRE_EXCITED: _RhythmPattern("PREX", "N", (), {"pr_ms": (100, 80, 115), "qrs_ms": (130, 115, 160)}),
    LEFT_BLOCK: _RhythmPattern("N", "L", (), _WIDE),
    RIGHT_BLOCK: _RhythmPattern("N", "R", (), _WIDE),
    LONG_QT: _RhythmPattern("N", "N", (), {"qt_ms": (520, 480, 650)}),
    ST_ELEVATION: _RhythmPattern("N", "N", (), {}),
}
RHYTHMS = tuple(_PATTERNS)


def parameters_of(rhythm: str) -> tuple[Parameter, ...]:
    pattern = _PATTERNS[rhythm]
    return tuple(
        Parameter(p.name, p.label, *pattern.ranges.get(p.name, (p.default, p.low, p.high)), p.unit)
        for p in _USUAL
        if p.name not in pattern.lacks
    )


@dataclass(frozen=True)
class Heart:
    rhythm: str = SINUS
    rate: float = 70
    """Of the sinus node. In fibrillation, flutter and a ventricular rhythm, that of the ventricles."""
    pr_ms: float = 160
    qrs_ms: float = 90
    qt_ms: float = 400
    """At 60/min. Each beat's QT is this times the cube root of the RR before it in seconds, after Fridericia."""
    ectopic_percent: float = 0
    fs: float = 500
    seconds: float = 20
    atrial_percent: float = field(default=0, kw_only=True)

    def within_limits(self) -> Heart:
        """A long QT is long, and a bundle branch block wide, whatever was asked for."""
        pattern = _PATTERNS[self.rhythm]
        values = {name: min(max(getattr(self, name), low), high) for name, (_, low, high) in pattern.ranges.items()}
        return replace(self, rhythm=self.rhythm, **values, **{n: 0 for n in pattern.lacks if n.endswith("percent")})


class Onsets(NamedTuple):
    """Onsets, in seconds."""

    p_waves: np.ndarray
    p_is_ectopic: np.ndarray
    beats: np.ndarray
    symbols: np.ndarray
    code: str


def _spread(count: int, share: float, rng: np.random.Generator) -> np.ndarray:
    """That share of the beats, as evenly as can be: a half is bigeminy, and a third trigeminy."""
    return np.diff(np.floor(np.arange(count + 1) * min(share, 1) + rng.random())) > 0


def _escape_rate(heart: Heart) -> float:
    """Near that of the junction or the ventricles. At a simple fraction of the sinus rate, it would look conducted."""
    usual = _WIDE_ESCAPE if heart.qrs_ms >= _WIDE_MS else _NARROW_ESCAPE
    rates = (heart.rate / (whole + fraction) for whole in range(1, 6) for fraction in _UNLOCKED)
    return min(rates, key=lambda rate: abs(rate - usual))


def _conducted(heart: Heart, atrial: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    cycle, pr, number = 60 / heart.rate, heart.pr_ms / 1000, np.arange(len(atrial))
    if heart.rhythm == WENCKEBACH:
        return (atrial + pr + np.array([0, 0.06, 0.09, 0])[number % 4])[number % 4 < 3]
    if heart.rhythm == MOBITZ_TWO:
        return (atrial + pr)[number % 4 < 3]
    if heart.rhythm == TWO_TO_ONE:
        return atrial[::2] + pr
    if heart.rhythm == COMPLETE:
        return 0.6 + number * 60 / _escape_rate(heart)
    if heart.rhythm == AF_TITLE:
        return 0.1 + np.cumsum(np.maximum(cycle * rng.lognormal(0, 0.22, len(atrial)), 0.27))
    if heart.rhythm == FLUTTER_TITLE:  # only a whole number of flutter waves can lie between two beats
        return 0.25 + number * round(FLUTTER_RATE / heart.rate) * 60 / FLUTTER_RATE
    return _FIRST_P_S + number * cycle if heart.rhythm == VT_TITLE else atrial + pr


def timing_of(heart: Heart, rng: np.random.Generator) -> Onsets:
    """It runs on past the end of the record."""
    pattern, count = _PATTERNS[heart.rhythm], round(2 * heart.seconds * heart.rate / 60) + 8
    if heart.rhythm == VF_TITLE:
        return Onsets(np.empty(0), np.empty(0, bool), np.empty(0), np.empty(0, "U1"), pattern.code)
    ventricular, early_p = _spread(count, heart.ectopic_percent / 100, rng), np.zeros(count, bool)
    if spare := 100 - heart.ectopic_percent:
        early_p[~ventricular] = _spread(int((~ventricular).sum()), heart.atrial_percent / spare, rng)
    early_p[1:] &= ~ventricular[:-1]  # after a pause it would not look early
    # An atrial ectopic resets the sinus node. A ventricular one does not, so its pause makes up for its earliness.
    cycles = 1 - _ATRIAL_EARLY * early_p[1:] + _SINUS_RECOVERY * early_p[:-1]
    atrial = _FIRST_P_S + np.cumsum(np.r_[0, cycles]) * 60 / (_SINUS_RATE if pattern.symbol == "V" else heart.rate)
    beats = _conducted(heart, atrial, rng)
    ventricular, rr = ventricular[: len(beats)], np.diff(beats)
    beats = beats - ventricular * _VENTRICULAR_EARLY * np.minimum(np.r_[rr[0], rr], np.median(rr))
    usual = "E" if heart.rhythm == COMPLETE and heart.qrs_ms >= _WIDE_MS else pattern.symbol
    symbols = np.select([ventricular, early_p[: len(beats)]], ["V", "A"], usual)
    code = ("VT" if 60 / np.median(rr) > 100 else "IVR") if ventricular.all() else pattern.code
    if heart.ectopic_percent >= 100 and heart.rhythm != COMPLETE:  # nothing ties the atria to the ventricles any more
        atrial = atrial / _OUTPACED
    shown = 0 if heart.rhythm in (AF_TITLE, FLUTTER_TITLE, SVT_TITLE) else count
    return Onsets(atrial[:shown], early_p[:shown], beats, symbols, code)
