"""Commands that write exports."""

import re
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import wait
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PyQt6.QtWidgets import QApplication, QFileDialog, QWidget

from ecgview.errors import EcgviewError, describe
from ecgview.export import record_table
from ecgview.export.guard import protect, superseding
from ecgview.export.validation import KEY, saved_summary, validation_table
from ecgview.export.workbook import write_table
from ecgview.export.writers import WRITERS, Snapshot
from ecgview.formats import batch_names, demo_path, records_in
from ecgview.record import Record
from ecgview.review.completion import misreading_notices
from ecgview.review.review import Review
from ecgview.review.sources import completed
from ecgview.review.storage.copies import cautions
from ecgview.review.storage.location import is_writable
from ecgview.review.storage.signal_settings import open_as_reviewed
from ecgview.review.usual_thresholds import begin_with_them
from ecgview.ui.commands.files import last_folder
from ecgview.ui.commands.targets import Window, Workspace
from ecgview.ui.dialogs.export import EXPORTS, PICTURES, ExportDialog
from ecgview.ui.printing.pages import PAPERS, usual_paper
from ecgview.ui.printing.report import write_report
from ecgview.ui.widgets.basic import accepted

_ONE_TABLE = {"counts": "counts", "summary": "measurements"}
"""Of a whole folder, these make one table with this name. The others make a file for each record."""
_MOST_PROBLEMS = 5


def _ask_file(parent: QWidget, suggested: Path, kinds: Iterable[str]) -> tuple[Path | None, str]:
    """And the kind that was chosen. The first is the default."""
    if not is_writable(suggested.parent) or suggested.parent == demo_path().parent:
        suggested = Path.home() / suggested.name
    name, kind = QFileDialog.getSaveFileName(parent, "Export", str(suggested), ";;".join(kinds))
    if not name:
        return None, kind
    path = Path(name)
    typed = re.search(r"\(\*(\.\w+)\)", kind)
    completed = path.with_name(path.name + (typed[1] if typed else suggested.suffix))
    # The dialog asked about replacing the name as typed, not the completed one.
    return path if path.suffix or completed.exists() else completed, kind


def _ask_target(parent: QWidget, suggested: Path, kind: str) -> Path | None:
    return _ask_file(parent, suggested, [kind])[0]


def _file_name(record: Record, review_name: str, ending: str) -> str:
    """Two reviewers' exports get two names. In WFDB, the extension names the annotator."""
    if name := re.sub(r"\W+", "_", review_name):
        ending = f"{ending}_{name}" if ending in (".waves", ".beats") else f"-{name}" * ending.startswith("-") + ending
    return record.name + ending


def _suggested(workspace: Workspace, ending: str) -> Path:
    record = workspace.session.record
    return record.path.with_name(_file_name(record, workspace.session.review.name, ending))


def choose_export(window: Window, conclude: Callable[[Workspace, bool], None]) -> None:
    """`conclude` asks for the conclusion and the name, and goes on to the report."""
    if not (workspace := window.workspace):
        return
    record, listed = workspace.session.record, window.worklist.paths
    dialog = ExportDialog(window.widget, record.name, len(listed) * (record.path in listed), bool(record.patient))
    if not accepted(dialog):
        return
    if dialog.folder.isChecked():
        export_folder(window, dialog.kind, record.path, dialog.names_patient.isChecked())
    elif dialog.kind == "pdf" and not workspace.session.review.file.read_only:
        conclude(workspace, dialog.names_patient.isChecked())
    elif dialog.kind == "pdf":
        export_report(workspace, dialog.names_patient.isChecked())
    else:
        export(workspace, dialog.kind)


def export(workspace: Workspace, name: str) -> None:
    path = _ask_target(workspace.widget, _suggested(workspace, EXPORTS[name].ending), EXPORTS[name].file_type)
    protect(path, workspace.session.record.files)
    if path and name in PICTURES:
        _save_view(workspace, name, path)
    elif path:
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


def _save_view(workspace: Workspace, name: str, path: Path) -> None:
    from ecgview.ui.paper.pictures import save_picture

    with superseding(path, name, workspace.banner.say):
        save_picture(path, workspace.scene, workspace.session.theme)
    workspace.session.said.emit(f"Saved {path}.")


def copy_view(workspace: Workspace) -> None:
    from ecgview.ui.paper.pictures import image_of

    if clipboard := QApplication.clipboard():
        clipboard.setImage(image_of(workspace.scene, workspace.session.theme))
        workspace.session.said.emit("Copied the page as an image.")


class _FolderExport:
    """Reads each record's review from the disk, and carries on past the bad ones."""

    def __init__(self, window: Window, files: Callable[[], list[Path]], kind: str, named: bool) -> None:
        self._files, self._kind, self._name, self._overrides = (
            files,
            kind,
            window.review_name,
            window.worklist.overrides,
        )
        self._saving = window.workspace.session.review.file.last_save if window.workspace else None
        paper = window.settings.text("report_paper") or usual_paper()
        self._write = partial(write_report, named=named, paper=paper) if kind == "pdf" else WRITERS[kind]
        self._notes, self._problems = list[str](), list[str]()

    def _completed(self, record: Record) -> Review:
        review = begin_with_them(Review.read(record, self._name))
        self._notes += (f"{record.name}: {text}" for text in misreading_notices(review))
        return completed(review)

    def _result(self, name: str, record: Record, target: Path) -> Any:
        if self._kind == "counts":
            return replace(saved_summary(record, self._name), record=name)
        with self._completed(record := record.held()) as review:
            if self._kind == "summary":
                return next(record_table.record_rows(name, record, review.state))
            stem = re.sub(r"[\\/]", "_", name)
            path = target / (
                stem + _file_name(record, self._name, EXPORTS[self._kind].ending).removeprefix(record.name)
            )
            protect(path, record.files)
            with superseding(path, self._kind, self._notes.append):
                return self._write(path, Snapshot.of(review))

    def run(self, target: Path) -> Iterator[float | str]:
        """Yields its progress, and last what to tell."""
        wait([self._saving] if self._saving else [])
        files, results = self._files(), []
        protect(target if self._kind in _ONE_TABLE else None, files)
        name_of = batch_names(files)
        for number, file in enumerate(files):
            yield number / len(files)
            try:
                record = open_as_reviewed(file, self._overrides, self._name)[0]
                results.append(self._result(name_of(record.path), record, target))
                self._problems += cautions(record, self._name)
            except (EcgviewError, OSError) as error:
                self._problems.append(f"Left out: {describe(error)}")
        if what := _ONE_TABLE.get(self._kind):
            with superseding(target, what, self._notes.append):
                if what == "counts":
                    write_table(target, validation_table(results), KEY)
                else:
                    write_table(target, [record_table.COLUMNS, *results])
        told = [*self._problems, *self._notes]
        more = [f"And {len(told) - _MOST_PROBLEMS} more."] if told[_MOST_PROBLEMS:] else []
        done = f"Saved the {what or 'files'} of {len(results)} record{'s' * (len(results) != 1)} in {target}."
        yield "\n".join([done, *told[:_MOST_PROBLEMS], *more])


def export_folder(window: Window, kind: str, member: Path | None = None, named: bool = False) -> None:
    """Of the folder that a `member` lies in, or else of the worklist, or else of one that the user picks."""
    listed = list(window.worklist.paths) if member is None or member in window.worklist.paths else []
    known = next((path.parent for path in (member, *listed) if path), None)
    folder = known or QFileDialog.getExistingDirectory(window.widget, "Choose a folder", last_folder(window))
    if not folder:
        return
    if kind in _ONE_TABLE:
        target = _ask_target(window.widget, Path(folder) / f"{_ONE_TABLE[kind]}.xlsx", EXPORTS[kind].file_type)
    else:
        chosen = QFileDialog.getExistingDirectory(window.widget, "Where shall the files go?", str(folder))
        target = Path(chosen) if chosen else None
    if target:
        job = _FolderExport(window, lambda: listed or records_in(Path(folder)), kind, named)
        window.jobs.run(
            f"Writing {target.name}", partial(job.run, target), window.banner.say, must_finish=kind == "counts"
        )
