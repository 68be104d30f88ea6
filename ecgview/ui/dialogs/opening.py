"""Opens a recording and its review, asking or explaining where that is not straightforward."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from PyQt6.QtWidgets import QWidget

from ecgview.errors import DamagedReviewError, ReviewError, describe
from ecgview.formats.assemble import QuestionError
from ecgview.record import Record
from ecgview.review.review import Review
from ecgview.review.storage import location
from ecgview.review.storage.keeper import Keeper
from ecgview.review.storage.remembered import open_as_reviewed
from ecgview.ui.dialogs.signal_settings import SignalSettingsDialog
from ecgview.ui.widgets.banner import Banner
from ecgview.ui.widgets.basic import accepted

Opened = tuple[Record, Mapping[str, Any]]


def ask_settings(parent: QWidget, draft: Record, overrides: Mapping[str, Any], needs: Sequence[str]) -> Opened | None:
    dialog = SignalSettingsDialog(parent, draft, overrides, needs)
    return (dialog.result_record, dialog.overrides) if accepted(dialog) and dialog.result_record else None


def open_asking(parent: QWidget, path: Path, given: Mapping[str, Any]) -> Opened | None:
    """The record and the overrides in force, or None if the user cancels a question."""
    try:
        record, overrides = open_as_reviewed(path, given)
    except QuestionError as question:
        return ask_settings(parent, question.draft, given, question.needs)
    return ask_settings(parent, record, overrides, ()) if record.lacks_unit else (record, overrides)


def open_review(record: Record, reviewer: str, name: str, banner: Banner, reopen: Callable[[], object]) -> Review:
    """A review that cannot be opened is left untouched, and the record is shown read-only."""

    def start_afresh(damaged: Path) -> None:
        try:
            location.set_aside(damaged)
        except OSError as error:
            banner.say(describe(error))
        else:
            reopen()

    try:
        review = Review.open(record, reviewer, name)
        choices: dict[str, Callable[[], object]] = {"Reopen": reopen}
    except ReviewError as error:
        review = Review(
            record, Keeper(record, name, f"{error} The record is shown read-only.", on_disk=False), reviewer, name
        )
        damaged = error.path if isinstance(error, DamagedReviewError) else None
        choices = {"Set it aside and start again": lambda: start_afresh(damaged)} if damaged else {}
    if review.keeper.read_only:
        banner.say(review.keeper.read_only, choices, lasting=True)
    return review
