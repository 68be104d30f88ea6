"""Templates: the record's beats in groups of one label and shape, beside the members of the chosen group."""

from collections.abc import Callable
from functools import partial

import numpy as np
from PyQt6 import sip
from PyQt6.QtCore import QEvent, QObject, QRect, QSize, Qt
from PyQt6.QtGui import QHideEvent, QKeyEvent, QPainter, QShowEvent
from PyQt6.QtWidgets import QApplication, QHBoxLayout, QSizePolicy, QSplitter, QVBoxLayout, QWidget

from ecgview.analysis.templates import MEMBER, MIXED, Group
from ecgview.beats import SYMBOLS
from ecgview.review.editing.groups import ARTEFACT, GroupLabel
from ecgview.ui.commands.beats import ask_label
from ecgview.ui.panels.holter.beat_tiles import BeatTiles
from ecgview.ui.state.jobs import Jobs
from ecgview.ui.state.session import Session
from ecgview.ui.state.templates import Templates
from ecgview.ui.widgets.basic import button, plain_label
from ecgview.ui.widgets.keyboard import latin_key
from ecgview.ui.widgets.tiles import Tiles

_GROUP_TILE, _MEMBER_TILE = QSize(92, 88), QSize(72, 88)
_NOBODY = np.empty(0, MEMBER)


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


class TemplatesPanel(QWidget):
    """The groups as tiles, the chosen group's members, and the buttons and keys that label them."""

    def __init__(self, session: Session, jobs: Jobs) -> None:
        super().__init__()
        self._session, self._jobs, self._templates = session, jobs, Templates.of(session)
        self.groups: list[Group] = []
        self.chosen: Group | None = None
        self._seen: set[int] = set()
        """The members of the chosen group that have been drawn."""
        self._came_from: QWidget | None = None
        self.group_tiles = Tiles(_GROUP_TILE, self._draw_group, several=False)
        self.member_tiles = Tiles(_MEMBER_TILE, self._draw_member, several=True)
        self._overlays = BeatTiles(session, self._templates.leads, 0.25, 0.45, self.group_tiles.area)
        self._singles = BeatTiles(session, self._templates.leads, 0.65, 0.45, self.member_tiles.area)
        self.summary, self.target = plain_label(), plain_label()
        self.summary.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._buttons = [
            *(self._button(symbol, SYMBOLS[symbol], partial(self._judge, symbol)) for symbol in "NSVQ"),
            self._button("Other…", "Any WFDB label (O)", self._judge_as_asked),
            self._button("Artefact", "Delete the beats with their waves (Del)", partial(self._judge, ARTEFACT)),
        ]
        self._arrange()
        for tiles in (self.group_tiles, self.member_tiles):
            QObject.installEventFilter(tiles, self)
        self.group_tiles.moved.connect(self._choose)
        self.member_tiles.moved.connect(self._show_member)
        self._templates.changed.connect(self._follow)
        session.view_changed.connect(self.update)
        self._follow()

    def _button(self, text: str, tip: str, command: Callable[[], None]) -> QWidget:
        widget = button(text, command)
        widget.setToolTip(tip)
        widget.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        widget.setFixedSize(widget.fontMetrics().size(0, text) + QSize(22, 6))
        return widget

    def _arrange(self) -> None:
        bar, splitter, column = QHBoxLayout(), QSplitter(), QVBoxLayout(self)
        bar.addWidget(self.summary, 1)
        for widget in (self.target, *self._buttons):
            bar.addWidget(widget)
        bar.setSpacing(4)
        splitter.addWidget(self.group_tiles)
        splitter.addWidget(self.member_tiles)
        splitter.setSizes([4000, 6000])
        column.addLayout(bar)
        column.addWidget(splitter, 1)
        column.setContentsMargins(4, 2, 2, 0)
        column.setSpacing(2)

    @property
    def members(self) -> np.ndarray:
        return self.chosen.members if self.chosen else _NOBODY

    def showEvent(self, event: QShowEvent | None) -> None:
        self._templates.watch(True)
        if event and not event.spontaneous():
            self.group_tiles.picked[:] = False
            self._choose()
            self._came_from = QApplication.focusWidget()
            self.group_tiles.setFocus()

    def hideEvent(self, event: QHideEvent | None) -> None:
        self._templates.watch(False)
        if event and not event.spontaneous() and self._came_from and not sip.isdeleted(self._came_from):
            self._came_from.setFocus()

    def _draw_group(self, painter: QPainter, rect: QRect, index: int) -> None:
        group = self.groups[index]
        caption = "mixed " * (group.shape == MIXED) + f"{len(group.beats):,}"
        self._overlays.draw(painter, rect, group.sample, caption, bool(group.beats["reviewed"].all()))

    def _draw_member(self, painter: QPainter, rect: QRect, index: int) -> None:
        member = self.members[index : index + 1]
        if self._singles.draw(painter, rect, member, "", bool(member["reviewed"][0])):
            self._seen.add(int(member["at"][0]))

    def _follow(self) -> None:
        """The choice stays with its group and its beats. If the group is gone, it passes to the next."""
        tiles, old, self.groups = self.group_tiles, self.groups, self._templates.groups
        rows = {group.key: row for row, group in enumerate(self.groups)}
        row = next(
            (rows[group.key] for group in old[tiles.current :] if group.key in rows), len(rows) - 1 if old else 0
        )
        row = row if tiles.picked.any() else 0
        tiles.fill((np.arange(len(rows)) == row) & tiles.picked.any(), row)
        if self.chosen and self.groups and self.groups[row].key == self.chosen.key:
            before, members, self.chosen = self.members["at"], self.member_tiles, self.groups[row]
            stayed = np.flatnonzero(self.members["at"] == before[members.current])
            picked = np.isin(self.members["at"], before[members.picked])
            members.fill(picked, int(stayed[0]) if len(stayed) else members.current)
            self._describe()
        else:
            if tiles.picked.any():
                tiles.reveal_current()
            self._choose()

    def _list_members(self) -> None:
        tiles = self.group_tiles
        self.chosen, self._seen = self.groups[tiles.current] if tiles.picked.any() else None, set()
        self.member_tiles.fill(np.zeros(len(self.members), bool), 0)
        self.member_tiles.reveal_current()
        self._describe()

    def _choose(self) -> None:
        self._list_members()
        if self.chosen:
            # With anything selected on the paper, the status bar would promise other uses of the keys.
            if self._session.has_selection or self._session.span:
                self._session.select()
            self._session.reveal("", int(self.members["at"][-1]))

    def _show_member(self) -> None:
        self._describe()
        self._session.select_beat(int(self.members["at"][self.member_tiles.current]))

    def _targets(self) -> np.ndarray:
        """The picked members; or the whole group, but never for a key that was meant for members."""
        tiles = self.member_tiles
        return self.members["at"][tiles.picked] if tiles.picked.any() or tiles.hasFocus() else self.members["at"]

    def _describe(self) -> None:
        total, share = sum(len(group.beats) for group in self.groups), self._templates.share_done
        self.summary.setText(
            f"{_count(total, 'beat')} in {_count(len(self.groups), 'group')}"
            + f", from {int(100 * share)} % of the record" * (share < 1)
            + (
                ". Members: least typical first"
                if self.chosen
                else ". Click a group, or press an arrow key" * bool(total)
            )
        )
        picked, count = self.member_tiles.picked.any(), len(self._targets())
        whose = f"{count:,} picked" if picked else f"the group of {count:,}"
        self.target.setText(f"Label {whose}:" if count else "")
        for widget in self._buttons:
            widget.setEnabled(count > 0 and not self._session.review.file.read_only)

    def _verdict(self) -> GroupLabel:
        return GroupLabel(ARTEFACT, self._targets(), np.array([*self._seen], np.int64), self._session.options.leads)

    def _judge(self, symbol: str, verdict: GroupLabel | None = None) -> None:
        verdict = verdict or self._verdict()
        if refusal := self._session.review.file.read_only or "Pick some beats first." * (not len(verdict.at)):
            self._session.said.emit(refusal)
        else:
            self._templates.carry_out(verdict._replace(symbol=symbol), self._jobs)

    def _judge_as_asked(self) -> None:
        verdict = self._verdict()
        if self.chosen and (symbol := ask_label(self, self.chosen.label)):
            self._judge(symbol, verdict)

    def _swap_sides(self) -> None:
        if self.member_tiles.hasFocus():
            self.group_tiles.setFocus()
            self.member_tiles.fill(np.zeros(len(self.members), bool), self.member_tiles.current)
            self._session.select()
            self._describe()
        else:
            self.member_tiles.setFocus()
            self.member_tiles.go_to(self.member_tiles.current)

    def _command(self, event: QKeyEvent) -> Callable[[], None] | None:
        key = Qt.Key
        commands: dict[int, Callable[[], None]] = {
            **{ord(symbol): partial(self._judge, symbol) for symbol in "NSV"},
            key.Key_O: self._judge_as_asked,
            **dict.fromkeys((key.Key_Delete, key.Key_Backspace), partial(self._judge, ARTEFACT)),
            key.Key_Tab: self._swap_sides,
        }
        plain = not event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier
        return commands.get(latin_key(event)) if self.chosen and plain else None

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        """While a group is chosen and the tiles have the keyboard, these keys are not the paper's."""
        if isinstance(event, QKeyEvent) and (command := self._command(event)):
            # A key that is held down would go on to relabel one group after another.
            if event.type() == QEvent.Type.KeyPress and not event.isAutoRepeat():
                command()
            event.accept()
            return True
        if event and event.type() in (QEvent.Type.FocusIn, QEvent.Type.FocusOut):
            self._describe()
            self.update()
        return False
