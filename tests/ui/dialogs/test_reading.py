import pytest
from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtWidgets import QApplication, QPushButton

from ecgview.formats.text import lines
from ecgview.ui.dialogs import read_progress
from tests.formats.text.exports import written


@pytest.mark.parametrize("cancels", [False, True])
def test_a_slow_file_shows_progress_and_can_be_cancelled(user, tmp_path, monkeypatch, cancels):
    monkeypatch.setattr(read_progress, "PATIENCE_S", 0)
    monkeypatch.setattr(lines, "BLOCK_CHARACTERS", 1000)
    seen = []

    def look():
        seen.append((dialog := QApplication.activeModalWidget()).labelText())
        if cancels:
            user.qtbot.mouseClick(dialog.findChild(QPushButton), Qt.MouseButton.LeftButton)

    QTimer.singleShot(0, look)
    user.window.open(written(tmp_path, "bard"))
    assert seen[0].endswith("rec.txt")
    assert (user.workspace is None, QApplication.activeModalWidget()) == (cancels, None)
