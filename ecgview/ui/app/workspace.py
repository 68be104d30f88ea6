"""The widgets of one open record. It is built when the record opens and destroyed when it closes."""

from collections.abc import Callable, Mapping
from functools import partial

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QGridLayout, QSplitter, QVBoxLayout, QWidget

from ecgview.review.cache import ResultCache
from ecgview.review.review import Review
from ecgview.review.usual_thresholds import begin_with_them
from ecgview.ui.app.save_monitor import SaveMonitor
from ecgview.ui.commands import comparison, events
from ecgview.ui.commands.targets import Workspace
from ecgview.ui.editor.ecg_view import EcgView
from ecgview.ui.editor.grave_bar import GraveBar
from ecgview.ui.editor.header import Header
from ecgview.ui.editor.offer_bar import OfferBar
from ecgview.ui.editor.overview import Overview
from ecgview.ui.editor.scroll_bars import RowBar, TimeBar
from ecgview.ui.editor.view_bar import ViewBar
from ecgview.ui.panels.compare import ComparePanel
from ecgview.ui.panels.counts import CountsPanel
from ecgview.ui.panels.details import Details
from ecgview.ui.panels.findings import FindingsPanel
from ecgview.ui.panels.holter.events import EventsPanel
from ecgview.ui.panels.tabs import PanelTabs
from ecgview.ui.paper.scene import Scene
from ecgview.ui.state.derived import Derived, stop_work
from ecgview.ui.state.detection import Detection
from ecgview.ui.state.doubt_queue import DoubtQueue
from ecgview.ui.state.event_list import EventList
from ecgview.ui.state.jobs import Jobs
from ecgview.ui.state.live_comparison import LiveComparison
from ecgview.ui.state.live_counts import LiveCounts
from ecgview.ui.state.live_findings import LiveFindings
from ecgview.ui.state.missing_beats import MissingBeatNotices
from ecgview.ui.state.propagation import Propagation
from ecgview.ui.state.session import Session
from ecgview.ui.state.settings import Settings
from ecgview.ui.state.signal_cache import SignalCache
from ecgview.ui.state.tasks import Work, window_first
from ecgview.ui.state.templates import Templates
from ecgview.ui.widgets.banner import Banner
from ecgview.ui.widgets.basic import scrolling
from ecgview.ui.widgets.theme import Theme

_PANEL_WIDTH = 300
_MOST_LISTED = 8
_CACHE_AFTER_MS = 100
"""New results are painted first."""


class WorkspaceWidget(QWidget):
    """The paper, panels and background work of one open record. It is destroyed when that closes."""

    def __init__(self, review: Review, results: ResultCache, settings: Settings, banner: Banner, jobs: Jobs) -> None:
        super().__init__()
        window_first()
        self.settings, self.banner, self.jobs = settings, banner, jobs
        begin_with_them(review)
        self.session = session = Session(review, settings.theme, self, settings.view_defaults(review.record))
        self._view_defaults = session.options.view_defaults()
        self.detection = Detection(session)
        self.templates = Templates.of(session)
        self.saving = SaveMonitor(session, banner)
        self.cache = SignalCache(session)
        self.time_bar, self.row_bar = TimeBar(session), RowBar(session)
        self.view, self.view_bar = EcgView(session, self.cache), ViewBar(session, self.time_bar)
        self.event_list = EventList(session)
        self.grave_bar = GraveBar(self.event_list, session.record, partial(events.show_grave, self))
        self.event_list.changed.connect(self._make_room_for_ectopics)
        self._has_room = False
        self.missing_beats = MissingBeatNotices(session)
        self.missing_beats.arose.connect(banner.say)
        self.missing_beats.lapsed.connect(banner.withdraw)
        self.overview = Overview(session, self.event_list)
        self.live_counts = LiveCounts(session)
        self.live_findings = LiveFindings(session)
        self.header = Header(session, self.live_findings, self.live_counts, self.event_list)
        self.counts, self.findings = CountsPanel(session, self.live_counts), FindingsPanel(session, self.live_findings)
        self.panels = PanelTabs()
        self.details = Details(session, self.event_list, self.live_findings, jobs)
        self.live_comparison, self.doubt_queue = LiveComparison(session), DoubtQueue(session, jobs)
        self.propagation = Propagation(session, jobs)
        self.offer = OfferBar(session, self.propagation)
        buttons = self._buttons(
            {
                "Load a file…": comparison.load,
                "Correct this set": comparison.correct_reference,
                "Error plot": comparison.plot_errors,
                "Take agreed": comparison.take_agreed,
            }
        )
        self.compare = ComparePanel(self.live_comparison, session.state.leads, buttons)
        for title, panel in (
            ("Measurements", self.findings),
            ("Counts", self.counts),
            ("Compare", self.compare),
        ):
            self.panels.addTab(scrolling(panel), title)
        self.events = EventsPanel(session, self.event_list, self._buttons(events.BUTTONS))
        self.panels.setTabVisible(self.panels.insertTab(0, self.events, "Events"), session.record.is_long)
        self._arrange()
        if session.record.is_long:
            self.panels.setCurrentIndex(0)
        self.view_bar.finished.connect(self.view.setFocus)
        session.warned.connect(banner.say)
        self._results, self._caching = results, Derived(self, self._prepare_cache)
        for derived in (self.event_list.derived, self.templates.derived, self.live_counts.derived):
            derived.ended.connect(lambda _: self._caching.refresh(_CACHE_AFTER_MS))

    def _make_room_for_ectopics(self) -> None:
        """Once, since the paper should not change its gain with each edit."""
        if (
            not self._has_room
            and (holter := self.event_list.holter)
            and not (holter.undetected or self.session.state.unlabelled_chunks)
        ):
            self._has_room = True
            self.session.make_room_for(holter.beats["at"][holter.beats["class"] == "V"], for_good=True)

    def _prepare_cache(self) -> Work | None:
        is_settled = not (self.templates.derived.busy or self.event_list.derived.busy)
        return self._results.writer() if is_settled else None

    @property
    def widget(self) -> QWidget:
        return self

    @property
    def scene(self) -> Scene:
        return self.view.shown

    @property
    def panel_on_show(self) -> str | None:
        return None if self.panels.isHidden() else self.panels.tabText(self.panels.currentIndex())

    def _buttons(self, commands: Mapping[str, Callable[[Workspace], None]]) -> dict[str, Callable[[], None]]:
        return {text: partial(self.session.attempt, partial(command, self)) for text, command in commands.items()}

    def show_panel(self, title: str) -> None:
        self.panels.show()
        index = [self.panels.tabText(i) for i in range(self.panels.count())].index(title)
        self.panels.setTabVisible(index, True)
        self.panels.setCurrentIndex(index)

    def flip_to_panel(self, title: str) -> None:
        self.show_panel("Counts" if self.panel_on_show == title else title)

    def toggle_panel(self) -> None:
        self.panels.setVisible(self.panels.isHidden())

    def ask_time(self) -> None:
        self.view_bar.ask_time()

    def ask_leads(self) -> None:
        self.view_bar.leads.showMenu()

    def _arrange(self) -> None:
        paper = QWidget()
        grid = QGridLayout(paper)
        grid.addWidget(self.view, 0, 0)
        grid.addWidget(self.row_bar, 0, 1)
        grid.addWidget(self.overview, 1, 0)
        grid.addWidget(self.view_bar, 2, 0, 1, 2)
        grid.addWidget(self.offer, 0, 0, Qt.AlignmentFlag.AlignBottom | Qt.AlignmentFlag.AlignRight)
        grid.setRowStretch(0, 1)
        self.overview.setVisible(not self.session.record.is_resting)
        above_details = QSplitter(Qt.Orientation.Vertical)
        above_details.addWidget(paper)
        above_details.addWidget(self.details)
        above_details.setStretchFactor(0, 1)
        above_details.setSizes([600, 260])
        self.details.toggled.connect(partial(self._make_room_for_intervals, above_details))
        splitter = QSplitter()
        splitter.addWidget(above_details)
        self.side = QSplitter(Qt.Orientation.Vertical)
        self.side.addWidget(self.panels)
        splitter.addWidget(self.side)
        splitter.setStretchFactor(0, 1)
        splitter.setSizes([1000, _PANEL_WIDTH])
        column = QVBoxLayout(self)
        column.addWidget(self.header)
        column.addWidget(self.grave_bar)
        column.addWidget(splitter, 1)
        for layout in (grid, column):
            layout.setContentsMargins(0, 0, 0, 0)
            layout.setSpacing(0)

    def show_above_panels(self, worklist: QWidget, rows: int) -> None:
        """One column at the side leaves the paper its width."""
        self.side.insertWidget(0, worklist)
        self.side.setStretchFactor(1, 1)
        self.side.setSizes([(min(rows, _MOST_LISTED) + 6) * (self.fontMetrics().height() + 2), 400])

    def _make_room_for_intervals(self, splitter: QSplitter) -> None:
        if self.details.is_showing("Intervals"):
            splitter.setSizes([3500, 6500])

    def set_theme(self, theme: Theme) -> None:
        self.session.theme = theme
        self.overview.redraw()
        self.session.view_changed.emit()

    def swap_focus(self) -> None:
        self.panels.show()
        (self.panels if self.view.hasFocus() else self.view).setFocus(Qt.FocusReason.TabFocusReason)

    def escape(self) -> None:
        session = self.session
        if not (
            session.has_selection
            or session.calipers
            or session.hint
            or self.propagation.offer
            or self.view_bar.time.hasFocus()
        ):
            self.banner.clear()
        self.propagation.withdraw()
        session.show_ghosts([], "")
        session.set_calipers(None)
        session.pick_beats(session.picked[:0])
        session.select()
        self.view.setFocus()

    def shut_down(self) -> None:
        self.detection.abandon()
        stop_work(self)
        self.jobs.finish_or_cancel()
        self.session.save_view()
        if (view_defaults := self.session.options.view_defaults()) != self._view_defaults:
            self.settings.keep_view_defaults(self.session.record, view_defaults)
        self.session.review.close()
