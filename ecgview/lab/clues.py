"""What to point out on a practice strip, so that a student sees why an answer was wrong."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ecgview import beats
from ecgview.analysis.matching import TOLERANCE_MS
from ecgview.lab import heart
from ecgview.lab.practice import Exercise, Finding
from ecgview.waves import KINDS, QRS, P, T, Waves

_LONGEST_PR_MS = 400
_WIDE_MS = 120
_EARLY = 0.9
_SHOWN = 2
"""How many beats have a width or a level pointed out."""
_SIGNS = {
    heart.SINUS: ("PR", "A P wave leads each ordinary beat by the same time, and QRS, ST and QT are normal."),
    heart.WENCKEBACH: ("PR", "PR grows until a P wave is not conducted, and is shortest after the pause."),
    heart.MOBITZ_TWO: ("PR", "A P wave is not conducted, and PR is the same before and after it."),
    heart.TWO_TO_ONE: ("PR", "Every other P wave is not conducted, and the rest have the same PR."),
    heart.COMPLETE: ("PP", "P waves and complexes each keep their own rate, so PR is never the same."),
    heart.SVT_TITLE: ("RR", "The beats are fast, regular and narrow, with no P wave in sight."),
    heart.AF_TITLE: ("RR", "No two RR intervals are alike, and small irregular waves replace the P waves."),
    heart.FLUTTER_TITLE: ("flutter", "A sawtooth of about 300 a minute runs through the strip."),
    heart.VT_TITLE: ("QRS", "The beats are fast and wide, and no P wave leads them."),
    heart.VF_TITLE: ("", "There is no complex and no baseline, only waves of no one size or length."),
    heart.PACED_TITLE: ("QRS", "A thin spike starts each wide complex."),
    heart.PRE_EXCITED: ("PR", "PR is under 120 ms, and a slurred delta wave widens the complex."),
    heart.LEFT_BLOCK: ("QRS", "The complex is wide and points down in V1, with ST and T pointing up."),
    heart.RIGHT_BLOCK: ("QRS", "The complex is wide, and ends in a second R wave in V1."),
    heart.LONG_QT: ("QT", "QT is 480 ms or more once it is corrected for the rate."),
    heart.ST_ELEVATION: ("ST", "The ST segment stands above the baseline, after a narrow complex."),
}


class Clue(NamedTuple):
    """A stretch of the strip, or one sample of it, and a few words."""

    start: int
    stop: int
    text: str


class Conduction(NamedTuple):
    """The onsets of the P waves and the complexes, and the time from each P wave to the next complex."""

    p_waves: np.ndarray
    complexes: np.ndarray
    pr_ms: np.ndarray
    """Infinite where the strip ends first."""

    @property
    def dropped(self) -> np.ndarray:
        return self.pr_ms > _LONGEST_PR_MS


def conduction(waves: Waves, fs: float) -> Conduction:
    p_waves, complexes = (np.sort(waves.first[waves.kind == kind]) for kind in (P, QRS))
    following = np.r_[complexes, np.inf][complexes.searchsorted(p_waves)]
    return Conduction(p_waves, complexes, (following - p_waves) * 1000 / fs)


def _measured(name: str, exercise: Exercise) -> Iterator[Clue]:
    waves, ms = exercise.reference.waves, 1000 / exercise.record.fs
    seen, complexes = conduction(waves, exercise.record.fs), waves.take(waves.kind == QRS)
    if name == "PR":
        for at, pr_ms, dropped in zip(seen.p_waves.tolist(), seen.pr_ms, seen.dropped, strict=True):
            if np.isfinite(pr_ms):
                yield Clue(at, at, "not conducted") if dropped else Clue(at, at + round(pr_ms / ms), f"PR {pr_ms:.0f}")
    if name == "PP":
        yield from (Clue(at, at, "P") for at in seen.p_waves.tolist())
    if name in ("RR", "PP"):
        yield from (Clue(a, b, f"RR {(b - a) * ms:.0f}") for a, b in pairwise(exercise.reference.beats.at.tolist()))
    if name == "flutter":
        end, cycle_ms = int(seen.complexes[1]), 60_000 / heart.FLUTTER_RATE
        yield Clue(end - round(cycle_ms / ms), end, f"one flutter wave, {cycle_ms:.0f}")
    for qrs in complexes.take(slice(1, 1 + _SHOWN)):
        ends = waves.last[(waves.kind == T) & (waves.last > qrs.last)]
        if name == "QRS" and qrs.last > qrs.first:
            yield Clue(qrs.first, qrs.last, f"QRS {(qrs.last - qrs.first) * ms:.0f}")
        elif name == "QT" and len(ends):
            qt, rr = (ends.min() - qrs.first) * ms, np.median(np.diff(seen.complexes)) * ms / 1000
            yield Clue(qrs.first, int(ends.min()), f"QT {qt:.0f}, QTc {qt / np.cbrt(rr):.0f} (Fridericia)")
        elif name == "ST" and len(ends):
            signal = exercise.record.read()[0]
            yield Clue(qrs.last, qrs.last, f"ST {signal[qrs.last] - signal[qrs.first]:+.1f} mV")


def of_rhythm(exercise: Exercise) -> tuple[str, list[Clue]]:
    """How the rhythm is told, and the measurements that show it, in ms."""
    measure, sign = _SIGNS.get(exercise.rhythm, ("RR", ""))
    return sign, list(_measured(measure, exercise))


def _misplacement(finding: Finding) -> str:
    onset, _, offset = finding.details
    faults = [
        f"{verb} {abs(error):.0f} ms {'late' if error > 0 else 'early'}"
        for verb, error in (("starts", onset), ("ends", offset))
        if isinstance(error, float) and abs(error) > TOLERANCE_MS[KINDS.index(finding.name)]
    ]
    return f"{finding.name} {', '.join(faults) or 'lacks a limit'}"


def _beat(exercise: Exercise, at: int) -> str:
    """The right label, with those of its signs that the reference shows."""
    labels, waves, fs = exercise.reference.beats, exercise.reference.waves, exercise.record.fs
    index, rr = int(labels.at.searchsorted(at)), np.diff(labels.at)
    label, signs = str(beats.classes_of(labels.symbol)[index]), []
    is_fibrillation = beats.rhythm_at(labels.rhythms, labels.at)[index] == beats.FIBRILLATION
    if index and len(rr) > 1 and not is_fibrillation:
        is_early = rr[index - 1] < _EARLY * np.median(rr)
        signs += ["early"] * bool(is_early and label != "N") + ["on time"] * bool(not is_early and label == "N")
    for qrs in waves.take((waves.kind == QRS) & (waves.first < at) & (waves.last > at)):
        signs.append("wide" if (qrs.last - qrs.first) * 1000 / fs >= _WIDE_MS else "narrow")
        seen = conduction(waves, fs)
        if len(seen.p_waves):
            led = (~seen.dropped & (seen.p_waves < qrs.first) & (seen.p_waves > np.r_[-1, labels.at][index])).any()
            signs += ["after a P wave"] if led else ["no P wave before"] * bool(label == "V" and index)
    signs += ["and no beat is S in fibrillation"] * bool(is_fibrillation and label == "N")
    return f"{label}: {', '.join(signs) or beats.SYMBOLS[labels.symbol[index]].lower()}"


def of_findings(exercise: Exercise, findings: Sequence[Finding]) -> list[Clue]:
    def text(finding: Finding) -> str:
        if finding.verdict == "wrong":
            return _beat(exercise, finding.at)
        if finding.verdict == "misplaced":
            return _misplacement(finding)
        return {"undetected": f"{finding.name} missed", "false": f"no {finding.name} here"}.get(finding.verdict, "")

    places: dict[str, list[int]] = {}
    for finding in findings:
        places.setdefault(text(finding), []).append(finding.at)
    # A fault that repeats is pointed out once.
    return [Clue(at[0], at[0], words + f" (×{len(at)})" * (len(at) > 1)) for words, at in places.items() if words]
