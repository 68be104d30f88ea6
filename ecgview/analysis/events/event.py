"""The kinds of event, and one event."""

from typing import NamedTuple

import numpy as np

from ecgview.beats import (
    ASYSTOLE,
    COMPLETE_BLOCK,
    FIBRILLATION,
    FLUTTER,
    ORDINARY,
    RHYTHMS,
    SECOND_DEGREE_BLOCK,
    VENTRICULAR_FLUTTER,
)
from ecgview.clock import format_length

TITLES = {
    (VF := "vf"): "Ventricular fibrillation",
    (VT := "vt"): "Ventricular tachycardia",
    (PAUSE := "pause"): "Pause",
    (AV_BLOCK := "av-block"): "AV block",
    (NO_SIGNAL := "no-signal"): "No readable signal",
    (AF := "af"): "Atrial fibrillation",
    (A_FLUTTER := "flutter"): "Atrial flutter",
    (SVT := "svt"): "Supraventricular tachycardia",
    (V_RUN := "v-run"): "Slow ventricular run",
    (BRADYCARDIA := "bradycardia"): "Bradycardia",
    (TACHYCARDIA := "tachycardia"): "Tachycardia",
    (PACED_RHYTHM := "paced"): "Paced rhythm",
    (S_RUN := "s-run"): "Slow supraventricular run",
    (COUPLET := "couplet"): "Ventricular couplet",
    (BIGEMINY := "bigeminy"): "Ventricular bigeminy",
    (TRIGEMINY := "trigeminy"): "Ventricular trigeminy",
    (FASTEST := "fastest"): "Fastest rate",
    (SLOWEST := "slowest"): "Slowest rate",
    (LONGEST_QTC := "longest-qtc"): "Longest QTc",
    (OTHER_RHYTHM := "rhythm"): "Other rhythm",
    (STRIP := "strip"): "Picked strip",
}
"""The gravest first. `ecgview events` and review files have the keys."""
EVENT_KINDS = tuple(TITLES)
EXTREMES = (FASTEST, SLOWEST, LONGEST_QTC)
KIND_IN_FORMAT_2 = {
    "Pause": PAUSE, "No beats": NO_SIGNAL, "V flutter": VF, "V run": VT, "Fibrillation": AF, "Flutter": A_FLUTTER,
    "Fastest": FASTEST, "Slowest": SLOWEST, "S run": SVT, "Couplet": COUPLET, "Bigeminy": BIGEMINY,
    "Longest QTc": LONGEST_QTC,
}  # fmt: skip
SUGGESTED, FROM_FILE, REVIEWED = "model-labelled", "from file", "reviewed"
GRAVE_PAUSE_S, _ASYSTOLE_S, _SUSTAINED_S = 3, 10, 30
_SAME_FINDING = {V_RUN: VT, S_RUN: SVT, NO_SIGNAL: PAUSE}


def _whole(value: float) -> int:
    """Rounded as the tables round: from the tenth, with halves going up."""
    return int(round(value, 1) + 0.5)


def are_alike(one: str, other: str) -> bool:
    """Whether a verdict on one kind holds for the other: a run stays the same run when its rate passes 100."""
    return _SAME_FINDING.get(one, one) == _SAME_FINDING.get(other, other)


class Event(NamedTuple):
    kind: str
    start: int
    stop: int
    size: float
    """What ranks those of a kind: beats a minute or milliseconds for the extremes and couplets, and else seconds."""
    beats: int = 0
    rate: float = np.nan
    rhythm: str = ""
    """The name of the span that it comes from, if it does."""
    status: str = SUGGESTED
    """Who gave the labels that it rests on."""
    is_cut_off: bool = False
    """A pause that reaches an end of the record, so that it may be longer."""
    has_p_waves: bool = False

    @property
    def is_asystole(self) -> bool:
        return self.kind == PAUSE and self.size >= _ASYSTOLE_S

    @property
    def is_inferred_block(self) -> bool:
        """As in fibrillation. The span then names the atria's rhythm, and the block follows from the beats' times."""
        return self.kind == AV_BLOCK and self.rhythm in (FIBRILLATION, FLUTTER, ORDINARY)

    @property
    def is_grave(self) -> bool:
        return self.kind in (VF, VT, AV_BLOCK) or (self.kind in (PAUSE, NO_SIGNAL) and self.size >= GRAVE_PAUSE_S)

    @property
    def is_sustained(self) -> bool:
        return self.kind in (VT, VF) and round(self.size) >= _SUSTAINED_S

    @property
    def group(self) -> str:
        """What it is listed under: its kind, except that complete block must not be lost among lesser blocks."""
        return self.title if self.rhythm == COMPLETE_BLOCK or self.is_inferred_block else self.kind

    @property
    def gravity(self) -> tuple[bool, float, bool, float]:
        """Sorts the gravest group first, and within it the worst example."""
        rank = EVENT_KINDS.index(VT) - 0.5 if self.is_asystole else EVENT_KINDS.index(self.kind)
        return not self.is_grave, rank, self.group == self.kind, self.size if self.kind == SLOWEST else -self.size

    @property
    def title(self) -> str:
        if self.is_asystole:
            return RHYTHMS[ASYSTOLE]
        if self.is_inferred_block:
            return RHYTHMS[COMPLETE_BLOCK] + f" in {RHYTHMS[self.rhythm].lower()}" * (self.rhythm != ORDINARY)
        if self.kind == OTHER_RHYTHM or self.rhythm in (VENTRICULAR_FLUTTER, SECOND_DEGREE_BLOCK, COMPLETE_BLOCK):
            return RHYTHMS.get(self.rhythm, self.rhythm)
        if self.kind in (V_RUN, S_RUN) and self.rate > 100:  # an animal's, which is never called tachycardia
            return TITLES[self.kind].removeprefix("Slow ").capitalize()
        return TITLES[self.kind]

    @property
    def text(self) -> str:
        if self.kind in (*EXTREMES, COUPLET):
            return f"{_whole(self.size)}{' ms' if self.kind == LONGEST_QTC else '/min'}"
        if self.kind == PAUSE:
            return "at least " * self.is_cut_off + (
                f"{self.size:.2f} s" if self.size < 60 else format_length(self.size)
            )
        is_short_run = self.kind in (VT, V_RUN, SVT, S_RUN) and self.beats and self.size < 30
        length = (
            f"{self.beats} beats"
            if is_short_run
            else f"{self.size:.1f} s"
            if self.size < 10
            else format_length(self.size)
        )
        return f"{length}, {_whole(self.rate)}/min" if self.rate == self.rate else length


def event_over(kind: str, start: int, stop: int, beats: np.ndarray, fs: float, rhythm: str = "") -> Event:
    """With the number of beats in it, and the mean rate over those of their intervals that are known."""
    rr_ms = beats["rr_ms"][slice(*np.searchsorted(beats["at"], [start, stop + 1]))]
    known = rr_ms[1:][np.isfinite(rr_ms[1:])]
    rate = 60_000 / float(known.mean(dtype=float)) if len(known) else np.nan
    return Event(kind, start, stop, (stop - start) / fs, len(rr_ms), rate, rhythm)
