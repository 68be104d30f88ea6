"""How a run's beat labels and rhythms compare with those that the reviewer settled."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ecgview.analysis.beat_tally import NO_BEAT, BeatTally, class_numbers
from ecgview.analysis.matching import MATCH_S, nearest
from ecgview.beats import Beats, clipped, rhythm_at
from ecgview.review.model.labelling import chunk_rhythms, suggested_near, suggestion_of
from ecgview.review.model.marks import PROPAGATED
from ecgview.review.model.measurements import beats_around
from ecgview.review.model.state import ReviewState
from ecgview.spans import Spans

_KEY = "beat counts"


def _rhythm_seconds(state: ReviewState, chunk: int) -> tuple[float, float]:
    """The time whose rhythm was settled, and the part of it in which the run had another."""
    settled = Spans.of(clipped((span for span, _ in state.corrections.rhythms(chunk)), *state.chunks.bounds(chunk)))
    lost = Spans.of(span for span in state.unreadable if not span.leads)
    own, now = state.suggested[chunk].rhythms, chunk_rhythms(state, chunk)
    edges = np.unique([0, *(at for start, stop, *_ in (*settled, *lost, *own, *now) for at in (start, stop))])
    starts, seconds = edges[:-1], np.diff(edges) / state.fs
    counted = settled.touch(starts, starts) & ~lost.touch(starts, starts)
    return seconds[counted].sum(), seconds[counted & (rhythm_at(own, starts) != rhythm_at(now, starts))].sum()


def _of_chunk(state: ReviewState, chunk: int) -> BeatTally:
    if chunk not in state.suggested:
        return BeatTally()
    (start, stop), (beats, lost) = state.chunks.bounds(chunk), beats_around(state, None, chunk)
    suggested = suggested_near(state, chunk)
    rows, said = suggestion_of(beats, suggested, state.heart_fs), np.append(class_numbers(suggested.symbol), [NO_BEAT])
    counted = beats.reviewed & (beats.at >= start) & (beats.at < stop)
    # A suggestion loses its beat only when the reviewer deletes that, or accepts a page without it.
    gone = np.setdiff1d(np.flatnonzero((suggested.at >= start) & (suggested.at < stop)), rows)
    gone = gone[~Spans.of([*lost, *state.waveless(chunk)]).touch(suggested.at[gone], suggested.at[gone])]
    truth = np.r_[class_numbers(beats.label[counted]), np.full(len(gone), NO_BEAT)]
    at, pages = np.r_[beats.at[counted], suggested.at[gone]], Spans.of(state.corrections.pages_near(chunk))
    tally = BeatTally.of(truth, said[np.r_[rows[counted], gone]], *_rhythm_seconds(state, chunk))
    return replace(tally, picked=int((~pages.touch(at, at)).sum()))


def has_beat_counts(state: ReviewState, chunk: int) -> bool:
    return state.has_derived(chunk, _KEY)


def count_beats(state: ReviewState, chunks: Iterable[int] | None = None) -> BeatTally:
    return BeatTally.total(
        state.derived(chunk, _KEY, lambda index: _of_chunk(state, index), labelled=True)
        for chunk in (state.reviewed_chunks if chunks is None else chunks)
    )


def settled_by_eye(state: ReviewState, chunk: int, beats: Beats) -> np.ndarray:
    settled = state.corrections.labels((chunk - 1, chunk, chunk + 1))[::-1]
    latest = settled[np.unique(settled["at"], return_index=True)[1]]
    rows = nearest(latest["at"], beats.at, MATCH_S * state.heart_fs)
    return beats.reviewed & (np.append(latest["edited"], [0])[rows] != PROPAGATED)


def count_unseen(state: ReviewState) -> int:
    """Reviewed labels that followed a verdict on other beats."""
    total = 0
    for chunk in state.reviewed_chunks:
        beats = beats_around(state, None, chunk)[0].between(*state.chunks.bounds(chunk))
        total += int((beats.reviewed & ~settled_by_eye(state, chunk, beats)).sum())
    return total
