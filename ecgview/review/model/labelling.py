"""The label and the rhythm of each beat: the run's suggestions, with what the reviewer settled laid over them."""

from dataclasses import replace

import numpy as np

from ecgview.analysis.events.event import AF, FROM_FILE, SUGGESTED
from ecgview.analysis.intervals import SAME_BEAT_S
from ecgview.analysis.matching import MATCH_S, match_times, nearest
from ecgview.beats import (
    FIBRILLATION,
    LABEL_IN_RHYTHM,
    ORDINARY,
    UNLABELLED,
    BeatLabels,
    Beats,
    Rhythm,
    classes_of,
    clipped,
    kinds_of,
    painted,
    rhythm_at,
)
from ecgview.review.model.state import ReviewState
from ecgview.spans import Spans

_NO_LABELS = BeatLabels.of()


def unreviewed_status(state: ReviewState) -> str:
    return FROM_FILE if state.source and state.source.classifies else SUGGESTED


def suggested_near(state: ReviewState, chunk: int) -> BeatLabels:
    return BeatLabels.join(state.suggested.get(index, _NO_LABELS) for index in (chunk - 1, chunk, chunk + 1))


def suggestion_of(beats: Beats, suggested: BeatLabels, fs: float) -> np.ndarray:
    """Each beat's row among the suggestions, or -1. A beat that was dragged far is known by where it was."""
    rows = np.full(len(beats), -1)
    for times in (beats.at, beats.was):
        seeking, free = np.flatnonzero(rows < 0), np.setdiff1d(np.arange(len(suggested)), rows)
        i, j = match_times(times[seeking], suggested.at[free], MATCH_S * fs)
        rows[seeking[i]] = free[j]
    return rows


def _contradicted(state: ReviewState, chunk: int, span: Rhythm) -> Spans:
    """The time around the beats of a span that the reviewer has since deleted, or given another kind of label."""
    settled = state.corrections.labels((chunk - 1, chunk, chunk + 1))[::-1]
    settled = settled[np.unique(settled["at"], return_index=True)[1]]
    at, own = suggested_near(state, chunk).at, LABEL_IN_RHYTHM[span.name]
    changed = settled[(settled["edited"] > 0) & (kinds_of(settled["symbol"]) != own)]
    rows = nearest(at, changed["was"], MATCH_S * state.heart_fs)
    rows, middles = rows[rows >= 0], np.r_[0, (at[:-1] + at[1:] + 1) // 2, state.chunks.n_samples]
    inside = (at >= span.start) & (at < span.stop)
    # The first and the last beat take the ends of the span with them.
    starts = np.where(inside & ~np.r_[False, inside[:-1]], span.start, middles[:-1])
    stops = np.where(inside & ~np.r_[inside[1:], False], span.stop, middles[1:])
    return Spans.of(zip(starts[rows].tolist(), stops[rows].tolist(), strict=True)).between(span.start, span.stop)


def chunk_rhythms(state: ReviewState, chunk: int) -> list[Rhythm]:
    def compute(index: int) -> list[Rhythm]:
        spans = list(state.suggested.get(index, _NO_LABELS).rhythms)
        for span, confirmed in state.corrections.rhythms(index):
            if confirmed and span.name == ORDINARY:  # all that the classifier meant by it is: no fibrillation
                denied = (each for each in clipped(spans, span.start, span.stop) if each.name == FIBRILLATION)
                spans = painted(spans, [each._replace(name=ORDINARY) for each in denied])
            else:
                spans = painted(spans, [span])
        if unreviewed_status(state) == SUGGESTED:
            marked = Spans.of(span for span, confirmed in state.corrections.rhythms(index) if not confirmed)
            for span in [span for span in spans if span.name in LABEL_IN_RHYTHM]:
                denied_times = _contradicted(state, index, span).without(marked)
                spans = painted(spans, (Rhythm(start, stop, ORDINARY) for start, stop in denied_times))
        return clipped(spans, *state.chunks.bounds(index))

    return state.derived(chunk, "rhythms", compute, labelled=True)


def rhythms_of(state: ReviewState, start: int = 0, stop: int | None = None) -> list[Rhythm]:
    """In time order, and cut to the window if there is one."""
    stop = state.chunks.n_samples if stop is None else stop
    spans = (span for chunk in state.chunks.covering(start, stop) for span in chunk_rhythms(state, chunk))
    return clipped(painted(spans), start, stop)


def settled_rhythms(state: ReviewState) -> Spans:
    """The time whose rhythm the reviewer set or accepted."""
    return Spans.of(span for chunk in state.reviewed_chunks for span, _ in state.corrections.rhythms(chunk))


def labelled(state: ReviewState, chunk: int, beats: Beats) -> Beats:
    """For the global beats of a chunk and its surroundings. One that the run lacks is `Q` until it is given a label."""
    if not len(beats):
        return beats
    suggested, settled = suggested_near(state, chunk), state.corrections.labels((chunk - 1, chunk, chunk + 1))
    rows = suggestion_of(beats, suggested, state.heart_fs)
    is_classified = np.isin(
        beats.at // state.chunks.length, [c for c in range(chunk - 1, chunk + 2) if c in state.suggested]
    )
    label = np.where((rows < 0) & is_classified, "Q", np.append(suggested.symbol, UNLABELLED)[rows])
    confidence, reviewed = np.append(suggested.confidence, [np.nan])[rows].astype(float), np.zeros(len(beats), bool)
    if len(settled):
        by_place, by_origin = (
            nearest(getattr(beats, key), settled[key], MATCH_S * state.heart_fs) for key in ("at", "was")
        )
        owner = np.where(by_place >= 0, by_place, by_origin)
        latest = len(owner) - 1 - np.unique(owner[::-1], return_index=True)[1]
        latest = latest[(owner[latest] >= 0) & (settled["symbol"][latest] != "")]
        own, symbol = owner[latest], settled["symbol"][latest]
        # Accepting the classifier's N says nothing against a file's L.
        finer = (settled["edited"][latest] == 0) & np.isin(symbol, ["N", "S", "V"]) & (classes_of(label[own]) == symbol)
        confidence[own[~finer & (label[own] != symbol)]] = np.nan
        label[own], reviewed[own] = np.where(finer, label[own], symbol), True
    rhythm = rhythm_at(rhythms_of(state, int(beats.at[0]), int(beats.at[-1]) + 2), beats.at)
    previous = np.append(UNLABELLED, label[:-1])
    return replace(beats, label=label, previous_label=previous, confidence=confidence, reviewed=reviewed, rhythm=rhythm)


def labelled_like(own: Beats, overall: Beats, fs: float) -> Beats:
    """One lead's beats, with the labels of the global ones."""
    rows = nearest(overall.at, own.at, SAME_BEAT_S * fs)
    labelled_own = own.take(np.arange(len(own)))
    for column in ("label", "previous_label", "confidence", "reviewed", "rhythm"):
        getattr(labelled_own, column)[rows >= 0] = getattr(overall, column)[rows[rows >= 0]]
    return labelled_own


def fibrillation_of(state: ReviewState, rhythms: list[Rhythm] | None = None) -> Spans:
    """An episode is rejected only for as long as it stays the same."""
    rejected = [e for e in state.decisions.rejected_events if e.kind == AF]
    reach = MATCH_S * state.heart_fs
    spans = (span for span in rhythms or rhythms_of(state) if span.name == FIBRILLATION)
    return Spans.of(
        s for s in spans if all(max(abs(s.start - e.start), abs(s.stop - e.stop)) > reach for e in rejected)
    )
