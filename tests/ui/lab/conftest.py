import pytest

from ecgview.ui.lab.window import LabWindow
from ecgview.ui.widgets.theme import LIGHT
from tests.ui.lab.student import settle


def opened(user, window):
    settle(window)
    window.activateWindow()
    user.qtbot.waitUntil(window.isActiveWindow)
    yield window
    window.close()


@pytest.fixture
def demo_lab(user):
    user.press("F12")
    yield from opened(user, user.window.findChild(LabWindow))


@pytest.fixture
def lab(user, record):
    """On the generator's signal, which needs no net for its reference."""
    window = LabWindow(record, LIGHT, user.window)
    window.bench.source.setCurrentText("Synthetic")
    window.tabs.setCurrentWidget(window.filters)  # the quickest to draw
    window.resize(1280, 720)
    window.show()
    yield from opened(user, window)
