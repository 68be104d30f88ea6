"""The review window's own paper, on a review that is never saved."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from PyQt6.QtCore import QPoint, Qt
from PyQt6.QtGui import QKeySequence, QResizeEvent, QShortcut
from PyQt6.QtWidgets import QVBoxLayout, QWidget

from ecgview.review.review import Review
from ecgview.ui.commands import beats, navigation
from ecgview.ui.commands.actions import MENUS
from ecgview.ui.commands.actions.action import actions_in
from ecgview.ui.editor.ecg_view import EcgView
from ecgview.ui.lab.controls import picker
from ecgview.ui.paper.layout import MARGIN_MM, natural_height_mm
from ecgview.ui.paper.options import PAPER_SIZES, STANDARD_GAIN
from ecgview.ui.state.derived import stop_work
from ecgview.ui.state.session import Session
from ecgview.ui.state.signal_cache import SignalCache
from ecgview.ui.widgets.qt import Signal
from ecgview.ui.widgets.theme import Theme

_SPEEDS = (25.0, 50.0)
_ALWAYS = ("back", "forward", "calipers", "march")
_SQUEEZE = 0.87
_INK_PX = 1.6
"""A line of one pixel is lost on a projector."""
_OUTER_REACH_PX = 2
"""A student marks wave after wave, so a press just outside one begins the next."""


class Paper(QWidget):
    """The millimetre grows to fill the window. One lead by itself may get double gain where there is room."""

    said = Signal(str)
    menu_requested = Signal(object, QPoint)

    def __init__(self, theme: Theme, may_double: bool = True) -> None:
        super().__init__()
        self._theme, self._may_double = theme, may_double
        self._length_mm: Callable[[float], float] = float
        self.session: Session | None = None
        self.view: EcgView | None = None
        self._cache: SignalCache | None = None
        self.speed = picker([f"{speed:g} mm/s" for speed in _SPEEDS], "Paper speed", self.fit)
        self.speed.setSizeAdjustPolicy(self.speed.SizeAdjustPolicy.AdjustToContents)
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)

    def begin(
        self, review: Review, length_mm: Callable[[float], float], actions: Sequence[str] = (), **options: Any
    ) -> Session:
        """`length_mm` is how much paper to show at a speed. The actions whose names begin so keep their keys."""
        self.end()
        self.session = session = Session(review, self._theme, self)
        self._length_mm = length_mm
        session.look(gain=STANDARD_GAIN, **options)
        session.said.connect(self.said)
        self._cache = SignalCache(session)
        self.view = EcgView(session, self._cache)
        for action in (action for menu in MENUS.values() for action in actions_in(menu)):
            if action.target == "session" and action.name.startswith((*_ALWAYS, *actions)):
                self._bind(action.keys, partial(action.command, session, *action.arguments))
            elif action.command is navigation.step_selection and action.name in actions:
                self._bind(action.keys, partial(navigation.step_marker, session, *action.arguments))
        self.view.menu_requested.connect(partial(self.menu_requested.emit, self.view))
        self.view.ink_px, self.view.outer_reach_px = _INK_PX, _OUTER_REACH_PX
        self._column.addWidget(self.view)
        self.view.show()
        self.fit()
        return session

    def label_in_turn(self, symbols: str) -> None:
        """Each of these keys labels the selected beat, and selects the next."""
        session = self.session
        assert session and self.view
        places = session.global_beats(0, session.record.n_samples).samples.tolist()

        def label(symbol: str) -> None:
            beats.label(session, symbol)
            session.select_beat(next((at for at in places if at > (session.beat or 0)), places[-1]))

        for symbol in symbols:
            self._bind([symbol], partial(label, symbol))
        session.select_beat(places[0])

    def _bind(self, keys: Sequence[str], command: Callable[[], object]) -> None:
        assert self.session and self.view
        shortcut = QShortcut(self.view)
        shortcut.setKeys([QKeySequence(key) for key in keys])
        shortcut.setContext(Qt.ShortcutContext.WidgetShortcut)
        shortcut.activated.connect(partial(self.session.attempt, command))

    def fit(self) -> None:
        if session := self.session:
            speed = _SPEEDS[self.speed.currentIndex()]
            across = self.width() / (MARGIN_MM + self._length_mm(speed) + 1)
            plain, doubled = (
                self.height() / natural_height_mm(replace(session.options, gain=gain), session.extents)
                for gain in (STANDARD_GAIN, 2 * STANDARD_GAIN)
            )
            mm = min(max(int(min(across, plain / _SQUEEZE)), PAPER_SIZES[0]), PAPER_SIZES[-1])
            doubles = self._may_double and len(session.options.leads) == 1 and doubled >= mm
            session.look(speed=speed, mm=mm, gain=STANDARD_GAIN * (1 + doubles))

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        self.fit()

    def end(self) -> None:
        if self.session and self.view and self._cache:
            stop_work(self.session)
            self.session.save_view()
            self.session.review.close()
            self._column.removeWidget(self.view)
            self.view.hide()
            self.view.deleteLater()
            self.session.deleteLater()
        self.session = self.view = self._cache = None
