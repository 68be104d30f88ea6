"""Starts and stops the Qt application."""

import signal
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from PyQt6.QtWidgets import QApplication

from ecgview.ui.main_window import MainWindow
from ecgview.ui.tasks import Task

_SWITCH_INTERVAL_S = 0.0005


@contextmanager
def without_display() -> Iterator[None]:
    """Qt needs an application for its fonts, even to paint into a file."""
    platform = ["-platform", "offscreen"] if sys.platform == "linux" else []
    app: object = QApplication.instance() or QApplication(["ecgview", *platform])
    yield
    del app  # held until now, since Qt destroys it with the last reference


def run_window(path: Path | None, overrides: Mapping[str, Any], review_name: str) -> int:
    app = QApplication(sys.argv[:1])
    app.setApplicationName("ecgview")
    # Each call into Qt gives up the interpreter lock; by default a busy worker would keep it for 5 ms each time.
    sys.setswitchinterval(_SWITCH_INTERVAL_S)
    # Every edit is already on disk, so Ctrl+C may end the process at once.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    window = MainWindow(review_name)
    window.show()
    if path:
        window.open(path, overrides)
    status = app.exec()
    Task.stop_all()
    return status
