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
from ecgview.review.storage.store import Store, reading

OVERRIDES = "overrides"
"""The review's setting that holds keywords of `open_record`."""


def _saved_overrides(record: Record) -> dict[str, Any]:
    for name in location.saved_reviews(record):
        with suppress(ReviewError):  # reported when the review itself is opened
            path = Copies(record, name).chosen
            with closing(Store(path)) as store, reading(path):
                if saved := store.settings().get(OVERRIDES):
                    return dict(saved)
    return {}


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


def open_as_reviewed(path: Path, given: Mapping[str, Any]) -> tuple[Record, dict[str, Any]]:
    """The record, and the overrides in force: those given, over those that its review remembers."""
    record: Record | None
    try:
        record = draft = open_record(path, **given)
    except QuestionError as question:
        if not _saved_overrides(_last_reviewed(question.draft, given)):
            raise
        record, draft = None, question.draft
    overrides = _saved_overrides(_last_reviewed(draft, given)) | dict(given)
    return record if record and overrides == given else open_record(path, **overrides), overrides
