"""What to point out on a practice strip, so that a student sees why an answer was wrong."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ecgview import beats
from ecgview.analysis.matching import MATCH_S, TOLERANCE_MS, nearest
from ecgview.lab import heart
from ecgview.lab.practice import Exercise, Finding
from ecgview.lab.specimen import is_synthetic
from ecgview.waves import KINDS, QRS, P, T, Waves

_LONGEST_PR_MS = 400
_WIDE_MS = 120
_EARLY = 0.9
_ECTOPIC, _SINUS = list("SAaJVrFQ"), list("NLRB")
_HALF_COMPLEX_S, _SAME_SHAPE = 0.1, 0.9
_SHOWN = 2
"""How many beats have a width or a level pointed out."""
_SIGNS = {
    heart.SINUS: ("PR", "A P wave leads each ordinary beat by the same time, and QRS, ST and QT are normal."),
    heart.WENCKEBACH: ("PR", "PR grows until a P wave is not conducted, and is shortest after the pause."),
    heart.MOBITZ_TWO: ("PR", "A P wave is not conducted, and PR is the same before and after it."),
    heart.TWO_TO_ONE: ("PR", "Every other P wave is not conducted, and the rest have the same PR."),
    heart.COMPLETE: ("PP", "P waves and complexes each keep their own rate, so PR changes from beat to beat."),
    heart.SVT_TITLE: ("RR", "The beats are fast, regular and narrow, with no P wave in sight."),
    heart.AF_TITLE: ("RR", "RR varies with no pattern, and small irregular waves replace the P waves."),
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


def _is_ectopic(exercise: Exercise, at: np.ndarray) -> np.ndarray:
    """Whether the beat at each place interrupts the rhythm, and so is no evidence of it."""
    labels = exercise.reference.beats
    if exercise.rhythm in (heart.VT_TITLE, heart.SVT_TITLE) or exercise.rhythm not in _SIGNS:
        return np.zeros(len(at), bool)  # such beats may be what the rhythm is made of
    symbols = np.append(labels.symbol, "N")[nearest(labels.at, at, MATCH_S * exercise.record.fs)]
    return np.isin(symbols, _ECTOPIC)


def _intervals(name: str, spans: Iterable[tuple[int, int]], fs: float) -> list[Clue]:
    return [Clue(a, b, f"{name} {(b - a) * 1000 / fs:.0f}") for a, b in spans]


def _rr_intervals(exercise: Exercise) -> list[Clue]:
    at = exercise.reference.beats.at
    spans = zip(pairwise(at.tolist()), pairwise(_is_ectopic(exercise, at)), strict=True)
    return _intervals("RR", (span for span, ectopic in spans if not any(ectopic)), exercise.record.fs)


def _pr_intervals(exercise: Exercise) -> Iterator[Clue]:
    waves, fs = exercise.reference.waves, exercise.record.fs
    seen = conduction(waves, fs)
    ectopic = np.r_[False, _is_ectopic(exercise, np.sort(waves.anchor[waves.kind == QRS])), False]
    for at, pr_ms, dropped in zip(seen.p_waves.tolist(), seen.pr_ms, seen.dropped, strict=True):
        before = int(seen.complexes.searchsorted(at))
        # A P wave that finds the ventricles spent by an ectopic beat is no sign of block.
        if np.isfinite(pr_ms) and not ectopic[before if dropped else before + 1]:
            yield (
                Clue(at, at, "not conducted") if dropped else Clue(at, at + round(pr_ms * fs / 1000), f"PR {pr_ms:.0f}")
            )


def _dissociation(exercise: Exercise) -> list[Clue]:
    """Every P wave, the first PP intervals, and then RR. Only the generator knows where the buried P waves lie."""
    reference, is_known = exercise.reference, is_synthetic(exercise.record)
    tags = [Clue(at, at, "P") for at in reference.waves.first[reference.waves.kind == P].tolist()]
    buried = (region.start for region in reference.unvouched if is_known and region.kinds == ("P",))
    tags = sorted([*tags, *(Clue(at, at, "P, hidden") for at in buried if at >= 0)])
    pp = _intervals("PP", pairwise(tag.start for tag in tags[: 1 + _SHOWN] if is_known), exercise.record.fs)
    return [*tags, *pp, *(rr for rr in _rr_intervals(exercise) if not pp or rr.start >= pp[-1].stop)]


def _measured(name: str, exercise: Exercise) -> Iterator[Clue]:
    waves, ms = exercise.reference.waves, 1000 / exercise.record.fs
    complexes = waves.take(waves.kind == QRS)
    if name == "PR":
        yield from _pr_intervals(exercise)
    if name == "PP":
        yield from _dissociation(exercise)
    if name == "RR":
        yield from _rr_intervals(exercise)
    if name == "flutter":
        end, cycle_ms = int(np.sort(complexes.first)[1]), 60_000 / heart.FLUTTER_RATE
        yield Clue(end - round(cycle_ms / ms), end, f"one flutter wave, {cycle_ms:.0f}")
    ordinary = complexes.take(~_is_ectopic(exercise, complexes.anchor))
    first = int(len(ordinary) > _SHOWN)  # a tag has little room at the strip's edge
    for qrs in ordinary.take(slice(first, first + _SHOWN)):
        ends = waves.last[(waves.kind == T) & (waves.last > qrs.last)]
        if name == "QRS" and qrs.last > qrs.first:
            yield Clue(qrs.first, qrs.last, f"QRS {(qrs.last - qrs.first) * ms:.0f}")
        elif name == "QT" and len(ends) and (cycles := [rr.stop - rr.start for rr in _rr_intervals(exercise)]):
            qt, rr = (ends.min() - qrs.first) * ms, np.median(cycles) * ms / 1000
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


def _has_sinus_shape(exercise: Exercise, at: int) -> bool:
    labels, signal = exercise.reference.beats, exercise.record.read()[0]
    half = round(_HALF_COMPLEX_S * exercise.record.heart_fs)
    own, *others = (
        np.pad(signal, half, "edge")[place : place + 2 * half]
        for place in (at, *labels.at[np.isin(labels.symbol, _SINUS)])
    )
    return any(np.ptp(own) and np.ptp(other) and np.corrcoef(own, other)[0, 1] > _SAME_SHAPE for other in others)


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
        if (qrs.last - qrs.first) * 1000 / fs < _WIDE_MS:
            signs.append("narrow")
        elif label != "S":
            signs.append("wide")
        elif _has_sinus_shape(exercise, at):  # in bundle branch block, width tells nothing
            signs.append("but " * bool(signs) + "the same shape as the sinus beats")
        else:
            signs.append("wide from aberrant conduction")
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
