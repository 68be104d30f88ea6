"""The shape of each beat, for the templates."""

import numpy as np

from ecgview.record import Record
from ecgview.review.model.measurements import beats_around
from ecgview.review.model.state import ReviewState


def members_in(state: ReviewState, record: Record, chunk: int) -> np.ndarray:
    """`MEMBER` rows for a chunk's beats."""

    def compute(index: int) -> np.ndarray:
        beats = beats_around(state, record, index)[0].between(*state.chunks.bounds(index))
        return state.shapes.members(record, index, beats)

    return state.derived(chunk, "shapes", compute, labelled=True)
