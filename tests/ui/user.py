"""Drives the window with real mouse and key events. Only the system's file dialogs are answered by a stand-in."""

from PyQt6.QtCore import QEvent, QPoint, QPointF, Qt, QTimer
from PyQt6.QtGui import QKeyEvent, QKeySequence, QWheelEvent
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QAbstractButton, QApplication, QFileDialog, QMenu, QProgressDialog

from ecgview.review.model.counts import count
from ecgview.ui.app.main_window import MainWindow
from ecgview.ui.panels import findings
from ecgview.ui.paper.markers import Handle
from ecgview.ui.state.derived import is_busy
from tests.reviews import wave_id

LEFT = Qt.MouseButton.LeftButton
PLAIN = Qt.KeyboardModifier.NoModifier


class User:
    def __init__(self, qtbot, monkeypatch):
        self.qtbot, self._monkeypatch = qtbot, monkeypatch
        self.window = MainWindow()
        self.window.resize(1400, 760)
        self.window.show()
        self.activate()

    def activate(self):
        self.window.activateWindow()
        self.qtbot.waitUntil(self.window.isActiveWindow)

    @property
    def workspace(self):
        return self.window.workspace

    @property
    def session(self):
        return self.workspace.session

    @property
    def view(self):
        return self.workspace.view

    @property
    def paper(self):
        """The part of the view that the mouse reaches."""
        return self.view.viewport()

    @property
    def messages(self):
        return " ".join([*self.window.banner.messages, self.window.status.currentMessage()])

    @property
    def counts(self):
        """Correct, misplaced, undetected and false, for P, QRS and T."""
        return count(self.session.state, self.session.review.tolerance_ms).table.tolist()

    def wait(self):
        QApplication.processEvents()
        self.qtbot.waitUntil(lambda: not is_busy(self.window), timeout=60_000)
        QApplication.processEvents()

    def will_pick(self, path):
        for dialog in ("getOpenFileName", "getSaveFileName"):
            self._monkeypatch.setattr(QFileDialog, dialog, lambda *_: (str(path), ""))

    def will_pick_folder(self, path):
        self._monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(path))

    def will_answer(self, fill=lambda dialog: None, key=Qt.Key.Key_Return):
        """Fill in the next modal dialog and press a key."""

        def answer():
            # On a busy machine a file's progress may show first.
            if not (dialog := QApplication.activeModalWidget()) or isinstance(dialog, QProgressDialog):
                QTimer.singleShot(5, answer)
                return
            try:
                fill(dialog)
            finally:
                QTest.keyClick(dialog, key)

        QTimer.singleShot(0, answer)

    def open(self, path, wait=True):
        self.will_pick(path)
        self.press("Ctrl+O")
        if wait:
            self.wait()

    def look(self):
        """Nobody is quicker than the paper."""
        if self.workspace and not self.session.is_painted:
            QApplication.processEvents()
        if self.workspace:
            self.paper.repaint()

    def press(self, *chords, looking=True):
        for chord in chords:
            self.activate()
            if looking and chord == "Space":
                self.look()
            combination = QKeySequence(chord)[0]
            QTest.keyClick(
                QApplication.focusWidget() or self.window, combination.key(), combination.keyboardModifiers()
            )

    def repeat(self, key):
        """One more press of a key that is held down."""
        event = QKeyEvent(QEvent.Type.KeyPress, key, PLAIN, "", True)
        QApplication.sendEvent(QApplication.focusWidget(), event)

    def type(self, text):
        QTest.keyClicks(QApplication.focusWidget(), text)

    def choose(self, action):
        """Pick a menu item, or search for a command that has none."""
        item = self.window.menus.actions[action]
        menus = self.window.findChildren(QMenu)
        if not (menu := next((menu for menu in menus if item in menu.actions() and menu.title()), None)):
            self.press("Ctrl+F")
            self.type(item.text().replace("&", "").removesuffix("…"))
            assert self.window.search.found[0] is item
            QTest.keyClick(self.window.search, Qt.Key.Key_Return)
            QApplication.processEvents()
            return
        menu.popup(QPoint(0, 0))
        menu.setActiveAction(item)
        QTest.keyClick(menu, Qt.Key.Key_Return)

    def beat_measure(self, name):
        """Of the selected beat, in its lead and over all leads."""
        cells = self.workspace.findings.table.texts(findings.ROWS.index(name))
        return [cells[findings.BEAT_IN_LEAD], cells[findings.BEAT]]

    def push(self, text, within=None):
        buttons = (within or self.window).findChildren(QAbstractButton)
        QApplication.processEvents()
        QTest.mouseClick(next(b for b in buttons if b.text().replace("&", "") == text and b.isVisible()), LEFT)

    def wave(self, lead, kind, beat):
        return self.session.wave(wave_id(self.session.state, lead, kind, beat))

    def marker(self, lead, kind, beat, point):
        handle = Handle(wave_id(self.session.state, lead, kind, beat), point)
        return QPointF(*self.view.shown.markers.positions(handle)[0]).toPoint()

    def place(self, lead, seconds, millivolts=0.0):
        page, at = self.session.page, round(seconds * self.session.record.fs)
        return QPointF(page.x(at), page.panel_showing(lead, at).baseline - millivolts * page.px_per_mv).toPoint()

    def click(self, position, widget=None):
        QTest.mouseClick(widget or self.paper, LEFT, PLAIN, position)

    def double_click(self, position):
        self.click(position)
        QTest.mouseDClick(self.paper, LEFT, PLAIN, position)

    def drag(self, start, by, meanwhile=lambda: None, modifiers=PLAIN, widget=None):
        """`by` is in pixels, which are 10 ms each on standard paper."""
        widget, end = widget or self.paper, start + QPoint(*by)
        QTest.mousePress(widget, LEFT, modifiers, start)
        QTest.mouseMove(widget, end)
        widget.repaint()
        meanwhile()
        QTest.mouseRelease(widget, LEFT, modifiers, end)

    def drag_on_plot(self, plot, start, end):
        """pyqtgraph needs to see the pointer arrive, and drops moves that come too fast."""
        for step, position in enumerate((start - QPoint(1, 0), start, (start + end) / 2, end)):
            self.qtbot.wait(20)
            QTest.mouseMove(plot.viewport(), position)
            if step == 1:
                QTest.mousePress(plot.viewport(), LEFT, PLAIN, start)
        QTest.mouseRelease(plot.viewport(), LEFT, PLAIN, end)

    def wheel(self, notches, modifiers=PLAIN):
        at, turn = QPointF(300, 100), QPoint(0, 120 * notches)
        event = QWheelEvent(
            at, at, QPoint(), turn, Qt.MouseButton.NoButton, modifiers, Qt.ScrollPhase.NoScrollPhase, False
        )
        QApplication.sendEvent(self.paper, event)
