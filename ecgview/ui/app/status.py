"""The status bar: the selection, passing remarks and progress."""

from PyQt6.QtWidgets import QSizePolicy, QStatusBar

from ecgview.ui.app.progress import JobBars, Progress
from ecgview.ui.app.workspace import WorkspaceWidget
from ecgview.ui.editor.readout import describe_selection
from ecgview.ui.state.jobs import Jobs
from ecgview.ui.widgets.basic import plain_label

_REMARK_MS = 15_000


class StatusBar(QStatusBar):
    def __init__(self, jobs: Jobs) -> None:
        super().__init__()
        self._workspace: WorkspaceWidget | None = None
        self.readout, self.progress = plain_label(), Progress(self._cancel)
        self.readout.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.addWidget(self.readout, 1)
        self.addPermanentWidget(JobBars(jobs))
        self.addPermanentWidget(self.progress)
        # Otherwise the paper would change its height whenever a progress bar comes or goes.
        self.setFixedHeight(self.sizeHint().height())
        self.follow(None)

    def follow(self, workspace: WorkspaceWidget | None) -> None:
        self._workspace = workspace
        if workspace:
            workspace.session.said.connect(self.remark)
            workspace.session.selection_changed.connect(self._show_selection)
            workspace.detection.progressed.connect(self._show_progress)
        self._show_selection()
        self._show_progress()

    def remark(self, text: str) -> None:
        self.showMessage(text, _REMARK_MS)

    def _show_selection(self) -> None:
        self.clearMessage()
        self.readout.setText(describe_selection(self._workspace.session) if self._workspace else "")

    def _show_progress(self) -> None:
        detection = self._workspace.detection if self._workspace else None
        self.progress.setVisible(bool(detection and detection.running))
        if detection:
            self.progress.report(f"Detecting with {detection.name}", detection.share_done)

    def _cancel(self) -> None:
        if self._workspace:
            self._workspace.detection.cancel()
