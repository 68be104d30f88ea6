"""The status bar's progress bars, with a way to cancel."""

from collections.abc import Callable

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QHBoxLayout, QProgressBar, QToolButton, QWidget

from ecgview.ui.state.jobs import Job, Jobs
from ecgview.ui.widgets.basic import plain_label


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


class JobBars(QWidget):
    def __init__(self, jobs: Jobs) -> None:
        super().__init__()
        self._jobs = jobs
        self._bars: dict[Job, Progress] = {}
        self._layout = QHBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        jobs.started.connect(self._add)
        jobs.progressed.connect(self._report)
        jobs.ended.connect(self._remove)

    def _add(self, job: Job) -> None:
        self._bars[job] = Progress(None if job.must_finish else lambda: self._jobs.drop(job))
        self._report(job, 0)
        self._layout.addWidget(self._bars[job])

    def _report(self, job: Job, share: float) -> None:
        self._bars[job].report(job.title, share)

    def _remove(self, job: Job) -> None:
        self._bars.pop(job).deleteLater()
