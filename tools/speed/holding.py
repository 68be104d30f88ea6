"""Works on a reviewed day in the real program, and prints what each action cost as JSON.

Arguments: the record, and `open` if it is only to be opened.
"""

import json
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from PyQt6.QtCore import QEventLoop, Qt, QTimer
from PyQt6.QtWidgets import QApplication, QFileDialog

from ecgview.review.editing import beats, groups, operations
from ecgview.system.cores import keep_blas_to_one_thread
from ecgview.ui.app import startup
from ecgview.ui.app.main_window import MainWindow
from ecgview.ui.state.derived import is_busy
from ecgview.ui.state.tasks import Task, after_repaint
from ecgview.ui.state.templates import Templates
from ecgview.waves import OFFSET, T
from tools.benchmark import progress
from tools.speed.memory import peak_mb
from tools.speed.plan import workspace_of

_TICK_MS = 2
_QUIET_S = 0.2
"""For what is painted after the work has ended."""


def held(action: Callable[[], object]) -> dict[str, float]:
    """The longest turn of the event loop, by two clocks, from an action to the end of the work that it starts."""
    clocks, loop, timer = (time.perf_counter, time.thread_time), QEventLoop(), QTimer()
    ticks, busy_until = [[clock() for clock in clocks]], [0.0]
    windows = [widget for widget in QApplication.topLevelWidgets() if isinstance(widget, MainWindow)]

    def tick() -> None:
        ticks.append([clock() for clock in clocks])
        is_quiet = ticks[-1][0] > busy_until[0] + _QUIET_S
        # Looking for work that is due takes too long for every tick.
        if Task.alive or not busy_until[0] or (is_quiet and any(map(is_busy, windows))):
            busy_until[0] = ticks[-1][0]
        elif is_quiet and loop.isRunning():
            loop.quit()

    timer.setTimerType(Qt.TimerType.PreciseTimer)
    timer.timeout.connect(tick)
    timer.start(_TICK_MS)
    action()
    QApplication.processEvents()
    busy_until[0] = 0
    loop.exec()
    stall_s, processor_s = np.diff(ticks, axis=0).max(axis=0)
    return {"stall_s": stall_s, "processor_s": processor_s, "all_s": busy_until[0] - ticks[0][0], "peak_mb": peak_mb()}


class _Day:
    def __init__(self, window: MainWindow, path: Path) -> None:
        self.found = {"Reopening": held(partial(window.open, path))}
        self._window, self._workspace = window, workspace_of(window)
        self._session = self._workspace.session
        saving: Any = QFileDialog
        saving.getSaveFileName = lambda parent, title, suggested, kinds: (suggested, "")

    def measure(self, name: str, *actions: Callable[[], object] | str) -> None:
        """The worst of some actions, of which those of the menus go by their names."""
        menus = self._window.menus.actions
        costs = [held(menus[action].trigger if isinstance(action, str) else action) for action in actions]
        self.found[name] = {figure: max(cost[figure] for cost in costs) for figure in costs[0]}

    def edit(self, name: str, action: Callable[[], object]) -> None:
        steps = self._session.review.revision
        self.measure(name, action)
        if self._session.review.revision != steps + 1:
            raise SystemExit(f"{name}: nothing was changed, so its time would mislead")
        self.measure(f"{name}: undo, redo", "undo", "redo")

    def look(self) -> None:
        self.measure("Next V, S, doubtful beat or wave", "next_v", "next_s", "next_doubtful_beat", *["next_doubt"] * 2)
        self.measure("Zooming out to an hour and the day", "hour", "whole", "standard_scale", "end", "start")
        self.measure("Going to an event, confirming and picking it", "next_event", "confirm_event", "pick_event")
        self.measure("Each side panel", "escape", "findings", "events")
        self.measure("Each view under the paper", "intervals", "beat", "trend", "disclosure", "rr", "shapes")

    def export(self) -> None:
        self.measure("Exporting the beats, the counts and the PDF", "export_beats", "export_counts", "export_pdf")

    def correct(self) -> None:
        session = self._session
        held(partial(session.look, start=session.samples(60)))
        view = session.state.view(session.page.start, session.page.stop).on_lead(session.record.leads[0])
        wave_id = int(view.ids[view.waves.kind == T][1])
        moving = operations.move(session.state, wave_id, OFFSET, session.wave(wave_id).last - 9)
        self.measure("Moving a marker", partial(session.do, moving))
        self.edit("Correcting the whole day", self._workspace.propagation.take_everywhere)

    def judge(self) -> None:
        """With the templates on show."""
        templates, leads = Templates.of(self._session), self._session.options.leads
        for name, symbol in (("Relabelling every beat", "Q"), ("Deleting every beat", groups.ARTEFACT)):
            at = np.concatenate([group.beats["at"] for group in templates.groups])
            self.edit(
                name, partial(templates.carry_out, groups.GroupLabel(symbol, at, at[:0], leads), self._workspace.jobs)
            )


def work_on(window: MainWindow, path: Path) -> dict[str, dict[str, float]]:
    day = _Day(window, path)
    for step in progress((day.look, day.export, day.correct, day.judge), "A reviewed day"):
        step()
    return day.found


def until_current(window: MainWindow, action: Callable[[], object]) -> float:
    """Seconds from an action until the events and all the templates that follow from it are painted."""
    began, shown = time.perf_counter(), dict[str, float]()
    action()
    workspace = workspace_of(window)
    results = {"events": workspace.event_list.changed, "templates": workspace.templates.changed}
    for name, signal in results.items():
        signal.connect(lambda name=name: after_repaint(lambda: shown.update({name: time.perf_counter()})))
    if not workspace.details.is_showing("Shapes"):
        workspace.details.toggle("Shapes")
    held(lambda: None)
    if len(shown) < len(results) or workspace.templates.share_done < 1:
        raise SystemExit("The events or the templates never came, so their time would mislead")
    return max(shown.values()) - began


def reopen_and_edit(window: MainWindow, path: Path) -> dict[str, dict[str, float]]:
    """The worst of relabelling a beat, deleting one and undoing that, in the middle of the record."""
    found = {"shown_s": until_current(window, partial(window.open, path)), "peak_mb": peak_mb()}
    session = workspace_of(window).session
    held(partial(session.look, start=session.record.n_samples // 2))
    first, second = (session.global_beats(session.page.start, session.page.stop).take(np.array([n])) for n in (1, 2))
    edits = beats.relabel(first, "S"), beats.delete_beats(session.state, second, session.options.leads)
    actions: tuple[Callable[[], object], ...]
    actions = *(partial(session.do, edit) for edit in edits), session.undo, session.undo
    return {"": found | {"edit_s": max(until_current(window, action) for action in actions)}}


def in_the_window(path: Path, *arguments: str) -> dict[str, dict[str, float]]:
    """Runs this module in a process of its own."""
    keep_blas_to_one_thread()  # as the program does, whose entry this module passes by
    return json.loads(subprocess.check_output([sys.executable, "-m", __name__, str(path), *arguments], timeout=1800))


if __name__ == "__main__":
    with startup.running():
        window = MainWindow()
        window.resize(1920, 1080)
        window.show()
        path = Path(sys.argv[1])
        if sys.argv[2:] == ["open"]:
            found = {"": held(partial(window.open, path))}
        else:
            found = (reopen_and_edit if sys.argv[2:] == ["edit"] else work_on)(window, path)
        print(json.dumps(found))
        QTimer.singleShot(0, window.close)
