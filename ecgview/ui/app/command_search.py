"""The box that finds any command by some of its words."""

import re
from collections.abc import Iterable

from PyQt6.QtCore import QEvent, QModelIndex, QSize, QStringListModel, Qt, QTimer
from PyQt6.QtGui import QAction, QKeyEvent, QKeySequence
from PyQt6.QtWidgets import QCompleter, QLineEdit

from ecgview.ui.widgets.qt import Signal

_WIDTH, _LIST_WIDTH = 200, 430
_NO_FIT = 3


def _plain(text: str) -> str:
    return text.casefold().replace("×", "x").replace("&", "")


class CommandSearch(QLineEdit):
    finished = Signal()
    """The keyboard can go back to the paper."""

    def __init__(self, actions: Iterable[QAction]) -> None:
        super().__init__()
        self._actions, self.found = list(actions), list[QAction]()
        self._texts = QStringListModel(self)
        self._list = QCompleter(self._texts, self)
        self._list.setCompletionMode(QCompleter.CompletionMode.UnfilteredPopupCompletion)
        self._list.setMaxVisibleItems(14)
        self._list.setWidget(self)
        self._list.activated[QModelIndex].connect(lambda index: self._run(index.row()))
        self.setPlaceholderText("Search commands")
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.textEdited.connect(self._offer)

    def sizeHint(self) -> QSize:
        return QSize(_WIDTH, super().sizeHint().height())

    def _offer(self, text: str) -> None:
        def line(action: QAction) -> str:
            keys = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
            return action.text().replace("&", "") + f"   ({keys})" * bool(keys)

        def misfit(action: QAction) -> int:
            """Least where the text begins the command, or else begins its words. Its menu and synonyms count last."""
            own, title = _plain(line(action)), _plain(action.whatsThis())
            fits = [
                own.startswith(_plain(text)),
                all(re.search(rf"\b{re.escape(word)}", own) for word in words),
                all(word in f"{own} {title}" for word in words),
            ]
            return [*fits, True].index(True)

        words = _plain(text).split()
        usable = (action for action in self._actions if words and action.isEnabled() and misfit(action) < _NO_FIT)
        self.found = sorted(usable, key=misfit)
        self._texts.setStringList([*map(line, self.found)] or ["No command has those words"] * bool(words))
        self._list.complete(self.rect().adjusted(_WIDTH - _LIST_WIDTH, 0, 0, 0))
        if (popup := self._list.popup()) and (model := popup.model()):
            popup.setCurrentIndex(model.index(0, 0))

    def _run(self, row: int) -> None:
        chosen = self.found[row : row + 1]
        self._leave()
        for action in chosen:
            QTimer.singleShot(0, action.trigger)  # once the list has closed

    def _leave(self) -> None:
        self.found = []
        self.clear()
        if popup := self._list.popup():
            popup.hide()
        self.clearFocus()
        self.finished.emit()

    def event(self, event: QEvent | None) -> bool:
        """While it has the keyboard, no key is the paper's."""
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride:
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        if event and event.key() == Qt.Key.Key_Escape:
            self._leave()
        elif event and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and (popup := self._list.popup()):
            self._run(max(popup.currentIndex().row(), 0))
        else:
            super().keyPressEvent(event)
