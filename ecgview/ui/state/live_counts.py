from collections.abc import Iterator
from functools import partial

from ecgview.export.validation import Summary
from ecgview.review.model.beat_counts import count_beats, has_beat_counts
from ecgview.review.model.counts import count, is_counted
from ecgview.review.model.coverage import covered_in, unmeasured_chunks
from ecgview.review.model.state import ReviewState
from ecgview.ui.state.derived import Derived
from ecgview.ui.state.session import Session
from ecgview.ui.state.tasks import Work
from ecgview.ui.widgets.qt import QObject, Signal

_CHUNKS_AT_ONCE = 4


def _uncounted(state: ReviewState) -> set[int]:
    tolerance = state.decisions.tolerance_ms
    stale = {c for c in state.reviewed_chunks if not (is_counted(state, c, tolerance) and has_beat_counts(state, c))}
    return stale | unmeasured_chunks(state)


def _count_ahead(snapshot: ReviewState) -> Iterator[None]:
    """Each result is kept where the live state finds it, unless an edit has since outdated it."""
    for chunk in sorted(_uncounted(snapshot)):
        covered_in(snapshot, chunk)
        count_beats(snapshot, [chunk])
        count(snapshot, snapshot.decisions.tolerance_ms, [chunk])
        yield None


class LiveCounts(QObject):
    changed = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._review, self.error = session.review, ""
        self.summary: Summary | None = None
        """None while it is being counted, so that an old figure is never taken for a current one."""
        self.derived = Derived(self, self._prepare)
        self.derived.follow(session)
        self.derived.ended.connect(self._update)
        session.waves_changed.connect(self._update)
        self._update()

    def _prepare(self) -> Work | None:
        return None if self.summary else partial(_count_ahead, self._review.state.snapshot())

    def _update(self, error: str = "") -> None:
        is_quick = not error and len(_uncounted(self._review.state)) <= _CHUNKS_AT_ONCE
        self.summary, self.error = Summary.of(self._review) if is_quick else None, error and f"Counting failed: {error}"
        if not is_quick and not error:
            self.derived.refresh()
        self.changed.emit()
