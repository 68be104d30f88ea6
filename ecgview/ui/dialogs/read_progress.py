"""Shows how far a slow file has been read, with a way to cancel."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager

from PyQt6.QtCore import QEventLoop, Qt
from PyQt6.QtWidgets import QApplication, QProgressDialog, QWidget

from ecgview.formats.progress import reported_to
from ecgview.ui.widgets.basic import plain_label

PATIENCE_S = 0.5
_TURN_S = 0.02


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


def wait_for[Result](parent: QWidget, text: str, work: Callable[[], Result]) -> Result:
    """The window goes on painting meanwhile. Keys and clicks wait their turn."""
    dialog, since = None, time.monotonic()
    with ThreadPoolExecutor(1) as thread:
        future = thread.submit(work)
        while wait([future], _TURN_S).not_done:
            if not dialog and time.monotonic() - since > 2 * PATIENCE_S:
                (dialog := _dialog(parent)).setLabelText(text)
                dialog.setRange(0, 0)
                dialog.setCancelButton(None)
            QApplication.processEvents(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
    if dialog:
        dialog.hide()
        dialog.deleteLater()
    return future.result()
