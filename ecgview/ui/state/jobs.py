from dataclasses import dataclass

from PyQt6 import QtCore

from ecgview.ui.state.tasks import Slot, Task, Work
from ecgview.ui.widgets.qt import QObject, Signal


@dataclass(frozen=True, eq=False)
class Job:
    title: str
    must_finish: bool


class Jobs(QObject):
    """Slow work that the user waits for. The status bar shows each job's progress."""

    started = Signal(Job)
    progressed = Signal(Job, float)
    ended = Signal(Job)
    """Whether it finished, failed or was cancelled."""
    failed = Signal(str)

    def __init__(self, parent: QtCore.QObject) -> None:
        super().__init__(parent)
        self._running: dict[Job, Task] = {}

    def is_running(self, title: str) -> bool:
        return any(job.title == title for job in self._running)

    def run(self, title: str, work: Work, on_result: Slot, must_finish: bool = False) -> None:
        """`work` yields floats for progress and anything else as a result. Exports `must_finish` before closing."""
        job = Job(title, must_finish)

        def on_item(item: object) -> None:
            self.progressed.emit(job, item) if isinstance(item, float) else on_result(item)

        def on_end(error: str) -> None:
            self.drop(job)
            if error:
                self.failed.emit(f"{title} failed: {error}")

        self._running[job] = Task(self, work, on_item, on_end)
        self.started.emit(job)

    def drop(self, job: Job) -> None:
        if task := self._running.pop(job, None):
            task.cancel()
            self.ended.emit(job)

    def finish_or_cancel(self) -> None:
        for job, task in list(self._running.items()):
            if job.must_finish:
                task.join()
                if task.error:
                    self.failed.emit(f"{job.title} failed: {task.error}")
            self.drop(job)
