"""A record's measurements, as its waves and labels now stand. Panels, reports and tables only present them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice, pairwise

import numpy as np

from ecgview.analysis.amplitudes import AMPLITUDES, AXES, amplitudes, axes
from ecgview.analysis.heart_rate import Variability, tabulate, variability
from ecgview.analysis.intervals import GLOBAL, MEASURES, SAME_BEAT_S, disturbed, dominant, typical
from ecgview.analysis.matching import MATCH_S, nearest
from ecgview.analysis.median import AFTER_S, BEFORE_S, MedianBeat, median_beats, pooled
from ecgview.beats import P_OFF, P_ON, PACED, QRS_OFF, QRS_ON, T_OFF, Beats, kinds_of
from ecgview.record import Record
from ecgview.review.model.decisions import Topic
from ecgview.review.model.labelling import fibrillation_of
from ecgview.review.model.measurements import chunk_beats, global_beats, lost_in, with_global_rr
from ecgview.review.model.signal_faults import as_regions, signal_faults_between
from ecgview.review.model.state import ReviewState
from ecgview.review.results import false_pauses
from ecgview.spans import Spans

_MOST_STRETCHES = 9
_STRETCH_BEATS = 32
BETWEEN_LIMITS = {"P duration": (P_ON, P_OFF), "PR": (P_ON, QRS_ON), "QRS": (QRS_ON, QRS_OFF), "QT": (QRS_ON, T_OFF)}
"""The intervals that a reviewer can set. A value of 0 says that there is none."""
ONSET_SHIFT = "QRS onset"
"""How far the reviewer put it from the markers'. The other limits follow from it and the intervals."""


@dataclass(frozen=True, eq=False)
class Findings:
    """Each figure is rounded here, to a tenth, a degree or a microvolt. Any that does not apply is NaN."""

    beats: Beats
    dominant_at: np.ndarray
    """The times of those whose intervals stand for the record."""
    is_paced: bool
    """Whether most of those are paced."""
    median: MedianBeat | None
    intervals: dict[str, float]
    """By the names in `MEASURES`."""
    axes: np.ndarray
    amplitudes: np.ndarray
    fibrillation_s: float
    longest_rr_ms: float
    variability: Variability
    limits_ms: np.ndarray
    """Where on the median beat the intervals lie, from the markers' QRS onset."""
    set_by_reviewer: frozenset[str]

    def count(self, beat_class: str) -> int:
        return int((self.beats.classes == beat_class).sum())

    @property
    def paced_beats(self) -> int:
        return int((kinds_of(self.beats.label) == PACED).sum())

    @property
    def qtc_omits_beats(self) -> bool:
        """Then it does not follow from the rate and QT that stand beside it."""
        return bool(disturbed(self.beats).any())


def measured_beats(state: ReviewState, record: Record) -> Iterator[Beats]:
    """The global beats that figures rest on, a chunk at a time. A false pause is no RR interval."""
    return (false_pauses.remove_from(state, record, beats) for beats in global_beats(state, record, measured=True))


def measured_rr_ms(beats: Beats, measured: Beats, record: Record) -> np.ndarray:
    """For each listed beat, the interval that the record's figures rest on, or NaN if they leave it out."""
    reach = MATCH_S * record.heart_fs
    rows = nearest(measured.at, beats.at, reach)
    at, previous = (np.append(times, [np.nan])[rows] for times in (measured.at, measured.previous))
    return np.where(np.abs(previous - beats.previous) <= reach, (at - previous) * 1000 / record.fs, np.nan)


def without_false_pauses(state: ReviewState, record: Record, by_lead: Mapping[str, Beats]) -> dict[str, Beats]:
    """The same for the beats of `GLOBAL` and of each lead."""
    overall = false_pauses.remove_from(state, record, by_lead[GLOBAL])
    return {lead: with_global_rr(own, overall, state.heart_fs) for lead, own in by_lead.items()}


def readable_medians(state: ReviewState, record: Record, beats: Beats) -> Iterator[MedianBeat]:
    """The median beats of some beats, without the leads and times that are marked or suggested as unreadable."""
    first, last = beats.at - BEFORE_S / 2 * state.heart_fs, beats.at + AFTER_S / 2 * state.heart_fs
    near = signal_faults_between(state, int(first[0]), int(last[-1]) + 1) if len(beats) else []
    unreadable = [*state.unreadable, *as_regions(state, near)]
    lost = [Spans.of(s for s in unreadable if not s.leads or lead in s.leads) for lead in record.leads if unreadable]
    return median_beats(record, beats, np.array([~spans.touch(first, last) for spans in lost]) if lost else None)


def _dominant_median(state: ReviewState, record: Record, beats: Beats) -> tuple[MedianBeat | None, Beats]:
    """And the beats whose intervals stand for the record. A long record is sampled at evenly spread places."""
    if not len(beats) or beats.at[-1] - beats.at[0] < state.chunks.length:
        median = next(readable_medians(state, record, beats), None)
        return median, median.members if median else beats
    usual, parts = beats.take(dominant(beats)), list[MedianBeat]()
    count = min(_MOST_STRETCHES, -(-len(usual) // _STRETCH_BEATS))  # no beat is in two of them
    for row, stop in pairwise(np.linspace(0, len(usual), count + 1).astype(int).tolist()):
        near = usual.take(np.arange(row, min(row + _STRETCH_BEATS, stop)))
        parts += islice(readable_medians(state, record, near.between(0, near.at[0] + state.chunks.length)), 1)
    return pooled(parts) if parts else None, usual


def _intervals(
    record: Record, beats: Beats, usual: Beats, given: Mapping[str, float] | None = None
) -> dict[str, float]:
    values = typical(beats, record.fs, usual, record.species.is_human, given)
    return dict(zip(MEASURES, np.round(values, 1).tolist(), strict=True))


def _readable_fibrillation(state: ReviewState, record: Record) -> Spans:
    return spans.without(lost_in(state, record)) if (spans := fibrillation_of(state)) else spans


def findings_in_steps(state: ReviewState, record: Record) -> Iterator[Findings | None]:
    """Yields None wherever it can be broken off, and at last the result."""
    parts = []
    for part in measured_beats(state, record):
        parts.append(part)
        yield None
    beats = Beats.join(parts)
    parts.clear()
    yield None
    yield _findings(state, record, beats, _readable_fibrillation(state, record), state.decisions.about(Topic.LIMIT))


def findings(state: ReviewState, record: Record) -> Findings:
    return next(filter(None, findings_in_steps(state, record)))


def epochs(state: ReviewState, record: Record, seconds: float) -> Iterator[tuple[int, int, Findings]]:
    """The start, stop and findings of each stretch. An interval counts only if both its beats lie in it."""
    every, fibrillation = Beats.join(measured_beats(state, record)), _readable_fibrillation(state, record)
    edges = np.r_[np.round(np.arange(0, record.n_samples - 0.5, seconds * record.fs)), record.n_samples].astype(int)
    for start, stop in pairwise(edges.tolist()):
        beats = every.take(np.arange(*np.searchsorted(every.at, [start, stop])))
        beats.previous[:1] = np.nan
        yield start, stop, _findings(state, record, beats, fibrillation.between(start, stop), {})


def _findings(
    state: ReviewState, record: Record, beats: Beats, fibrillation: Spans, decided: Mapping[str, float]
) -> Findings:
    median, usual = _dominant_median(state, record, beats)
    given = {name: value or np.nan for name, value in decided.items() if name in BETWEEN_LIMITS}
    intervals = _intervals(record, beats, usual, given)
    pr, p, qrs, qt = (intervals[name] for name in ("PR", "P duration", "QRS", "QT"))
    limits_ms = decided.get(ONSET_SHIFT, 0) + np.array([-pr, p - pr, 0, qrs, qt])
    if median and decided:  # amplitudes and axes follow the reviewer
        is_set = [name in decided for name in ("PR", "P duration", ONSET_SHIFT, "QRS", "QT")]
        is_set[-1] &= bool(np.isnan(median.limits[-1]))  # a flat tail would swing the axis of a small T wave
        limits = np.where(is_set, median.onset + limits_ms * record.fs / 1000, median.limits)
        median = replace(median, set_limits=limits)
    return Findings(
        beats,
        usual.at,
        bool(2 * (kinds_of(usual.label) == PACED).sum() > len(usual)),
        median,
        intervals,
        np.round(axes(median, record)) if median else np.full(len(AXES), np.nan),
        np.round(amplitudes(median, record), 3) if median else np.full((len(record.leads), len(AMPLITUDES)), np.nan),
        float(np.round(fibrillation.length / record.fs, 1)),
        float(np.round(np.fmax.reduce(beats.at - beats.previous, initial=np.nan) * 1000 / record.fs, 1)),
        variability(tabulate(beats, record), state.decisions.thresholds.pause_s),
        limits_ms,
        frozenset(given),
    )


def lead_intervals(state: ReviewState, record: Record, found: Findings) -> dict[str, dict[str, float]]:
    """Each lead's intervals over the record's dominant beats, with the record's RR. NaN for a lead that shows none."""
    chunks, by_lead = [chunk_beats(state, record, chunk) for chunk in sorted(state.detected)], {}
    for lead in record.leads:
        own = Beats.join(chunk[lead] for chunk in chunks if lead in chunk)
        usual = own.take(nearest(found.dominant_at, own.at, SAME_BEAT_S * state.heart_fs) >= 0)
        by_lead[lead] = _intervals(record, found.beats if len(usual) else usual, usual)
    return by_lead
