"""The student marks a strip on the review window's own paper, and then sees the errors."""

from collections.abc import Callable
from functools import partial

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QKeySequence, QShortcut
from PyQt6.QtWidgets import QHBoxLayout, QHeaderView, QTreeWidget, QTreeWidgetItem, QVBoxLayout

from ecgview.clock import format_time
from ecgview.lab.practice import Exercise
from ecgview.ui.commands.actions import MENUS
from ecgview.ui.editor.ecg_view import EcgView
from ecgview.ui.lab.bench import Setup
from ecgview.ui.lab.page import LabPage
from ecgview.ui.panels.counts import CountsTable
from ecgview.ui.state.session import Session
from ecgview.ui.state.signal_cache import SignalCache
from ecgview.ui.widgets.basic import button, plain_label
from ecgview.ui.widgets.theme import Theme

_KEYS = (
    "type_",
    "delete",
    "undo",
    "redo",
    "earlier",
    "later",
    "much_",
    "next_marker",
    "previous_marker",
    "cursor_",
    "span_",
)
_HOW = "Drag across a wave from its onset to its offset, then press P, Q or T. Drag a marker to adjust it; Del deletes."


class PracticePage(LabPage):
    def __init__(self, theme: Theme) -> None:
        super().__init__(theme)
        self._strip: object = None
        self.exercise: Exercise | None = None
        self.session: Session | None = None
        self.view: EcgView | None = None
        self.heading, self.hint = plain_label(), plain_label(_HOW, wrap=True)
        self.counts, self.findings = CountsTable(), QTreeWidget()
        self.findings.setHeaderLabels(["Time", "Wave", "Verdict", "Onset, ms", "Peak, ms", "Offset, ms"])
        self.findings.setRootIsDecorated(False)
        if header := self.findings.header():
            header.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        top, bottom, self._column = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        top.addWidget(self.heading, 1)
        top.addWidget(button("&Check my marks", self.check))
        top.addWidget(button("Start a&gain", self._begin))
        bottom.addWidget(self.counts, 1, Qt.AlignmentFlag.AlignTop)
        bottom.addWidget(self.findings, 2)
        self._column.addLayout(top)
        self._column.addWidget(self.hint)
        self._column.addLayout(bottom, 2)

    def prepare(self, setup: Setup) -> Callable[[], Callable[[], None]]:
        return lambda: partial(self._show, setup, Exercise.of(setup.specimen, setup.lead))

    def _show(self, setup: Setup, exercise: Exercise) -> None:
        """The student's marks stay for as long as the strip is the same."""
        if self._strip != (strip := (setup.source, setup.start_s, setup.noise, setup.lead)):
            self._strip, self.exercise = strip, exercise
            kinds = ", ".join(exercise.reference.kinds)
            self.heading.setText(f"{setup.specimen.title}: mark every {kinds}. Reference: {exercise.reference.name}")
            self._begin()

    def _begin(self) -> None:
        if not self.exercise:
            return
        self.end()
        self.session = session = Session(self.exercise.blank_review(), self.theme, self)
        session.look(
            gain=10.0,
            all_handles=True,
            mm=7,
            speed=min(50.0, self.width() / 7 * 0.85 / self.exercise.record.duration_s // 12.5 * 12.5 or 12.5),
        )
        session.said.connect(self.hint.setText)
        self.view = EcgView(session, SignalCache(session))
        for action in (
            a for actions in MENUS.values() for a in actions if a and a.name.startswith(_KEYS) and a.target == "session"
        ):
            shortcut = QShortcut(self.view)
            shortcut.setKeys([QKeySequence(key) for key in action.keys])
            shortcut.setContext(Qt.ShortcutContext.WidgetShortcut)
            shortcut.activated.connect(partial(session.attempt, partial(action.command, session, *action.arguments)))
        self._column.insertWidget(2, self.view, 3)
        self.view.setFocus()
        self.hint.setText(_HOW)
        self.findings.clear()
        self.counts.clearContents()

    def end(self) -> None:
        if self.session and self.view:
            self.session.save_view()
            self.session.review.close()
            self.view.hide()
            self.view.deleteLater()
            self.session.deleteLater()
        self.session = self.view = None

    def check(self) -> None:
        if not self.exercise or not self.session:
            return
        counts, findings = self.exercise.mark(self.session.sheet.whole().waves)
        self.counts.show_counts(counts)
        self.findings.clear()
        for wave, verdict, errors in findings:
            cells = ("" if error is None else f"{error:+.0f}" for error in errors)
            QTreeWidgetItem(
                self.findings, [format_time(wave.anchor / self.session.record.fs, 2), wave.wave, verdict, *cells]
            )
        self.session.show_reference(self.exercise.reference.waves)
        self.hint.setText(
            "Crosses and hanging pulses are the reference. Correct is within 25 ms (P), 20 ms (QRS) or 40 ms (T)."
        )
