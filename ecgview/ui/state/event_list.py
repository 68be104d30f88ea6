from dataclasses import replace
from functools import partial

from PyQt6.QtCore import QTimer

from ecgview.errors import EditError
from ecgview.review.editing.decisions import judge_event, pick_strip
from ecgview.review.results.holter import Holter, ReviewedEvent, analyse_holter, with_verdicts
from ecgview.ui.state.session import Session
from ecgview.ui.state.tasks import Task, window_first
from ecgview.ui.widgets.qt import QObject, Signal
from ecgview.waves import Region

_SETTLE_MS, _WHILE_DETECTING_MS, _LONGEST_WAIT_MS = 100, 1500, 10_000
_UNNOTICED_MS = 400
_WAIT_PER_CHUNK_MS = 5
"""Each reading goes over all that is detected. At a fixed pace, their time would grow with the square of the length."""


class EventList(QObject):
    """Keeps the whole record's beats and events up with detection and edits, in the background."""

    changed = Signal()
    fell_behind = Signal()
    event_chosen = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self.holter: Holter | None = None
        self.listed: list[ReviewedEvent] = []
        """The events in the order of the list, which the keys go through."""
        self.current: ReviewedEvent | None = None
        self._task: Task | None = None
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._read)
        self._started, self._steps = False, len(session.review.log)
        self.is_behind = False
        """Whether `holter` has lacked a change of the reviewer's for long enough to mislead."""
        self._changes, self._decisions = 0, session.review.decisions
        self._patience = QTimer(self)
        self._patience.setSingleShot(True)
        self._patience.timeout.connect(self._fall_behind)

    @property
    def busy(self) -> bool:
        return self._timer.isActive()

    def start(self) -> None:
        """Not before something shows the result."""
        if not self._started:
            self._started = True
            self._session.waves_changed.connect(self._follow)
            self._timer.start(_SETTLE_MS)

    def stop(self) -> None:
        self._timer.stop()
        if self._task:
            self._task.cancel()

    def _follow(self) -> None:
        review, wait = self._session.review, _SETTLE_MS
        if self._steps == len(review.log) and review.state.unlabelled_chunks:
            wait = min(max(_WHILE_DETECTING_MS, _WAIT_PER_CHUNK_MS * len(review.state.detected)), _LONGEST_WAIT_MS)
        if self._steps != len(review.log):
            self._note_change()
        self._steps = len(review.log)
        if self.holter and self._decisions is not review.decisions:
            self._show_verdicts(self.holter)
        self._read_soon(wait)

    def _note_change(self) -> None:
        self._changes += 1
        if not self._patience.isActive():
            self._patience.start(_UNNOTICED_MS)

    def _fall_behind(self) -> None:
        self.is_behind = True
        self.fell_behind.emit()

    def _read_soon(self, wait: int = _SETTLE_MS) -> None:
        if not self._timer.isActive() or self._timer.remainingTime() > wait:
            self._timer.start(wait)

    def _read(self) -> None:
        if self._task and self._task.active:
            self._timer.start(_SETTLE_MS)
            return
        review = self._session.review
        given = (review.state.snapshot(), review.record)
        keep = partial(self._keep, self._changes)
        self._task = Task(
            lambda: analyse_holter(*given), keep, lambda error: error and self._session.warned.emit(error)
        )

    def _keep(self, changes: int, holter: Holter) -> None:
        window_first()
        if changes == self._changes:
            self._patience.stop()
            self.is_behind = False
        self._show_verdicts(holter)

    def _show_verdicts(self, holter: Holter) -> None:
        """They need not wait for the events to be found again."""
        state = self._session.state
        self._decisions = state.decisions
        events = with_verdicts([item.event for item in holter.events], state.decisions, state.heart_fs)
        self.holter = replace(holter, events=events)
        self.changed.emit()

    def is_current(self, item: ReviewedEvent) -> bool:
        return bool(self.current and self.current.key.matches(item.event, self._session.record.heart_fs))

    def show(self, item: ReviewedEvent) -> None:
        session, event = self._session, item.event
        self.current = item
        session.reveal("", event.start)
        session.look(
            start=event.start - max((session.page.span - event.stop + event.start) // 2, session.page.span // 5)
        )
        session.select(span=Region(event.start, event.stop + 1) if event.stop < session.page.stop else None)
        session.said.emit(
            f"{event.kind}: {event.text}. F4 confirms it, Shift+F4 rejects it, Ctrl+K picks it for the report."
        )
        self.event_chosen.emit()

    def step(self, direction: int) -> None:
        row = next((row for row, item in enumerate(self.listed) if self.is_current(item)), None)
        if row is None:  # it has been edited away, or none was chosen yet
            at = self.current.event.start if self.current else self._session.page.start - 1
            later = [item for item in self.listed if direction * (item.event.start - at) > 0]
            event_list = min(later, key=lambda item: direction * item.event.start, default=None)
        else:
            event_list = self.listed[row + direction] if 0 <= row + direction < len(self.listed) else None
        if not event_list:
            raise EditError("There is no further event in the list.")
        self.show(event_list)

    def judge(self, said: str) -> None:
        """Saying the same again takes it back."""
        item = self._chosen()
        self._session.do(judge_event(self._session.state, item.key, "" if item.said == said else said))

    def pick(self) -> None:
        item = self._chosen()
        self._session.do(pick_strip(self._session.state, item.key, not item.picked))

    def _chosen(self) -> ReviewedEvent:
        if self._session.review.file.read_only:
            raise EditError("This review is read-only.")
        if not (item := next(filter(self.is_current, self.holter.events if self.holter else ()), None)):
            raise EditError("Choose an event first: click one in the list, or press F3.")
        return item
