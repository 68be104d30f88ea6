"""Looks for stretches without beats in the background, once detection is over and again after edits."""

from ecgview.analysis.quality.silence import Advice
from ecgview.review.results.notices import missing_beat_notices
from ecgview.ui.state.derived import Derived
from ecgview.ui.state.session import Session
from ecgview.ui.state.tasks import Work
from ecgview.ui.widgets.qt import QObject, Signal

_ADVICE = Advice("Tools → Detection", "the sampling rate and the species in File → Signal settings")
_SETTLE_MS = 300


class MissingBeatNotices(QObject):
    arose = Signal(str)
    lapsed = Signal(str)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self._said: list[str] = []
        self._checked_run: int | None = None
        self._derived = Derived(self, self._prepare, self._tell)
        self._derived.follow(session, _SETTLE_MS)
        self._derived.refresh()

    def _prepare(self) -> Work | None:
        """Edits matter only while something has been said: whoever deletes beats knows that they are gone."""
        state, record = self._session.state, self._session.review.record
        if not self._said and (self._checked_run == state.run_id or state.unlabelled_chunks):
            return None
        snapshot = state.snapshot()
        return lambda: [list(missing_beat_notices(snapshot, record, _ADVICE, has_events=True))]

    def _tell(self, texts: list[str]) -> None:
        self._checked_run = None if self._session.state.unlabelled_chunks else self._session.state.run_id
        before, self._said = self._said, texts
        for text in before:
            if text not in texts:
                self.lapsed.emit(text)
        for text in texts:
            if text not in before:
                self.arose.emit(text)
