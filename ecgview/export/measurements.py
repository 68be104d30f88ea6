"""The intervals of every beat, in each lead and over all leads, as CSV."""

from collections.abc import Iterator
from itertools import chain
from pathlib import Path

import numpy as np

from ecgview.analysis.intervals import measures
from ecgview.export.files import write_csv
from ecgview.record import Record
from ecgview.review.model.measurements import chunk_beats
from ecgview.review.model.state import ReviewState
from ecgview.review.results.findings import without_false_pauses

COLUMNS = (
    "record", "lead", "sample", "time_s", "rr_ms", "heart_rate", "p_ms", "pr_ms", "qrs_ms", "qt_ms", "qtc_bazett_ms",
    "qtc_fridericia_ms", "qtc_framingham_ms", "qtc_hodges_ms", "label", "rhythm",
)  # fmt: skip


def beat_rows(record: Record, state: ReviewState) -> Iterator[tuple[object, ...]]:
    for chunk in range(len(state.chunks)):
        for lead, beats in without_false_pauses(state, record, chunk_beats(state, record, chunk)).items():
            table = np.round(measures(beats, record.fs, record.species.is_human), 1).tolist()
            for beat, at, values in zip(beats, beats.at.tolist(), table, strict=True):
                cells = (value if value == value else None for value in values)
                yield record.name, lead, beat.sample, round(at / record.fs, 3), *cells, beat.label, beat.rhythm


def write_measurements(path: Path, record: Record, state: ReviewState) -> None:
    write_csv(path, chain([COLUMNS], beat_rows(record, state)))
