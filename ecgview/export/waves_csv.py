"""The waves CSV. Its first seven columns are a contract."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from ecgview.export.files import write_csv
from ecgview.review.counts import verdicts
from ecgview.review.sheet import Sheet, State
from ecgview.waves import Waves

COLUMNS = ("record", "lead", "wave", "onset", "peak", "offset", "confidence")


def wave_rows(record_name: str, waves: Waves) -> Iterator[tuple[object, ...]]:
    return ((record_name, *wave) for wave in waves)


def _reviewed_rows(record_name: str, sheet: Sheet, tolerance_ms: Sequence[float]) -> Iterator[tuple[object, ...]]:
    yield (*COLUMNS, "verdict", "edit", "note")
    plain = {State.UNREVIEWED: "unreviewed", State.ACCEPTED: "correct", State.UNREADABLE: "unreadable"}
    for view in sheet.views():
        rows = zip(wave_rows(record_name, view.waves), view.ids.tolist(), view.state.tolist(), strict=True)
        for row, wave_id, state in rows:
            mark = sheet.marks.get(wave_id)
            judged = mark and mark.reviewed and state != State.UNREADABLE
            verdict = verdicts(sheet, mark, tolerance_ms)[-1][1].name.lower() if mark and judged else plain[state]
            yield (*row, verdict, mark and mark.edited, mark and mark.note)


def write_reviewed_waves(path: Path | None, record_name: str, sheet: Sheet, tolerance_ms: Sequence[float]) -> None:
    write_csv(path, _reviewed_rows(record_name, sheet, tolerance_ms))
