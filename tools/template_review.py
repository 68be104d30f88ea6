"""How many actions on templates bring a record's V sensitivity and predictivity to 99 %. Rewrites its table."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ecgview.analysis.beat_scoring import compare_beats
from ecgview.analysis.matching import MATCH_S, match_times
from ecgview.analysis.templates import MIXED, Group, ShapeSorter, grouped
from ecgview.annotation_set import AnnotationSet
from ecgview.beats import BeatLabels, Beats, classes_of
from ecgview.detectors.chunks import Chunks
from ecgview.formats.references import load_reference
from ecgview.record import Record
from ecgview.review.editing.groups import ARTEFACT
from ecgview.spans import Spans
from ecgview.waves import Waves
from tools.beat_training.evaluation import Result
from tools.benchmark import Benchmark, command_line, progress, require, table

GOAL, FEW = 99, 15
SCREENFUL = 16
"""The members that the pane shows at first on a screen of 1366 × 768."""
_CLEAR_MAJORITY = 0.75
_EITHER = "*"


class Effort(NamedTuple):
    """Infinite where the reviewer finishes short of the goal."""

    actions: float
    with_picks: float
    with_groups: float


@dataclass
class Reviewer:
    """Knows the truth of a beat only once it is on screen, and nothing of the score."""

    record: Record
    suggested: BeatLabels
    reference: AnnotationSet

    def __post_init__(self) -> None:
        at, true = self.suggested.at, self.reference.beats
        self.label, self.reviewed = self.suggested.symbol.copy(), np.zeros(len(at), bool)
        self.truth = np.full(len(at), ARTEFACT, "U1")
        i, j = match_times(true.at, at, int(MATCH_S * self.record.fs + 1e-9))
        self.truth[j] = classes_of(true.symbol)[i]
        unscored = Spans.of(span for span in self.reference.ignored if not span.leads).touch(at, at)
        self.truth[unscored | np.isin(self.truth, ["F", "Q"])] = _EITHER
        self.actions = self.picks = self.opened = 0
        self._sorter = ShapeSorter()

    def groups(self) -> list[Group]:
        at, chunks = self.suggested.at.astype(float), Chunks.of(self.record)
        beats = replace(
            Beats.in_turn(at, at, np.ones(len(at), bool), np.full((len(at), 5), np.nan)),
            label=self.label,
            reviewed=self.reviewed,
            confidence=np.where(self.label == self.suggested.symbol, self.suggested.confidence, np.nan),
        ).take(self.label != ARTEFACT)
        parts = [
            self._sorter.members(self.record, chunk, beats.between(*chunks.bounds(chunk)))
            for chunk in range(len(chunks))
        ]
        return grouped(np.concatenate(parts))

    def rates(self) -> tuple[float | None, ...]:
        beats = replace(self.suggested, symbol=self.label).take(self.label != ARTEFACT)
        score = compare_beats(
            self.reference, AnnotationSet("", Waves.empty(), claims_all=True, beats=beats), self.record
        )
        assert score
        return score.rates("V")[:2]

    def _rows(self, members: np.ndarray) -> np.ndarray:
        return np.searchsorted(self.suggested.at, members["at"])

    def _wrong(self, rows: np.ndarray) -> np.ndarray:
        return rows[(self.truth[rows] != _EITHER) & ((self.truth[rows] == "V") != (self.label[rows] == "V"))]

    def _give(self, rows: np.ndarray, symbol: str, seen: np.ndarray) -> None:
        self.label[rows[np.isin(rows, seen) | ~self.reviewed[rows]]] = symbol
        self.reviewed[np.intersect1d(rows, seen)] = True
        self.actions += 1

    def work(self) -> Iterator[None]:
        """Goes through the groups as they are listed, and pauses after each verdict."""
        done: set[tuple[str, int]] = set()
        while group := next((each for each in self.groups() if each.key not in done), None):
            done.add(group.key)
            self.opened += 1
            rows, sample = self._rows(group.members), self._rows(group.sample)
            # An overlay shows what its beats have in common, which a mixed group's do not.
            readable = group.shape != MIXED or len(rows) <= SCREENFUL
            if readable and len(wrong := self._wrong(sample)) >= _CLEAR_MAJORITY * len(sample):
                symbols, counts = np.unique(self.truth[wrong], return_counts=True)
                self._give(rows, symbol := str(symbols[counts.argmax()]), rows[:SCREENFUL])
                done.discard((symbol, group.shape))
                yield
            else:
                yield from self._correct_members(rows)

    def _correct_members(self, rows: np.ndarray) -> Iterator[None]:
        """Pages on until a screenful has no error, and then gives each label to the beats that were picked for it."""
        shown = SCREENFUL
        while shown < len(rows) and len(self._wrong(rows[shown - SCREENFUL : shown])):
            shown += SCREENFUL
            self.actions += 1
        wrong = self._wrong(rows[:shown])
        for symbol in np.unique(self.truth[wrong]).tolist():
            picked = np.isin(rows[:shown], wrong[self.truth[wrong] == symbol])
            runs = np.diff(np.flatnonzero(np.diff(np.r_[False, picked, False])))[::2]
            self.picks += int(np.minimum(runs, 2).sum())
            self._give(rows[:shown][picked], symbol, rows[:shown])
            yield


def _reached(reviewer: Reviewer) -> bool:
    return all(rate is None or rate >= GOAL for rate in reviewer.rates())


def effort(reviewer: Reviewer) -> Effort:
    if not (_reached(reviewer) or any(_reached(reviewer) for _ in reviewer.work())):
        return Effort(np.inf, np.inf, np.inf)
    return Effort(*np.cumsum([reviewer.actions, reviewer.picks, reviewer.opened]).tolist())


def _reviewer(header: Path) -> Reviewer:
    record, found, _ = Result.of(header)
    return Reviewer(record, found.beats, load_reference("atr", record))


def _row(name: str, efforts: list[Effort]) -> list[object]:
    counts = np.array(efforts).reshape(-1, len(Effort._fields))
    medians = [f"{median:g}" if np.isfinite(median) else "-" for median in np.median(counts, axis=0)]
    return [name, len(counts), *medians, (counts[:, 0] <= FEW).sum(), np.isinf(counts[:, 0]).sum()]


def main() -> None:
    arguments = command_line("template_review", __doc__).parse_args()
    require(databases := ["mitdb", "svdb"])
    page = Benchmark("docs/effort.md", arguments.trial)
    headers = [header for database in databases for header in page.headers(database, held_out=True)]
    efforts = [effort(_reviewer(header)) for header in progress(headers, "reviewing")]
    rows = [_row("All", efforts), _row("Below 99 % at first", [each for each in efforts if each.actions])]
    columns = ["", "Records", "Median actions", "With picks", "And with groups opened"]
    page.publish("templates", table([*columns, f"Records within {FEW} actions", "Never at 99 %"], rows))


if __name__ == "__main__":
    main()
