"""Commands that open a dialog."""

from dataclasses import replace

from PyQt6.QtWidgets import QInputDialog, QMessageBox

from ecgview.errors import EditError
from ecgview.review.editing import operations
from ecgview.review.editing.decisions import decide
from ecgview.review.model.decisions import Topic
from ecgview.review.model.state import Run
from ecgview.ui.commands.editing import selected
from ecgview.ui.commands.targets import Window, Workspace
from ecgview.ui.dialogs.detector import DetectorDialog
from ecgview.ui.dialogs.guide import GuideWindow
from ecgview.ui.dialogs.review_settings import ReviewSettingsDialog
from ecgview.ui.widgets.basic import accepted
from ecgview.ui.widgets.screens import fit_to_screen
from ecgview.version import __version__

_ABOUT = f"""<h3>ecgview {__version__}</h3>
<p>Finds the P, QRS and T waves of an ECG, for you to correct and count.</p>
<p><b>This is not a certified medical device.</b> Do not base a diagnosis or a treatment on it alone.</p>
<p>Free software under the GNU General Public License, version 3, with no warranty.</p>"""


def choose_detector(workspace: Workspace, proposed: Run | None = None) -> None:
    dialog = DetectorDialog(workspace.widget, proposed or workspace.session.state.run)
    if accepted(dialog):
        workspace.detection.start(dialog.names.currentText(), dialog.params)


def pick_template(workspace: Workspace) -> None:
    """Open the detector's dialog with the selected beat as the template."""
    session, run = workspace.session, workspace.session.state.run
    if not session.selected and not session.cursor:
        raise EditError("Click the QRS complex to use as the template first.")
    if "template_s" not in run.params:
        run = Run("template-correlation")
    choose_detector(
        workspace, replace(run, params={**run.params, "template_s": session.focus.at / session.record.heart_fs})
    )


def edit_note(workspace: Workspace) -> None:
    session = workspace.session
    mark = session.state.mark(selected(session).wave_id)
    note, chosen = QInputDialog.getText(
        workspace.widget, "Note", f"Note on this {mark.wave.wave} wave:", text=mark.note
    )
    if chosen and session.state.exists(mark.id):
        session.do(operations.annotate(session.state, mark.id, note.strip()))


def review_settings(workspace: Workspace) -> None:
    review = workspace.session.review
    dialog = ReviewSettingsDialog(workspace.widget, review.reviewer, review.tolerance_ms, bool(review.name))
    if accepted(dialog):
        if not review.name:
            review.reviewer = dialog.reviewer.text().strip() or review.reviewer
            workspace.settings.set("reviewer", review.reviewer)
            workspace.session.waves_changed.emit()
        workspace.session.do(decide(review.state, Topic.TOLERANCE, dialog.tolerance_ms))


def about(window: Window) -> None:
    QMessageBox.about(window.widget, "About ecgview", _ABOUT)


def show_guide(window: Window) -> None:
    fit_to_screen(guide := GuideWindow(window.widget))
    guide.show()
