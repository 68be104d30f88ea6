from pathlib import Path

import pyqtgraph as pg
from PyQt6.QtCore import QPoint, QSize, Qt
from PyQt6.QtGui import QCloseEvent, QContextMenuEvent, QKeySequence
from PyQt6.QtWidgets import (
    QApplication,
    QFileDialog,
    QMainWindow,
    QMenu,
    QSplitter,
    QTabWidget,
    QToolBar,
    QVBoxLayout,
    QWidget,
)

from ecgview.errors import EcgviewError, describe
from ecgview.lab.lessons import Settings
from ecgview.record import Record
from ecgview.ui.dialogs.opening import open_asking
from ecgview.ui.lab.bench import Bench
from ecgview.ui.lab.leads import LeadsPage
from ecgview.ui.lab.lessons import LessonPane
from ecgview.ui.lab.page import LabPage
from ecgview.ui.lab.practice import PracticePage
from ecgview.ui.lab.responses import FiltersPage
from ecgview.ui.lab.side_by_side import SideBySidePage
from ecgview.ui.lab.spectra import SpectraPage
from ecgview.ui.lab.stages import StagesPage
from ecgview.ui.state.derived import Derived, stop_work
from ecgview.ui.state.tasks import Work
from ecgview.ui.widgets.banner import Banner
from ecgview.ui.widgets.basic import scrolling
from ecgview.ui.widgets.icons import icon
from ecgview.ui.widgets.theme import Theme

_BUTTONS = (
    ("folder-open-outline", "Open"), ("image-outline", "Save picture"), ("chevron-left", "Previous step"),
    ("chevron-right", "Next step of the lesson"), ("presentation", "Present"),
)  # fmt: skip
"""For the first items of the menu."""
_LARGE_TYPE = 1.6
_SIDE_WIDTH, _LARGE_SIDE_WIDTH = 290, 370


class LabWindow(QMainWindow):
    """The teaching lab: controls or a lesson on the left, and one tab for each way of looking."""

    def __init__(self, record: Record, theme: Theme, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Teaching lab – ecgview")
        self.resize(1360, 740)
        self._derived = Derived(self, self._prepare, lambda show: show())
        self._derived.ended.connect(self._finished)
        self._wants_controls = True
        self.bench, self.banner, self.tabs, self.side = Bench(record), Banner(), QTabWidget(), QTabWidget()
        self.stages, self.filters, self.spectra = StagesPage(theme), FiltersPage(theme), SpectraPage(theme)
        self.side_by_side, self.leads = SideBySidePage(theme, self.refresh), LeadsPage(theme, self.refresh)
        self.practice, self.lessons = PracticePage(theme, self.refresh), LessonPane(theme)
        self._pages: dict[str, LabPage] = {}
        for page, title, purpose in (
            (self.stages, "&Stages", "How the detector works, step by step"),
            (self.filters, "F&ilters", "What its filters let through"),
            (self.spectra, "Sp&ectra", "Which frequencies the waves and the noise are made of"),
            (self.side_by_side, "Si&de by side", "Several detectors on one strip, with their errors"),
            (self.leads, "T&welve leads", "The signal on ECG paper, with calipers"),
            (self.practice, "P&ractice", "Mark a strip or name its rhythm, and have it checked"),
        ):
            self.tabs.setTabToolTip(self.tabs.addTab(page, title), purpose)
            self._pages[title.replace("&", "")] = page
            page.said.connect(self.banner.say)
        self.side.addTab(scrolling(self.bench), "Con&trols")
        self.side.addTab(self.lessons, "Less&ons")
        self._splitter, centre = QSplitter(), QWidget()
        self._splitter.addWidget(self.side)
        self._splitter.addWidget(self.tabs)
        self._splitter.setStretchFactor(1, 1)
        self._splitter.setSizes([_SIDE_WIDTH, 1060])
        column = QVBoxLayout(centre)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.banner)
        column.addWidget(self._splitter, 1)
        self.setCentralWidget(centre)
        self._add_menu()
        for paper in (self.leads.paper, self.practice.paper):
            paper.menu_requested.connect(self._offer_saving)
        self.side.tabBarClicked.connect(self._note_side)
        self.bench.changed.connect(self.refresh)
        self.tabs.currentChanged.connect(self._turn)
        self.lessons.step_chosen.connect(self.set_up)
        self.refresh()

    def _add_menu(self) -> None:
        menu, bar = QMenu("&Lab", self), self.menuBar()
        assert bar
        bar.addMenu(menu)
        self.toolbar = QToolBar("Toolbar")
        self.toolbar.setMovable(False)
        self.toolbar.setIconSize(QSize(20, 20))
        self.toolbar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.toolbar.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        self.addToolBar(self.toolbar)
        buttons = iter(_BUTTONS)
        for text, keys, command in (
            ("&Open a recording…", ["Ctrl+O"], self._open),
            ("&Save the page as a picture…", ["Ctrl+S"], lambda: self._save(None)),
            ("Pre&vious step", ["PgUp", "Ctrl+["], lambda: self._advance(-1)),
            ("&Next step of the lesson", ["PgDown", "Ctrl+]"], lambda: self._advance(1)),
            ("&Presentation", ["F11"], lambda: self.present(not self.isFullScreen())),
            ("&Leave the presentation", ["Esc"], lambda: self.present(False)),
            ("Show or &hide the side pane", ["F9"], lambda: self.side.setVisible(self.side.isHidden())),
            ("&Close", ["Ctrl+W", "Ctrl+Q"], self.close),
        ):
            if action := menu.addAction(text, command):
                action.setShortcuts([QKeySequence(key) for key in keys])
                if look := next(buttons, None):
                    action.setIcon(icon(look[0]))
                    action.setIconText(look[1])
                    self.toolbar.addAction(action)

    @property
    def busy(self) -> bool:
        return self._derived.busy

    @property
    def page(self) -> LabPage:
        return list(self._pages.values())[self.tabs.currentIndex()]

    def _turn(self) -> None:
        """The controls would name the rhythm that the student is to find."""
        self.side.setTabEnabled(0, self.page is not self.practice)
        if self.page is not self.practice and self._wants_controls:
            self.side.setCurrentIndex(0)
        self.refresh()

    def _note_side(self, index: int) -> None:
        self._wants_controls = index == 0

    def _advance(self, by: int) -> None:
        self.side.setCurrentWidget(self.lessons)
        self.lessons.advance(by)

    def set_up(self, settings: Settings) -> None:
        """Set every control as a lesson's step says."""
        self._wants_controls = False
        self._derived.cancel()  # its page would take the step's settings for done
        self.bench.set_up(settings)
        self.tabs.setCurrentWidget(self._pages[settings["tab"]])
        self.page.set_up(settings)
        self.refresh()

    def contextMenuEvent(self, event: QContextMenuEvent | None) -> None:
        plots = (plot for plot in self.page.findChildren(pg.GraphicsView) if plot.isVisible())
        if event and (plot := next((p for p in plots if p.rect().contains(p.mapFrom(self, event.pos()))), None)):
            self._offer_saving(plot, event.globalPos())

    def _offer_saving(self, plot: pg.GraphicsView, place: QPoint) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addAction("Save this &plot…", lambda: self._save(plot))
        menu.addAction("Save the p&age…", lambda: self._save(None))
        menu.popup(place)

    def _save(self, plot: pg.GraphicsView | None) -> None:
        page, setup = self.page, self.bench.setup
        page.attempt(lambda: page.save(plot, setup))

    def refresh(self) -> None:
        """While a slider is dragged, each result is followed at once by the work for its latest position."""
        self._derived.refresh()

    def _prepare(self) -> Work:
        work = self.page.prepare(self.bench.setup)
        return lambda: [work()]

    def _finished(self, error: str) -> None:
        self.banner.clear()
        if error:
            self.banner.say(error)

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
        self.toolbar.setVisible(not on)
        self.setWindowState(self.windowState() ^ Qt.WindowState.WindowFullScreen)
        side = _LARGE_SIDE_WIDTH if on else _SIDE_WIDTH
        self._splitter.setSizes([side, self.width() - side])
        self.refresh()

    def closeEvent(self, event: QCloseEvent | None) -> None:
        stop_work(self)
        self.practice.paper.end()
        self.leads.paper.end()
