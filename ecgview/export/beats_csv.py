"""The beats CSV. Its first six columns are a contract."""

from collections.abc import Iterator

import numpy as np

from ecgview.analysis.events.event import REVIEWED
from ecgview.record import Record
from ecgview.review.model.labelling import unreviewed_status
from ecgview.review.model.measurements import global_beats
from ecgview.review.model.state import ReviewState
from ecgview.review.results.findings import measured_beats, measured_rr_ms

COLUMNS = ("record", "sample", "time_s", "label", "rhythm", "confidence", "status", "rr_ms")


def beat_rows(name: str, record: Record, state: ReviewState) -> Iterator[tuple[object, ...]]:
    unreviewed = unreviewed_status(state)
    for beats, measured in zip(global_beats(state, record), measured_beats(state, record), strict=True):
        intervals = np.round(measured_rr_ms(beats, measured, record), 1).tolist()
        for beat, reviewed, rr in zip(beats, beats.reviewed.tolist(), intervals, strict=True):
            status = REVIEWED if reviewed else unreviewed
            yield name, beat.sample, round(beat.sample / record.fs, 3), *beat[1:], status, rr if rr == rr else None
