"""Commands that open a dialog."""

from dataclasses import replace

from PyQt6.QtWidgets import QInputDialog, QMessageBox

from ecgview import __version__
from ecgview.errors import EditError
from ecgview.review.editing import operations
from ecgview.review.editing.decisions import decide
from ecgview.review.model.decisions import Topic
from ecgview.review.model.sheet import Run
from ecgview.ui.commands.editing import selected
from ecgview.ui.commands.targets import Desk, Window
from ecgview.ui.dialogs.detector import DetectorDialog
from ecgview.ui.dialogs.review_settings import ReviewSettingsDialog
from ecgview.ui.widgets.basic import accepted

_ABOUT = f"""<h3>ecgview {__version__}</h3>
<p>Finds the P, QRS and T waves of an ECG, for you to correct and count.</p>
<p><b>This is not a certified medical device.</b> Do not base a diagnosis or a treatment on it alone.</p>
<p>Free software under the GNU General Public License, version 3, with no warranty.</p>"""


def choose_detector(desk: Desk, proposed: Run | None = None) -> None:
    dialog = DetectorDialog(desk.widget, proposed or desk.session.sheet.run)
    if accepted(dialog):
        desk.detection.start(dialog.names.currentText(), dialog.params)


def pick_template(desk: Desk) -> None:
    """Open the detector's dialog with the selected beat as the template."""
    session, run = desk.session, desk.session.sheet.run
    if not session.selected and not session.cursor:
        raise EditError("Click the QRS complex to use as the template first.")
    if "template_s" not in run.params:
        run = Run("template-correlation")
    choose_detector(desk, replace(run, params={**run.params, "template_s": session.focus.at / session.record.heart_fs}))


def edit_note(desk: Desk) -> None:
    session = desk.session
    mark = session.sheet.mark(selected(session).wave_id)
    note, chosen = QInputDialog.getText(desk.widget, "Note", f"Note on this {mark.wave.wave} wave:", text=mark.note)
    if chosen and session.sheet.exists(mark.id):
        session.do(operations.annotate(session.sheet, mark.id, note.strip()))


def review_settings(desk: Desk) -> None:
    review = desk.session.review
    dialog = ReviewSettingsDialog(desk.widget, review.reviewer, review.tolerance_ms, bool(review.name))
    if accepted(dialog):
        if not review.name:
            review.reviewer = dialog.reviewer.text().strip() or review.reviewer
            desk.settings.set("reviewer", review.reviewer)
            desk.session.waves_changed.emit()
        desk.session.do(decide(review.sheet, Topic.TOLERANCE, dialog.tolerance_ms))


def about(window: Window) -> None:
    QMessageBox.about(window.widget, "About ecgview", _ABOUT)
