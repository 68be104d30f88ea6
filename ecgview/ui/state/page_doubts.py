"""Finds the doubtful waves of the page in the background, so that scrolling never waits for the ranking."""

import numpy as np

from ecgview.review.editing import queue
from ecgview.ui.state.derived import Derived
from ecgview.ui.state.session import Session
from ecgview.ui.state.tasks import Work
from ecgview.ui.widgets.qt import QObject, Signal

MOST_ON_A_PAGE = 20
"""Where everything stands out, nothing does. The next come forward as these are reviewed."""


def _worst(lists: list[np.ndarray], start: int, stop: int) -> np.ndarray:
    if not lists:
        return np.empty(0, np.int64)
    rows = np.concatenate(lists)
    rows = rows[(rows["at"] >= start) & (rows["at"] < stop) & (rows["id"] != queue.NO_WAVE)]
    return rows["id"][np.argsort(-rows["doubt"], kind="stable")[:MOST_ON_A_PAGE]]


class PageDoubts(QObject):
    arrived = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self._ids = np.empty(0, np.int64)
        self._chunks: list[int] = []
        self._ranking = Derived(self, self._prepare, lambda _: self.arrived.emit())

    def on_page(self) -> np.ndarray:
        """Their ids. After an edit the last answer stands until the next one arrives."""
        state, page = self._session.state, self._session.page
        near = () if page.zoomed_out else state.chunks.covering(page.start, page.stop)
        self._chunks = [chunk for chunk in near if chunk in state.detected]
        if all(state.has_derived(chunk, queue.KEY) for chunk in self._chunks):
            self._ids = _worst([queue.shortlist(state, chunk).rows for chunk in self._chunks], page.start, page.stop)
        elif not self._ranking.busy:
            self._ranking.refresh()
        return self._ids

    def _prepare(self) -> Work:
        snapshot, chunks = self._session.state.snapshot(), self._chunks
        return lambda: [[queue.shortlist(snapshot, chunk) for chunk in chunks]]
