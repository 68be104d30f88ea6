"""The teaching lab: controls on the left, and one tab for each way of looking."""

from pathlib import Path

from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtGui import QCloseEvent, QKeySequence
from PyQt6.QtWidgets import (
    QApplication,
    QFileDialog,
    QMainWindow,
    QMenu,
    QSplitter,
    QTabWidget,
    QTextBrowser,
    QVBoxLayout,
    QWidget,
)

from ecgview.errors import EcgviewError, describe
from ecgview.lab.explanations import lessons
from ecgview.record import Record
from ecgview.ui.dialogs.opening import open_asking
from ecgview.ui.lab.bench import Bench
from ecgview.ui.lab.page import LabPage
from ecgview.ui.lab.practice import PracticePage
from ecgview.ui.lab.responses import FiltersPage, SpectraPage
from ecgview.ui.lab.side_by_side import SideBySidePage
from ecgview.ui.lab.stages import StagesPage
from ecgview.ui.state.tasks import Task
from ecgview.ui.widgets.banner import Banner
from ecgview.ui.widgets.basic import scrolling
from ecgview.ui.widgets.theme import Theme

_LARGE_TYPE = 1.7
_CONTROLS_WIDTH = 250


class LabWindow(QMainWindow):
    def __init__(self, record: Record, theme: Theme, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Teaching lab – ecgview")
        self.resize(1360, 740)
        self._task: Task | None = None
        self._due = QTimer(self)
        self._due.setSingleShot(True)
        self._due.timeout.connect(self._compute)
        self._stale = False
        self.bench, self.banner, self.tabs = Bench(record), Banner(), QTabWidget()
        self.stages, self.filters, self.spectra = StagesPage(theme), FiltersPage(theme), SpectraPage(theme)
        self.side_by_side, self.practice = SideBySidePage(theme, self.refresh), PracticePage(theme)
        reading = QTextBrowser()
        reading.setMarkdown(lessons())
        pages = (self.stages, self.filters, self.spectra, self.side_by_side, self.practice, reading)
        for page, title in zip(
            pages, ("&Stages", "F&ilters", "Sp&ectra", "Si&de by side", "P&ractice", "Less&ons"), strict=True
        ):
            self.tabs.addTab(page, title)
        self._splitter, centre = QSplitter(), QWidget()
        self._splitter.addWidget(scrolling(self.bench))
        self._splitter.addWidget(self.tabs)
        self._splitter.setStretchFactor(1, 1)
        self._splitter.setSizes([_CONTROLS_WIDTH, 1100])
        column = QVBoxLayout(centre)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.banner)
        column.addWidget(self._splitter, 1)
        self.setCentralWidget(centre)
        self._add_menu()
        self.bench.changed.connect(self.refresh)
        self.tabs.currentChanged.connect(self.refresh)
        self.refresh()

    def _add_menu(self) -> None:
        menu, bar = QMenu("&Lab", self), self.menuBar()
        assert bar
        bar.addMenu(menu)
        for text, keys, command in (
            ("&Open a recording…", ["Ctrl+O"], self._open),
            ("&Presentation", ["F11"], lambda: self.present(not self.isFullScreen())),
            ("&Leave the presentation", ["Esc"], lambda: self.present(False)),
            ("&Close", ["Ctrl+W", "Ctrl+Q"], self.close),
        ):
            if action := menu.addAction(text, command):
                action.setShortcuts([QKeySequence(key) for key in keys])

    @property
    def busy(self) -> bool:
        return self._due.isActive() or (self._task is not None and self._task.active)

    def refresh(self) -> None:
        """While a slider is dragged, each result is followed at once by the work for its latest position."""
        self._stale = True
        if not self.busy:
            self._due.start(0)

    def _compute(self) -> None:
        self._stale = False
        if isinstance(page := self.tabs.currentWidget(), LabPage):
            work = page.prepare(self.bench.setup)
            self._task = Task(lambda: [work()], lambda show: show(), self._finished)

    def _finished(self, error: str) -> None:
        self.banner.clear()
        if error:
            self.banner.say(error)
        if self._stale:
            self.refresh()

    def _open(self) -> None:
        name, _ = QFileDialog.getOpenFileName(self, "Open a recording")
        try:
            if name and (opened := open_asking(self, Path(name), {})):
                self.bench.use(opened[0])
        except (EcgviewError, OSError) as error:
            self.banner.say(describe(error))

    def present(self, on: bool) -> None:
        """Full screen, with type that can be read from the back of the room."""
        if on == self.isFullScreen():
            return
        scale, font = _LARGE_TYPE if on else 1, QApplication.font()
        font.setPointSize(round(font.pointSize() * scale))
        self.setFont(font)
        self.setWindowState(self.windowState() ^ Qt.WindowState.WindowFullScreen)
        self._splitter.setSizes([round(_CONTROLS_WIDTH * scale), self.width() - round(_CONTROLS_WIDTH * scale)])
        self.refresh()

    def closeEvent(self, event: QCloseEvent | None) -> None:
        self._due.stop()
        if self._task:
            self._task.cancel()
        self.practice.end()
