import html
import re

from PyQt6.QtCore import QUrl
from PyQt6.QtWidgets import QTextBrowser, QVBoxLayout, QWidget

from ecgview.lab.lessons import Lesson, read_lessons
from ecgview.ui.lab.controls import picker
from ecgview.ui.widgets.qt import Signal
from ecgview.ui.widgets.theme import Theme, blended


def _rich(markdown: str) -> str:
    return re.sub(r"`(.+?)`", r"<i>\1</i>", re.sub(r"\*\*(.+?)\*\*", r"<b>\1</b>", html.escape(markdown)))


class LessonPane(QWidget):
    """A lesson, whose steps set the controls and whose answers stay hidden until they are asked for."""

    step_chosen = Signal(object)
    """With the step's settings."""

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme, self._current = theme, -1
        self._revealed: set[int] = set()
        self.which, self.text = picker([each.title for each in read_lessons()], "Lesson", self._open), QTextBrowser()
        self.text.setOpenLinks(False)
        self.text.anchorClicked.connect(self._follow)
        column = QVBoxLayout(self)
        column.setContentsMargins(2, 2, 2, 2)
        column.addWidget(self.which)
        column.addWidget(self.text)
        self._write()

    @property
    def lesson(self) -> Lesson:
        return read_lessons()[self.which.currentIndex()]

    def _open(self) -> None:
        self._current, self._revealed = -1, set()
        self._write()
        self.text.scrollToAnchor("top")

    def _follow(self, link: QUrl) -> None:
        index = int(link.path())
        if link.scheme() == "step":
            self._choose(index)
        else:
            self._revealed ^= {index}
            self._write()
            if index in self._revealed:
                if "calipers" in self.lesson.steps[index].settings:
                    self._choose(index)
                self.text.scrollToAnchor(f"at{index}")

    def _choose(self, index: int) -> None:
        self._current = index
        self._write()
        # Calipers that are set give the answer away, so they come with it.
        settings = self.lesson.steps[index].settings.items()
        self.step_chosen.emit({k: v for k, v in settings if k != "calipers" or index in self._revealed})

    def advance(self, by: int) -> None:
        self._choose(min(max(self._current + by, 0), len(self.lesson.steps) - 1))
        self.text.scrollToAnchor(f"at{self._current}")

    def _write(self) -> None:
        theme, parts = self._theme, [f'<p><a name="top"></a>{_rich(self.lesson.introduction)}</p>']
        tint = blended(theme.accent, theme.paper, 0.12).name()
        for index, step in enumerate(self.lesson.steps):
            shown, style = index in self._revealed, f'style="color: {theme.accent}"'
            toggle = f'<a href="answer:{index}" {style}>{"Hide" if shown else "Answer"}</a>' if step.answer else ""
            answer = f'<br><span style="color: {theme.waves[0]}">{_rich(step.answer)}</span>' if shown else ""
            parts.append(
                f'<p style="background: {tint if index == self._current else theme.paper}">'
                f'<a name="at{index}" href="step:{index}" {style}><b>Step&nbsp;{index + 1}</b></a> &nbsp;'
                f'<a href="step:{index}" style="color: {theme.trace}; text-decoration: none">{_rich(step.text)}</a>'
                f" &nbsp;{toggle}{answer}</p>"
            )
        bar = self.text.verticalScrollBar()
        assert bar
        position = bar.value()
        self.text.setHtml("".join(parts))
        bar.setValue(position)
