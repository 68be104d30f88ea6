"""Finds the doubtful waves of the page in the background, so that scrolling never waits for the ranking."""

import numpy as np

from ecgview.review.editing import queue
from ecgview.ui.state.session import Session
from ecgview.ui.state.tasks import Task
from ecgview.ui.widgets.qt import QObject, Signal


class Doubtful(QObject):
    arrived = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self._ids = np.empty(0, np.int64)
        self._task: Task | None = None

    def on_page(self) -> np.ndarray:
        """Their ids. After an edit the last answer stands until the next one arrives."""
        sheet, page = self._session.sheet, self._session.page
        near = range(sheet.chunks.index_of(page.start), sheet.chunks.index_of(page.stop - 1) + 1)
        chunks = [] if page.zoomed_out else [chunk for chunk in near if chunk in sheet.detected]
        if all(sheet.has_derived(chunk, queue.KEY) for chunk in chunks):
            self._ids = np.concatenate([self._ids[:0], *(queue.shortlist(sheet, c).rows["id"] for c in chunks)])
        elif not (self._task and self._task.active):
            snapshot = sheet.snapshot()
            self._task = Task(lambda: [[queue.shortlist(snapshot, c) for c in chunks]], lambda _: None, self._end)
        return self._ids

    def _end(self, error: str) -> None:
        if not error:
            self.arrived.emit()

    def stop(self) -> None:
        if self._task:
            self._task.cancel()
