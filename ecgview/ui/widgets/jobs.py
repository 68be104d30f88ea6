"""Slow work with a progress bar and a way to cancel, shown in the status bar."""

from collections.abc import Callable, Iterable
from typing import Any

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QHBoxLayout, QProgressBar, QToolButton, QWidget

from ecgview.ui.state.tasks import Task
from ecgview.ui.widgets.basic import plain_label
from ecgview.ui.widgets.qt import Signal


class Progress(QWidget):
    def __init__(self, on_cancel: Callable[[], object] | None) -> None:
        super().__init__()
        self._label, self._bar = plain_label(), QProgressBar()
        self._bar.setFixedWidth(140)
        self.cancel_button = QToolButton()
        self.cancel_button.setText("Cancel")
        self.cancel_button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for widget in (self._label, self._bar, self.cancel_button):
            layout.addWidget(widget)
        if on_cancel:
            self.cancel_button.clicked.connect(on_cancel)
        else:
            self.cancel_button.hide()

    def report(self, text: str, share: float) -> None:
        self._label.setText(text)
        self._bar.setRange(0, 100 if share else 0)
        self._bar.setValue(round(100 * share))


class Jobs(QWidget):
    failed = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self._running: dict[Task, tuple[Progress, bool, str]] = {}
        self._layout = QHBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)

    def is_running(self, title: str) -> bool:
        return any(running == title for _, _, running in self._running.values())

    def run(
        self,
        title: str,
        work: Callable[[], Iterable[Any]],
        on_result: Callable[[Any], object],
        must_finish: bool = False,
    ) -> None:
        """`work` yields floats for progress and anything else as a result. Exports `must_finish` before closing."""

        def on_item(item: object) -> None:
            progress.report(title, item) if isinstance(item, float) else on_result(item)

        def on_end(error: str) -> None:
            self._drop(task)
            if error:
                self.failed.emit(f"{title} failed: {error}")

        progress = Progress(None if must_finish else lambda: self._drop(task))
        progress.report(title, 0)
        task = Task(work, on_item, on_end)
        self._running[task] = (progress, must_finish, title)
        self._layout.addWidget(progress)

    def _drop(self, task: Task) -> None:
        task.cancel()
        if task in self._running:
            self._running.pop(task)[0].deleteLater()

    def wind_up(self) -> None:
        for task, (_, must_finish, title) in list(self._running.items()):
            if must_finish and task.wait() and task.error:
                self.failed.emit(f"{title} failed: {task.error}")
            self._drop(task)
