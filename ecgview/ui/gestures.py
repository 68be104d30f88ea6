"""What a press, drag and release of the mouse does. Each kind of drag is a class."""

from typing import Protocol

from PyQt6.QtCore import QPointF

from ecgview.review import operations
from ecgview.ui.paper.markers import Handle
from ecgview.ui.session import Session, Spot
from ecgview.waves import Region

_CLICK_PX = 3


class Gesture(Protocol):
    def drag(self, to: QPointF) -> None: ...

    def finish(self) -> None: ...


class MarkerDrag:
    """Only the horizontal movement counts, so a marker never leaves its lead."""

    def __init__(self, session: Session, handle: Handle, origin: QPointF) -> None:
        self._session, self._handle, self._origin = session, handle, origin
        self._from = self._to = session.spot_of(handle).at
        self._grabbed_at = session.page.sample_at(origin.x())
        self._started = False
        session.select(handle)

    def drag(self, to: QPointF) -> None:
        session = self._session
        self._started |= abs(to.x() - self._origin.x()) >= _CLICK_PX
        if self._started and session.selected == self._handle:
            self._to = self._from + session.page.sample_at(to.x()) - self._grabbed_at
            session.show_preview({self._handle.wave_id: operations.moved(session.sheet, *self._handle, self._to)})

    def finish(self) -> None:
        session = self._session
        if session.preview:  # Escape and undo clear it
            session.show_preview({})
            session.do(operations.move(session.sheet, *self._handle, self._to))


class SpanDrag:
    """A click places the cursor; a drag selects a span."""

    def __init__(self, session: Session, spot: Spot) -> None:
        self._session, self._spot = session, spot
        session.select(cursor=spot)

    def drag(self, to: QPointF) -> None:
        session, page = self._session, self._session.page
        at = min(max(page.sample_at(to.x()), 0), session.record.n_samples - 1)
        if session.span or abs(at - self._spot.at) * page.px_per_sample >= _CLICK_PX:
            session.select(cursor=self._spot, span=Region(min(at, self._spot.at), max(at, self._spot.at)))

    def finish(self) -> None:
        pass
