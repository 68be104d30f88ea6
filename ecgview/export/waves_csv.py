"""The waves CSV. Its first seven columns are a contract."""

import io
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TextIO

import numpy as np

from ecgview.export.files import write_csv, write_rows
from ecgview.review.model.counts import NOT_COUNTED, WaveOutcome, wave_outcomes
from ecgview.review.model.marks import ORIGINS
from ecgview.review.model.state import ReviewState, WaveStatus
from ecgview.waves import ABSENT, KINDS, Waves

COLUMNS = ("record", "lead", "wave", "onset", "peak", "offset", "confidence")


def wave_rows(record_name: str, waves: Waves) -> Iterator[tuple[object, ...]]:
    return ((record_name, *wave) for wave in waves)


def write_waves(stream: TextIO, record_name: str, waves: Waves) -> None:
    """The rows of `wave_rows`. Escaping each cell of each row would take a third as long as detection does."""
    starts = [_as_csv(record_name, lead, kind) for lead in waves.leads for kind in KINDS]
    points = np.where(waves.points == ABSENT, "", waves.points.astype(object)).T.tolist()
    confidences = np.where(np.isnan(waves.confidence), "", waves.confidence.astype(float).round(4).astype(object))
    rows = zip((waves.lead * len(KINDS) + waves.kind).tolist(), *points, confidences.tolist(), strict=True)
    stream.write("".join([f"{starts[row]},{on},{peak},{off},{sure}\r\n" for row, on, peak, off, sure in rows]))


def _as_csv(*cells: str) -> str:
    write_rows(line := io.StringIO(), [cells])
    return line.getvalue().removesuffix("\r\n")


def _reviewed_rows(record_name: str, state: ReviewState, tolerance_ms: Sequence[float]) -> Iterator[tuple[object, ...]]:
    yield (*COLUMNS, "verdict", "edit", "note", "marked_wrong")
    names = {verdict.value: verdict.name.lower() for verdict in WaveOutcome} | {NOT_COUNTED: "unreviewed"}
    for chunk in range(len(state.chunks)):
        resolved = state.resolve(chunk)
        view, marks = resolved.view, resolved.marks
        columns = (marks["id"], wave_outcomes(state, chunk, resolved, tolerance_ms), marks["edited"], marks["note"])
        said = {
            wave_id: (names[verdict], ORIGINS[edited], marks.notes[note])
            for wave_id, verdict, edited, note in zip(*(column.tolist() for column in columns), strict=True)
        }
        rows = zip(wave_rows(record_name, view.waves), view.ids.tolist(), view.status.tolist(), strict=True)
        for row, wave_id, status in rows:
            verdict, edit, note = said.get(wave_id, (names[NOT_COUNTED], "", ""))
            verdict = "unreadable" if status == WaveStatus.UNREADABLE else verdict
            yield (*row, verdict, edit, note, "yes" if status == WaveStatus.WRONG else "")


def write_reviewed_waves(
    path: Path | None, record_name: str, state: ReviewState, tolerance_ms: Sequence[float]
) -> None:
    write_csv(path, _reviewed_rows(record_name, state, tolerance_ms))
