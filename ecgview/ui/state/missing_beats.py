"""Looks for stretches without beats in the background, once detection is over and again after edits."""

from PyQt6.QtCore import QTimer

from ecgview.analysis.quality.silence import Advice
from ecgview.review.results.notices import missing_beat_notices
from ecgview.ui.state.session import Session
from ecgview.ui.state.tasks import Task
from ecgview.ui.widgets.qt import QObject, Signal

_ADVICE = Advice("Ctrl+D", "the sampling rate and the species in File → Signal settings")
_SETTLE_MS = 300


class MissingBeatNotices(QObject):
    arose = Signal(str)
    lapsed = Signal(str)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self._said: list[str] = []
        self._checked_run: int | None = None
        self._task: Task | None = None
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._look)
        session.waves_changed.connect(self.look_soon)

    @property
    def busy(self) -> bool:
        return self._timer.isActive()

    def look_soon(self) -> None:
        """Edits matter only while something has been said: whoever deletes beats knows that they are gone."""
        state = self._session.state
        if self._said or (self._checked_run != state.run_id and len(state.detected) == len(state.chunks)):
            self._timer.start(_SETTLE_MS if self._said else 0)

    def stop(self) -> None:
        self._timer.stop()
        if self._task:
            self._task.cancel()

    def _look(self) -> None:
        self.stop()
        state, record = self._session.state.snapshot(), self._session.review.record
        self._checked_run = None if state.missing_chunks else state.run_id
        self._task = Task(lambda: [list(missing_beat_notices(state, record, _ADVICE))], self._tell)

    def _tell(self, texts: list[str]) -> None:
        before, self._said = self._said, texts
        for text in before:
            if text not in texts:
                self.lapsed.emit(text)
        for text in texts:
            if text not in before:
                self.arose.emit(text)
