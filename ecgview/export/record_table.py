"""The table with a row for each record. Its columns up to `longest_rr_ms` are a contract."""

from collections.abc import Iterator

import numpy as np

from ecgview.analysis.amplitudes import AMPLITUDES
from ecgview.leads import TWELVE
from ecgview.record import Record
from ecgview.review.figures.findings import findings
from ecgview.review.model.sheet import Sheet

_INTERVALS = {
    "heart_rate": "Heart rate", "p_ms": "P duration", "pr_ms": "PR", "qrs_ms": "QRS", "qt_ms": "QT",
    "qtc_bazett_ms": "QTc Bazett", "qtc_fridericia_ms": "QTc Fridericia",
}  # fmt: skip
_AMPLITUDES = [f"{name.lower().replace(' ', '_').replace('+', '')}_mv" for name in AMPLITUDES]
COLUMNS = (
    "record", *_INTERVALS, "p_axis", "qrs_axis", "t_axis", "beats", "v_beats", "s_beats", "af_s", "longest_rr_ms",
    "reviewed_beats", *(f"{lead}_{name}" for lead in TWELVE for name in _AMPLITUDES),
)  # fmt: skip
AMPLITUDE_COLUMNS = ("record", "lead", *_AMPLITUDES)


def _cells(values: object, decimals: int) -> list[float | None]:
    rounded = (np.round(np.ravel(np.array(values, float)), decimals) + 0.0).tolist()
    return [None if value != value else value if decimals else int(value) for value in rounded]


def record_rows(name: str, record: Record, sheet: Sheet) -> Iterator[tuple[object, ...]]:
    found = findings(sheet, record)
    beats, by_lead = found.beats, dict(zip(record.leads, found.amplitudes, strict=True))
    longest = np.fmax.reduce(beats.at - beats.previous, initial=np.nan) * 1000 / record.fs
    yield (
        name,
        *_cells([found.intervals[measure] for measure in _INTERVALS.values()], 1),
        *_cells(found.axes, 0),
        len(beats),
        *(int((beats.classes == ectopic).sum()) for ectopic in "VS"),
        *_cells([found.fibrillation_s, longest], 1),
        int(beats.reviewed.sum()),
        *_cells([by_lead.get(lead, np.full(len(AMPLITUDES), np.nan)) for lead in TWELVE], 3),
    )


def amplitude_rows(name: str, record: Record, sheet: Sheet) -> Iterator[tuple[object, ...]]:
    for lead, values in zip(record.leads, findings(sheet, record).amplitudes, strict=True):
        yield name, lead, *_cells(values, 3)
