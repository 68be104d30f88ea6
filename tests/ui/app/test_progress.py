import threading

import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QProgressBar, QToolButton

from ecgview.ui.app.progress import JobBars


@pytest.mark.parametrize("cancelled", [False, True])
def test_a_job_shows_its_progress_until_it_ends_or_is_cancelled(user, qtbot, cancelled):
    bars, go_on, results = user.window.status.findChild(JobBars), threading.Event(), []

    def work():
        yield 0.4
        go_on.wait(10)
        yield "result"

    user.window.jobs.run("Counting", work, results.append)
    qtbot.waitUntil(lambda: bars.findChild(QProgressBar).value() == 40)
    if cancelled:
        qtbot.mouseClick(bars.findChild(QToolButton), Qt.MouseButton.LeftButton)
        assert not user.window.jobs.is_running("Counting")
    go_on.set()
    qtbot.waitUntil(lambda: not bars.findChildren(QProgressBar))
    assert results == ([] if cancelled else ["result"])
