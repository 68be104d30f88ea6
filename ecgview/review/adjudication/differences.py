"""Finds all that two sides agree on and all that they dispute."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ecgview.analysis.intervals import owners
from ecgview.analysis.matching import MATCH_S, match_times, match_waves
from ecgview.analysis.scoring import LEARNING_S, Comparison, Tally, boundary_errors, compare
from ecgview.beats import UNLABELLED, BeatLabels, Rhythm, classes_of
from ecgview.leads import FUSED
from ecgview.record import Record
from ecgview.review.adjudication.disputes import (
    BeatDispute,
    DecisionDispute,
    Dispute,
    ReadabilityDispute,
    RhythmDispute,
    WaveDispute,
)
from ecgview.review.adjudication.sides import Side
from ecgview.review.adjudication.stretches import readability_stretches, rhythm_stretches
from ecgview.review.model.decisions import ABOUT_EVENTS, Decisions, Topic
from ecgview.spans import Spans
from ecgview.waves import Region, Waves, held_by


@dataclass(frozen=True, eq=False)
class Differences:
    first: Side
    second: Side
    comparison: Comparison
    disputes: list[Dispute]
    """In the order of `position`."""
    agreed_labels: BeatLabels
    """With the agreed rhythms."""
    agreed_otherwise: list[ReadabilityDispute | DecisionDispute | WaveDispute]
    """They are stated like disputes, and either side may be taken."""
    hidden: Sequence[Dispute] = ()
    """Further disputes, outside the lead or the time that is being looked at."""

    @property
    def is_between_reviews(self) -> bool:
        return self.first.is_review and self.second.is_review

    @property
    def names(self) -> str:
        return pair_name(self.first.name, self.second.name)

    def name_of(self, dispute: Dispute) -> str:
        """In the log, whichever side comes first."""
        place = dispute.place
        at = min(wave.anchor for wave in dispute.waves if wave) if isinstance(dispute, WaveDispute) else place.start
        return f"{self.names}: {' '.join([*place.leads, dispute.subject])} at {at}"


def pair_name(first: str, second: str) -> str:
    return " and ".join(sorted((first, second)))


def position(dispute: Dispute, record: Record) -> tuple[int, int, str]:
    """By time, and then by lead."""
    place = dispute.place
    return place.start, (*record.leads, FUSED).index(place.leads[0]) if place.leads else -1, dispute.subject


def _pairs(first: Waves, second: Waves) -> Iterator[WaveDispute]:
    return map(WaveDispute, zip(first, second, strict=True))


def _alone(waves: Waves, side: int) -> Iterator[WaveDispute]:
    return (WaveDispute((None, wave) if side else (wave, None)) for wave in waves)


def _between_reviews(
    sides: tuple[Side, Side], record: Record, tolerance_ms: tuple[float, ...]
) -> Iterator[WaveDispute]:
    """One reviewer's correction is a dispute even where the other never looked, or it would be lost."""
    ignored = [region for side in sides for region in side.settled.ignored]
    looked = [region for side in sides for region in side.settled.covered]
    first, second = (side.shown.waves.take(~held_by(ignored, side.shown.waves)) for side in sides)
    i, j = match_waves(first, second, record.heart_fs)
    differs = boundary_errors(first.take(i), second.take(j), record.fs, tolerance_ms)[1]
    differs &= held_by(looked, first.take(i)) | held_by(looked, second.take(j))
    yield from _pairs(first.take(i[differs]), second.take(j[differs]))
    for side, (waves, paired) in enumerate(((first, i), (second, j))):
        rest = waves.take(np.delete(np.arange(len(waves)), paired))
        yield from _alone(rest.take(held_by(looked, rest)), side)


def _marked_wrong(sides: tuple[Side, Side], fs: float) -> Iterator[WaveDispute]:
    """Those that both marked wrong are among them."""
    first, second = sides
    i, j = match_waves(first.wrong, second.wrong, fs)
    yield from (WaveDispute(both.waves, (True, True)) for both in _pairs(first.wrong.take(i), second.wrong.take(j)))
    for side, shared in enumerate((i, j)):
        own = sides[side].wrong.take(np.delete(np.arange(len(sides[side].wrong)), shared))
        theirs = sides[1 - side].shown.waves
        partners = dict(zip(*(rows.tolist() for rows in match_waves(own, theirs, fs)), strict=True))
        for row, wave in enumerate(own):
            other = theirs.row(partners[row]) if row in partners else None
            yield WaveDispute((other, wave), (False, True)) if side else WaveDispute((wave, other), (True, False))


def _labels(sides: tuple[Side, Side], fs: float) -> tuple[BeatLabels, list[BeatDispute]]:
    """Of the beats that both have. A classifier knows only classes, so symbols are compared only between reviews."""
    first, second = (side.shown.beats for side in sides)
    i, j = match_times(first.at, second.at, MATCH_S * fs)
    first, second, are_reviews = first.take(i), second.take(j), all(side.is_review for side in sides)
    settled = np.array(
        [np.isin(own.at, side.settled.beats.at) for own, side in zip((first, second), sides, strict=True)]
    )
    differs = first.symbol != second.symbol if are_reviews else classes_of(first.symbol) != classes_of(second.symbol)
    known = (first.symbol != UNLABELLED) & (second.symbol != UNLABELLED)
    known &= ~Spans.of(span for side in sides for span in side.settled.ignored if not span.leads).touch(
        first.at, first.at
    )
    disputed = known & differs & (settled.any(axis=0) if are_reviews else settled.all(axis=0))
    rows = zip(*(column[disputed].tolist() for column in (first.at, first.symbol, second.symbol)), strict=True)
    return first.take(known & ~differs & settled.all(axis=0)), [BeatDispute(at, (a, b)) for at, a, b in rows]


def _by_beat(disputes: list[WaveDispute], sides: tuple[Side, Side], fs: float) -> Iterator[Dispute]:
    """The waves of a beat that only one side has are one dispute, and not three in every lead."""
    yield from (each for each in disputes if all(each.waves))
    paired = match_times(sides[0].shown.beats.at, sides[1].shown.beats.at, MATCH_S * fs)
    for side, beats in enumerate(each.shown.beats for each in sides):
        own, folded = [each for each in disputes if not each.waves[1 - side]], dict[int, list[WaveDispute]]()
        rows = owners(Waves.from_rows(each.wave for each in own), beats.at, fs)
        for dispute, row, is_alone in zip(own, rows.tolist(), (rows >= 0) & ~np.isin(rows, paired[side]), strict=True):
            if is_alone:
                folded.setdefault(row, []).append(dispute)
            else:
                yield dispute
        for row, waves in folded.items():
            label = str(beats.symbol[row])
            yield BeatDispute(int(beats.at[row]), ("", label) if side else (label, ""), tuple(waves))


def _decisions(first: Decisions, second: Decisions, fs: float) -> Iterator[DecisionDispute]:
    for topic in (topic for topic in Topic if topic != Topic.DISPUTE):
        theirs: dict[Any, Any] = second.about(topic)
        for subject, value in first.about(topic).items():
            same = next((key for key in theirs if key.matches(subject, fs)), None) if topic in ABOUT_EVENTS else subject
            yield DecisionDispute(topic, subject, (value, theirs.pop(same, None)))
        yield from (DecisionDispute(topic, subject, (None, value)) for subject, value in theirs.items())


def _with_their_labels(disputes: list[Dispute], sides: tuple[Side, Side], fs: float) -> list[Dispute]:
    """A verdict takes in what its rejection changed. Chosen apart, the two could contradict each other."""
    verdicts = [each for each in disputes if isinstance(each, DecisionDispute) and each.topic == Topic.VERDICT]
    for verdict in verdicts:
        steps = [edit for side in sides for event, edit in side.rejections.items() if event.matches(verdict.about, fs)]
        changed: dict[type, Spans] = {
            ReadabilityDispute: Spans.of(span for edit in steps for span in edit.unreadable),
            RhythmDispute: Spans.of(span for edit in steps for span in edit.rhythms),
            BeatDispute: Spans.of(
                (at - round(MATCH_S * fs), at + round(MATCH_S * fs))
                for edit in steps
                for at in edit.labels["at"].tolist()
            ),
        }
        labels = tuple(
            each
            for kind, spans in changed.items()
            for each in (disputes if spans else ())
            if type(each) is kind
            and spans.within(each.place.start, each.place.stop)
            and not (isinstance(each, BeatDispute) and "" in each.labels)
        )
        taken = {*map(id, (verdict, *labels))}
        disputes = [*(each for each in disputes if id(each) not in taken), replace(verdict, parts=labels)]
    return disputes


def agreement(
    first: Side,
    second: Side,
    record: Record,
    lead: str | None,
    tolerance_ms: Sequence[float],
    skip_learning: bool = False,
) -> Comparison:
    """Of what the two have settled. A wave that one reviewer marked wrong and the other did not is a disagreement.

    Against any other set it is left out, since its reviewer has not said what is right.
    """
    result = compare(first.settled, second.settled, record, lead, tolerance_ms, skip_learning)
    if not (first.is_review and second.is_review):
        return result
    tallies = list(result.score.tallies)
    wanted = Region(round(LEARNING_S * record.fs) * skip_learning, record.n_samples, result.leads)
    for own, other in ((first, second), (second, first)):
        is_judged = held_by(other.settled.covered, own.wrong) & ~held_by(other.settled.ignored, own.wrong)
        wrong = own.wrong.take(wanted.holds(own.wrong) & is_judged)
        i, j = match_waves(wrong, other.settled.waves, record.heart_fs)
        # A partner that lies clear of the wrong wave has been counted as unpaired.
        paired, alone = (
            wrong.kind[i[held_by(own.settled.ignored, other.settled.waves.take(j))]],
            np.delete(wrong.kind, i),
        )
        for kind in range(len(tallies)):
            misplaced, unpaired = int((paired == kind).sum()), int((alone == kind).sum())
            missed, false = (unpaired, 0) if own is first else (0, unpaired)
            tallies[kind] += Tally(missed, false, misplaced, np.full((misplaced, 3), np.nan))
    return replace(result, score=replace(result.score, tallies=tuple(tallies)))


def differences(
    first: Side, second: Side, comparison: Comparison, record: Record, tolerance_ms: tuple[float, ...]
) -> Differences:
    """`comparison` is of what the two have settled."""
    sides, fs = (first.on_leads(comparison.leads), second.on_leads(comparison.leads)), record.heart_fs
    agreed: list[ReadabilityDispute | DecisionDispute | WaveDispute] = []
    disputes: list[Dispute] = []
    if first.decisions and second.decisions:
        disputes += _by_beat(list(_between_reviews(sides, record, tolerance_ms)), sides, fs)
        for wrong in _marked_wrong(sides, fs):
            (agreed if all(wrong.marked_wrong) else disputes).append(wrong)
        for decision in _decisions(first.decisions, second.decisions, fs):
            (agreed if decision.values[0] == decision.values[1] else disputes).append(decision)
    else:
        disputes += [*_alone(comparison.missed, 0), *_alone(comparison.false, 1)]
        disputes += _pairs(comparison.misplaced_from, comparison.misplaced)
    for stretch in readability_stretches(*sides, record):
        (agreed if stretch.is_agreed else disputes).append(ReadabilityDispute(stretch))
    (labels, disputed_labels), rhythms = _labels(sides, fs), rhythm_stretches(*sides, record)
    disputes += [*disputed_labels, *(RhythmDispute(stretch) for stretch in rhythms if not stretch.is_agreed)]
    spans = (Rhythm(stretch.start, stretch.stop, stretch.names[0]) for stretch in rhythms if stretch.is_agreed)
    disputes = sorted(_with_their_labels(disputes, sides, fs), key=lambda dispute: position(dispute, record))
    return Differences(*sides, comparison, disputes, BeatLabels.of(labels.at, labels.symbol, rhythms=spans), agreed)
