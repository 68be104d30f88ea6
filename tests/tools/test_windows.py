import subprocess
import sys

import pyqtgraph as pg
import pytest

from ecgview import delineate, open_record
from ecgview.review.review import Review
from tests.signals import ecg
from tools import common
from tools.speed import records, steps
from tools.speed.drawing import twelve_leads
from tools.speed.reviews import detect_repeats

ASKING = """
from PyQt6.QtWidgets import QMessageBox
from tools.windows import unattended_application
app = unattended_application()
QMessageBox.question(None, "Unsaved edits", "Save elsewhere?")
"""


def test_a_dialog_ends_a_benchmark_with_its_question(monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    ended = subprocess.run([sys.executable, "-c", ASKING], cwd=common.ROOT, capture_output=True, text=True, timeout=60)
    assert ended.returncode == 1 and "waits for an answer" in ended.stderr and "Save elsewhere?" in ended.stderr


def test_only_painted_steps_are_timed(qtbot):
    qtbot.addWidget(view := pg.GraphicsView())
    with qtbot.waitExposed(view):
        view.show()
    steps.milliseconds(view, lambda _: view.viewport().update())
    with pytest.raises(SystemExit, match="steps were painted"):
        steps.milliseconds(view, lambda _: None)


def test_repeated_chunks_hold_the_waves_that_detection_finds(tmp_path):
    block = (1000 * ecg(250, 80)[None]).astype("<i2"), 250, ("II",)
    path = records.wfdb(tmp_path / "repeating", block, 640 / 3600)
    detect_repeats(path, block[0].shape[1])
    with Review.open(record := open_record(path)) as review:
        stored, found = review.state.whole().waves.in_time_order(), delineate(record).in_time_order()
    assert len(found) > 1000 and stored.points.tolist() == found.points.tolist()


def test_drawing_is_timed_with_ten_seconds_of_twelve_leads_on_the_paper(qtbot, tmp_path, data):
    data.require("ludb")  # `resting_block` finds it by itself
    qtbot.addWidget(window := twelve_leads(tmp_path / "twelve", records.resting_block(500), 1 / 12))
    page = window.workspace.session.page
    assert (len(page.panels), page.span) == (12, pytest.approx(5000, abs=5))
