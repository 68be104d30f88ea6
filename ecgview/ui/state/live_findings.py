"""The record's measurements, and how much is left to check, kept up to date in the background."""

from ecgview.review.editing.queue import count_to_check
from ecgview.review.results.findings import Findings, findings_in_steps
from ecgview.ui.state.derived import Derived
from ecgview.ui.state.session import Session
from ecgview.ui.state.tasks import Work
from ecgview.ui.widgets.qt import QObject, Signal

_SETTLE_MS, _SETTLE_LONG_MS = 100, 1200
"""A long record's take seconds, so they let its events go first."""


class LiveFindings(QObject):
    changed = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session, self._revision, self.error = session, session.review.revision, ""
        self.found: Findings | None = None
        self.to_check: int | None = None
        """Not counted for a long record, which is reviewed by its events."""
        settle_ms = _SETTLE_LONG_MS if session.record.is_long else _SETTLE_MS
        self.derived = Derived(self, self._prepare, lambda item: self._keep(*item))
        self.derived.follow(session, settle_ms)
        self.derived.ended.connect(self._end)
        self.derived.refresh(settle_ms * session.record.is_long)
        session.waves_changed.connect(self.changed)

    @property
    def is_current(self) -> bool:
        return self.found is not None and self._revision == self._session.review.revision

    def _prepare(self) -> Work | None:
        state, record = self._session.state.snapshot(), self._session.review.record
        if not state.is_complete:
            self._keep(None, None)
            return None
        return lambda: (
            found and (found, None if record.is_long else count_to_check(state))
            for found in findings_in_steps(state, record)
        )

    def _keep(self, found: Findings | None, to_check: int | None) -> None:
        self.found, self.to_check, self._revision, self.error = found, to_check, self._session.review.revision, ""
        self.changed.emit()

    def _end(self, error: str) -> None:
        if error:
            self.found, self.error = None, error
            self.changed.emit()
