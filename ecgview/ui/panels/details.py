from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QHBoxLayout, QStackedWidget, QToolButton, QWidget

from ecgview.ui.state.event_list import EventList
from ecgview.ui.state.jobs import Jobs
from ecgview.ui.state.live_findings import LiveFindings
from ecgview.ui.state.session import Session
from ecgview.ui.state.tasks import window_first
from ecgview.ui.widgets.qt import Signal


class Details(QWidget):
    """The pane under the paper. Each of its views is built when first asked for, which keeps the launch quick."""

    toggled = Signal()

    def __init__(self, session: Session, event_list: EventList, findings: LiveFindings, jobs: Jobs) -> None:
        super().__init__()
        self._session, self._event_list, self._jobs, self._findings = session, event_list, jobs, findings
        self.views: dict[str, QWidget] = {}
        self._title, self._stack, close = "", QStackedWidget(), QToolButton()
        close.setText("✕")
        close.setToolTip("Close this view")
        close.setAutoRaise(True)
        close.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        close.clicked.connect(lambda: self.toggle(self._title))
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(0)
        row.addWidget(self._stack, 1)
        row.addWidget(close, 0, Qt.AlignmentFlag.AlignTop)
        self.setMinimumHeight(210)
        self.hide()

    def is_showing(self, title: str) -> bool:
        return not self.isHidden() and self._title == title

    def toggle(self, title: str) -> None:
        wanted, self._title = not self.is_showing(title), title
        window_first()
        if title not in self.views:
            self.views[title] = self._made(title)
            self._stack.addWidget(self.views[title])
        self._stack.setCurrentWidget(self.views[title])
        self.setVisible(wanted)
        self.toggled.emit()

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
