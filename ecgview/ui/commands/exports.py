"""Commands that write exports."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import wait
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TypeVar

from PyQt6.QtWidgets import QApplication, QFileDialog, QWidget

from ecgview.errors import EcgviewError, describe
from ecgview.export import record_table
from ecgview.export.files import write_csv
from ecgview.export.guard import protect, superseding
from ecgview.export.validation import saved_summary, validation_table
from ecgview.export.writers import WRITERS, Snapshot
from ecgview.formats import batch_names, copies, demo_path, records_in
from ecgview.record import Record
from ecgview.review.review import Review
from ecgview.review.sources import completed
from ecgview.review.storage.copies import cautions
from ecgview.review.storage.location import is_writable
from ecgview.review.storage.signal_settings import open_as_reviewed
from ecgview.ui.commands.files import last_folder
from ecgview.ui.commands.targets import Window, Workspace
from ecgview.ui.printing.pages import PAPERS, usual_paper
from ecgview.ui.printing.report import write_report

_Line = TypeVar("_Line")
_CSV = "CSV (*.csv)"
_FILES = {
    "counts": ("-counts.csv", _CSV),
    "csv": ("-waves.csv", _CSV),
    "wfdb": (".waves", "WFDB annotations (*)"),
    "beats": ("-beats.csv", _CSV),
    "wfdb-beats": (".beats", "WFDB annotations (*)"),
    "aecg": (copies.ENDING, "HL7 aECG (*.xml)"),
    "measurements": ("-measurements.csv", _CSV),
    "audit": ("-audit.csv", _CSV),
    "png": (".png", "PNG (*.png)"),
    "svg": (".svg", "SVG (*.svg)"),
}


def _ask_file(parent: QWidget, suggested: Path, kinds: Iterable[str]) -> tuple[Path | None, str]:
    """And the kind that was chosen. The first is the default."""
    if not is_writable(suggested.parent) or suggested.parent == demo_path().parent:
        suggested = Path.home() / suggested.name
    name, kind = QFileDialog.getSaveFileName(parent, "Export", str(suggested), ";;".join(kinds))
    if not name:
        return None, kind
    path = Path(name)
    completed = path.with_name(path.name + suggested.suffix)
    # The dialog asked about replacing the name as typed, not the completed one.
    return path if path.suffix or completed.exists() else completed, kind


def _ask_target(parent: QWidget, suggested: Path, kind: str) -> Path | None:
    return _ask_file(parent, suggested, [kind])[0]


def _suggested(workspace: Workspace, ending: str) -> Path:
    """Two reviewers' exports get two names. In WFDB, the extension names the annotator."""
    record, name = workspace.session.record, re.sub(r"\W+", "_", workspace.session.review.name)
    if name and ending in (".waves", ".beats"):
        ending += f"_{name}"
    return record.path.with_name(record.name + f"-{name}" * bool(name and ending.startswith("-")) + ending)


def _target_for(workspace: Workspace, name: str) -> Path | None:
    record, (ending, kind) = workspace.session.record, _FILES[name]
    path = _ask_target(workspace.widget, _suggested(workspace, ending), kind)
    protect(path, record.files)
    return path


def export(workspace: Workspace, name: str) -> None:
    if path := _target_for(workspace, name):
        _write(workspace, name, path, WRITERS[name])


def export_report(workspace: Workspace, named: bool) -> None:
    """The paper is chosen as the type of file, and remembered."""
    record, usual = workspace.session.record, workspace.settings.text("report_paper") or usual_paper()
    papers = {f"PDF on {paper.title()} paper (*.pdf)": paper for paper in sorted(PAPERS, key=lambda p: p != usual)}
    path, kind = _ask_file(workspace.widget, _suggested(workspace, "-report.pdf"), papers)
    if path:
        protect(path, record.files)
        paper = papers.get(kind) or next(iter(papers.values()))
        if paper != usual:
            workspace.settings.set("report_paper", paper)
        _write(workspace, "pdf", path, partial(write_report, view=workspace.session.options, named=named, paper=paper))


def _write(workspace: Workspace, name: str, path: Path, write: Callable[[Path, Snapshot], None]) -> None:
    """In the background, from the review as it is now."""
    session, snapshot = workspace.session, Snapshot.of(workspace.session.review)
    partly = (
        " Detection is not finished, so some of the record has no waves or labels."
        if snapshot.state.unlabelled_chunks
        else ""
    )

    kept: list[str] = []

    def work() -> Iterator[str]:
        with superseding(path, name, kept.append):
            write(path, snapshot)
        yield f"Saved {path}.{partly} {snapshot.caution(name)}".strip()

    def report(saved: str) -> None:
        session.said.emit(saved)
        for news in kept:
            workspace.banner.say(news)

    workspace.jobs.run(f"Writing {path.name}", work, report, must_finish=True)


def save_view(workspace: Workspace, name: str) -> None:
    from ecgview.ui.printing.pictures import save_picture

    if path := _target_for(workspace, name):
        with superseding(path, name, workspace.banner.say):
            save_picture(path, workspace.scene, workspace.session.theme)
        workspace.session.said.emit(f"Saved {path}.")


def copy_view(workspace: Workspace) -> None:
    from ecgview.ui.printing.pictures import image_of

    if clipboard := QApplication.clipboard():
        clipboard.setImage(image_of(workspace.scene, workspace.session.theme))
        workspace.session.said.emit("Copied the page as an image.")


def _export_folder(
    window: Window,
    kind: str,
    line_of: Callable[[str, Record], _Line],
    table: Callable[[list[_Line]], Iterable[Sequence[object]]],
) -> None:
    """Of the worklist, or else of a folder that the user picks."""
    listed, name, overrides = list(window.worklist.paths), window.review_name, window.worklist.overrides
    folder = (
        str(listed[0].parent)
        if listed
        else QFileDialog.getExistingDirectory(window.widget, "Choose a folder", last_folder(window))
    )
    if not folder or not (path := _ask_target(window.widget, Path(folder) / f"{kind}.csv", _CSV)):
        return

    saving = window.workspace.session.review.file.last_save if window.workspace else None

    def work() -> Iterator[float | str]:
        wait([saving] if saving else [])  # the open record is read from the disk like the others
        files, lines, problems = listed or records_in(Path(folder)), [], []
        protect(path, files)
        name_of = batch_names(files)
        for number, file in enumerate(files):
            yield number / len(files)
            try:
                record = open_as_reviewed(file, overrides, name)[0]
                lines.append(line_of(name_of(record.path), record))
                problems += cautions(record, name)
            except EcgviewError as error:
                problems.append(f"Left out: {describe(error)}")
        news = [f"Saved the {kind} of {len(lines)} records in {path}."]
        with superseding(path, kind, news.append):
            write_csv(path, table(lines))
        more = [f"And {len(problems) - 5} more; the command line lists them all."] if problems[5:] else []
        yield "\n".join([*news, *problems[:5], *more])

    window.jobs.run(f"Writing {path.name}", work, window.banner.say, must_finish=kind == "counts")


def export_folder_counts(window: Window) -> None:
    review = window.review_name
    _export_folder(
        window, "counts", lambda name, record: replace(saved_summary(record, review), record=name), validation_table
    )


def export_folder_measurements(window: Window) -> None:
    review_name = window.review_name

    def measure(name: str, record: Record) -> Sequence[object]:
        with completed(Review.read(record := record.held(), review_name)) as review:
            return next(record_table.record_rows(name, record, review.state))

    _export_folder(window, "measurements", measure, lambda rows: [record_table.COLUMNS, *rows])
