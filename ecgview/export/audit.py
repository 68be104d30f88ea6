"""The audit trail: who changed what and when, undone steps included."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from ecgview.export.files import write_csv
from ecgview.review.model.decisions import ABOUT_EVENTS, Decision, describe_signal_settings
from ecgview.review.model.edits import Edit
from ecgview.review.model.marks import ORIGINS
from ecgview.review.storage.store import Entry

_COLUMNS = (
    "record", "step", "time", "reviewer", "operation", "action", "lead", "wave", "from_wave", "from_onset", "from_peak",
    "from_offset", "to_onset", "to_peak", "to_offset", "edit", "judged", "note", "from_label", "to_label",
    "subject", "from_value", "to_value",
)  # fmt: skip
_NOWHERE = (None, None, None)


def _text(value: object) -> object:
    return describe_signal_settings(value) if isinstance(value, dict) else "yes" if value is True else value


def _decided(decision: Decision) -> tuple[object, ...]:
    topic, subject, value, before = decision
    subject, start, stop = (
        (subject.kind, subject.start, subject.stop) if topic in ABOUT_EVENTS else (subject, None, None)
    )
    return None, topic.value, None, *_NOWHERE, start, None, stop, *[None] * 5, subject, _text(before), _text(value)


def _details(edit: Edit) -> Iterator[tuple[object, ...]]:
    for old, new in edit.changes:
        before = (old.wave.wave, *old.wave.points) if old else (None, *_NOWHERE)
        after = _NOWHERE if new.deleted else new.wave.points
        yield new.wave.lead, new.wave.wave, *before, *after, new.edited, new.judged, new.note
    for at, _, symbol, before, edited in edit.labels[edit.labels["edited"] > 0].tolist():
        yield None, "beat", None, *_NOWHERE, None, at, None, ORIGINS[edited], None, None, before, symbol
    for start, stop, name in edit.rhythms:
        yield None, "rhythm", None, *_NOWHERE, start, None, stop, "direct", None, None, None, name
    for said in ("accepted", "unreadable", "readable", "dismissed"):
        for start, stop, leads, kinds in getattr(edit, said):
            yield " ".join(leads), " ".join(kinds), None, *_NOWHERE, start, None, stop, *[None] * 7, said
    yield from map(_decided, edit.decisions)


def _rows(record_name: str, initial: Sequence[Decision], log: Sequence[Entry]) -> Iterator[tuple[object, ...]]:
    yield _COLUMNS
    for decision in initial:
        yield record_name, 0, None, None, "start", "in force before the first step", *_decided(decision)
    for step, entry in enumerate(log, start=1):
        head = (record_name, step, entry.time, entry.reviewer, entry.operation, entry.edit.action)
        for details in (entry.operation == "do" and list(_details(entry.edit))) or [()]:
            yield (*head, *details, *[None] * (len(_COLUMNS) - len(head) - len(details)))


def write_audit(path: Path, record_name: str, initial: Sequence[Decision], log: Sequence[Entry]) -> None:
    write_csv(path, _rows(record_name, initial, log))
