"""The main window: opens and closes records, and holds what outlasts them."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from PyQt6.QtCore import QSize, Qt, QTimer
from PyQt6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PyQt6.QtWidgets import QMainWindow, QVBoxLayout, QWidget

from ecgview.errors import EcgviewError
from ecgview.record import Record
from ecgview.review.remembered import OVERRIDES
from ecgview.ui.actions import TOOLBAR
from ecgview.ui.banner import Banner
from ecgview.ui.jobs import Jobs
from ecgview.ui.menus import Menus
from ecgview.ui.opening import open_asking, open_review
from ecgview.ui.settings import Settings
from ecgview.ui.status import Status
from ecgview.ui.widgets import plain_label
from ecgview.ui.workspace import Workspace

_LARGEST_FIRST_SIZE = QSize(1920, 1200)


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.settings = Settings()
        self.workspace: Workspace | None = None
        self.banner, self.jobs = Banner(), Jobs()
        self.jobs.failed.connect(self.banner.say)
        self.status = Status(self.jobs)
        self.setStatusBar(self.status)
        self.menus = Menus(self)
        self._welcome = plain_label("Drop a recording here, or open one or the demo from the File menu.")
        self._welcome.setAlignment(Qt.AlignmentFlag.AlignCenter)
        centre = QWidget()
        self._column = QVBoxLayout(centre)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.setSpacing(0)
        self._column.addWidget(self.banner)
        self._column.addWidget(self._welcome, 1)
        self.setCentralWidget(centre)
        self.setAcceptDrops(True)
        if not self.restoreGeometry(self.settings.data("geometry")) and (screen := self.screen()):
            self.resize(screen.availableSize().boundedTo(_LARGEST_FIRST_SIZE))
        self._show(None)

    def open(self, path: Path, given: Mapping[str, Any] | None = None) -> None:
        """A file that cannot be opened leaves the current record as it is."""
        try:
            if opened := open_asking(self, path, given or {}):
                self.show_record(*opened)
        except EcgviewError as error:
            self.banner.say(str(error))

    def show_record(self, record: Record, overrides: Mapping[str, Any], review_name: str = "") -> None:
        if not self.close_record():
            return
        reopen = partial(self.show_record, record, overrides, review_name)
        review = open_review(record, self.settings.reviewer, review_name, self.banner, reopen)
        try:
            review.set(OVERRIDES, dict(overrides) or None)
            workspace = Workspace(review, self.settings, self.banner, self.jobs)
        except BaseException:
            review.close()
            raise
        if record.warnings:
            self.banner.say(" ".join(record.warnings))
        self.settings.remember(record.path)
        workspace.view_bar.addActions([self.menus.actions[name] for name in TOOLBAR])
        workspace.view.menu_requested.connect(self.menus.show_context)
        workspace.session.waves_changed.connect(self.menus.refresh)
        workspace.detection.progressed.connect(self.menus.refresh)
        self._column.addWidget(workspace, 1)
        self._show(workspace)
        workspace.view.setFocus()
        workspace.detection.resume()
        if beside := workspace.comparing.beside:
            workspace.session.said.emit(f"Annotations beside this record: {', '.join(beside)}. Ctrl+R shows them.")

    def close_record(self) -> bool:
        if workspace := self.workspace:
            if not workspace.saving.ready_to_close():
                return False
            workspace.shut_down()
            workspace.hide()
            workspace.deleteLater()
        self.banner.clear(lasting_too=True)
        self._show(None)
        return True

    def _show(self, workspace: Workspace | None) -> None:
        self.workspace = workspace
        self._welcome.setVisible(workspace is None)
        self.setWindowTitle(f"{workspace.session.record.path.name} – ecgview" if workspace else "ecgview")
        self.status.follow(workspace)
        self.menus.refresh()

    def closeEvent(self, event: QCloseEvent | None) -> None:
        if self.close_record():
            self.jobs.wind_up()
            self.settings.set("geometry", self.saveGeometry())
        elif event:
            event.ignore()

    def dragEnterEvent(self, event: QDragEnterEvent | None) -> None:
        if event and _dropped_files(event):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent | None) -> None:
        if event and (files := _dropped_files(event)):
            # Opening may ask a question, which must not hold up the program that the file came from.
            QTimer.singleShot(0, lambda: self.open(files[0]))


def _dropped_files(event: QDropEvent) -> list[Path]:
    data = event.mimeData()
    return [Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()] if data else []
