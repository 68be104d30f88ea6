from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QTabWidget, QVBoxLayout, QWidget

from ecgview.ui.panels.tabs import NarrowTabs
from ecgview.ui.state.event_list import EventList
from ecgview.ui.state.jobs import Jobs
from ecgview.ui.state.live_findings import LiveFindings
from ecgview.ui.state.session import Session
from ecgview.ui.state.tasks import window_first
from ecgview.ui.widgets.qt import Signal

TITLES = ("Intervals", "Beat", "Trend", "Shapes", "Disclosure", "RR")
_TAB_TEXTS = {"Shapes": "Templates", "Disclosure": "Full"}


class Details(QTabWidget):
    """The pane under the paper. Each of its views is built when first asked for, which keeps the launch quick."""

    toggled = Signal()

    def __init__(self, session: Session, event_list: EventList, findings: LiveFindings, jobs: Jobs) -> None:
        super().__init__()
        self.setTabBar(NarrowTabs())
        self._session, self._event_list, self._jobs = session, event_list, jobs
        self._findings = findings
        self.views: dict[str, QWidget] = {}
        self._slots = [QVBoxLayout() for _ in TITLES]
        for title, slot in zip(TITLES, self._slots, strict=True):
            slot.setContentsMargins(0, 0, 0, 0)
            (page := QWidget()).setLayout(slot)
            self.setTabVisible(
                self.addTab(page, _TAB_TEXTS.get(title, title)), session.record.is_long or title in TITLES[:2]
            )
        self.setTabPosition(QTabWidget.TabPosition.West)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setMinimumHeight(210)
        self.currentChanged.connect(self._build)
        self.currentChanged.connect(self.toggled)
        self.hide()

    def is_showing(self, title: str) -> bool:
        return not self.isHidden() and self.currentIndex() == TITLES.index(title)

    def toggle(self, title: str) -> None:
        wanted = not self.is_showing(title)
        self.setTabVisible(TITLES.index(title), True)
        self.setCurrentIndex(TITLES.index(title))
        self._build(self.currentIndex())
        self.setVisible(wanted)
        self.toggled.emit()

    def _build(self, index: int) -> None:
        window_first()
        if (title := TITLES[index]) not in self.views:
            self.views[title] = self._made(title)
            self._slots[index].addWidget(self.views[title])

    def _made(self, title: str) -> QWidget:
        """Each loads only its own code, since all of it would hold the window up."""
        if title == "Intervals":
            from ecgview.ui.panels.intervals import IntervalsPanel

            return IntervalsPanel(self._session, self._findings)
        if title == "Beat":
            from ecgview.ui.panels.beat import BeatPanel

            return BeatPanel(self._session)
        if title == "Trend":
            from ecgview.ui.panels.trend import TrendPanel

            return TrendPanel(self._session)
        if title == "Shapes":
            from ecgview.ui.panels.holter.templates import TemplatesPanel

            return TemplatesPanel(self._session, self._jobs)
        if title == "Disclosure":
            from ecgview.ui.panels.holter.disclosure import DisclosurePanel

            return DisclosurePanel(self._session, self._event_list)
        from ecgview.ui.panels.holter.rr_plots import RrPlotsPanel

        return RrPlotsPanel(self._session, self._event_list, self._jobs)
