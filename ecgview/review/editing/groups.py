"""One verdict on many beats, of which the reviewer has seen only some."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ecgview.analysis.matching import MATCH_S, nearest
from ecgview.record import Record
from ecgview.review.editing.beats import delete_beats, relabel
from ecgview.review.model.beat_counts import settled_by_eye
from ecgview.review.model.edits import Edit
from ecgview.review.model.marks import LABEL, Origin
from ecgview.review.model.measurements import beats_around
from ecgview.review.model.packing import gathered
from ecgview.review.model.state import ReviewState

ARTEFACT = ""
"""In place of a label: these are no beats."""
_MOST_UNPACKED_BEATS = 1000


class GroupLabel(NamedTuple):
    symbol: str
    at: np.ndarray
    seen: np.ndarray
    """The times of those beats that were on screen one by one."""
    leads: Sequence[str]
    """Those on show."""


class GroupEdit(NamedTuple):
    edit: Edit
    spared: int
    """Beats that were not seen now, and keep the label that they were given or accepted with when they were."""


def label_group(record: Record, state: ReviewState, verdict: GroupLabel) -> Iterator[float | GroupEdit]:
    """Yields its progress, and last the outcome.

    A beat that was seen is edited directly. The others follow as propagated, but only where that changes their label:
    a suggestion that nobody looked at must not count as correct.
    """
    symbol, at, spared = verdict.symbol, np.sort(verdict.at), 0
    chunks, starts = np.unique(at // state.chunks.length, return_index=True)
    parts: list[Edit] = []
    for done, (chunk, times) in enumerate(zip(chunks.tolist(), np.split(at, starts[1:]), strict=False)):
        around = beats_around(state, record, chunk)[0]
        rows = nearest(around.at, times, MATCH_S * state.heart_fs)
        beats, seen = around.take(rows[rows >= 0]), np.isin(times[rows >= 0], verdict.seen)
        follows = ~seen & (beats.label != symbol)
        if (follows & beats.reviewed).any():
            kept = follows & settled_by_eye(state, chunk, beats)
            follows, spared = follows & ~kept, spared + int(kept.sum())
        shares: dict[Origin, np.ndarray] = {"direct": seen, "propagated": follows}
        for origin, share in shares.items():
            if len(some := beats.take(share)):
                part = relabel(some, symbol, origin) if symbol else delete_beats(state, some, verdict.leads, origin)
                parts.append(part.compacted() if len(at) > _MOST_UNPACKED_BEATS else part)
        yield done / len(chunks)
    labels = np.frombuffer(b"".join(part.labels.tobytes() for part in parts), LABEL)
    before, after = (gathered(getattr(part, side) for part in parts) for side in ("before", "after"))
    parts.clear()  # the waves of a day are too many to hold twice
    noun = f"{len(labels)} beat{'s' * (len(labels) != 1)}"
    action = f"label {noun} {symbol}" if symbol else f"delete {noun} as artefact"
    edit = Edit(action, before, after, labels=labels.take(np.argsort(labels["at"], kind="stable")))
    yield GroupEdit(edit.prepared(), spared)
