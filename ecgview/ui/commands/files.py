"""Commands that open recordings, worklists and reviews."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from PyQt6.QtWidgets import QFileDialog, QInputDialog

from ecgview.detectors import NAMES
from ecgview.review.storage import location
from ecgview.review.storage.remembered import OVERRIDES
from ecgview.ui.commands import editing
from ecgview.ui.dialogs.opening import ask_settings

if TYPE_CHECKING:
    from ecgview.ui.app.main_window import MainWindow

_MAIN_REVIEW = "The main review"


def last_folder(window: MainWindow) -> str:
    return str(next((path if path.is_dir() else path.parent for path in window.settings.recent), Path.home()))


def open_file(window: MainWindow) -> None:
    name, _ = QFileDialog.getOpenFileName(window, "Open a recording", last_folder(window))
    if name:
        window.open(Path(name))


def open_folder(window: MainWindow) -> None:
    if name := QFileDialog.getExistingDirectory(window, "Open a folder as a worklist", last_folder(window)):
        window.open(Path(name))


def step_record(window: MainWindow, direction: int) -> None:
    if path := window.worklist.neighbour(window.workspace.session.record.path if window.workspace else None, direction):
        window.open_listed(path)
    else:
        window.status.remark(
            "There is no further record to review." if window.worklist.paths else "Open a folder first."
        )


def accept_page(window: MainWindow) -> None:
    """At the end of a record, a second press goes on to the next one of the worklist."""
    if not window.workspace:
        return
    session, steps = window.workspace.session, len(window.workspace.session.review.log)

    def accept() -> None:
        if not editing.accept_page(session) and session.record.path in window.worklist.paths:
            if steps == len(session.review.log):
                step_record(window, 1)
            else:
                session.said.emit("Accepted. Space again opens the next record.")

    session.attempt(accept)


def signal_settings(window: MainWindow) -> None:
    if window.workspace:
        review = window.workspace.session.review
        if opened := ask_settings(window, review.record, review.get(OVERRIDES) or {}, ()):
            before, run = review.record, review.sheet.run
            window.show_record(*opened)
            # Waves that were found at another rate or on other channels are of no use.
            if (opened[0].fs, opened[0].leads) != (before.fs, before.leads) and run.detector in NAMES:
                window.workspace.detection.start(run.detector, run.params)


def choose_review(window: MainWindow) -> None:
    if not window.workspace:
        return
    review = window.workspace.session.review
    names = list(dict.fromkeys([review.reviewer, _MAIN_REVIEW, *filter(None, location.saved_reviews(review.record))]))
    prompt = "An independent review starts from the detector's output and shows nobody else's edits.\nOpen or start:"
    name, chosen = QInputDialog.getItem(window, "Independent review", prompt, names)
    if chosen:
        review.record.read(0, 1)  # if its file has gone, the open review stays, under its own name
        window.review_name = "" if name == _MAIN_REVIEW else name.strip()[:40]
        window.show_record(review.record, review.get(OVERRIDES) or {})
        if window.worklist.paths:
            window.worklist.load(window.worklist.paths, window.worklist.overrides, window.review_name)
