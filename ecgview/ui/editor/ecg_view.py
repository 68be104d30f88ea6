import time
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
from PyQt6.QtCore import QEvent, QPoint, QPointF, Qt
from PyQt6.QtGui import (
    QContextMenuEvent,
    QCursor,
    QFocusEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QWheelEvent,
)
from PyQt6.QtWidgets import QApplication

from ecgview.errors import EcgviewError, EditError
from ecgview.review.model.edits import Edit
from ecgview.review.model.signal_faults import signal_faults_between
from ecgview.review.model.state import View
from ecgview.ui.commands import beats, editing, viewing
from ecgview.ui.editor.gestures import CaliperDrag, Gesture, MarkerDrag, RhythmDrag, SpanDrag
from ecgview.ui.editor.magnifier import paint_magnifier
from ecgview.ui.editor.overlay import paint_calipers, paint_ghosts_and_notes, paint_selection
from ecgview.ui.paper.beat_row import BeatRow
from ecgview.ui.paper.calipers import Calipers
from ecgview.ui.paper.markers import Handle, Markers
from ecgview.ui.paper.scene import Scene
from ecgview.ui.paper.view import PaperView
from ecgview.ui.state.page_doubts import PageDoubts
from ecgview.ui.state.session import Session, Spot
from ecgview.ui.state.signal_cache import SignalCache
from ecgview.ui.widgets.qt import Signal
from ecgview.ui.widgets.theme import Theme
from ecgview.waves import Waves

_WHEEL_NOTCH = 120
_PAGES_PER_NOTCH = 0.1
_DOUBLE_CLICK_PX = 20


class EcgView(PaperView):
    """The paper of an open record: shows the session's page, and turns the mouse into gestures."""

    menu_requested = Signal(QPoint)

    def __init__(self, session: Session, cache: SignalCache) -> None:
        super().__init__()
        self._session = session
        self._cache = cache
        self._gesture: Gesture | None = None
        self._hovered: Handle | None = None
        self.doubtful = PageDoubts(session)
        self.doubtful.arrived.connect(self.refresh)
        self.outer_reach_px = float("inf")
        """How far outside its wave a marker may be grabbed, within its usual reach."""
        self._wheel_rest = 0
        self._pressed_at: QPointF | None = None
        self._uncovered = QPoint(), 0.0
        """Where the pointer was, and when, as a dialog or a menu last closed."""
        session.check_drawn = self._check_drawn
        self.add_overlay(partial(paint_ghosts_and_notes, session))
        self.add_overlay(partial(paint_calipers, session))
        self.add_overlay(self._paint_selection)
        self.add_overlay(self._paint_magnifier)
        self.setMinimumSize(400, 200)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("ECG paper")
        for signal in (session.page_detected, session.view_changed, session.selection_changed):
            signal.connect(self.refresh)
        cache.arrived.connect(self._refresh_if_far)
        session.overlay_changed.connect(self.redraw)

    def _refresh_if_far(self) -> None:
        if self._session.page.zoomed_out:
            self.refresh()

    @property
    def theme(self) -> Theme:
        return self._session.theme

    @property
    def ruling(self) -> tuple[float, int]:
        return self._session.page.mm, self._session.page.grid_shift

    def compose(self) -> Scene:
        session, page = self._session, self._session.page
        dragged = self._drawn if session.preview and self._drawn and self._drawn.page is page else None
        signals = dragged.signals if dragged else self._cache.signals().as_shown(session.options)
        view = View.of(Waves.empty()) if page.zoomed_out else session.visible(page.start, page.stop)
        markers = Markers.place(page, view, signals, session.options, self.doubtful.on_page())
        if dragged:  # nothing else changes meanwhile
            return replace(dragged, markers=markers)
        around = page.start - session.samples(1), page.stop + session.samples(1)
        others = [] if page.zoomed_out else [overlay.between(*around) for overlay in session.overlays]
        overlays = [Markers.place(page, other, signals, session.options) for other in others]
        unreadable, rows = session.state.unreadable, session.beat_rows()
        # The ranking of the page's waves examines its signal in the background, and asks for a repaint.
        signal_faults = signal_faults_between(session.state, page.start, page.stop, known_only=True)
        return Scene(session.record, session.options, page, signals, markers, unreadable, overlays, rows, signal_faults)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        super().paintEvent(event)
        if not self.blank:
            self._session.note_painted()

    def _paint_selection(self, painter: QPainter, scene: Scene, theme: Theme) -> None:
        paint_selection(self._session, None if self._gesture else self._hovered, painter, scene, theme)

    def _paint_magnifier(self, painter: QPainter, scene: Scene, theme: Theme) -> None:
        if isinstance(self._gesture, MarkerDrag):
            paint_magnifier(self._gesture.magnifier, self._session, painter, scene, theme)

    def _check_drawn(self, edit: Edit) -> None:
        """The page may come from memory; whatever an edit reaches beyond it must still be in the file."""
        page, record = self._session.page, self._session.record
        waves = edit.after.sample(()).waves
        places = np.r_[waves.anchor, edit.labels["at"]]
        beyond = next(map(int, places[(places < page.start) | (places >= page.stop)]), None)
        try:
            self._cache.signals()
            if page.zoomed_out or beyond is not None:
                at = page.start if beyond is None else beyond
                record.read(at, at + 1)
        except EcgviewError as error:
            raise EditError(f"Nothing was changed: {error}") from error
        if self.blank:
            self.viewport().repaint()
            raise EditError("The recording can be read again. Nothing was changed: look at the page first.")

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if event:  # pyqtgraph's constructor calls this with none
            self._session.resize(self.width(), self.height())

    def _spot_at(self, position: QPointF) -> Spot | None:
        page = self._session.page
        panel = page.panel_at(position.x(), position.y())
        return Spot(panel.lead, page.sample_at(position.x())) if panel else None

    def _handle_at(self, position: QPointF) -> Handle | None:
        try:
            return self.shown.markers.handle_at(position.x(), position.y(), self.outer_reach_px)
        except EcgviewError:  # the page itself says so
            return None

    def _beat_row_at(self, position: QPointF) -> BeatRow | None:
        page = self._session.page
        with suppress(EcgviewError):
            for row in self.shown.beat_rows[:1]:
                if row.area(page).top() <= position.y() <= row.area(page).bottom():
                    return row
        return None

    def _press_in(self, row: BeatRow, position: QPointF) -> Gesture | None:
        """A rhythm's end comes before a label, and a label before the rhythm behind it."""
        session, page = self._session, self._session.page
        beat, rhythm = row.beat_at(page, position), row.rhythm_at(page, position)
        if rhythm and (beat is None or any(rhythm[1])):
            return RhythmDrag(session, *rhythm, position)
        if beat is not None:
            session.select_beat(beat)
        elif page.start <= (at := page.sample_at(position.x())) < page.stop:
            return SpanDrag(session, Spot(next(p.lead for p in page.panels if p.start <= at < p.stop), at))
        return None

    def _hover(self, position: QPointF | None) -> None:
        if (handle := None if position is None else self._handle_at(position)) != self._hovered:
            self._hovered = handle
            self.redraw()

    def event(self, event: QEvent | None) -> bool:
        is_after_menu = isinstance(event, QFocusEvent) and event.reason() == Qt.FocusReason.PopupFocusReason
        if is_after_menu or (event and event.type() == QEvent.Type.WindowUnblocked):
            self._uncovered = QCursor.pos(), time.monotonic()
        return super().event(event)

    def _is_stray(self, event: QMouseEvent) -> bool:
        """Whether it is the second half of a double click on what has just closed."""
        place, since = self._uncovered
        is_soon = 1000 * (time.monotonic() - since) < QApplication.doubleClickInterval()
        return is_soon and (event.globalPosition().toPoint() - place).manhattanLength() <= _DOUBLE_CLICK_PX

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if not event or event.button() != Qt.MouseButton.LeftButton or self._is_stray(event):
            return
        session, position, spot = self._session, event.position(), self._spot_at(event.position())
        self._pressed_at = position
        if row := self._beat_row_at(position):
            self._gesture = self._press_in(row, position)
        elif spot and Qt.KeyboardModifier.ShiftModifier in event.modifiers():
            self._gesture = CaliperDrag(session, Calipers(spot.lead, spot.at, spot.at), (False, True), position)
        elif session.calipers and (legs := session.calipers.legs_at(session.page, position.x(), position.y())):
            self._gesture = CaliperDrag(session, session.calipers, legs, position)
        elif handle := self._handle_at(position):
            self._gesture = MarkerDrag(
                session, handle, position, Qt.KeyboardModifier.ControlModifier in event.modifiers()
            )
        elif spot:
            self._gesture = SpanDrag(self._session, spot)
        else:
            self._session.select()

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        if event and self._gesture:
            self._gesture.drag(event.position())
        elif event:
            row = self._beat_row_at(event.position())
            self._hover(None if row else event.position())
            rhythm = row and row.rhythm_at(self._session.page, event.position())
            draggable = self._hovered or (rhythm and any(rhythm[1]))
            self.setCursor(Qt.CursorShape.SizeHorCursor if draggable else Qt.CursorShape.ArrowCursor)

    def mouseReleaseEvent(self, event: QMouseEvent | None) -> None:
        if event and self._gesture and event.button() == Qt.MouseButton.LeftButton:
            gesture, self._gesture = self._gesture, None
            gesture.drag(event.position())
            self._session.attempt(gesture.finish)
            self._hovered = None
            self.unsetCursor()

    def mouseDoubleClickEvent(self, event: QMouseEvent | None) -> None:
        first, self._pressed_at = self._pressed_at, None
        # The first click may have been on a list or a button, which then gave way to the paper.
        if not event or first is None or (event.position() - first).manhattanLength() > _DOUBLE_CLICK_PX:
            return
        spot = event.button() == Qt.MouseButton.LeftButton and self._spot_at(event.position())
        if spot and self._session.page.zoomed_out:
            self._session.select(cursor=spot)
            self._session.reveal(*spot)
        elif spot and not self._session.wave_at(spot) and not self._handle_at(event.position()):
            self._session.select(cursor=spot)
            self._session.attempt(lambda: editing.add_wave(self._session))
        elif (row := self._beat_row_at(event.position())) and not self._session.page.zoomed_out:
            self._add_beat(row, event.position())
        else:
            self.mousePressEvent(event)

    def _add_beat(self, row: BeatRow, position: QPointF) -> None:
        session, page = self._session, self._session.page
        at = page.sample_at(position.x())
        if row.beat_at(page, position) is None and (
            panel := next((p for p in page.panels if p.start <= at < p.stop), None)
        ):
            session.select(cursor=Spot(panel.lead, at))
            session.attempt(lambda: beats.add(session))

    def contextMenuEvent(self, event: QContextMenuEvent | None) -> None:
        if event:
            if event.reason() == QContextMenuEvent.Reason.Mouse and not self._session.span:
                position = QPointF(event.pos())
                if row := self._beat_row_at(position):
                    self._press_in(row, position)
                else:
                    handle = self._handle_at(position)
                    self._session.select(handle, None if handle else self._spot_at(position))
            self.menu_requested.emit(event.globalPos())

    def leaveEvent(self, event: QEvent | None) -> None:
        self._pressed_at = None
        self._hover(None)

    def wheelEvent(self, event: QWheelEvent | None) -> None:
        if not event:
            return
        session, page = self._session, self._session.page
        across, down = event.angleDelta().x(), event.angleDelta().y()
        zooming = Qt.KeyboardModifier.ControlModifier in event.modifiers()
        all_time_shown = page.span >= session.record.n_samples
        if zooming or Qt.KeyboardModifier.ShiftModifier in event.modifiers() or (all_time_shown and not across):
            # Touchpads send a notch in many small parts.
            self._wheel_rest += down or across
            notches = int(self._wheel_rest / _WHEEL_NOTCH)
            self._wheel_rest -= notches * _WHEEL_NOTCH
            if notches and zooming:
                viewing.step_speed(session, notches, page.sample_at(event.position().x()))
            elif notches:
                session.look(top_row=page.top_row - notches)
        else:
            session.look(start=page.start - round((across or down) / _WHEEL_NOTCH * _PAGES_PER_NOTCH * page.span))
