"""Run on a real display: shows each window in turn, and prints where its frame came to lie."""

import json
import sys

from PyQt6.QtCore import QPoint, QRect, QTimer
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication

from ecgview.detectors import NAMES
from ecgview.formats import demo_path
from ecgview.ui.app.main_window import MainWindow
from ecgview.ui.lab.window import LabWindow
from ecgview.ui.state.tasks import Task
from ecgview.ui.widgets.screens import show_on_screen

frames = {}


def note(name, window):
    assert QTest.qWaitForWindowExposed(window)
    last = None
    for _ in range(100):  # until the window manager has framed it and left it alone
        if last == (last := window.frameGeometry()) and last != window.geometry():
            break
        QTest.qWait(60)
    frames[name] = last.getRect()


def note_dialog(window, action):
    def look():
        dialog = QApplication.activeModalWidget()
        note(action, dialog)
        for name in NAMES if action == "detector" else ():
            dialog.names.setCurrentText(name)
            note(name, dialog)
        dialog.reject()

    QTimer.singleShot(0, look)
    window.menus.actions[action].trigger()


def main(step):
    window = MainWindow()
    show_on_screen(window)
    note("empty", window)
    if step == "tour":
        window.open(demo_path())
        window.menus.actions["beat"].trigger()
        for number in range(4):
            window.banner.say(f"Message {number}")
        note("record", window)
        for action in ("keys", "signal_settings", "review_settings", "independent", "detector"):
            note_dialog(window, action)
        window.menus.actions["lab"].trigger()
        note("lab", lab := window.findChild(LabWindow))
        lab.close()
    elif step != "look":
        window.showNormal()
        note("not maximised", window)
        window.setGeometry(*json.loads(step))
        note("placed", window)
    frames["status bar"] = QRect(window.status.mapToGlobal(QPoint()), window.status.size()).getRect()
    frames["inside"] = window.geometry().getRect()
    window.close()
    Task.stop_all()
    print(json.dumps(frames))


if __name__ == "__main__":
    app = QApplication([])
    main(sys.argv[1])
