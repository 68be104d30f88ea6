"""Verdicts on reviewed waves, and their totals."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ecgview.analysis.scoring import Score
from ecgview.review.edits import Mark
from ecgview.review.sheet import Sheet, State
from ecgview.waves import KINDS, Region, Wave, Waves


class Verdict(IntEnum):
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

    @classmethod
    def total(cls, parts: Iterable[Counts] = ()) -> Counts:
        every = list(parts)
        return cls(
            sum((part.table for part in every), np.zeros((len(KINDS), len(Verdict)), np.int64)),
            frozenset().union(*(part.leads for part in every)),
            sum(part.picked for part in every),
            sum(part.propagated for part in every),
        )

    @classmethod
    def of_score(cls, score: Score) -> Counts:
        return cls(np.array([(t.found - t.misplaced, t.misplaced, t.missed, t.false) for t in score.tallies]))

    def of(self, kind: int, verdict: Verdict) -> int:
        return int(self.table[kind, verdict])

    def tot(self, kind: int) -> int:
        return self.of(kind, Verdict.CORRECT) + self.miss(kind)

    def miss(self, kind: int) -> int:
        return self.of(kind, Verdict.MISPLACED) + self.of(kind, Verdict.UNDETECTED)

    def accuracy(self, kind: int) -> str:
        return f"{100 * self.of(kind, Verdict.CORRECT) / self.tot(kind):.2f}%" if self.tot(kind) else "-"


def within_tolerance(one: Wave, other: Wave, fs: float, tolerance_ms: Sequence[float]) -> bool:
    """Points that only one of the two gives are not compared."""
    limit = tolerance_ms[KINDS.index(one.wave)] * fs / 1000 + 1e-9
    return all(a is None or b is None or abs(a - b) <= limit for a, b in zip(one.points, other.points, strict=True))


def verdicts(sheet: Sheet, mark: Mark, tolerance_ms: Sequence[float]) -> list[tuple[str, Verdict]]:
    """What a reviewed wave counts as. One whose type was changed is a false wave and an undetected one."""
    original = sheet.original(mark.id)
    if original and not mark.deleted and original.wave == mark.wave.wave:
        good = mark.judged != "wrong" and within_tolerance(original, mark.wave, sheet.fs, tolerance_ms)
        return [(original.wave, Verdict.CORRECT if good else Verdict.MISPLACED)]
    false = [(original.wave, Verdict.FALSE)] if original else []
    return false if mark.deleted else [*false, (mark.wave.wave, Verdict.UNDETECTED)]


def _count_chunk(sheet: Sheet, chunk: int, tolerance_ms: Sequence[float]) -> Counts:
    marks = [mark for mark in sheet.marks_in(chunk) if mark.reviewed]
    table, leads = Counts.total().table, set()
    if sheet.has_accepted_page(chunk):
        view = sheet.chunk_view(chunk)
        untouched = view.waves.take((view.state == State.ACCEPTED) & ~np.isin(view.ids, [mark.id for mark in marks]))
        table[:, Verdict.CORRECT] = np.bincount(untouched.kind, minlength=len(KINDS))
        leads = {untouched.leads[lead] for lead in np.unique(untouched.lead)}
    picked = propagated = 0
    waves = Waves.from_rows(mark.wave for mark in marks)
    places = zip(marks, sheet.in_unreadable_span(waves), sheet.on_accepted_page(waves, chunk), strict=True)
    for mark, unreadable, on_page in places:
        if not unreadable and (counted := verdicts(sheet, mark, tolerance_ms)):
            for kind, verdict in counted:
                table[KINDS.index(kind), verdict] += 1
            leads.add(mark.wave.lead)
            picked += not on_page
            propagated += mark.edited == "propagated"
    return Counts(table, frozenset(leads), picked, propagated)


def count(sheet: Sheet, tolerance_ms: Sequence[float]) -> Counts:
    key = ("counts", *tolerance_ms)
    return Counts.total(
        sheet.derived(chunk, key, lambda index: _count_chunk(sheet, index, tolerance_ms))
        for chunk in sheet.reviewed_chunks
    )


def merged(regions: Iterable[Region]) -> list[tuple[int, int]]:
    """The stretches of time that the regions cover, without overlaps."""
    spans: list[tuple[int, int]] = []
    for region in sorted(regions):
        if spans and region.start <= spans[-1][1]:
            spans[-1] = (spans[-1][0], max(spans[-1][1], region.stop))
        else:
            spans.append((region.start, region.stop))
    return spans


def reviewed_s(sheet: Sheet) -> float:
    """The time on accepted pages, less what is unreadable in every lead."""
    lost = [span for span in sheet.unreadable if not span.leads]
    either, only_lost = (sum(b - a for a, b in merged(regions)) for regions in ([*sheet.accepted, *lost], lost))
    return (either - only_lost) / sheet.fs


def is_finished(sheet: Sheet, leads: Sequence[str]) -> bool:
    """The accepted pages span the record, and each lead was on one of them."""
    if not any(page.stop >= sheet.chunks.n_samples for page in sheet.accepted[::-1]):
        return False
    seen = {lead for page in sheet.accepted for lead in page.leads or leads}
    return seen >= {*leads} and merged([*sheet.accepted, *sheet.unreadable]) == [(0, sheet.chunks.n_samples)]
