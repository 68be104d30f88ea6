"""The validation table, after Figure 6 of Burton-Krahn, Illner and Steacy (1997)."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ecgview.analysis.beat_tally import BeatTally
from ecgview.analysis.scoring import Comparison
from ecgview.record import Record
from ecgview.review.adjudication.unsettled import OpenDifference, open_differences, unsettled_note
from ecgview.review.model.beat_counts import count_beats
from ecgview.review.model.counts import Counts, WaveOutcome, count
from ecgview.review.model.coverage import coverage
from ecgview.review.model.state import ReviewState
from ecgview.review.review import Review
from ecgview.review.storage.copies import independent_reviewers
from ecgview.spans import Spans
from ecgview.version import __version__
from ecgview.waves import KINDS

_SPLIT = (WaveOutcome.MISPLACED, WaveOutcome.UNDETECTED, WaveOutcome.FALSE)
_ECTOPICS = ("V", "S")
HEADER = (
    "record", "leads", "reviewed_s",
    *(f"{kind}_{column}" for kind in KINDS for column in ("tot", "corr", "miss")),
    *(f"{kind}_{verdict.name.lower()}" for kind in KINDS for verdict in _SPLIT),
    "propagated", "coverage", "detector", "version", "reviewer", "tolerance_ms", "note",
    "beat_tot", "beat_corr", "beat_relabelled", "beat_undetected", "beat_false",
    *(f"{name}_{column}" for name in _ECTOPICS for column in ("tot", "corr", "false")),
    "rhythm_s", "rhythm_corrected_s",
)  # fmt: skip
KEY = {
    "P_tot, QRS_tot, T_tot": "The waves that were reviewed, each lead's by itself: correct and missed together",
    "…_corr": "Correct: accepted, or moved by no more than the tolerance. The last row has their share of the total",
    "…_miss": "Missed: misplaced and undetected together",
    "…_misplaced": "Found by the detector, but moved by more than the tolerance or marked wrong",
    "…_undetected": "Added by the reviewer",
    "…_false": "Deleted by the reviewer. These are in no total",
    "reviewed_s, coverage": "The seconds that were accepted, and their share of the record as the mean over the leads",
    "propagated": "Waves that were corrected by applying a correction to similar beats",
    "detector, version": "The method that was judged, with its version and settings",
    "tolerance_ms": "How far a marker may be moved while its wave still counts as correct",
    "beat_…": "The same for the beats' labels. A relabelled beat was given another class",
    "V_…, S_…": "Ventricular and supraventricular beats: all, those labelled rightly, and others wrongly labelled so",
    "rhythm_s, rhythm_corrected_s": "The seconds whose rhythm was reviewed, and those in which it was changed",
    "Intervals": "What was set under Intervals is in the measurements and the report, and in no count",
}


@dataclass(frozen=True)
class Summary:
    """One review's line of the table."""

    record: str
    leads: tuple[str, ...]
    reviewed_s: float
    per_lead_s: float
    """The mean over the leads of the time that was reviewed in each."""
    duration_s: float
    counts: Counts
    detector: str
    version: str
    reviewers: tuple[str, ...]
    tolerance_ms: tuple[float, ...]
    is_all_seen: bool = False
    """Every lead has been seen from start to end."""
    beats: BeatTally = field(default_factory=BeatTally)
    finds: tuple[str, ...] = KINDS
    has_judgements: bool = False
    """The reviewer has said something that is in no count, such as a verdict on an event."""
    other_reviews: tuple[str, ...] = ()
    """The names of independent reviews, where this one is empty."""
    open_differences: Sequence[OpenDifference] = ()
    misreading: str = ""
    """How the detector read the signal, if the record is now read otherwise."""

    @classmethod
    def of(cls, review: Review, tolerance_ms: Sequence[float] | None = None) -> Summary:
        given = (review.reviewers, review.has_judgements, review.misreading, tolerance_ms)
        return cls._of_state(review.state, review.record, *given)

    @classmethod
    def deferred(cls, review: Review, tolerance_ms: Sequence[float] | None = None) -> Callable[[], Summary]:
        """Of the review as it is now, to be counted later and in any thread. It looks for other reviews on disk."""
        record, name, is_saved = review.record, review.name, review.file.on_disk
        given = (
            review.state.snapshot(),
            record,
            review.reviewers,
            review.has_judgements,
            review.misreading,
            tolerance_ms,
        )

        def summarise() -> Summary:
            summary = cls._of_state(*given)
            others = () if summary.is_reviewed or not is_saved else independent_reviewers(record)
            return replace(summary, other_reviews=tuple(other for other in others if other != name))

        return summarise

    @classmethod
    def _of_state(
        cls,
        state: ReviewState,
        record: Record,
        reviewers: tuple[str, ...],
        has_judgements: bool,
        misreading: str,
        tolerance_ms: Sequence[float] | None,
    ) -> Summary:
        tolerance = tuple(tolerance_ms or state.decisions.tolerance_ms)
        counts, run, seen = count(state, tolerance), state.run, coverage(state)
        settings = ", ".join(f"{name}={value:g}" for name, value in run.params.items())
        return cls(
            record.name,
            tuple(lead for lead in dict.fromkeys([*state.leads, *sorted(counts.leads)]) if lead in counts.leads),
            seen.reviewed_s,
            seen.per_lead_s,
            record.duration_s,
            counts,
            run.detector,
            f"{run.version} ({settings})" if settings else run.version,
            reviewers,
            tolerance,
            seen.finished,
            count_beats(state),
            tuple(run.finds),
            has_judgements,
            open_differences=open_differences(state.decisions),
            misreading=misreading,
        )

    @classmethod
    def of_comparison(
        cls, record: Record, comparison: Comparison, names: tuple[str, str], tolerance_ms: Sequence[float]
    ) -> Summary:
        """`names` are those of the test and of the reference, which stands in for the reviewer."""
        seconds = Spans.of(comparison.covered).length / record.fs
        counts, tolerance = Counts.of_score(comparison.score), tuple(tolerance_ms)
        beats = comparison.score.beats.tally if comparison.score.beats else BeatTally()
        times = (seconds, seconds, record.duration_s)
        return cls(record.name, comparison.leads, *times, counts, names[0], "", names[1:], tolerance, beats=beats)

    @property
    def has_counts(self) -> bool:
        return bool(self.counts.table.any() or self.counts.propagated or self.reviewed_s or self.beats)

    @property
    def finished(self) -> bool:
        return self.is_all_seen and not self.open_differences

    @property
    def unsettled(self) -> str:
        return unsettled_note(self.open_differences)

    @property
    def percent_done(self) -> int:
        return 100 if self.is_all_seen else min(99, round(100 * self.per_lead_s / self.duration_s))

    @property
    def is_reviewed(self) -> bool:
        return self.has_counts or self.has_judgements or bool(self.open_differences)

    @property
    def note(self) -> str:
        if self.other_reviews:
            return f"Nothing in this review. There are independent reviews by {', '.join(self.other_reviews)}."
        if not self.has_counts:
            return f"No wave or beat was reviewed. {self.unsettled}".strip() if self.is_reviewed else "Not reviewed."
        return self.caveats

    @property
    def caveats(self) -> str:
        """What a reader must know to take the figures rightly."""
        picked, by_peak, notes = self.counts.picked, self.counts.by_peak, [self.unsettled] * bool(self.unsettled)
        if self.misreading and self.has_counts:
            notes.append(f"The waves were detected {self.misreading}; open the record to detect them afresh.")
        if picked:
            how = "picked or propagated" if self.counts.propagated else "picked one by one,"
            notes.append(f"{_waves_were(picked)} {how} outside accepted pages, so accuracy is biased.")
        if by_peak:
            notes.append(f"{_waves_were(by_peak)} judged by the peak alone; accept those pages again to judge limits.")
        if self.per_lead_s < self.reviewed_s - 0.05 and not self.is_all_seen:
            notes.append("Not every lead was reviewed for all of that time; coverage is the mean over the leads.")
        if self.beats.picked:
            notes.append("Beats that were reviewed outside accepted pages count too, which biases the beat columns.")
        if unsought := [kind for k, kind in enumerate(KINDS) if kind not in self.finds and self.counts.tot(k)]:
            notes.append(f"{self.detector} does not look for {' or '.join(unsought)} waves.")
        return " ".join(notes)

    @property
    def tolerance_text(self) -> str:
        return ", ".join(f"{kind} {limit:g}" for kind, limit in zip(KINDS, self.tolerance_ms, strict=True))


def saved_summary(record: Record, name: str = "", tolerance_ms: Sequence[float] | None = None) -> Summary:
    with Review.read(record, name) as review:
        return Summary.deferred(review, tolerance_ms)()


def pooling_note(summaries: Iterable[Summary]) -> str:
    """Says where totals add up figures that are not alike."""
    counted = [summary for summary in summaries if summary.has_counts]
    mixtures = {
        "detectors": dict.fromkeys(f"{summary.detector} {summary.version}".strip() for summary in counted),
        "tolerances in ms": dict.fromkeys(summary.tolerance_text for summary in counted),
    }
    mixed = (
        f"The totals pool {len(each)} {what}: {'; '.join(each)}." for what, each in mixtures.items() if len(each) > 1
    )
    return " ".join(mixed)


def _waves_were(number: int) -> str:
    return "1 wave was" if number == 1 else f"{number} waves were"


def count_cells(counts: Counts) -> list[int]:
    """The cells from `P_tot` to `T_false`."""
    kinds = range(len(KINDS))
    return [
        *(cell for k in kinds for cell in (counts.tot(k), counts.of(k, WaveOutcome.CORRECT), counts.miss(k))),
        *(counts.of(k, verdict) for k in kinds for verdict in _SPLIT),
    ]


def beat_cells(tally: BeatTally) -> list[float]:
    """The cells from `beat_tot` on."""
    ectopics = (cell for name in _ECTOPICS for cell in tally.of_class(name))
    seconds = (round(value, 1) for value in (tally.rhythm_s, tally.wrong_rhythm_s))
    return [tally.beats, tally.correct, tally.relabelled, tally.undetected, tally.false, *ectopics, *seconds]


def validation_table(summaries: Sequence[Summary]) -> list[Sequence[object]]:
    """The header, a row for each record, then totals and accuracy."""

    def figures(summary: Summary) -> list[object]:
        share = f"{100 * summary.per_lead_s / summary.duration_s:.1f}%" if summary.duration_s else "-"
        return [round(summary.reviewed_s, 1), *count_cells(summary.counts), summary.counts.propagated, share]

    rows: list[Sequence[object]] = [HEADER]
    for s in summaries:
        provenance = [s.detector, s.version, "; ".join(s.reviewers), s.tolerance_text]
        rows.append([s.record, " ".join(s.leads), *figures(s), *provenance, s.note, *beat_cells(s.beats)])
    total = Counts.total(s.counts for s in summaries)
    reviewed, per_lead, duration = (
        np.reshape([(s.reviewed_s, s.per_lead_s, s.duration_s) for s in summaries], (-1, 3)).sum(0).tolist()
    )
    beats = BeatTally.total(s.beats for s in summaries)
    both = Summary("Totals", (), reviewed, per_lead, duration, total, "", "", (), (), beats=beats)
    both = replace(
        both,
        is_all_seen=all(s.is_all_seen or s.per_lead_s >= s.reviewed_s - 0.05 for s in summaries),
        open_differences=[each for s in summaries for each in s.open_differences],
    )
    note = f"{pooling_note(summaries)} {both.caveats}".strip()
    rows.append([both.record, "", *figures(both), "", f"ecgview {__version__}", "", "", note, *beat_cells(beats)])
    accuracy = ["Accuracy", "", "", *(cell for k in range(len(KINDS)) for cell in ("", total.accuracy(k), ""))]
    accuracy += [""] * (len(HEADER) - len(accuracy))
    for name, (whole, right, *_) in {
        "beat": (beats.beats, beats.correct),
        **{n: beats.of_class(n) for n in _ECTOPICS},
    }.items():
        accuracy[HEADER.index(f"{name}_corr")] = f"{100 * right / whole:.2f}%" if whole else "-"
    return [*rows, accuracy]


def in_brief(table: Sequence[Sequence[object]]) -> list[list[object]]:
    """The columns that fit on a page: those of the paper's figure, and the false waves."""
    columns = [
        i
        for i, name in enumerate(HEADER)
        if name == "record" or (name.startswith(KINDS) and name.endswith(("tot", "corr", "miss", "false")))
    ]
    return [[row[index] for index in columns] for row in table]
