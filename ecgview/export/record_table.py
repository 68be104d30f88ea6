"""The table with a row for each record. Its columns are a contract."""

from collections.abc import Iterator

import numpy as np

from ecgview.analysis.amplitudes import AMPLITUDES
from ecgview.leads import TWELVE
from ecgview.record import Record
from ecgview.review.model.state import ReviewState
from ecgview.review.results.findings import Findings, epochs, findings

_INTERVALS = {
    "heart_rate": "Heart rate", "p_ms": "P duration", "pr_ms": "PR", "qrs_ms": "QRS", "qt_ms": "QT",
    "qtc_bazett_ms": "QTc Bazett", "qtc_fridericia_ms": "QTc Fridericia",
}  # fmt: skip
_AMPLITUDES = [f"{name.lower().replace(' ', '_').replace('+', '')}_mv" for name in AMPLITUDES]
COLUMNS = (
    "record", *_INTERVALS, "p_axis", "qrs_axis", "t_axis", "beats", "v_beats", "s_beats", "af_s", "longest_rr_ms",
    "reviewed_beats", *(f"{lead}_{name}" for lead in TWELVE for name in _AMPLITUDES),
    "paced_beats", "sdnn_ms", "rmssd_ms", "pnn50_percent", "set_by_reviewer",
)  # fmt: skip
EPOCH_COLUMNS = (*COLUMNS, "start_s", "stop_s")
AMPLITUDE_COLUMNS = ("record", "lead", *_AMPLITUDES)


def _cells(values: object, kind: type[float] = float) -> list[float | None]:
    return [None if value != value else kind(value + 0.0) for value in np.ravel(np.array(values, float)).tolist()]


def _row(name: str, record: Record, found: Findings) -> tuple[object, ...]:
    by_lead = dict(zip(record.leads, found.amplitudes, strict=True))
    return (
        name,
        *_cells([found.intervals[interval] for interval in _INTERVALS.values()]),
        *_cells(found.axes, int),
        len(found.beats),
        *map(found.count, "VS"),
        *_cells([found.fibrillation_s, found.longest_rr_ms]),
        int(found.beats.reviewed.sum()),
        *_cells([by_lead.get(lead, np.full(len(AMPLITUDES), np.nan)) for lead in TWELVE]),
        found.paced_beats,
        *_cells(np.round(found.variability[1:], 1)),
        " ".join(column for column, interval in _INTERVALS.items() if interval in found.set_by_reviewer) or None,
    )


def record_rows(name: str, record: Record, state: ReviewState) -> Iterator[tuple[object, ...]]:
    yield _row(name, record, findings(state, record))


def epoch_rows(seconds: float, name: str, record: Record, state: ReviewState) -> Iterator[tuple[object, ...]]:
    for start, stop, found in epochs(state, record, seconds):
        yield *_row(name, record, found), round(start / record.fs, 3), round(stop / record.fs, 3)


def amplitude_rows(name: str, record: Record, state: ReviewState) -> Iterator[tuple[object, ...]]:
    for lead, values in zip(record.leads, findings(state, record).amplitudes, strict=True):
        yield name, lead, *_cells(values)
