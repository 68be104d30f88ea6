"""The beats CSV. Its first six columns are a contract."""

from collections.abc import Iterator

import numpy as np

from ecgview.analysis.matching import MATCH_S, nearest
from ecgview.beats import Beats
from ecgview.record import Record
from ecgview.review.figures import false_pauses
from ecgview.review.model.measurements import global_beats
from ecgview.review.model.sheet import Sheet

COLUMNS = ("record", "sample", "time_s", "label", "rhythm", "confidence", "status", "rr_ms")


def _intervals_ms(beats: Beats, measured: Beats, record: Record) -> np.ndarray:
    """Only those that the record's own figures rest on, so that another program finds the same variability."""
    reach = MATCH_S * record.heart_fs
    rows = nearest(measured.at, beats.at, reach)
    at, previous = (np.append(times, np.nan)[rows] for times in (measured.at, measured.previous))
    return np.where(np.abs(previous - beats.previous) <= reach, (at - previous) * 1000 / record.fs, np.nan)


def beat_rows(name: str, record: Record, sheet: Sheet) -> Iterator[tuple[object, ...]]:
    unreviewed = "from file" if sheet.source and sheet.source.classifies else "model-labelled"
    for beats, measured in zip(global_beats(sheet, record), global_beats(sheet, record, measured=True), strict=True):
        intervals = np.round(_intervals_ms(beats, false_pauses.forgotten(sheet, record, measured), record), 1).tolist()
        for beat, reviewed, rr in zip(beats, beats.reviewed.tolist(), intervals, strict=True):
            status = "reviewed" if reviewed else unreviewed
            yield name, beat.sample, round(beat.sample / record.fs, 3), *beat[1:], status, rr if rr == rr else None
