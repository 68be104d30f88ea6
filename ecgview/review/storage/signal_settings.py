"""Opens a recording as it was opened for its review, so that no question is asked twice."""

from collections.abc import Mapping
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ecgview.errors import ReviewError
from ecgview.formats import open_record
from ecgview.formats.assemble import QuestionError
from ecgview.record import Record
from ecgview.review.storage import location
from ecgview.review.storage.copies import Copies
from ecgview.review.storage.store import Store, reporting_damage


def _saved(record: Record, name: str, at_start: bool = False) -> dict[str, Any] | None:
    """Keywords of `open_record`, or None if there is no such review."""
    with suppress(ReviewError):  # reported when the review itself is opened
        if path := Copies(record, name).chosen:
            with closing(Store(path)) as store, reporting_damage(path):
                return store.signal_settings(at_start)
    return None


def saved_settings(record: Record) -> dict[str, Any]:
    """Those of the main review."""
    return _saved(record, "") or {}


def _borrowed(record: Record) -> dict[str, Any]:
    """The main review's, or else those that another began with. What its reviewer changed later is a judgement."""
    every = (_saved(record, name, at_start=bool(name)) for name in sorted(location.saved_reviews(record)))
    return next(filter(None, every), {})


def _last_reviewed(draft: Record, given: Mapping[str, Any]) -> Record:
    """Of a file's sheets or variables, unless one is asked for."""
    if "table" in given or not draft.table or len(draft.table.choices) < 2:
        return draft
    tags, saved = location.tags_in([draft.path.parent]), {draft: 0.0}
    for tag, name in location.tables_by_tag(draft).items():
        if tag in tags:
            table = replace(draft, table=replace(draft.table, name=name))  # good only for finding its review
            with suppress(OSError, ValueError):
                reviews = location.saved_reviews(table).values()
                saved[table] = max(path.stat().st_mtime for paths in reviews for path in paths)
    return max(saved, key=saved.__getitem__)


def open_as_reviewed(path: Path, given: Mapping[str, Any], name: str = "") -> tuple[Record, dict[str, Any]]:
    """The record, and the signal settings in force: those given, over those of the named review.

    A review that does not exist yet, or that leaves a question open, takes those of another.
    """
    record: Record | None
    try:
        record = open_record(path, **given)
    except QuestionError as question:
        record, reviewed = None, _last_reviewed(question.draft, given)
        if not (saved := _saved(reviewed, name) or _borrowed(reviewed)):
            raise
    else:
        own = _saved(reviewed := _last_reviewed(record, given), name)
        saved = _borrowed(reviewed) if own is None else own
        saved = saved or ({} if reviewed is record else _borrowed(reviewed))
    overrides = saved | dict(given)
    return record if record and overrides == given else open_record(path, **overrides), overrides
