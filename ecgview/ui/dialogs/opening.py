"""Opens a recording and its review, asking or explaining where that is not straightforward."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from PyQt6.QtWidgets import QProgressDialog, QWidget

from ecgview.detectors.chunks import Chunks
from ecgview.errors import DamagedReviewError, ReviewError, describe
from ecgview.formats.assemble import QuestionError
from ecgview.formats.tables.choosing import listed
from ecgview.record import Record
from ecgview.review.cache import FEWEST_CHUNKS, ResultCache
from ecgview.review.folder_settings import Suits, share_answers
from ecgview.review.review import Review
from ecgview.review.storage import location
from ecgview.review.storage.review_file import ReviewFile
from ecgview.review.storage.signal_settings import open_as_reviewed
from ecgview.ui.dialogs.read_progress import CancelledError, reading_shown, wait_for
from ecgview.ui.dialogs.signal_settings import SignalSettingsDialog
from ecgview.ui.state.tasks import Task
from ecgview.ui.widgets.banner import Banner
from ecgview.ui.widgets.basic import accepted

Opened = tuple[Record, Mapping[str, Any]]


class Folder(NamedTuple):
    """What it takes to give an answer to the rest of a folder."""

    reviewer: str
    review_name: str
    report: Callable[[str], object]


def share(parent: QWidget, path: Path, answers: Mapping[str, Any], folder: Folder, suits: Suits | None = None) -> None:
    progress = QProgressDialog("Applying the settings to the folder…", "Stop", 0, 0, parent)
    took: dict[Path, bool] = {}

    def note(outcome: tuple[Path, bool]) -> None:
        took.update([outcome])
        progress.setLabelText(f"Applying the settings to the folder: {len(took)} files so far")

    work = partial(share_answers, path, answers, folder.reviewer, folder.review_name, suits)
    task = Task(progress, work, note, lambda error: progress.accept())
    stopped = not accepted(progress)
    if stopped:
        task.finish()
    left = [other.name for other, done in took.items() if not done]
    news = f"The settings were applied to {path.name}. No other file of the folder took them."
    if done := [other.name for other, done in took.items() if done]:
        news = f"The settings were applied to {len(done)} more of the folder's files: {listed(done)}."
    if left:
        news += f" Left as they were, since they have a review or need other settings: {listed(left)}."
    folder.report(" ".join(filter(None, (news, task.error, "Stopped before the rest." if stopped else ""))))


def ask_settings(
    parent: QWidget, draft: Record, overrides: Mapping[str, Any], needs: Sequence[str], folder: Folder | None
) -> Opened | None:
    dialog = SignalSettingsDialog(parent, draft, overrides, needs)
    if folder is None:
        dialog.for_folder.hide()
    if not accepted(dialog) or not dialog.result_record:
        return None
    opened = dialog.result_record, dialog.overrides
    if folder and dialog.for_folder.isChecked():
        share(parent, draft.path, dialog.overrides, folder)
    return opened


def open_asking(parent: QWidget, path: Path, given: Mapping[str, Any], folder: Folder | None = None) -> Opened | None:
    """The record and the overrides in force, or None if the user cancels."""
    try:
        with reading_shown(parent):
            record, overrides = open_as_reviewed(path, given, folder.review_name if folder else "")
    except CancelledError:
        return None
    except QuestionError as question:
        return ask_settings(parent, question.draft, given, question.needs, folder)
    return ask_settings(parent, record, overrides, (), folder) if record.lacks_unit else (record, overrides)


def open_review(
    record: Record, reviewer: str, name: str, banner: Banner, reopen: Callable[[], object]
) -> tuple[Review, ResultCache]:
    """A review that cannot be opened is left untouched, and the record is shown read-only."""

    def start_afresh(damaged: Path) -> None:
        try:
            location.set_aside(damaged)
        except OSError as error:
            banner.say(describe(error))
        else:
            reopen()

    def load() -> tuple[Review, ResultCache]:
        return (review := Review.open(record, reviewer, name)), ResultCache(review)

    try:
        is_quick = len(Chunks.of(record)) < FEWEST_CHUNKS
        review, results = load() if is_quick else wait_for(banner, "Reading the review…", load)
        choices: dict[str, Callable[[], object]] = {"Reopen": reopen}
    except ReviewError as error:
        review = Review(
            record, ReviewFile(record, name, f"{error} The record is shown read-only.", on_disk=False), reviewer, name
        )
        results, damaged = ResultCache(review), error.path if isinstance(error, DamagedReviewError) else None
        choices = {"Set it aside and start again": lambda: start_afresh(damaged)} if damaged else {}
    if review.file.read_only:
        banner.say(review.file.read_only, choices, lasting=True)
    return review, results
