"""How much of a record was on accepted pages, lead by lead."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ecgview.leads import FUSED
from ecgview.review.model.state import ReviewState
from ecgview.waves import KINDS, Region

_KEY = "coverage"


class Coverage(NamedTuple):
    """Unreadable time is never reviewed time, but it leaves nothing to do."""

    reviewed_s: float
    """Seen in at least one lead."""
    per_lead_s: float
    """The mean over the leads."""
    finished: bool


def _painted(regions: Sequence[Region], edges: np.ndarray, leads: Sequence[str]) -> np.ndarray:
    """For each lead, type and stretch between two edges, whether a region covers it."""
    covered = np.zeros((len(leads), len(KINDS), len(edges) - 1), bool)
    for region in regions:
        rows = [row for row, lead in enumerate(leads) if not region.leads or lead in region.leads]
        start, stop = np.searchsorted(edges, (region.start, region.stop))
        for kind in region.kinds:
            covered[rows, KINDS.index(kind), start:stop] = True
    return covered


def _of_chunk(state: ReviewState, chunk: int) -> np.ndarray:
    """Samples seen in any lead, samples that leave nothing to do, and then those seen in each lead."""
    start, stop = state.chunks.bounds(chunk)
    pages = state.corrections.pages_near(chunk)
    spans = [s for s in state.unreadable if s.start < stop and s.stop > start]
    edges = np.unique(
        np.clip([start, stop, *(at for region in (*pages, *spans) for at in (region.start, region.stop))], start, stop)
    )
    accepted, lost = (_painted(regions, edges, state.leads) for regions in (pages, spans))
    seen, real = (accepted & ~lost).any(axis=1), np.array(state.leads) != FUSED
    done = (accepted | lost)[real][:, np.isin(KINDS, state.run.finds)].all(axis=(0, 1))
    return np.vstack([seen.any(axis=0), done, seen]) @ np.diff(edges)


def covered_in(state: ReviewState, chunk: int) -> np.ndarray:
    return state.derived(chunk, _KEY, lambda index: _of_chunk(state, index))


def _chunks(state: ReviewState) -> set[int]:
    return {
        *state.reviewed_chunks,
        *(c for span in state.unreadable for c in state.chunks.covering(span.start, span.stop)),
    }


def unmeasured_chunks(state: ReviewState) -> set[int]:
    return {chunk for chunk in _chunks(state) if not state.has_derived(chunk, _KEY)}


def coverage(state: ReviewState) -> Coverage:
    parts = [covered_in(state, chunk) for chunk in _chunks(state)]
    in_any, done, *in_each = np.sum([np.zeros(2 + len(state.leads), int), *parts], axis=0).tolist()
    # The fused rows are no lead of the record, so they weigh only where the reviewer chose to see them.
    weighed = [seen for lead, seen in zip(state.leads, in_each, strict=True) if lead != FUSED or seen]
    return Coverage(in_any / state.fs, sum(weighed) / len(weighed) / state.fs, done == state.chunks.n_samples)
