"""A student's marks, scored against the hidden reference."""

from dataclasses import dataclass
from typing import NamedTuple

from ecgview.analysis.matching import match_waves
from ecgview.analysis.scoring import compare
from ecgview.lab.specimen import Specimen
from ecgview.labels import Labels
from ecgview.record import Record
from ecgview.review.model.counts import Counts
from ecgview.review.model.sheet import Run
from ecgview.review.review import Review
from ecgview.review.storage.keeper import Keeper
from ecgview.waves import Wave, Waves

PRACTICE_S = 5


class Finding(NamedTuple):
    wave: Wave
    verdict: str
    errors_ms: tuple[float | None, ...] = (None, None, None)


@dataclass(frozen=True, eq=False)
class Exercise:
    """A few seconds of one lead. The student marks it in a review that starts empty and is never saved."""

    record: Record
    reference: Labels

    @classmethod
    def of(cls, specimen: Specimen, lead: str) -> "Exercise":
        """It begins and ends between waves, so that everything on it can be marked."""
        waves, fs = specimen.reference_waves(lead), specimen.record.fs
        margin = round(0.06 * fs)
        start = max(0, int(waves.first[0]) - margin) if len(waves) else 0
        waves = waves.take(waves.last < start + PRACTICE_S * fs)
        stop = min(specimen.record.n_samples, int(waves.last.max()) + margin if len(waves) else round(PRACTICE_S * fs))
        record = Record.from_samples(specimen.record.read(start, stop, [lead]), fs, [lead], specimen.record.name)
        reference = specimen.reference
        return cls(record, Labels(reference.name, waves.shifted(-start), kinds=reference.kinds))

    def blank_review(self) -> Review:
        review = Review(self.record, Keeper(self.record, on_disk=False), "student")
        review.add_chunk(review.begin_run(Run("student")), 0, Waves.empty())
        return review

    def mark(self, waves: Waves) -> tuple[Counts, list[Finding]]:
        fs, truth = self.record.fs, self.reference.waves
        result = compare(self.reference, Labels("student", waves), self.record, self.record.leads[0])
        findings = [
            *(Finding(wave, "missed") for wave in result.missed),
            *(Finding(wave, "false") for wave in result.false),
        ]
        misplaced, (theirs, ours) = set(result.misplaced), match_waves(truth, waves, fs)
        for right, marked in zip(truth.take(theirs), waves.take(ours), strict=True):
            pairs = zip(marked.points, right.points, strict=True)
            errors = tuple(None if a is None or b is None else 1000 * (a - b) / fs for a, b in pairs)
            findings.append(Finding(marked, "misplaced" if marked in misplaced else "correct", errors))
        return Counts.of_score(result.score), sorted(findings, key=lambda finding: finding.wave.anchor)
