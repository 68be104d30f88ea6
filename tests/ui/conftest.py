import pytest
from PyQt6.QtCore import QEvent
from PyQt6.QtWidgets import QApplication

from ecgview.ui.app import save_monitor
from ecgview.ui.state.tasks import Task
from tests.reviews import open_known
from tests.ui.user import User


@pytest.fixture
def user(qtbot, monkeypatch):
    """Someone in front of an empty window."""
    monkeypatch.setattr(save_monitor, "PATIENCE_S", 60)  # so that a test may read the file at once, on any disk
    someone = User(qtbot, monkeypatch)
    yield someone
    someone.window.close()
    Task.stop_all()
    qtbot.waitUntil(lambda: not Task.alive)
    someone.window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


@pytest.fixture
def reviewer(user, record):
    """Someone with the two-lead record open, whose waves are exactly the true ones."""
    open_known(record).close()
    user.open(record.path)
    return user
