"""What a press, drag and release of the mouse does. Each kind of drag is a class."""

from typing import Protocol

from PyQt6.QtCore import QPointF

from ecgview.beats import Rhythm
from ecgview.review.editing import beats, bulk, operations
from ecgview.review.results.on_paper import whole_rhythm
from ecgview.ui.editor.magnifier import Magnifier
from ecgview.ui.paper.calipers import Calipers
from ecgview.ui.paper.markers import Handle
from ecgview.ui.state.session import Session, Spot
from ecgview.waves import Region

_CLICK_PX = 3
_LEAST_SPAN_PX = 12
"""A shorter drag across the paper was more likely meant for a marker."""
_FARTHEST_S = 0.4


class Gesture(Protocol):
    def drag(self, to: QPointF) -> None: ...

    def finish(self) -> None: ...


class MarkerDrag:
    """Only the horizontal movement counts, so a marker never leaves its lead.

    It follows the pointer, on the paper or in the magnifier. A drag far beyond any correction selects a span instead.
    """

    def __init__(self, session: Session, handle: Handle, origin: QPointF, all_leads: bool) -> None:
        self._session, self._handle, self._origin, self._all_leads = session, handle, origin, all_leads
        self._spot = session.spot_of(handle)
        self._to, self.magnifier = self._spot.at, Magnifier.above(session, origin, self._spot.at)
        self._grabbed_at = session.page.sample_at(origin.x())
        self._span: SpanDrag | None = None
        self._started = self._was_magnified = self._has_stirred = False
        session.select(handle)

    def drag(self, to: QPointF) -> None:
        session = self._session
        is_magnified = self.magnifier.frame.contains(to)
        self._was_magnified |= is_magnified
        self._has_stirred = abs(to.x() - self._origin.x()) >= 1
        self._started |= is_magnified or abs(to.x() - self._origin.x()) >= _CLICK_PX
        moved = session.page.sample_at(to.x()) - self._grabbed_at
        if abs(moved) > session.samples(_FARTHEST_S) and not self._was_magnified and session.selected == self._handle:
            self._span = SpanDrag(session, Spot(self._spot.lead, self._grabbed_at))
        if self._span:
            self._span.drag(to)
        elif self._started and session.selected == self._handle:
            self._to = self.magnifier.sample_at(to.x()) if is_magnified else self._spot.at + moved
            if self._all_leads:
                session.show_preview(
                    bulk.moved_in_all_leads(session.state, *self._handle, self._to, session.options.leads)
                )
            else:
                session.show_preview({self._handle.wave_id: operations.moved(session.state, *self._handle, self._to)})

    def finish(self) -> None:
        session = self._session
        if session.preview:  # Escape and undo clear it
            session.show_preview({})
            if self._all_leads:
                session.do(bulk.move_in_all_leads(session.state, *self._handle, self._to, session.options.leads))
            else:
                session.do(operations.move(session.state, *self._handle, self._to))
        elif self._has_stirred and not self._started:
            session.said.emit("So short a drag counts as a click. Shift+Left and Shift+Right move the marker by 2 ms.")


class SpanDrag:
    """A click places the cursor; a drag selects a span."""

    def __init__(self, session: Session, spot: Spot) -> None:
        self._session, self._spot = session, spot
        session.select(cursor=spot)

    def drag(self, to: QPointF) -> None:
        session, page = self._session, self._session.page
        at = min(max(page.sample_at(to.x()), 0), session.record.n_samples - 1)
        if session.span or abs(at - self._spot.at) * page.px_per_sample >= _LEAST_SPAN_PX:
            session.select(cursor=self._spot, span=Region(min(at, self._spot.at), max(at, self._spot.at)))

    def finish(self) -> None:
        pass


class RhythmDrag:
    """A click selects a rhythm span. A drag moves the end that was grabbed, or else all of it."""

    def __init__(self, session: Session, span: Rhythm, ends: tuple[bool, bool], origin: QPointF) -> None:
        # The page shows only a part of a long span.
        self._span = whole_rhythm(session.state, session.record, span)
        self._session, self._ends, self._origin = session, ends if any(ends) else (True, True), origin
        self._grabbed_at = session.page.sample_at(origin.x())
        session.select_rhythm(self._span)

    def drag(self, to: QPointF) -> None:
        session, (start, stop, name) = self._session, self._span
        if session.rhythm and (session.rhythm != self._span or abs(to.x() - self._origin.x()) >= _CLICK_PX):
            shift = session.page.sample_at(to.x()) - self._grabbed_at
            session.select_rhythm(Rhythm(start + shift * self._ends[0], stop + shift * self._ends[1], name))

    def finish(self) -> None:
        if (moved := self._session.rhythm) and moved != self._span:  # Escape clears it
            self._session.do(beats.move_rhythm(self._session.state, self._span, moved.start, moved.stop))


class CaliperDrag:
    """Moves one leg, or both."""

    def __init__(self, session: Session, calipers: Calipers, legs: tuple[bool, bool], origin: QPointF) -> None:
        self._session, self._calipers, self._legs = session, calipers, legs
        self._grabbed_at = session.page.sample_at(origin.x())

    def drag(self, to: QPointF) -> None:
        shift, calipers = self._session.page.sample_at(to.x()) - self._grabbed_at, self._calipers
        first, second = calipers.first + shift * self._legs[0], calipers.second + shift * self._legs[1]
        self._session.set_calipers(calipers._replace(first=first, second=second))

    def finish(self) -> None:
        if (calipers := self._session.calipers) and calipers.first == calipers.second:
            self._session.set_calipers(None)
