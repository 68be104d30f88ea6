"""The paper on screen: paints the scene, and turns the mouse into gestures."""

from PyQt6.QtCore import QEvent, QPoint, QPointF, Qt
from PyQt6.QtGui import QContextMenuEvent, QMouseEvent, QPainter, QPaintEvent, QPixmap, QResizeEvent, QWheelEvent
from PyQt6.QtWidgets import QWidget

from ecgview.errors import EcgviewError, EditError
from ecgview.review.model.edits import Edit
from ecgview.review.model.sheet import View
from ecgview.ui.commands import editing, viewing
from ecgview.ui.editor.gestures import CaliperDrag, Gesture, MarkerDrag, SpanDrag
from ecgview.ui.editor.overlay import paint_overlay
from ecgview.ui.paper.calipers import Calipers
from ecgview.ui.paper.grid import BOLD_EVERY, paint_grid
from ecgview.ui.paper.markers import Handle, Markers
from ecgview.ui.paper.scene import Scene
from ecgview.ui.state.session import Session, Spot
from ecgview.ui.state.signal_cache import SignalCache
from ecgview.ui.widgets.qt import Signal
from ecgview.ui.widgets.theme import pen
from ecgview.waves import Waves

_WHEEL_NOTCH = 120
_PAGES_PER_NOTCH = 0.1


class EcgView(QWidget):
    menu_requested = Signal(QPoint)

    def __init__(self, session: Session, cache: SignalCache) -> None:
        super().__init__()
        self._session = session
        self._cache = cache
        self._scene: Scene | None = None
        self._grid: tuple[object, QPixmap] = (None, QPixmap())
        self._gesture: Gesture | None = None
        self._hovered: Handle | None = None
        self._wheel_rest = 0
        self._blank = False
        """Whether the paper on screen holds a message in place of the signal."""
        session.check_drawn = self._check_drawn
        self.setMouseTracking(True)
        self.setMinimumSize(400, 200)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setAccessibleName("ECG paper")
        for signal in (session.page_detected, session.view_changed, session.selection_changed):
            signal.connect(self.refresh)
        cache.arrived.connect(self._refresh_if_far)
        session.overlay_changed.connect(self.update)

    def refresh(self) -> None:
        self._scene = None
        self.update()

    def _refresh_if_far(self) -> None:
        if self._session.page.zoomed_out:
            self.refresh()

    @property
    def scene(self) -> Scene:
        if self._scene is None:
            session, page = self._session, self._session.page
            signals = self._cache.signals().as_shown(session.options)
            view = View.of(Waves.empty()) if page.zoomed_out else session.visible(page.start, page.stop)
            markers = Markers.place(page, view, signals, session.options)
            overlay = None if page.zoomed_out else session.reference(page.start, page.stop)
            reference = Markers.place(page, overlay, signals, session.options) if overlay else None
            self._scene = Scene(
                session.record, session.options, page, signals, markers, session.sheet.unreadable, reference
            )
        return self._scene

    def _check_drawn(self, edit: Edit) -> None:
        """The page may come from memory; whatever an edit reaches beyond it must still be in the file."""
        page, record = self._session.page, self._session.record
        waves = edit.after.waves
        beyond = next(map(int, waves.anchor[(waves.last < page.start) | (waves.first >= page.stop)]), None)
        try:
            self._cache.signals()
            if page.zoomed_out or beyond is not None:
                at = page.start if beyond is None else beyond
                record.read(at, at + 1)
        except EcgviewError as error:
            raise EditError(f"Nothing was changed: {error}") from error
        if self._blank:
            self.repaint()
            raise EditError("The recording can be read again. Nothing was changed: look at the page first.")

    def _grid_pixmap(self) -> QPixmap:
        mm, ratio = self._session.page.mm, self.devicePixelRatioF()
        key = (self.size(), mm, ratio, self._session.theme)
        if self._grid[0] != key:
            width = self.width() + BOLD_EVERY * mm
            pixmap = QPixmap(round(width * ratio) + 1, round(self.height() * ratio) + 1)
            pixmap.setDevicePixelRatio(ratio)
            with QPainter(pixmap) as painter:
                paint_grid(painter, width + 1, self.height() + 1, mm, self._session.theme)
            self._grid = (key, pixmap)
        return self._grid[1]

    def paintEvent(self, event: QPaintEvent | None) -> None:
        page = self._session.page
        with QPainter(self) as painter:
            painter.drawPixmap(-page.grid_shift, 0, self._grid_pixmap())
            try:
                scene = self.scene
            except EcgviewError as error:
                self._blank = True
                painter.setPen(pen(self._session.theme.trace))
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, str(error))
                return
            self._blank = False
            scene.paint(painter, self._session.theme, self.devicePixelRatioF())
            paint_overlay(painter, scene, self._session, self._hovered)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        self._session.resize(self.width(), self.height())

    def _spot_at(self, position: QPointF) -> Spot | None:
        page = self._session.page
        panel = page.panel_at(position.x(), position.y())
        return Spot(panel.lead, page.sample_at(position.x())) if panel else None

    def _handle_at(self, position: QPointF) -> Handle | None:
        try:
            return self.scene.markers.handle_at(position.x(), position.y())
        except EcgviewError:  # the page itself says so
            return None

    def _hover(self, handle: Handle | None) -> None:
        if handle != self._hovered:
            self._hovered = handle
            self.setCursor(Qt.CursorShape.SizeHorCursor if handle else Qt.CursorShape.ArrowCursor)
            self.update()

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if not event or event.button() != Qt.MouseButton.LeftButton:
            return
        session, position, spot = self._session, event.position(), self._spot_at(event.position())
        if spot and Qt.KeyboardModifier.ShiftModifier in event.modifiers():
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
            self._hover(self._handle_at(event.position()))

    def mouseReleaseEvent(self, event: QMouseEvent | None) -> None:
        if event and self._gesture and event.button() == Qt.MouseButton.LeftButton:
            gesture, self._gesture = self._gesture, None
            gesture.drag(event.position())
            self._session.attempt(gesture.finish)

    def mouseDoubleClickEvent(self, event: QMouseEvent | None) -> None:
        spot = event and event.button() == Qt.MouseButton.LeftButton and self._spot_at(event.position())
        if spot and self._session.page.zoomed_out:
            self._session.select(cursor=spot)
            self._session.reveal(*spot)
        elif spot and not self._session.wave_at(spot):
            self._session.select(cursor=spot)
            self._session.attempt(lambda: editing.add_wave(self._session))
        else:
            self.mousePressEvent(event)

    def contextMenuEvent(self, event: QContextMenuEvent | None) -> None:
        if event:
            if event.reason() == QContextMenuEvent.Reason.Mouse and not self._session.span:
                handle = self._handle_at(QPointF(event.pos()))
                self._session.select(handle, None if handle else self._spot_at(QPointF(event.pos())))
            self.menu_requested.emit(event.globalPos())

    def leaveEvent(self, event: QEvent | None) -> None:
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
