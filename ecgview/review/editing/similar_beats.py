"""Offers one beat's new label to the beats that are like it. It never touches a label that was reviewed."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ecgview.analysis.matching import nearest
from ecgview.analysis.shapes import QRS_HALF_S, Excerpt
from ecgview.beats import Beats, classes_of
from ecgview.record import Record
from ecgview.review.editing.beats import relabel
from ecgview.review.model.edits import Edit
from ecgview.review.model.marks import DIRECT
from ecgview.review.model.measurements import beats_around
from ecgview.review.model.state import ReviewState

_LIKENESS = 0.92
_AS_EARLY = 0.12
_NEIGHBOURS = 8


def is_relabelling(edit: Edit) -> bool:
    labels = edit.labels
    return len(labels) == 1 and labels["edited"][0] == DIRECT and "" != labels["before"][0] != labels["symbol"][0] != ""


def _earliness(beats: Beats) -> np.ndarray:
    """Each RR interval over the usual one around it, and 1 where it is not known."""
    rr = beats.at - beats.previous
    known = np.flatnonzero(np.isfinite(rr))
    ratio = np.ones(len(beats))
    if len(known):
        around = np.lib.stride_tricks.sliding_window_view(
            np.pad(rr[known], _NEIGHBOURS, "reflect"), 2 * _NEIGHBOURS + 1
        )
        ratio[known] = rr[known] / around.mean(axis=1)
    return ratio


def to_similar_labels(record: Record, state: ReviewState, edit: Edit, start: int, stop: int) -> Iterator[float | Edit]:
    """Yields its progress, and last the edit that repeats `edit`, already applied to `state`, between two samples."""
    at, _, symbol, before, _ = edit.labels[0].tolist()
    half = round(QRS_HALF_S * state.heart_fs)
    margin = round(state.heart_fs)
    shape = Excerpt(record, at - margin, at + margin, record.leads).shapes(np.array([at]), half, half)[0]
    home = beats_around(state, None, state.chunks.index_of(at))[0]
    early = _earliness(home)[nearest(home.at, np.array([at]), margin)[0]]
    # A supraventricular ectopic beat has the ordinary shape, and only its timing tells it apart.
    by_timing = "S" in classes_of(np.array([before, symbol]))
    # Like a beat that comes on time are all the ordinary ones, and they are not premature.
    is_exception = classes_of(np.array([before, symbol])).tolist() == ["N", "S"] and early[0] > 1 - _AS_EARLY
    chunks, found = () if is_exception else state.chunks.covering(start, stop), []
    for done, chunk in enumerate(chunks):
        (first, last), beats = state.chunks.bounds(chunk), beats_around(state, None, chunk)[0]
        alike = (
            ~beats.reviewed
            & (beats.label == before)
            & ((not by_timing) | (np.abs(_earliness(beats) - early) <= _AS_EARLY))
        )
        if len(beats := beats.take(alike).between(first, last)):
            excerpt = Excerpt(record, first - margin, last + margin, record.leads)
            found.append(beats.take(excerpt.best_match(shape, beats.samples, half, half // 2)[1] >= _LIKENESS))
        yield done / len(chunks)
    yield replace(relabel(Beats.join(found), symbol, "propagated"), action=f"{edit.action} in similar beats").prepared()
