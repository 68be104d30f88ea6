"""Uses the lab with the mouse, and reads what it shows."""

import time

import numpy as np
from PyQt6.QtCore import QPoint, Qt
from PyQt6.QtGui import QTextCursor
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication


def settle(lab, quiet=True):
    limit = time.monotonic() + 60
    while lab.busy:
        assert time.monotonic() < limit
        QTest.qWait(2)
    assert not (quiet and lab.banner.messages), lab.banner.messages


def show(lab, page):
    bar = lab.tabs.tabBar()
    QTest.mouseClick(bar, Qt.MouseButton.LeftButton, pos=bar.tabRect(lab.tabs.indexOf(page)).center())
    settle(lab)


def click_link(lab, target):
    lab.side.setCurrentWidget(lab.lessons)
    text = lab.lessons.text
    QApplication.processEvents()
    cursor = QTextCursor(text.document())
    while cursor.charFormat().anchorHref() != target:
        assert cursor.movePosition(cursor.MoveOperation.NextCharacter), target
    text.setTextCursor(cursor)
    QTest.mouseClick(text.viewport(), Qt.MouseButton.LeftButton, pos=text.cursorRect().center() + QPoint(2, 0))
    settle(lab)


def curve(lab, stage=None):
    """The times and values of the first curve of a stage, or of the ECG."""
    row = 1 + lab.stages.stages.index(stage) if stage else 0
    x, y = lab.stages.rows.plots[row].listDataItems()[0].getOriginalDataset()
    return x[np.isfinite(y)], y[np.isfinite(y)]
