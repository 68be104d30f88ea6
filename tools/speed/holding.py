"""Works on a reviewed day in the real program, and prints what each action cost as JSON.

Arguments: the record, and `open` if it is only to be opened.
"""

import json
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from PyQt6.QtCore import QEventLoop, Qt, QTimer
from PyQt6.QtWidgets import QApplication, QFileDialog

from ecgview.review.editing import groups, operations
from ecgview.review.model.measurements import global_beats
from ecgview.ui.app import startup
from ecgview.ui.app.main_window import MainWindow
from ecgview.ui.commands import beats, exports, viewing
from ecgview.ui.state.tasks import Task
from ecgview.waves import OFFSET, T
from tools.speed.memory import peak_mb
from tools.speed.plan import workspace_of

_TICK_MS = 2
_QUIET_S = 0.2
"""Longer than the timers by which panels put off their work."""


def held(action: Callable[[], object]) -> dict[str, float]:
    """The longest turn of the event loop, by two clocks, from an action to the end of the work that it starts."""
    clocks, loop, timer = (time.perf_counter, time.thread_time), QEventLoop(), QTimer()
    ticks, busy_until = [[clock() for clock in clocks]], [0.0]

    def tick() -> None:
        ticks.append([clock() for clock in clocks])
        if Task.any_alive() or not busy_until[0]:
            busy_until[0] = ticks[-1][0]
        elif ticks[-1][0] > busy_until[0] + _QUIET_S:
            loop.quit()

    timer.setTimerType(Qt.TimerType.PreciseTimer)
    timer.timeout.connect(tick)
    action()
    QApplication.processEvents()
    timer.start(_TICK_MS)
    loop.exec()
    stall_s, processor_s = np.diff(ticks, axis=0).max(axis=0)
    return {"stall_s": stall_s, "processor_s": processor_s, "all_s": busy_until[0] - ticks[0][0], "peak_mb": peak_mb()}


def work_on(window: MainWindow, path: Path) -> dict[str, dict[str, float]]:
    found = {"Reopening": held(partial(window.open, path))}
    desk = workspace_of(window)
    session, record = desk.session, desk.session.record

    def measure(name: str, action: Callable[[], object], and_back: bool = False) -> None:
        steps = len(session.review.log)
        found[name] = held(action)
        if and_back:
            if len(session.review.log) != steps + 1:
                raise SystemExit(f"{name}: nothing was changed, so its time would mislead")
            found[f"{name}: undo"], found[f"{name}: redo"] = held(session.undo), held(session.redo)

    def judging(symbol: str) -> Callable[[], None]:
        sheet = session.sheet.snapshot()
        at = np.concatenate([part.samples for part in global_beats(sheet, record)])
        work = partial(groups.judge, record, sheet, groups.Verdict(symbol, at, at[:0], session.options.leads))
        return partial(desk.jobs.run, "Judging", work, lambda outcome: session.do(outcome.edit))

    for sought in ("V", "S", "doubtful beat"):
        measure(f"Next {sought}", partial(beats.step, desk, sought, 1))
    measure("Next doubtful wave, the first time", desk.queueing.forward)
    measure("Next doubtful wave", desk.queueing.forward)
    measure("Zooming out to the whole day", lambda: viewing.show_seconds(session, 1e9))
    viewing.show_seconds(session, 10)
    held(partial(session.look, start=session.samples(60)))
    view = session.sheet.view(session.page.start, session.page.stop).on_lead(record.leads[0])
    wave_id = int(view.ids[view.waves.kind == T][1])
    moving = operations.move(session.sheet, wave_id, OFFSET, session.wave(wave_id).last - 9)
    measure("Moving a marker", partial(session.do, moving))
    measure("Correcting the whole day", desk.propagation.take_everywhere, and_back=True)
    saving: Any = QFileDialog
    saving.getSaveFileName = lambda *_: (str(path.with_name("exported.csv")), "")
    measure("Exporting the beats", partial(exports.export, desk, "beats"))
    for name, symbol in (("Relabelling every beat", "Q"), ("Deleting every beat", groups.ARTEFACT)):
        measure(name, judging(symbol), and_back=True)
    return found


if __name__ == "__main__":
    with startup.running():
        window = MainWindow()
        window.resize(1920, 1080)
        window.show()
        path = Path(sys.argv[1])
        found = {"": held(partial(window.open, path))} if sys.argv[2:] else work_on(window, path)
        print(json.dumps(found))
        QTimer.singleShot(0, window.close)
