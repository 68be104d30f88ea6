"""Commands that open a dialog."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PyQt6.QtWidgets import QMessageBox

from ecgview import __version__
from ecgview.ui.dialogs.detector import DetectorDialog
from ecgview.ui.dialogs.keys import KeysDialog
from ecgview.ui.dialogs.review_settings import ReviewSettingsDialog
from ecgview.ui.widgets import accepted

if TYPE_CHECKING:
    from ecgview.ui.main_window import MainWindow
    from ecgview.ui.workspace import Workspace

_ABOUT = f"""<h3>ecgview {__version__}</h3>
<p>Finds the P, QRS and T waves of an ECG, for you to correct and count.</p>
<p><b>This is not a certified medical device.</b> Do not base a diagnosis or a treatment on it alone.</p>
<p>Free software under the GNU General Public License, version 3, with no warranty.</p>"""


def choose_detector(workspace: Workspace) -> None:
    dialog = DetectorDialog(workspace, workspace.session.sheet.run)
    if accepted(dialog):
        workspace.detection.start(dialog.names.currentText(), dialog.params)


def review_settings(workspace: Workspace) -> None:
    review = workspace.session.review
    dialog = ReviewSettingsDialog(workspace, review.reviewer, review.tolerance_ms)
    if accepted(dialog):
        review.reviewer = dialog.reviewer.text().strip() or review.reviewer
        workspace.settings.set("reviewer", review.reviewer)
        review.set("tolerance_ms", [box.value() for box in dialog.limits])
        workspace.session.waves_changed.emit()


def keys(window: MainWindow) -> None:
    accepted(KeysDialog(window, window.menus.by_menu()))


def about(window: MainWindow) -> None:
    QMessageBox.about(window, "About ecgview", _ABOUT)
