"""Starts and stops the Qt application."""

import signal
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from PyQt6.QtWidgets import QApplication

from ecgview.ui.main_window import MainWindow
from ecgview.ui.tasks import Task

_SWITCH_INTERVAL_S = 0.0005


def run_window(path: Path | None, overrides: Mapping[str, Any]) -> int:
    app = QApplication(sys.argv[:1])
    app.setApplicationName("ecgview")
    # Each call into Qt gives up the interpreter lock; by default a busy worker would keep it for 5 ms each time.
    sys.setswitchinterval(_SWITCH_INTERVAL_S)
    # Every edit is already on disk, so Ctrl+C may end the process at once.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    window = MainWindow()
    window.show()
    if path:
        window.open(path, overrides)
    status = app.exec()
    Task.stop_all()
    return status
