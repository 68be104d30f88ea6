"""Commands that open recordings and write exports."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from PyQt6.QtWidgets import QFileDialog, QWidget

from ecgview.detectors import NAMES
from ecgview.errors import EcgviewError, describe
from ecgview.export.aecg import write_aecg
from ecgview.export.files import protect, write_csv
from ecgview.export.validation import Summary, saved_summary, validation_table
from ecgview.export.waves_csv import write_reviewed_waves
from ecgview.export.wfdb_annotations import write_wfdb
from ecgview.formats import records_in
from ecgview.review.location import is_writable
from ecgview.review.remembered import OVERRIDES, open_as_reviewed
from ecgview.review.sheet import Sheet
from ecgview.ui.opening import ask_settings

if TYPE_CHECKING:
    from ecgview.ui.main_window import MainWindow
    from ecgview.ui.workspace import Workspace

CSV = "CSV (*.csv)"


def _last_folder(window: MainWindow) -> str:
    return str(next((path.parent for path in window.settings.recent), Path.home()))


def open_file(window: MainWindow) -> None:
    name, _ = QFileDialog.getOpenFileName(window, "Open a recording", _last_folder(window))
    if name:
        window.open(Path(name))


def ask_target(parent: QWidget, title: str, suggested: Path, kind: str) -> Path | None:
    if not is_writable(suggested.parent):
        suggested = Path.home() / suggested.name
    name, _ = QFileDialog.getSaveFileName(parent, title, str(suggested), kind)
    if not name:
        return None
    path = Path(name)
    completed = path.with_name(path.name + suggested.suffix)
    # The dialog asked about replacing the name as typed, not the completed one.
    return path if path.suffix or completed.exists() else completed


def export(workspace: Workspace, title: str, ending: str, kind: str, write: Callable[[Path, Sheet], object]) -> None:
    """Ask for a file, and write it in the background from the review as it is now."""
    record = workspace.session.record
    if path := ask_target(workspace, title, record.path.with_name(record.name + ending), kind):
        protect(path, record)
        sheet = workspace.session.sheet.snapshot()
        partly = " Detection is not finished, so some of the record has no waves." if sheet.missing_chunks else ""

        def work() -> Iterator[str]:
            write(path, sheet)
            yield f"Saved {path}.{partly}"

        workspace.jobs.run(f"Writing {path.name}", work, workspace.session.said.emit, must_finish=True)


def export_counts(workspace: Workspace) -> None:
    table = validation_table([Summary.of(workspace.session.review)])
    export(workspace, "Export the counts", "-counts.csv", CSV, lambda path, _: write_csv(path, table))


def export_waves(workspace: Workspace) -> None:
    name, tolerance = workspace.session.record.name, workspace.session.review.tolerance_ms
    export(workspace, "Export the waves", "-waves.csv", CSV, lambda p, s: write_reviewed_waves(p, name, s, tolerance))


def export_wfdb(workspace: Workspace) -> None:
    record = workspace.session.record
    kind = "WFDB annotations (*)"
    export(workspace, "Export WFDB annotations", ".waves", kind, lambda p, s: write_wfdb(p, record, s.whole().waves))


def export_aecg(workspace: Workspace) -> None:
    record = workspace.session.review.record
    kind = "HL7 aECG (*.xml)"
    export(workspace, "Export HL7 aECG", "-aecg.xml", kind, lambda p, s: write_aecg(p, record, s.whole().waves))


def signal_settings(window: MainWindow) -> None:
    if window.workspace:
        review = window.workspace.session.review
        if opened := ask_settings(window, review.record, review.get(OVERRIDES) or {}, ()):
            before, run = review.record, review.sheet.run
            window.show_record(*opened, review.name)
            # Waves that were found at another rate or on other channels are of no use.
            if (opened[0].fs, opened[0].leads) != (before.fs, before.leads) and run.detector in NAMES:
                window.workspace.detection.start(run.detector, run.params)


def export_folder_counts(window: MainWindow) -> None:
    folder = QFileDialog.getExistingDirectory(window, "Count the reviews in a folder", _last_folder(window))
    if not folder or not (path := ask_target(window, "Export the counts", Path(folder) / "counts.csv", CSV)):
        return

    def work() -> Iterator[float | str]:
        files, summaries, problems = records_in(Path(folder)), [], []
        for number, file in enumerate(files):
            yield number / len(files)
            try:
                record, _ = open_as_reviewed(file, {})
                summaries.append((record, saved_summary(record)))
            except EcgviewError as error:
                problems.append(f"Left out: {describe(error)}")
        for record, _ in summaries:
            protect(path, record)
        write_csv(path, validation_table([summary for _, summary in summaries]))
        yield "\n".join([f"Saved the counts of {len(summaries)} records in {path}.", *problems])

    window.jobs.run("Counting", work, window.banner.say, must_finish=True)
