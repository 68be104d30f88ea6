"""The shape of each beat, for the templates."""

from ecgview.record import Record
from ecgview.review.model.measurements import beats_around
from ecgview.review.model.state import ReviewState


def members_in(state: ReviewState, record: Record, chunk: int) -> bytes:
    """`MEMBER` rows for a chunk's beats. Bytes are joined far faster than structured arrays."""

    def compute(index: int) -> bytes:
        beats = beats_around(state, record, index)[0].between(*state.chunks.bounds(index))
        return state.shapes.members(record, index, beats).tobytes()

    return state.derived(chunk, "shapes", compute, labelled=True)
