"""Verdicts on reviewed waves, and their totals."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ecgview.analysis.scoring import Score
from ecgview.leads import FUSED
from ecgview.review.model.marks import PROPAGATED, WRONG
from ecgview.review.model.state import Resolved, ReviewState
from ecgview.waves import ABSENT, KINDS, Waves

NOT_COUNTED = -1


class WaveOutcome(IntEnum):
    CORRECT = 0
    MISPLACED = 1
    UNDETECTED = 2
    FALSE = 3


@dataclass(frozen=True, eq=False)
class Counts:
    table: np.ndarray  # (kinds, verdicts)
    leads: frozenset[str] = frozenset()
    picked: int = 0
    """Counted waves that lie on no accepted page."""
    propagated: int = 0
    by_peak: int = 0
    """Counted waves whose limits nobody has seen, since they were settled as bare peaks."""

    @classmethod
    def total(cls, parts: Iterable[Counts] = ()) -> Counts:
        every = list(parts)
        return cls(
            sum((part.table for part in every), np.zeros((len(KINDS), len(WaveOutcome)), np.int64)),
            frozenset().union(*(part.leads for part in every)),
            sum(part.picked for part in every),
            sum(part.propagated for part in every),
            sum(part.by_peak for part in every),
        )

    @classmethod
    def of_score(cls, score: Score) -> Counts:
        return cls(np.array([(t.found - t.misplaced, t.misplaced, t.missed, t.false) for t in score.tallies]))

    def of(self, kind: int, verdict: WaveOutcome) -> int:
        return int(self.table[kind, verdict])

    def tot(self, kind: int) -> int:
        return self.of(kind, WaveOutcome.CORRECT) + self.miss(kind)

    def miss(self, kind: int) -> int:
        return self.of(kind, WaveOutcome.MISPLACED) + self.of(kind, WaveOutcome.UNDETECTED)

    def accuracy(self, kind: int) -> str:
        return f"{100 * self.of(kind, WaveOutcome.CORRECT) / self.tot(kind):.2f}%" if self.tot(kind) else "-"


def _answers_for(state: ReviewState, chunk: int, waves: Waves) -> np.ndarray:
    """A run is judged only where it looked and the signal can be read."""
    looked = [
        state.has_fused_rows if lead == FUSED else not state.run.leads or lead in state.run.leads
        for lead in waves.leads
    ]
    return np.array(looked, bool)[waves.lead] & ~state.in_unreadable_span(waves) & (chunk in state.detected)


def wave_outcomes(state: ReviewState, chunk: int, resolved: Resolved, tolerance_ms: Sequence[float]) -> np.ndarray:
    """What each mark counts as. Points that only one side gives are not compared."""
    marks, originals = resolved.marks, resolved.originals
    paired = marks["partner"] >= 0
    own = marks.take(paired)
    limit = np.array(tolerance_ms)[own["kind"], None] * state.fs / 1000 + 1e-9
    off = (np.abs(own["points"] - originals.points) > limit) & (own["points"] != ABSENT) & (originals.points != ABSENT)
    verdict = np.where(marks["deleted"], NOT_COUNTED, WaveOutcome.UNDETECTED)
    verdict[paired] = np.select(
        [own["deleted"], own["kind"] != originals.kind, off.any(axis=1) | (own["judged"] == WRONG)],
        [WaveOutcome.FALSE, WaveOutcome.UNDETECTED, WaveOutcome.MISPLACED],
        WaveOutcome.CORRECT,
    )
    counted = marks.reviewed & _answers_for(state, chunk, marks.waves)
    if marks["unseen"].any():
        counted &= ~marks["unseen"] | state.on_accepted_page(marks.waves, chunk)
    return np.where(counted, verdict, NOT_COUNTED)


def _count_chunk(state: ReviewState, chunk: int, tolerance_ms: Sequence[float]) -> Counts:
    resolved = state.resolve(chunk)
    marks, originals, verdict = resolved.marks, resolved.originals, wave_outcomes(state, chunk, resolved, tolerance_ms)
    table, present = Counts.total().table, (verdict != NOT_COUNTED) & (verdict != WaveOutcome.FALSE)
    np.add.at(table, (marks["kind"][present], verdict[present]), 1)
    # A wave whose type was changed is undetected under its new type, and false under the one that it was given.
    refuted = np.isin(verdict[marks["partner"] >= 0], (WaveOutcome.FALSE, WaveOutcome.UNDETECTED))
    rejected = resolved.rejected.take(_answers_for(state, chunk, resolved.rejected))
    np.add.at(table[:, WaveOutcome.FALSE], np.r_[originals.kind[refuted], rejected.kind], 1)
    counted = marks.take(verdict != NOT_COUNTED)
    waves = Waves.join([counted.waves, rejected], state.leads)
    return Counts(
        table,
        frozenset(waves.leads[lead] for lead in np.unique(waves.lead)),
        int((~state.on_accepted_page(waves, chunk)).sum()),
        int((counted["edited"] == PROPAGATED).sum()),
        int((resolved.lent & present).sum()),
    )


def _key(tolerance_ms: Sequence[float]) -> str:
    return f"counts {tuple(tolerance_ms)}"


def is_counted(state: ReviewState, chunk: int, tolerance_ms: Sequence[float]) -> bool:
    return state.has_derived(chunk, _key(tolerance_ms))


def count(state: ReviewState, tolerance_ms: Sequence[float], chunks: Iterable[int] | None = None) -> Counts:
    key = _key(tolerance_ms)
    return Counts.total(
        state.derived(chunk, key, lambda index: _count_chunk(state, index, tolerance_ms))
        for chunk in (state.reviewed_chunks if chunks is None else chunks)
    )
