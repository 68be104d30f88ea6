from threading import Event

from PyQt6.QtCore import QObject

from ecgview.ui.state import tasks
from ecgview.ui.state.tasks import Task, window_first


def test_work_waits_until_the_window_has_had_its_turn_and_none_is_not_handed_over(qtbot, monkeypatch):
    monkeypatch.setattr(tasks, "_LONGEST_WAIT_S", 60)
    begun, items = Event(), []
    qtbot.wait(1)
    window_first()
    Task(QObject(), lambda: begun.set() or [0, None, 1], items.append)
    assert not begun.wait(0.2)
    qtbot.waitUntil(lambda: not Task.alive)
    assert items == [0, 1]
