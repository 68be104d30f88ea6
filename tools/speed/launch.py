"""Runs the real program on a file and prints its timings as JSON.

Arguments: the file, and `markers` or `detected`. The second waits for all of the templates and events too.
"""

import json
import sys
import time
from typing import Any

from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtGui import QPaintEvent

from ecgview.cli import main
from ecgview.ui.editor.ecg_view import EcgView
from ecgview.ui.state.derived import is_busy
from tools.speed.memory import peak_mb

_GIVE_UP_S = 60

found = {"stall_s": 0.0}
real_paint = EcgView.paintEvent


def paint(view: EcgView, event: QPaintEvent | None) -> None:
    real_paint(view, event)
    if "trace_at" not in found:
        found["trace_at"] = found["beat_at"] = time.time()
        heartbeat = QTimer(view)
        heartbeat.setTimerType(Qt.TimerType.PreciseTimer)
        heartbeat.timeout.connect(lambda: beat(view.window()))
        heartbeat.start(5)
    if len(view.shown.markers.view):
        found.setdefault("markers_at", time.time())


def beat(window: Any) -> None:
    now, workspace = time.time(), window.workspace
    found["stall_s"], found["beat_at"] = max(found["stall_s"], now - found["beat_at"]), now
    if sys.argv[2] == "markers":
        if "markers_at" in found:
            found["done_at"] = now
            window.close()
        elif now > found["trace_at"] + _GIVE_UP_S:
            window.close()
    elif not workspace or workspace.detection.running:
        return
    elif "done_at" not in found:
        found["done_at"] = now
        window.menus.actions["shapes"].trigger()
    elif not is_busy(window):
        found["grouped"] = workspace.templates.share_done
        window.close()


if __name__ == "__main__":
    EcgView.paintEvent = paint  # type: ignore[method-assign, assignment]
    main([sys.argv[1]])
    print(json.dumps(found | {"peak_mb": peak_mb()}))
