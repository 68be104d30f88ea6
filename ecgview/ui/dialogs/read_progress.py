"""Shows how far a slow file has been read, with a way to cancel."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QApplication, QProgressDialog, QWidget

from ecgview.formats.progress import reported_to
from ecgview.ui.widgets.basic import plain_label

PATIENCE_S = 0.5


class CancelledError(Exception):
    """The user stopped the reading."""


def _dialog(parent: QWidget) -> QProgressDialog:
    dialog = QProgressDialog(parent)
    dialog.setWindowTitle("Opening")
    dialog.setLabel(plain_label())
    dialog.setWindowModality(Qt.WindowModality.ApplicationModal)
    dialog.setAutoReset(False)
    dialog.setMinimumWidth(380)
    dialog.show()
    return dialog


@contextmanager
def reading_shown(parent: QWidget) -> Iterator[None]:
    """The dialog is modal, so nothing else can be opened while events are handled in the middle of a read."""
    dialog: QProgressDialog | None = None
    since = time.monotonic()

    def show(work: str, share: float) -> None:
        nonlocal dialog
        if time.monotonic() - since < PATIENCE_S:
            return
        dialog = dialog or _dialog(parent)
        dialog.setLabelText(work)
        dialog.setValue(round(100 * share))
        QApplication.processEvents()
        if dialog.wasCanceled() or not dialog.isVisible():
            raise CancelledError

    try:
        with reported_to(show):
            yield
    finally:
        if dialog:
            dialog.reset()
            dialog.deleteLater()
