"""The one way to keep a result current in the background, and to stop all that belongs to a window or a record."""

import time
from collections.abc import Callable
from typing import Any, Protocol

from PyQt6 import QtCore

from ecgview.ui.state.session import Session
from ecgview.ui.state.tasks import Slot, Task, Work, window_first
from ecgview.ui.widgets.qt import QObject, Signal, single_shot

_REST_PER_WORK, _SHORTEST_REST_MS, _LONGEST_REST_MS = 10, 1000, 10_000
"""Between two passes while detection goes on. At a fixed pace, their time would grow with the square of the length."""


class Viewer(Protocol):
    def isVisible(self) -> bool: ...
    def installEventFilter(self, watcher: Any, /) -> None: ...


class Derived(QObject):
    """A result that is worked out again whenever it is stale, one pass at a time, until its owner is stopped.

    `prepare` runs in the UI thread. It takes a snapshot and returns the work, or None if there is none to do.
    `show` gets each item that the work yields, unless that has been outdated meanwhile.
    """

    ended = Signal(str)
    """A pass has ended without being outdated. The text is its error's, or empty."""

    def __init__(self, owner: QtCore.QObject, prepare: Callable[[], Work | None], show: Slot = lambda _: None) -> None:
        super().__init__(owner)
        self._prepare, self._show = prepare, show
        self._task: Task | None = None
        self._timer = single_shot(self, self._start)
        self._is_due = self._is_outdated = self.is_stopped = False
        self._began = self._took_ms = 0.0

    @property
    def busy(self) -> bool:
        return self._timer.isActive() or self._task is not None

    def follow(self, session: Session, delay_ms: int = 0, only_for: Viewer | None = None) -> None:
        """Refresh after each change of the review. With `only_for`, just while that widget is on screen."""
        self._review, self._revision = session.review, session.review.revision
        self._delay_ms, self._viewer = delay_ms, only_for
        session.waves_changed.connect(self._review_changed)
        if only_for:
            only_for.installEventFilter(self)

    def _review_changed(self) -> None:
        """An edit outdates the pass under way. What detection adds only calls for another."""
        is_edited, self._revision = self._revision != self._review.revision, self._review.revision
        if is_edited:
            self.cancel()
        if not self._viewer or self._viewer.isVisible():
            rest_ms = min(max(_SHORTEST_REST_MS, _REST_PER_WORK * self._took_ms), _LONGEST_REST_MS)
            self.refresh(self._delay_ms if is_edited or self._review.state.is_complete else round(rest_ms))

    def eventFilter(self, watched: QtCore.QObject | None, event: QtCore.QEvent | None) -> bool:
        if event and event.type() == QtCore.QEvent.Type.Show:
            self.refresh()
        return False

    def refresh(self, delay_ms: int = 0) -> None:
        """A pass that is under way ends first."""
        if not self.is_stopped and not 0 <= self._timer.remainingTime() <= delay_ms:
            self._timer.start(delay_ms)

    def cancel(self) -> None:
        """Drop the pass that is under way or due."""
        self._timer.stop()
        self._is_due, self._is_outdated = False, True
        if self._task:
            self._task.interrupt()

    def _start(self) -> None:
        self._is_due = self._task is not None
        if not self._is_due and (work := self._prepare()):
            self._began, self._is_outdated = time.monotonic(), False
            self._task = Task(self, work, self._deliver, self._end)

    def _deliver(self, item: object) -> None:
        window_first()
        self._show(item)

    def _end(self, error: str) -> None:
        self._task, self._took_ms = None, 1000 * (time.monotonic() - self._began)
        if self._is_due:
            self.refresh()
        if not self._is_outdated:
            self.ended.emit(error)


def is_busy(owner: QtCore.QObject) -> bool:
    """Whether any work is under way, or any of the owner's is due."""
    return bool(Task.alive) or any(each.busy for each in owner.findChildren(Derived) if not each.is_stopped)


def stop_work(owner: QtCore.QObject) -> None:
    """For good: every task and derived result of an object and of all that it holds."""
    for each in owner.findChildren(Derived):
        each.cancel()
        each.is_stopped = True
    for task in Task.alive:
        holder = task.owner
        while holder is not None and holder is not owner:
            holder = holder.parent()
        if holder is owner:
            task.cancel()
