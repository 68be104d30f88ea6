"""A strip for a student to mark or label, and the verdict against its hidden reference."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ecgview.analysis.matching import MATCH_S, match_waves, nearest
from ecgview.analysis.scoring import compare
from ecgview.annotation_set import AnnotationSet
from ecgview.beats import FIBRILLATION, ORDINARY, RHYTHMS, UNLABELLED, BeatLabels, classes_of, rhythm_at
from ecgview.formats.references import PER_LEAD
from ecgview.lab.specimen import WITH_NOISE, is_synthetic
from ecgview.record import Record
from ecgview.review.model.counts import Counts
from ecgview.review.model.state import Run
from ecgview.review.review import Review
from ecgview.review.storage.review_file import ReviewFile
from ecgview.waves import QRS, P, Region, Wave, Waves, held_by

WAVES, BEATS = TASKS = ("waves", "beats")
NOT_COUNTED = "not counted"
_SAME_WAVE = 0.5
"""The share of their joint length that two marks must have in common."""


class Finding(NamedTuple):
    at: int
    name: str
    verdict: str
    details: tuple[float | str | None, ...] = ()
    """A wave's errors in ms at onset, peak and offset, or a beat's right label."""


def scratch_review(record: Record, waves: Waves | None = None) -> Review:
    """It is never saved."""
    review = Review(record, ReviewFile(record, on_disk=False), "student")
    review.add_chunk(review.begin_run(Run("student")), 0, waves or Waves.empty())
    return review


@dataclass(frozen=True, eq=False)
class Exercise:
    """A few seconds of one lead."""

    record: Record
    reference: AnnotationSet
    task: str
    origin: str
    rhythm: str = ""
    """The right name, where it is known."""
    rhythms: Sequence[str] = ()
    """The names to choose from."""

    @property
    def veiled_origin(self) -> str:
        """Records are often named after their rhythm."""
        return self.origin if is_synthetic(self.record) else "A recording" + WITH_NOISE * (WITH_NOISE in self.origin)

    @property
    def reference_in_words(self) -> AnnotationSet:
        """For a student, who knows neither the endings of annotation files nor their codes for rhythms."""
        reference, name = self.reference, self.reference.name
        if name == PER_LEAD:
            name = "the record's annotations of this lead"
        elif reference.source.content:
            name = f"the record's annotations, in {self.record.name}.{name}"
        rhythms = tuple(
            span if span.name == ORDINARY else span._replace(name=RHYTHMS.get(span.name, span.name))
            for span in reference.beats.rhythms
        )
        return replace(reference, name=name, beats=replace(reference.beats, rhythms=rhythms))

    def review(self, marks: Waves | None = None) -> Review:
        """To label beats, the student is given their places."""
        if self.task == WAVES:
            return scratch_review(self.record, marks)
        at = self.reference.beats.at
        return scratch_review(self.record, Waves.of(self.record.leads, 0, QRS, np.column_stack([at - 1, at, at + 1])))

    def _may_be_real(self, mark: Wave) -> bool:
        """Annotators pass over P waves that are hidden or not conducted, so their silence proves nothing."""
        if (
            is_synthetic(self.record)
            or rhythm_at(self.reference.beats.rhythms, np.array([mark.anchor])) == FIBRILLATION
        ):
            return False
        waves = self.reference.waves
        shared = np.minimum(waves.last, mark.last) - np.maximum(waves.first, mark.first)
        joint = np.maximum(waves.last, mark.last) - np.minimum(waves.first, mark.first)
        return not (shared > _SAME_WAVE * joint).any()

    def mark(self, waves: Waves) -> tuple[Counts, list[Finding]]:
        fs, lead, reference = self.record.fs, self.record.leads[0], self.reference
        extra = compare(reference, AnnotationSet("", waves), self.record, lead).false
        excused = (w for w in extra.take(extra.kind == P) if self._may_be_real(w))
        unsure = (*reference.unvouched, *(Region(w.anchor, w.anchor + 1, kinds=("P",)) for w in excused))
        result = compare(replace(reference, unvouched=unsure), AnnotationSet("", waves), self.record, lead)
        findings = {wave: Finding(wave.anchor, wave.wave, NOT_COUNTED) for wave in waves}
        waves = waves.take(~held_by((*unsure, *reference.ignored), waves))
        misplaced, (theirs, ours) = set(result.misplaced), match_waves(reference.waves, waves, fs)
        for right, marked in zip(reference.waves.take(theirs), waves.take(ours), strict=True):
            pairs = zip(marked.points, right.points, strict=True)
            errors = tuple(None if a is None or b is None else 1000 * (a - b) / fs for a, b in pairs)
            verdict = "misplaced" if marked in misplaced else "correct"
            findings[marked] = Finding(marked.anchor, marked.wave, verdict, errors)
        for verdict, faulty in (("undetected", result.missed), ("false", result.false)):
            findings |= {wave: Finding(wave.anchor, wave.wave, verdict) for wave in faulty}
        return Counts.of_score(result.score), sorted(findings.values(), key=lambda finding: finding.at)

    def mark_beats(self, given: BeatLabels) -> list[Finding]:
        """By class, so N is right for a bundle branch block. Fusion and unclassifiable beats are not counted."""
        truth, findings = self.reference.beats, []
        said = np.append(given.symbol, UNLABELLED)[nearest(given.at, truth.at, MATCH_S * self.record.fs)]
        for at, symbol, right, label in zip(truth.at, truth.symbol, classes_of(truth.symbol), said, strict=True):
            verdict = NOT_COUNTED if right in "FQ" else "correct" if label == right else "wrong"
            findings.append(Finding(int(at), "none" if label == UNLABELLED else label, verdict, (symbol,)))
        return findings


def with_slips(waves: Waves, slips: Sequence[str], fs: float) -> Waves:
    """`T2+50` ends the second T wave 50 ms late, `T2=P` calls it a P wave, and `T2=` leaves it out."""
    rows: dict[str, Wave] = {}
    for wave in waves:
        rows[f"{wave.wave}{1 + sum(w.wave == wave.wave for w in rows.values())}"] = wave
    for slip in slips:
        if "+" in slip:
            name, ms = slip.split("+")
            rows[name] = rows[name]._replace(offset=rows[name].last + round(float(ms) * fs / 1000))
        else:
            name, kind = slip.split("=")
            rows[name] = rows[name]._replace(wave=kind)
    return Waves.from_rows(wave for wave in rows.values() if wave.wave)
