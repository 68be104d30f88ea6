from collections.abc import Callable

import numpy as np
from PyQt6.QtCore import QEvent, QPoint, QRect, QSize, Qt
from PyQt6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen, QResizeEvent
from PyQt6.QtWidgets import QAbstractScrollArea, QScrollBar, QWidget

from ecgview.ui.widgets.qt import Signal

_KEY, _MODIFIER = Qt.Key, Qt.KeyboardModifier


class Tiles(QAbstractScrollArea):
    """A grid of tiles to pick from. Only those on screen cost anything, whereas Qt's list views lay out every item."""

    moved = Signal()
    """The user has gone to a tile, or changed what is picked."""

    def __init__(self, tile: QSize, draw: Callable[[QPainter, QRect, int], object], several: bool) -> None:
        super().__init__()
        self._least, self._draw, self._several = tile, draw, several
        self.picked = np.zeros(0, bool)
        self.current = self._anchor = 0
        self.bar, self.area = QScrollBar(), QWidget()
        self.setVerticalScrollBar(self.bar)
        self.setViewport(self.area)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)

    def __len__(self) -> int:
        return len(self.picked)

    def __bool__(self) -> bool:
        return True

    @property
    def _columns(self) -> int:
        return max(1, self.area.width() // self._least.width())

    @property
    def _rows(self) -> int:
        return max(1, self.area.height() // self._least.height())

    @property
    def tile_size(self) -> QSize:
        """Tiles stretch to fill the area, so none is ever half in view."""
        return QSize(max(1, self.area.width() // self._columns), max(1, self.area.height() // self._rows))

    @property
    def on_screen(self) -> range:
        first = self.bar.value() * self._columns
        return range(first, min(first + self._rows * self._columns, len(self)))

    def rect_of(self, index: int) -> QRect:
        (row, column), size = divmod(index, self._columns), self.tile_size
        return QRect(QPoint(column * size.width(), (row - self.bar.value()) * size.height()), size)

    def fill(self, picked: np.ndarray, current: int) -> None:
        """There is a tile for each of `picked`."""
        self.picked, self.current = picked, max(0, min(current, len(picked) - 1))
        self._anchor = self.current
        self._fit_bar()
        self.area.update()

    def reveal_current(self) -> None:
        row = self.current // self._columns
        self.bar.setValue(min(row, max(self.bar.value(), row - self._rows + 1)))

    def go_to(self, index: int, modifiers: Qt.KeyboardModifier = _MODIFIER.NoModifier, toggle: bool = False) -> None:
        """Shift picks all from the last tile to this one, and Ctrl keeps what is picked."""
        if not len(self):
            return
        self.current = index = max(0, min(index, len(self) - 1))
        extend, keep = (self._several and m in modifiers for m in (_MODIFIER.ShiftModifier, _MODIFIER.ControlModifier))
        if not keep:
            self.picked[:] = False
        if extend:
            self.picked[min(index, self._anchor) : max(index, self._anchor) + 1] = True
        elif toggle or not keep:
            self.picked[index], self._anchor = not self.picked[index], index
        self.reveal_current()
        self.area.update()
        self.moved.emit()

    def _fit_bar(self) -> None:
        self.bar.setRange(0, max(0, -(-len(self) // self._columns) - self._rows))
        self.bar.setPageStep(self._rows)

    def _command(self, event: QKeyEvent) -> Callable[[], object] | None:
        key, modifiers, page = event.key(), event.modifiers(), self._rows * self._columns
        steps = {
            _KEY.Key_Left: -1, _KEY.Key_Right: 1, _KEY.Key_Up: -self._columns, _KEY.Key_Down: self._columns,
            _KEY.Key_PageUp: -page, _KEY.Key_PageDown: page, _KEY.Key_Home: -len(self), _KEY.Key_End: len(self),
        }  # fmt: skip
        for step in (step for name, step in steps.items() if name == key):
            starting = abs(step) < len(self) and not self.picked.any() and _MODIFIER.ControlModifier not in modifiers
            return lambda: self.go_to(self.current + (0 if starting and abs(step) < page else step), modifiers)
        if key == _KEY.Key_Space:
            return lambda: self.go_to(self.current, _MODIFIER.ControlModifier, toggle=True)
        if self._several and key == _KEY.Key_A and modifiers == _MODIFIER.ControlModifier:
            return self._pick_all
        return None

    def _pick_all(self) -> None:
        self.fill(np.ones(len(self), bool), self.current)
        self.moved.emit()

    def event(self, event: QEvent | None) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride and self._command(event):
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        if event and (command := self._command(event)):
            command()
        elif event:
            event.ignore()

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        for index in self.on_screen:
            if event and self.rect_of(index).contains(event.position().toPoint()):
                self.go_to(index, event.modifiers(), toggle=True)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        self._fit_bar()

    def paintEvent(self, event: QPaintEvent | None) -> None:
        colour = self.palette().highlight().color() if self.hasFocus() else self.palette().placeholderText().color()
        with QPainter(self.area) as painter:
            for index in self.on_screen:
                self._draw(painter, rect := self.rect_of(index), index)
                painter.setPen(self.palette().window().color())
                painter.drawRect(rect.adjusted(0, 0, -1, -1))
                if self.picked[index]:
                    painter.fillRect(rect, QColor(colour.red(), colour.green(), colour.blue(), 40))
                    painter.setPen(QPen(colour, 2))
                    painter.drawRect(rect.adjusted(1, 1, -1, -1))
                if index == self.current and self.hasFocus():
                    painter.setPen(QPen(colour, 1, Qt.PenStyle.DotLine))
                    painter.drawRect(rect.adjusted(3, 3, -4, -4))
