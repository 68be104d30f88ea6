"""Where a resting ECG's leads lie on one sheet, and at what gain. Lengths are in millimetres."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ecgview.record import Record
from ecgview.ui.paper.options import STANDARD_GAIN

ROW_S = 10
_LONGEST_S, _MOST_LEADS = 12, 18
_LEAST_COLUMN_S = 2
_LEAST_REST_S = 1
_MOST_STACKED, _MOST_CONTINUED = 6, 3
_CLEARANCE = 2
_TIGHTEST = 0.7
"""Rows may be this share of the distance apart that would keep their tallest waves from crossing."""
_ARTEFACT_MV = 5
_TRIES = ((1, np.inf), (2, np.inf), (1, _ARTEFACT_MV), (2, _ARTEFACT_MV), (4, _ARTEFACT_MV))
"""What the gain is divided by, and the most millivolts that get room. One spike should not shrink every lead."""


class Cell(NamedTuple):
    """One lead's stretch of a row."""

    lead: str
    start: int
    stop: int


Row = Sequence[Cell]


def signal_length(record: Record) -> int:
    return record.n_samples - record.padding


def is_resting(record: Record) -> bool:
    fits = signal_length(record) <= round(_LONGEST_S * record.fs) and len(record.leads) <= _MOST_LEADS
    return fits and record.species.is_human


def _row_count(leads: int, seconds: float) -> int:
    """Leads go in threes, in as many columns as are long enough to hold a beat."""
    if leads <= _MOST_STACKED:
        return leads
    counts = (4,) if leads <= 8 else range(3, leads, 3)
    return next((rows for rows in counts if seconds / -(-leads // rows) >= _LEAST_COLUMN_S), leads)


def arrange(leads: Sequence[str], rhythm_lead: str, length: int, fs: float) -> list[Row]:
    """Columns follow one another in time, above a rhythm strip. What comes after ten seconds goes on below."""
    span = min(length, round(ROW_S * fs))
    count = _row_count(len(leads), span / fs)
    columns = -(-len(leads) // count)
    times = list(pairwise(span * edge // columns for edge in range(columns + 1)))
    rows: list[Row] = [
        [Cell(lead, *time) for lead, time in zip(leads[row::count], times, strict=False)] for row in range(count)
    ]
    rhythm = rhythm_lead if rhythm_lead in leads else leads[0]
    if columns > 1:
        rows.append([Cell(rhythm, 0, span)])
    if length - span >= _LEAST_REST_S * fs:
        rows += [[Cell(lead, span, length)] for lead in (leads if len(leads) <= _MOST_CONTINUED else [rhythm])]
    return rows


def _gaps(rows: Sequence[Row], traces: Mapping[Cell, np.ndarray], gain: float, most_mv: float) -> np.ndarray:
    """The room needed above the first baseline, between each two, and below the last."""
    width = max(row[-1].stop - row[0].start for row in rows)
    above, below = np.zeros((2, len(rows) + 1, width))
    for number, row in enumerate(rows):
        for cell in row:
            part, values = slice(cell.start - row[0].start, cell.stop - row[0].start), np.nan_to_num(traces[cell])
            # At least 1 mV, for the calibration pulse and the lead's name.
            above[number, part] = min(values.max(initial=1), most_mv)
            below[number + 1, part] = min(-values.min(initial=0), most_mv)
    return (above + below).max(axis=1) * gain + _CLEARANCE


def place(rows: Sequence[Row], traces: Mapping[Cell, np.ndarray], height: float) -> tuple[float, np.ndarray]:
    """The gain, and each row's baseline: evenly spaced if there is room, and otherwise as the waves need."""
    for divisor, most_mv in _TRIES:
        gain = STANDARD_GAIN / divisor
        gaps = _gaps(rows, traces, gain, most_mv)
        edges, inner = gaps[0] + gaps[-1], gaps[1:-1].sum()
        if edges + _TIGHTEST * inner <= height:
            break
    else:
        return gain, np.round((np.arange(len(rows)) + 0.5) * height / len(rows))
    if edges + inner > height:
        gaps[1:-1] *= (height - edges) / inner
    else:
        shares = np.r_[0.55, np.ones(len(rows) - 1), 0.45]
        spreads = np.maximum(gaps, np.linspace(0, height, 1000)[:, None] * shares)
        gaps = spreads[max(0, np.searchsorted(spreads.sum(axis=1), height) - 1)]
    return gain, np.round(np.cumsum(gaps)[:-1])
