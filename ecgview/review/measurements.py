"""The intervals of a whole review."""

from collections.abc import Iterator

import numpy as np

from ecgview.analysis.intervals import GLOBAL, Beats, beats_of
from ecgview.record import Record
from ecgview.review.sheet import Sheet

CONTEXT_S = 8
"""How far back the beat before is looked for."""
_PAUSE = 1.6


def _without_gaps(beats: Beats, record: Record, lead: str) -> Beats:
    """A long RR interval with missing signal in it is no pause."""
    rr = beats.at - beats.previous
    if np.isfinite(rr).any():
        for row in np.flatnonzero(rr > _PAUSE * np.nanmedian(rr)):
            between = record.read(
                int(beats.previous[row]), int(beats.at[row]), [lead] if lead in record.leads else None
            )
            if np.isnan(between).all(axis=0).any():
                beats.previous[row] = np.nan
    return beats


def chunk_beats(sheet: Sheet, record: Record, chunk: int) -> dict[str, Beats]:
    (start, stop), reach = sheet.chunks.bounds(chunk), round(CONTEXT_S * sheet.fs)
    found = beats_of(sheet.view(start - reach, stop + reach).waves.in_time_order(), sheet.fs, sheet.unreadable)
    return {lead: _without_gaps(beats.between(start, stop), record, lead) for lead, beats in found.items()}


def global_beats(sheet: Sheet, record: Record) -> Iterator[Beats]:
    """A chunk at a time, remembered until it is edited."""
    for chunk in range(len(sheet.chunks)):
        yield sheet.derived(chunk, GLOBAL, lambda index: chunk_beats(sheet, record, index)[GLOBAL])
