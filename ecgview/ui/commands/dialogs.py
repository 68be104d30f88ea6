"""Commands that open a dialog."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QInputDialog, QMessageBox

from ecgview import __version__
from ecgview.errors import EditError
from ecgview.formats import demo_path, open_record
from ecgview.review.editing import operations
from ecgview.review.model.sheet import Run
from ecgview.ui.commands.editing import selected
from ecgview.ui.dialogs.detector import DetectorDialog
from ecgview.ui.dialogs.keys import KeysDialog
from ecgview.ui.dialogs.review_settings import ReviewSettingsDialog
from ecgview.ui.widgets.basic import accepted
from ecgview.ui.widgets.screens import show_on_screen

if TYPE_CHECKING:
    from ecgview.ui.app.main_window import MainWindow
    from ecgview.ui.app.workspace import Workspace

_ABOUT = f"""<h3>ecgview {__version__}</h3>
<p>Finds the P, QRS and T waves of an ECG, for you to correct and count.</p>
<p><b>This is not a certified medical device.</b> Do not base a diagnosis or a treatment on it alone.</p>
<p>Free software under the GNU General Public License, version 3, with no warranty.</p>"""


def choose_detector(workspace: Workspace, proposed: Run | None = None) -> None:
    dialog = DetectorDialog(workspace, proposed or workspace.session.sheet.run)
    if accepted(dialog):
        workspace.detection.start(dialog.names.currentText(), dialog.params)


def pick_template(workspace: Workspace) -> None:
    """Open the detector's dialog with the selected beat as the template."""
    session, run = workspace.session, workspace.session.sheet.run
    if not session.selected and not session.cursor:
        raise EditError("Click the QRS complex to use as the template first.")
    if "template_s" not in run.params:
        run = Run("template-correlation")
    choose_detector(workspace, replace(run, params={**run.params, "template_s": session.focus.at / session.record.fs}))


def edit_note(workspace: Workspace) -> None:
    session = workspace.session
    mark = session.sheet.mark(selected(session).wave_id)
    note, chosen = QInputDialog.getText(workspace, "Note", f"Note on this {mark.wave.wave} wave:", text=mark.note)
    if chosen and session.sheet.exists(mark.id):
        session.do(operations.annotate(session.sheet, mark.id, note.strip()))


def review_settings(workspace: Workspace) -> None:
    review = workspace.session.review
    dialog = ReviewSettingsDialog(workspace, review.reviewer, review.tolerance_ms)
    if accepted(dialog):
        review.reviewer = dialog.reviewer.text().strip() or review.reviewer
        workspace.settings.set("reviewer", review.reviewer)
        review.set("tolerance_ms", [box.value() for box in dialog.limits])
        workspace.session.waves_changed.emit()


def open_lab(window: MainWindow) -> None:
    from ecgview.ui.lab.window import LabWindow

    record = window.workspace.session.record if window.workspace else open_record(demo_path())
    lab = LabWindow(record, window.settings.theme, window)
    lab.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    show_on_screen(lab)


def keys(window: MainWindow) -> None:
    accepted(KeysDialog(window, window.menus.by_menu()))


def about(window: MainWindow) -> None:
    QMessageBox.about(window, "About ecgview", _ABOUT)
