"""Drives real windows with nobody in front of them."""

import gc
import os
import sys
from typing import Any

from PyQt6 import QtTest
from PyQt6.QtCore import QTimer
from PyQt6.QtWidgets import QApplication, QDialog, QLabel, QProgressDialog
from tqdm import tqdm

from ecgview.ui.state.tasks import Task

QTest: Any = QtTest.QTest
"""Its type stubs take its functions for methods."""


def unattended_application() -> QApplication:
    """An application that ends the program at a modal dialog, which would wait for ever."""
    app = QApplication([])
    watch = QTimer(app)
    watch.timeout.connect(_refuse_dialog)
    watch.start(500)
    return app


def _refuse_dialog() -> None:
    dialog = QApplication.activeModalWidget()
    if isinstance(dialog, QDialog) and not isinstance(dialog, QProgressDialog):  # which ends by itself
        texts = [dialog.windowTitle(), *(label.text() for label in dialog.findChildren(QLabel))]
        print("\nA dialog waits for an answer:", *filter(None, texts), sep="\n", file=sys.stderr, flush=True)
        os._exit(1)  # an exception cannot leave the dialog's event loop


def settle() -> None:
    """Waits until the background work is done and painted."""
    QTest.qWait(300)
    with tqdm(desc="Waiting for background work", bar_format="{desc}: {elapsed}", delay=1, leave=False) as clock:
        while Task.alive:
            QTest.qWait(50)
            clock.update()
    QTest.qWait(300)
    gc.collect()
