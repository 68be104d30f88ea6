"""Starts and stops the Qt application."""

import gc
import signal
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from PyQt6 import QtCore
from PyQt6.QtCore import QEvent, QEventLoop, QTimer
from PyQt6.QtGui import QFileOpenEvent, QIcon
from PyQt6.QtWidgets import QApplication

from ecgview.record import Record
from ecgview.system.allocator import share_one_heap
from ecgview.system.folders import resource
from ecgview.ui.app import error_dialog
from ecgview.ui.app.main_window import MainWindow
from ecgview.ui.state.settings import Settings
from ecgview.ui.state.tasks import Task
from ecgview.ui.widgets.qt import QObject
from ecgview.ui.widgets.screens import show_on_screen

_SWITCH_INTERVAL_S = 0.0005
_COLLECTION_THRESHOLDS = 10_000, 1, 30
"""The middle generation is collected often, so that it never holds enough to stall the window."""


@contextmanager
def without_display() -> Iterator[None]:
    """Qt needs an application for its fonts, even to paint into a file."""
    platform = ["-platform", "offscreen"] if sys.platform == "linux" else []
    app: object = QApplication.instance() or QApplication(["ecgview", *platform])
    yield
    del app  # held until now, since Qt destroys it with the last reference


@contextmanager
def running() -> Iterator[None]:
    """Sets the application up, and runs it once the block has shown a window."""
    share_one_heap()
    app = QApplication(sys.argv[:1])
    app.setApplicationName("ecgview")
    app.setDesktopFileName("ecgview")
    app.setWindowIcon(QIcon(str(resource("icon.svg"))))
    sys.excepthook = error_dialog.report
    # Each call into Qt gives up the interpreter lock; by default a busy worker would keep it for 5 ms each time.
    sys.setswitchinterval(_SWITCH_INTERVAL_S)
    # A full collection stops every thread. It need not visit the modules, nor run while libraries load.
    gc.freeze()
    gc.set_threshold(*_COLLECTION_THRESHOLDS)
    # Every edit is already on disk, so Ctrl+C may end the process at once.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    yield
    app.exec()
    Task.stop_all()


class FileOpener(QObject):
    """macOS sends a double-clicked file as an event, not as an argument."""

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window = window

    def eventFilter(self, target: QtCore.QObject | None, event: QEvent | None) -> bool:
        if isinstance(event, QFileOpenEvent) and (name := event.file()):
            QTimer.singleShot(0, lambda: self._window.open(Path(name)))
        return False


def run_window(path: Path | None, overrides: Mapping[str, Any], review_name: str) -> int:
    with running():
        window = MainWindow(review_name)
        window.start_page.setVisible(path is None)
        if sys.platform == "darwin" and (app := QApplication.instance()):
            app.installEventFilter(FileOpener(window))
        show_on_screen(window)
        if path:
            QTimer.singleShot(0, lambda: window.open_first(path, overrides))
    return 0


@cache
def _lasting_application() -> object:
    """A notebook may open the window again, and Qt does not survive a second application."""
    return QApplication.instance() or QApplication(["ecgview"])


def show_until_closed(record: Record) -> Record:
    """Within someone else's program. Returns the record with the signal settings that it had last."""
    _lasting_application()
    window, loop, shown = MainWindow(), QEventLoop(), [record]
    window.setWindowIcon(QIcon(str(resource("icon.svg"))))
    window.opened.connect(shown.append)
    window.closed.connect(loop.quit)
    # Without it, PyQt ends the whole program at an exception in a slot.
    hook, sys.excepthook = sys.excepthook, error_dialog.report
    try:
        show_on_screen(window)
        window.show_record(record, record.settings)
        if window.isVisible():
            loop.exec()
    finally:
        sys.excepthook = hook
        window.close()
        window.deleteLater()
        QApplication.processEvents()
    return next(other for other in reversed(shown) if other.path == record.path)


def run_lab(record: Record) -> int:
    from ecgview.ui.lab.window import LabWindow

    with running():
        (theme := Settings().theme).apply()
        window = LabWindow(record, theme)
        show_on_screen(window)
    return 0
