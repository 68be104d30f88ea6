"""A whole record's measurements, as its waves and labels now stand."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ecgview.analysis.amplitudes import AMPLITUDES, AXES, amplitudes, axes
from ecgview.analysis.intervals import MEASURES, disturbed, dominant, typical
from ecgview.analysis.median import AFTER_S, BEFORE_S, MedianBeat, median_beats, pooled
from ecgview.beats import Beats
from ecgview.record import Record
from ecgview.review.figures import false_pauses
from ecgview.review.model.labelling import fibrillation_of
from ecgview.review.model.measurements import global_beats, lost_in
from ecgview.review.model.sheet import Sheet
from ecgview.review.model.suspects import as_regions, suspects_between
from ecgview.spans import Spans

_MOST_STRETCHES = 9
_STRETCH_BEATS = 32


@dataclass(frozen=True, eq=False)
class Findings:
    beats: Beats
    median: MedianBeat | None
    """Of the dominant beats."""
    intervals: dict[str, float]
    """By the names in `MEASURES`. Any value that does not apply is NaN."""
    axes: np.ndarray
    amplitudes: np.ndarray
    fibrillation_s: float

    @property
    def qtc_omits_beats(self) -> bool:
        """Then it does not follow from the rate and QT that stand beside it."""
        return bool(disturbed(self.beats).any())


def families(sheet: Sheet, record: Record, beats: Beats) -> Iterator[MedianBeat]:
    """The median beats of some beats, without the leads and times that are marked or suggested as unreadable."""
    first, last = beats.at - BEFORE_S / 2 * sheet.heart_fs, beats.at + AFTER_S / 2 * sheet.heart_fs
    near = suspects_between(sheet, int(first[0]), int(last[-1]) + 1) if len(beats) else []
    unreadable = [*sheet.unreadable, *as_regions(sheet, near)]
    lost = [Spans.of(s for s in unreadable if not s.leads or lead in s.leads) for lead in record.leads if unreadable]
    return median_beats(record, beats, np.array([~spans.touch(first, last) for spans in lost]) if lost else None)


def _dominant_median(sheet: Sheet, record: Record, beats: Beats) -> tuple[MedianBeat | None, Beats]:
    """And the beats whose intervals stand for the record. A long record is sampled at evenly spread places."""
    if len(sheet.chunks) == 1:
        median = next(families(sheet, record, beats), None)
        return median, median.members if median else beats
    usual, parts = beats.take(dominant(beats)), list[MedianBeat]()
    for row in np.unique(np.linspace(0, len(usual), _MOST_STRETCHES, endpoint=False).astype(int))[: len(usual)]:
        near = usual.take(np.arange(row, min(row + _STRETCH_BEATS, len(usual))))
        parts += islice(families(sheet, record, near.between(0, near.at[0] + sheet.chunks.length)), 1)
    return pooled(parts) if parts else None, usual


def findings(sheet: Sheet, record: Record) -> Findings:
    beats = false_pauses.forgotten(sheet, record, Beats.join(global_beats(sheet, record, measured=True)))
    median, usual = _dominant_median(sheet, record, beats)
    intervals = dict(zip(MEASURES, typical(beats, record.fs, usual, record.species.is_human).tolist(), strict=True))
    fibrillation = fibrillation_of(sheet)
    unread = Spans.common([fibrillation, lost_in(sheet, record)]).length if fibrillation.length else 0
    return Findings(
        beats,
        median,
        intervals,
        axes(median, record) if median else np.full(len(AXES), np.nan),
        amplitudes(median, record) if median else np.full((len(record.leads), len(AMPLITUDES)), np.nan),
        (fibrillation.length - unread) / record.fs,
    )
