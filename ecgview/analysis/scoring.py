"""Compares two sets of waves, one to one within 150 ms."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from ecgview.analysis.beat_scoring import BeatScore, compare_beats
from ecgview.analysis.matching import TOLERANCE_MS, match_waves, scoring_window
from ecgview.annotation_set import AnnotationSet
from ecgview.leads import FUSED
from ecgview.record import Record
from ecgview.waves import ABSENT, KINDS, OFFSET, ONSET, QRS, P, Region, T, Waves, held_by

LEARNING_S = 300
CSE_LIMITS_MS = {(P, ONSET): 10.2, (P, OFFSET): 12.7, (QRS, ONSET): 6.5, (QRS, OFFSET): 11.6, (T, OFFSET): 30.6}
"""The CSE working party's limits on the standard deviation of boundary errors."""


def _percent(part: int, whole: int) -> float | None:
    return 100 * part / whole if whole else None


@dataclass(frozen=True, eq=False)
class Tally:
    """One type of wave."""

    missed: int = 0
    false: int = 0
    misplaced: int = 0
    errors_ms: np.ndarray = field(default_factory=lambda: np.empty((0, 3)))
    """Test less reference, for each pair's three points; NaN where either lacks the point."""

    def __add__(self, other: Tally) -> Tally:
        errors = np.concatenate([self.errors_ms, other.errors_ms])
        return Tally(self.missed + other.missed, self.false + other.false, self.misplaced + other.misplaced, errors)

    @property
    def found(self) -> int:
        return len(self.errors_ms)

    @property
    def labelled(self) -> int:
        return self.found + self.missed

    @property
    def sensitivity(self) -> float | None:
        return _percent(self.found, self.labelled)

    @property
    def predictivity(self) -> float | None:
        return _percent(self.found, self.found + self.false)

    @property
    def f1(self) -> float | None:
        return _percent(2 * self.found, self.labelled + self.found + self.false)

    def errors(self, point: int) -> np.ndarray:
        column = self.errors_ms[:, point]
        return column[~np.isnan(column)]


@dataclass(frozen=True, eq=False)
class Score:
    tallies: tuple[Tally, ...] = (Tally(), Tally(), Tally())
    beats: BeatScore | None = None
    """Where both sets classify their beats."""

    @classmethod
    def total(cls, scores: Iterable[Score]) -> Score:
        every = list(scores)
        tallies = tuple(sum((score.tallies[kind] for score in every), Tally()) for kind in range(len(KINDS)))
        beats = [score.beats for score in every if score.beats]
        return cls(tallies, BeatScore.total(beats) if beats else None)

    @property
    def corrections_per_100(self) -> float | None:
        faults = sum(tally.missed + tally.false + tally.misplaced for tally in self.tallies)
        return _percent(faults, sum(tally.labelled for tally in self.tallies))


@dataclass(frozen=True, eq=False)
class Comparison:
    score: Score
    leads: tuple[str, ...]
    covered: tuple[Region, ...]
    missed: Waves
    """Waves of the reference that the test lacks."""
    false: Waves
    misplaced: Waves
    """Waves of the test; `misplaced_from` has their partners in the reference."""
    misplaced_from: Waves


def boundary_errors(
    truth: Waves, found: Waves, fs: float, tolerance_ms: Sequence[float]
) -> tuple[np.ndarray, np.ndarray]:
    """For pairs of waves, the error of each point in ms, and whether the pair is misplaced."""
    given = truth.points != ABSENT
    errors = np.where(given & (found.points != ABSENT), found.points - truth.points, np.nan) * 1000 / fs
    close = (np.abs(errors) <= np.array(tolerance_ms)[truth.kind, None]) | ~given
    return errors, ~(close[:, ONSET] & close[:, OFFSET])


def compare(
    reference: AnnotationSet,
    test: AnnotationSet,
    record: Record,
    lead: str | None = None,
    tolerance_ms: Sequence[float] = TOLERANCE_MS,
    skip_learning: bool = False,
) -> Comparison:
    """`lead` limits the comparison. Labels that belong to no lead meet that lead, or else the record's first.

    A pair is misplaced when the reference's onset or offset is not met within the tolerance.
    """
    default = FUSED if test.is_shared else next((name for name in record.leads if name in test.leads), record.leads[0])
    reference = reference.on_leads([lead or default])
    leads = (lead,) if lead else tuple(name for name in reference.leads if name != FUSED or name == default)
    test = test.on_leads(leads)
    ignored = [*reference.ignored, *reference.unvouched, *test.unreadable]
    if skip_learning:
        ignored.append(Region(0, round(LEARNING_S * record.fs)))
    wanted = Region(0, 1 << 62, leads or (default,), reference.kinds)
    truth, found = (w.take(wanted.holds(w) & ~held_by(ignored, w)) for w in (reference.waves, test.waves))
    found = found.take(~held_by(test.flutter, found))  # as in bxb, its own flutter hides no miss

    i, j = match_waves(truth, found, record.heart_fs, scoring_window(record.heart_fs))
    errors, off = boundary_errors(truth.take(i), found.take(j), record.fs, tolerance_ms)
    missed, false = truth.take(np.delete(np.arange(len(truth)), i)), found.take(np.delete(np.arange(len(found)), j))
    missed = missed.take(held_by(test.covered, missed) | test.claims_all)
    false = false.take(held_by(reference.covered, false) & (not reference.selective))

    def tally(kind: int) -> Tally:
        paired = truth.kind[i] == kind
        unpaired = int((missed.kind == kind).sum()), int((false.kind == kind).sum())
        return Tally(*unpaired, int(off[paired].sum()), errors[paired])

    start = round(LEARNING_S * record.fs) * skip_learning
    covered = (r._replace(start=max(r.start, start), stop=min(r.stop, record.n_samples)) for r in reference.covered)
    return Comparison(
        Score(tuple(map(tally, range(len(KINDS)))), compare_beats(reference, test, record, start)),
        leads,
        tuple(region for region in covered if region.start < region.stop),
        missed,
        false,
        found.take(j[off]),
        truth.take(i[off]),
    )
