"""Commands that open recordings, worklists and reviews."""

from functools import partial
from pathlib import Path

from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtWidgets import QFileDialog, QInputDialog

from ecgview.detectors import NAMES
from ecgview.export.validation import Summary
from ecgview.record import Record
from ecgview.review.folder_settings import MICROVOLTS, as_microvolts
from ecgview.review.storage import location
from ecgview.review.storage.signal_settings import open_as_reviewed
from ecgview.ui.commands import editing
from ecgview.ui.commands.targets import Window
from ecgview.ui.dialogs.opening import Folder, ask_settings, share

_MAIN_REVIEW = "The main review"


def last_folder(window: Window) -> str:
    return str(next((path if path.is_dir() else path.parent for path in window.settings.recent), Path.home()))


def open_file(window: Window) -> None:
    name, _ = QFileDialog.getOpenFileName(window.widget, "Open a recording", last_folder(window))
    if name:
        window.open(Path(name))


def open_folder(window: Window) -> None:
    if name := QFileDialog.getExistingDirectory(window.widget, "Open a folder as a worklist", last_folder(window)):
        window.open(Path(name))


def step_record(window: Window, direction: int) -> None:
    if path := window.worklist.neighbour(window.workspace.session.record.path if window.workspace else None, direction):
        window.open_listed(path)
    else:
        window.remark("There is no further record to review." if window.worklist.paths else "Open a folder first.")


def accept_page(window: Window) -> None:
    """At the end of a record, a second press goes on to the next one of the worklist."""
    if not window.workspace:
        return
    session, revision = window.workspace.session, window.workspace.session.review.revision
    live_comparison = window.workspace.live_comparison

    def accept() -> None:
        live_comparison.require_settled_page()
        if editing.accept_page(session):
            return
        summary, is_listed = Summary.of(session.review), session.record.path in window.worklist.paths
        if is_listed and revision == session.review.revision:
            step_record(window, 1)
        elif summary.open_differences:
            live_comparison.resume({each.between for each in summary.open_differences})
            session.said.emit(f"This is the end of the record. {summary.unsettled} D goes to the first.")
        elif summary.finished:
            has_next = is_listed and window.worklist.neighbour(session.record.path, 1)
            advice = "Space or Next record opens the next one." if has_next else "Export writes the counts or a report."
            session.said.emit(f"This record is done. {advice}")
        elif session.options.columns > 1:
            text = f"This layout shows a part of each lead, so only {summary.percent_done} % of the record is accepted."
            window.banner.say(text, {"Show every lead whole": partial(show_the_rest, text)})
            session.waves_changed.connect(partial(window.banner.withdraw, text), Qt.ConnectionType.SingleShotConnection)
            session.said.emit("")
        else:
            session.said.emit(f"This is the end of the record. {summary.percent_done} % of it is accepted.")

    def show_the_rest(text: str) -> None:
        window.banner.withdraw(text)
        session.look(columns=1, top_row=0, start=0)

    session.attempt(accept)


def folder_of(window: Window) -> Folder:
    def report(news: str) -> None:
        if window.worklist.paths:
            window.worklist.load(window.worklist.paths, window.worklist.overrides, window.review_name)
        # Later, since opening a record clears the banner.
        QTimer.singleShot(0, lambda: window.banner.say(news))

    return Folder(window.settings.reviewer, window.review_name, report)


def _channels(record: Record) -> set[str]:
    return set(record.renamed.inverse().of(record.leads))


def signal_settings(window: Window) -> None:
    if window.workspace:
        review = window.workspace.session.review
        if opened := ask_settings(window.widget, review.record, window.overrides, (), folder_of(window)):
            before, run = review.record, review.state.run
            window.show_record(*opened)
            if opened[0].species != before.species:
                window.workspace.session.look(speed=opened[0].species.paper_speed)
            # Opening detects afresh at another rate or polarity, but cannot know that other channels are wanted.
            if _channels(opened[0]) != _channels(before) and run.detector in NAMES:
                window.workspace.detection.start(run.detector, run.params)


def tell_warnings(window: Window, record: Record) -> None:
    """Each with a button for its cure."""

    def read_as_microvolts(other: Record) -> None:
        answers = {**window.overrides, **MICROVOLTS}
        window.worklist.release()
        share(window.widget, record.path, answers, folder_of(window), partial(as_microvolts, answers=window.overrides))
        window.show_record(other, answers)

    warnings = list(record.warnings)
    if other := as_microvolts(record, window.overrides):
        warnings = [text for text in warnings if not text.startswith("I + III")]
        window.banner.say(
            "This file's amplitudes are wrongly scaled. The button corrects them, here and in the folder's other files"
            " with that fault.",
            {"Read as microvolts": partial(read_as_microvolts, other)},
        )
    if text := " ".join(warnings):
        is_curable = "Signal settings" in text or " --" in text or "gain" in text
        window.banner.say(text, {"Signal settings…": partial(signal_settings, window)} if is_curable else None)


def _table_of(record: Record) -> dict[str, str]:
    return {"table": record.table.name} if record.table and len(record.table.choices) > 1 else {}


def choose_review(window: Window) -> None:
    if not window.workspace:
        return
    review = window.workspace.session.review
    others = [] if review.name else filter(None, location.saved_reviews(review.record))
    names = list(dict.fromkeys([review.reviewer, _MAIN_REVIEW, *others]))
    prompt = "An independent review starts from the detector's output and shows nobody else's edits.\nOpen or start:"
    name, chosen = QInputDialog.getItem(window.widget, "Independent review", prompt, names)
    if chosen:
        review.record.read(0, 1)  # if its file has gone, the open review stays, under its own name
        name = "" if name == _MAIN_REVIEW else name.strip()[:40]
        record, overrides = open_as_reviewed(review.record.path, _table_of(review.record), name)
        if window.close_record():
            window.review_name = name
            window.show_record(record, overrides)
        if window.worklist.paths:
            window.worklist.load(window.worklist.paths, window.worklist.overrides, window.review_name)
