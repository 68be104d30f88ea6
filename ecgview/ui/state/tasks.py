"""Work that runs off the UI thread."""

from collections.abc import Callable, Iterable
from functools import partial
from threading import Event
from typing import Any, ClassVar

from PyQt6.QtCore import QObject, QThread, QTimer, pyqtSlot

from ecgview.errors import EcgviewError, describe
from ecgview.ui.state.error_log import write_log
from ecgview.ui.widgets.qt import Signal

Work = Callable[[], Iterable[Any]]
Slot = Callable[[Any], object]
_LONGEST_WAIT_S = 0.15
_TURNS_TO_REPAINT = 3
"""Of the event loop. A scene tells its view in one, which asks for a repaint in the next."""
_window_is_free = Event()
_window_is_free.set()


def window_first() -> None:
    """Until the window has answered what the user just did, each task waits at its next item.

    Python shares its time evenly between threads, so three tasks would make the answer four times as slow.
    """
    if _window_is_free.is_set():
        _window_is_free.clear()
        after_repaint(_window_is_free.set)


def after_repaint(work: Callable[[], object], turns: int = _TURNS_TO_REPAINT) -> None:
    QTimer.singleShot(0, partial(after_repaint, work, turns - 1) if turns > 1 else work)


class Task(QThread):
    """Iterates in a thread and hands each item to the UI thread.

    None is not handed over. It marks a place where the work may wait or be broken off.
    """

    _produced = Signal(object)
    alive: ClassVar[set[Task]] = set()

    def __init__(self, owner: QObject, work: Work, on_item: Slot, on_end: Slot = lambda error: None) -> None:
        """`on_end` gets the error's message, or an empty one."""
        super().__init__()
        self.owner: QObject | None = owner
        self._work, self.error = work, ""
        self._on_item: Slot | None = on_item
        self._on_end: Slot | None = on_end
        self._produced.connect(self._deliver)
        self.finished.connect(self._end)
        # A cancelled task may outlive its owner, and Qt aborts if a running thread is destroyed.
        self.alive.add(self)
        self.start(QThread.Priority.LowPriority)

    @property
    def active(self) -> bool:
        return self._on_end is not None

    def interrupt(self) -> None:
        """Nothing more is handed over, but the end."""
        self._on_item = None

    def cancel(self) -> None:
        self.owner = self._on_item = self._on_end = None

    def finish(self) -> None:
        """Cancel, and wait until the work has let go of whatever it holds."""
        self.cancel()
        self.join()

    def join(self) -> None:
        _window_is_free.set()
        if self in self.alive:
            self.wait()

    def run(self) -> None:
        try:
            _window_is_free.wait(_LONGEST_WAIT_S)
            for item in self._work():
                if not self._on_item:
                    break
                if item is not None:
                    self._produced.emit(item)
                _window_is_free.wait(_LONGEST_WAIT_S)
        except Exception as error:
            self.error = describe(error)
            if not isinstance(error, EcgviewError | OSError):
                write_log(error)
        finally:
            del self._work

    @pyqtSlot(object)
    def _deliver(self, item: object) -> None:
        if self._on_item:
            self._on_item(item)

    @pyqtSlot()
    def _end(self) -> None:
        self.wait()
        on_end = self._on_end
        self.cancel()
        self.alive.discard(self)
        self.deleteLater()
        if on_end:
            on_end(self.error)

    @classmethod
    def stop_all(cls) -> None:
        for task in cls.alive:
            task.cancel()
        for task in cls.alive:
            task.join()
