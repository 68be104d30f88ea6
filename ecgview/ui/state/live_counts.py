from collections.abc import Iterator

from ecgview.export.validation import Summary
from ecgview.review.model.beat_counts import count_beats, has_beat_counts
from ecgview.review.model.counts import count, is_counted
from ecgview.review.model.coverage import covered_in, unmeasured_chunks
from ecgview.ui.state.session import Session
from ecgview.ui.state.tasks import Task
from ecgview.ui.widgets.qt import QObject, Signal

_CHUNKS_AT_ONCE = 4


class LiveCounts(QObject):
    """Keeps the review's counts up to date: at once after a small edit, and in the background after a large one."""

    changed = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._review = session.review
        self._task: Task | None = None
        self._steps = 0
        self.summary: Summary | None = None
        """None while it is being counted, so that an old figure is never taken for a current one."""
        self.error = ""
        session.waves_changed.connect(self._follow)
        self._follow()

    def stop(self) -> None:
        if self._task:
            self._task.cancel()

    def _follow(self) -> None:
        review, state, tolerance = self._review, self._review.state, self._review.tolerance_ms
        if self._task and self._task.active and self._steps == len(review.log):
            return  # what detection adds meanwhile is counted next
        self.stop()
        stale = {
            c for c in state.reviewed_chunks if not (is_counted(state, c, tolerance) and has_beat_counts(state, c))
        }
        due = stale | unmeasured_chunks(state)
        self.summary, self.error = Summary.of(review) if len(due) <= _CHUNKS_AT_ONCE else None, ""
        if self.summary is None:
            snapshot = state.snapshot()

            def count_ahead() -> Iterator[None]:
                """Each result is kept where the live state finds it, unless an edit has since outdated it."""
                for chunk in sorted(due):
                    covered_in(snapshot, chunk)
                    if chunk in stale:
                        count_beats(snapshot, [chunk])
                        count(snapshot, tolerance, [chunk])
                    yield None

            self._task, self._steps = Task(count_ahead, lambda _: None, self._end), len(review.log)
        self.changed.emit()

    def _end(self, error: str) -> None:
        if error:
            self.error = f"Counting failed: {error}"
            self.changed.emit()
        else:
            self._follow()
