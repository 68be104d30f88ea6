"""Many events of one kind side by side, so that one look and one key judge them."""

import time
from collections.abc import Sequence
from dataclasses import replace

from PyQt6.QtCore import QRect, QSize, Qt
from PyQt6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PyQt6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QGridLayout,
    QHBoxLayout,
    QVBoxLayout,
    QWidget,
)

from ecgview.analysis.templates import telling_leads
from ecgview.record import Record
from ecgview.review.editing.false_events import Instead, choices
from ecgview.review.results.holter import ReviewedEvent
from ecgview.ui.paper.fit import fitted
from ecgview.ui.paper.layout import MARGIN_MM, measure_extents, to_scale
from ecgview.ui.paper.options import ViewOptions
from ecgview.ui.paper.pictures import image_of
from ecgview.ui.paper.scene import Scene, shade
from ecgview.ui.state.session import Session
from ecgview.ui.widgets.basic import button, ok_cancel, plain_label
from ecgview.ui.widgets.screens import room_on_screen
from ecgview.ui.widgets.theme import pen, tinted
from ecgview.waves import Region

_STRIP = QSize(600, 140)
"""The least that shows ten seconds of two leads."""
_STRIP_MM, _GAP, _AROUND = 250, 6, QSize(24, 84)


class EventStrip(QAbstractButton):
    """An event with what leads up to it. It is checked if the reviewer finds it false."""

    def __init__(self, session: Session, item: ReviewedEvent, size: QSize) -> None:
        super().__init__()
        self.item, self._theme, record, event = item, session.theme, session.record, item.event
        self.setText(f"{record.clock.text(event.start)}   {event.text}")
        self.deaf_until = 0.0
        """A double click on an entry of a list would land on the strip under it."""
        self.setCheckable(True)
        self.setFixedSize(size)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        length, mm = round(_STRIP_MM / record.species.paper_speed * record.fs), size.width() / (MARGIN_MM + _STRIP_MM)
        start = event.start - max((length - event.stop + event.start) // 2, length // 5)
        start = max(0, min(start, record.n_samples - length))
        extents = measure_extents(
            Record.from_samples(to_scale(record).read(start, start + length), record.fs, record.leads)
        )
        options = ViewOptions(telling_leads(record)[:2], start=start, speed=record.species.paper_speed, fit=True)
        options = replace(options, markers=(), pulses=(), beat_row=True, filters=session.options.filters)
        options = fitted(options, extents, size.height() / mm)
        scene = Scene.still(record, options, size.width(), size.height(), mm, session.state, extents)
        self._page, self._image = scene.page, image_of(scene, session.theme)
        self._choices, self.really = choices(event), QComboBox(self)
        self.really.addItems(f"It is: {choice.text.split(':')[0].lower()}" for choice in self._choices)
        self.really.adjustSize()
        self.really.move(0, size.height() - self.really.height())
        self.really.hide()
        self.toggled.connect(lambda is_false: self.really.setVisible(is_false and len(self._choices) > 1))

    @property
    def instead(self) -> Instead | None:
        return self._choices[self.really.currentIndex()] if self._choices else None

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if time.monotonic() >= self.deaf_until:
            super().mousePressEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent | None) -> None:
        """It counts as one click, or it would take its own verdict back."""

    @property
    def seen(self) -> range:
        return range(self._page.start, self._page.stop)

    def paintEvent(self, _: QPaintEvent | None) -> None:
        theme, event, is_false = self._theme, self.item.event, self.isChecked()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawImage(self.rect(), self._image)
            shade(painter, self._page, Region(event.start, event.stop), tinted(theme.accent, 0.08))
            text = f" {self.text()}   {'✗ reject' if is_false else '✓ confirm'} "
            box = QRect(0, 0, painter.fontMetrics().horizontalAdvance(text), painter.fontMetrics().height())
            box.moveBottomRight(self.rect().bottomRight())
            colour = QColor(theme.ventricular if is_false else theme.muted)
            painter.fillRect(box, colour if is_false else QColor(theme.paper))
            painter.setPen(pen(theme.paper if is_false else theme.trace))
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
            painter.setPen(pen(theme.accent if self.hasFocus() else colour, 4 if is_false else 1))
            painter.drawRect(self.rect().adjusted(0, 0, -1, -1))


class EventSheet(QDialog):
    def __init__(self, parent: QWidget, session: Session, waiting: Sequence[ReviewedEvent]) -> None:
        """It shows the first of `waiting`, as many as the screen has room for."""
        super().__init__(parent)
        room, gap = room_on_screen(parent).size() - _AROUND, QSize(_GAP, _GAP)
        columns = min(max(1, room.width() // (_STRIP + gap).width()), len(waiting))
        rows = min(max(1, room.height() // (_STRIP + gap).height()), -(-len(waiting) // columns))
        size = (QSize(room.width() // columns, room.height() // rows) - gap).boundedTo(_STRIP * 1.6)
        self.strips = [EventStrip(session, item, size) for item in waiting[: rows * columns]]
        self.setWindowTitle(f"{waiting[0].title}: {len(self.strips)} of the {len(waiting)} left to judge")
        grid, foot, column = QGridLayout(), QHBoxLayout(), QVBoxLayout(self)
        grid.setSpacing(_GAP)
        for number, strip in enumerate(self.strips):
            grid.addWidget(strip, *divmod(number, columns))
            strip.toggled.connect(self._follow)
            strip.really.activated.connect(self._suggest)
        self._buttons = ok_cancel(self)
        foot.addWidget(button("Swap ✓ and ✗", self._swap))
        foot.addWidget(self._buttons, 1)
        column.addWidget(
            plain_label("Click each strip that is false. A long event shows its onset. Each sheet is one step of Undo.")
        )
        column.addLayout(grid)
        column.addLayout(foot)
        self._follow()

    def _suggest(self, choice: int) -> None:
        """The next that are rejected are likely of the same sort."""
        for strip in self.strips:
            strip.deaf_until = time.monotonic() + QApplication.doubleClickInterval() / 1000
            if not strip.isChecked():
                strip.really.setCurrentIndex(choice)

    def _swap(self) -> None:
        for strip in self.strips:
            strip.toggle()

    def _follow(self) -> None:
        false = sum(strip.isChecked() for strip in self.strips)
        counts = {"confirm": len(self.strips) - false, "reject": false}
        if ok := self._buttons.button(QDialogButtonBox.StandardButton.Ok):
            ok.setText(" and ".join(f"{verb} {count}" for verb, count in counts.items() if count).capitalize())
