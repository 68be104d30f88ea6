from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from PyQt6.QtCore import QEvent, Qt, QTimer
from PyQt6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QKeyEvent, QShowEvent
from PyQt6.QtWidgets import QAbstractSpinBox, QLineEdit, QMainWindow, QVBoxLayout, QWidget

from ecgview.errors import EcgviewError, describe
from ecgview.export.validation import Summary
from ecgview.formats import demo_path, open_record, records_in, skipped_tables_notice
from ecgview.record import Record
from ecgview.review.model.decisions import describe_signal_settings
from ecgview.review.storage.copies import cautions
from ecgview.review.storage.location import saved_reviews
from ecgview.ui.app.command_search import CommandSearch
from ecgview.ui.app.menus import Menus
from ecgview.ui.app.save_monitor import say_before_quitting
from ecgview.ui.app.start_page import StartPage
from ecgview.ui.app.status import StatusBar
from ecgview.ui.app.toolbar import Toolbar
from ecgview.ui.app.workspace import WorkspaceWidget
from ecgview.ui.commands.files import folder_of, tell_warnings
from ecgview.ui.dialogs.keys import KeysDialog
from ecgview.ui.dialogs.opening import open_asking, open_review
from ecgview.ui.panels.worklist import Worklist
from ecgview.ui.state.jobs import Jobs
from ecgview.ui.state.settings import Settings
from ecgview.ui.widgets.banner import Banner
from ecgview.ui.widgets.basic import accepted
from ecgview.ui.widgets.qt import Signal
from ecgview.ui.widgets.screens import show_on_screen
from ecgview.ui.widgets.theme import DARK

_LARGEST_FIRST_SIZE = (1920, 1200)


class MainWindow(QMainWindow):
    """The main window: opens and closes records, and holds what outlasts them."""

    opened = Signal(Record)
    closed = Signal()

    def __init__(self, review_name: str = "") -> None:
        super().__init__()
        self.settings = Settings()
        self.review_name = review_name
        self.overrides: Mapping[str, Any] = {}
        """The signal settings that the record on show was opened with."""
        self.settings.theme.apply()
        self.worklist = Worklist()
        self.worklist.chosen.connect(self.open_listed)
        self.workspace: WorkspaceWidget | None = None
        self.banner, self.jobs = Banner(), Jobs(self)
        self.jobs.failed.connect(self.banner.say_failure)
        self.jobs.started.connect(lambda job: self.banner.withdraw_all(f"{job.title} failed"))
        self.status = StatusBar(self.jobs)
        self.setStatusBar(self.status)
        self.menus = Menus(self)
        self.toolbar, self.search = Toolbar(self.menus.actions), CommandSearch(self.menus.actions.values())
        self.search.finished.connect(lambda: self.workspace and self.workspace.view.setFocus())
        self.addToolBar(self.toolbar)
        if bar := self.menuBar():
            bar.setCornerWidget(self.search)
        self.start_page = StartPage(self.menus.actions, self.settings, self.open)
        self.start_page.show_beside(self.worklist)
        centre = QWidget()
        self._column = QVBoxLayout(centre)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.setSpacing(0)
        self._column.addWidget(self.banner)
        self._column.addWidget(self.start_page, 1)
        self.setCentralWidget(centre)
        self.setAcceptDrops(True)
        if not self.restoreGeometry(self.settings.data("geometry")):
            self.resize(*_LARGEST_FIRST_SIZE)
        self._show(None)

    @property
    def widget(self) -> QMainWindow:
        return self

    def open(self, path: Path, given: Mapping[str, Any] | None = None) -> None:
        """A file that cannot be opened leaves the current record as it is."""
        try:
            if path.is_dir():
                self._open_folder(path.absolute(), given or {})
            elif opened := open_asking(self, path, given or {}, folder_of(self)):
                self.show_record(*opened)
        except (EcgviewError, OSError) as error:
            self.banner.say(describe(error))

    def open_first(self, path: Path, given: Mapping[str, Any]) -> None:
        """The start page was held back, so that it neither flashes by nor delays the record."""
        self.open(path, given)
        self.start_page.setVisible(self.workspace is None)

    def _open_folder(self, folder: Path, given: Mapping[str, Any]) -> None:
        if not (paths := records_in(folder)):
            raise EcgviewError(f"{folder} holds no recording.")
        self.worklist.load(paths, given, self.review_name)
        self.open_listed(next((path for path in self.settings.recent if path in paths), paths[0]))
        self.settings.remember(folder)
        if skipped := skipped_tables_notice(folder):
            self.banner.say(skipped)

    def open_listed(self, path: Path) -> None:
        self.open(path, self.worklist.overrides)
        self.worklist.mark_open(self.workspace.session.record.path if self.workspace else None)

    def toggle_theme(self) -> None:
        self.settings.set("theme", "light" if self.settings.theme == DARK else "dark")
        self.settings.theme.apply()
        self.toolbar.draw_icons()
        self.start_page.draw_icons()
        if self.workspace:
            self.workspace.set_theme(self.settings.theme)

    def remark(self, text: str) -> None:
        self.status.remark(text)

    def show_lab(self) -> None:
        from ecgview.ui.lab.window import LabWindow

        record = self.workspace.session.record if self.workspace else open_record(demo_path())
        lab = LabWindow(record, self.settings.theme, self)
        lab.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        show_on_screen(lab)

    def search_commands(self) -> None:
        self.search.setFocus()

    def event(self, event: QEvent | None) -> bool:
        """In a text box, Enter ends the typing."""
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride:
            is_typing = isinstance(self.focusWidget(), QLineEdit | QAbstractSpinBox)
            if is_typing and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
                event.accept()
                return True
        return super().event(event)

    def showEvent(self, event: QShowEvent | None) -> None:
        handle: Any = self.windowHandle()  # the stubs accept a filter only of the same class
        handle.installEventFilter(self.menus)

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        if not (event and self.menus.run_by_place(event)):
            super().keyPressEvent(event)

    def _note_progress(self, workspace: WorkspaceWidget) -> None:
        path = workspace.session.record.path
        self.settings.note_progress(path, workspace.header.progress.text())
        if path in self.worklist.paths:
            self.settings.note_progress(path.parent, self.worklist.progress)

    def show_keys(self) -> None:
        accepted(KeysDialog(self, self.menus.by_menu()))

    def _update_worklist(self) -> None:
        if (workspace := self.workspace) and workspace.session.record.path in self.worklist.paths:
            review, summary = workspace.session.review, workspace.live_counts.summary
            self.worklist.report(review.record.path, summary)
            self.toolbar.show_done(
                bool(summary and summary.finished and self.worklist.neighbour(review.record.path, 1))
            )
            self.worklist.update_row_soon(review.record, review.state)

    def _look_ahead(self) -> None:
        if (workspace := self.workspace) and not workspace.detection.running:
            self.worklist.prepare_next(workspace.session.record.path, self.settings.reviewer)

    def show_record(self, record: Record, overrides: Mapping[str, Any]) -> None:
        try:
            record.read(0, 1)  # the open record is not given up for one whose file has gone
        except EcgviewError as error:
            self.banner.say(str(error))
            return
        if not self.close_record(to_start_page=False):
            return
        self.worklist.release()
        reopen = partial(self.show_record, record, overrides)
        self.status.follow(None)
        try:
            review, results = open_review(record, self.settings.reviewer, self.review_name, self.banner, reopen)
        except BaseException:
            self._show(None)
            raise
        if overrides and not review.run_id and saved_reviews(record).keys() - {review.name}:
            self.banner.say(f"This review begins with these signal settings: {describe_signal_settings(overrides)}.")
        try:
            review.note_signal_settings(overrides)
            workspace = WorkspaceWidget(review, results, self.settings, self.banner, self.jobs)
        except BaseException:
            review.close()
            self._show(None)
            raise
        self.overrides = overrides
        workspace.session.waves_changed.connect(partial(self._follow_signal_settings, review.decisions.signal_settings))
        tell_warnings(self, record)
        self.worklist.warn(record.path, cautions(record, self.review_name))
        if not record.is_in_memory:
            self.settings.remember(record.path)
        self.opened.emit(record)
        workspace.view.menu_requested.connect(self.menus.show_context)
        workspace.session.waves_changed.connect(self.menus.refresh)
        workspace.details.toggled.connect(self.menus.refresh)
        workspace.detection.progressed.connect(self.menus.refresh)
        self._column.addWidget(workspace, 1)
        self._show(workspace)
        workspace.view.setFocus()
        workspace.detection.begin()
        workspace.live_counts.changed.connect(self._update_worklist)
        workspace.detection.finished.connect(self._look_ahead)
        self._look_ahead()
        if workspace.live_comparison.beside:
            workspace.session.said.emit("This record comes with someone's annotations. The Compare tab shows them.")

    def _follow_signal_settings(self, opened_with: Mapping[str, Any]) -> None:
        """Undo and redo can change them, and the recording must then be read anew."""

        def reopen() -> None:
            if self.workspace is asking and (wanted := review.decisions.signal_settings) != opened_with:
                try:
                    self.show_record(open_record(review.record.path, **wanted), wanted)
                    self.remark("The signal settings have changed.")
                except EcgviewError as error:
                    self.banner.say(str(error))

        if (asking := self.workspace) and (review := asking.session.review).decisions.signal_settings != opened_with:
            QTimer.singleShot(0, reopen)

    def close_record(self, to_start_page: bool = True) -> bool:
        if (workspace := self.workspace) and not workspace.saving.ready_to_close():
            return False
        self.banner.clear(lasting_too=True)
        if workspace:
            for text in workspace.saving.closing_notices:
                self.banner.say(text)
            if workspace.live_counts.summary is None:
                self.worklist.finish_count(workspace.session.record.path, Summary.deferred(workspace.session.review))
            self._note_progress(workspace)
            self.start_page.show_beside(self.worklist)  # or it would end with the workspace
            workspace.shut_down()
            workspace.hide()
            workspace.deleteLater()
        self.workspace = None
        if to_start_page:
            self._show(None)
        return True

    def _show(self, workspace: WorkspaceWidget | None) -> None:
        self.workspace = workspace
        self.start_page.setVisible(workspace is None)
        if workspace:
            workspace.show_above_panels(self.worklist, len(self.worklist.paths))
        self.worklist.setVisible(self.worklist.is_wanted)
        self.worklist.mark_open(workspace.session.record.path if workspace else None)
        record, paths = workspace.session.record if workspace else None, self.worklist.paths
        is_listed = record is not None and record.path in paths
        self.toolbar.follow(record, f"{paths.index(record.path) + 1} of {len(paths)}" if record and is_listed else "")
        reviewer = workspace.session.review.name if workspace else self.review_name
        names = [
            workspace.session.record.path.name if workspace else "",
            reviewer and f"review by {reviewer}",
        ]
        self.setWindowTitle(" – ".join(filter(None, [*names, "ecgview"])))
        self.status.follow(workspace)
        self.menus.refresh()

    def closeEvent(self, event: QCloseEvent | None) -> None:
        closing_notices = self.workspace.saving.closing_notices if self.workspace else []
        if self.close_record():
            if closing_notices:
                say_before_quitting(self, closing_notices)
            self.jobs.finish_or_cancel()
            self.worklist.stop()
            self.settings.set("geometry", self.saveGeometry())
            self.closed.emit()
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
