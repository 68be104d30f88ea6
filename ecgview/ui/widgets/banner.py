"""Messages that stay above the paper until they are dismissed, without blocking the work."""

import re
from collections.abc import Callable, Mapping

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QFrame, QHBoxLayout, QVBoxLayout, QWidget

from ecgview.ui.widgets.basic import button, plain_label

_MOST_MESSAGES = 4
_FLAG = r"(?<![\w-])--[a-z][a-z-]+"
_STYLE = "QFrame {{ background: rgba({}, 55); }} QLabel {{ background: none; }}"
_YELLOW, _RED = "255, 200, 0", "255, 40, 20"


def without_flags(text: str) -> str:
    """Messages about a file serve the command line too. Here the signal settings stand for all its flags."""
    text = re.sub(rf" \({_FLAG}\)|, also(?= in File)| with {_FLAG} or(?= in File)", "", text)
    text = re.sub(rf"(?:with |see |try )?{_FLAG}(?: columns| none)?", "in the signal settings", text)
    return text.replace("in File → Signal settings", "in the signal settings").replace(
        "settings takes", "settings choose"
    )


class Banner(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._shown: dict[str, QFrame] = {}
        self._lasting: set[str] = set()
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setSpacing(1)

    @property
    def messages(self) -> list[str]:
        return list(map(without_flags, self._shown))

    def say(self, text: str, choices: Mapping[str, Callable[[], object]] | None = None, lasting: bool = False) -> None:
        """A `lasting` message describes a state, and only `withdraw` removes it."""
        if text in self._shown:
            return
        for old in [message for message in self._shown if message not in self._lasting][: 1 - _MOST_MESSAGES]:
            self.withdraw(old)
        frame = self._shown[text] = QFrame()
        frame.setStyleSheet(_STYLE.format(_YELLOW))
        row = QHBoxLayout(frame)
        row.setContentsMargins(8, 3, 4, 3)
        label = plain_label(without_flags(text), wrap=True)
        label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        label.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        row.addWidget(label, 1)
        for name, command in (choices or {}).items():
            row.addWidget(button(name, command))
        if lasting:
            self._lasting.add(text)
        else:
            row.addWidget(button("Dismiss", lambda: self.withdraw(text)))
        self._layout.addWidget(frame)

    def say_failure(self, text: str) -> None:
        """In red. The news of an earlier export goes, lest it be read as this one's."""
        self.withdraw_all("Saved ")
        self.say(text)
        self._shown[text].setStyleSheet(_STYLE.format(_RED))

    def withdraw(self, text: str) -> None:
        self._lasting.discard(text)
        if frame := self._shown.pop(text, None):
            frame.hide()
            frame.deleteLater()

    def withdraw_all(self, beginning: str) -> None:
        for text in [message for message in self._shown if message.startswith(beginning)]:
            self.withdraw(text)

    def clear(self, lasting_too: bool = False) -> None:
        for text in list(self._shown):
            if lasting_too or text not in self._lasting:
                self.withdraw(text)
