import numpy as np
import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtTest import QTest

from tests.cli.test_cli import read_csv, run
from tests.signals import ecg


@pytest.fixture
def bare(tmp_path):
    np.savetxt(tmp_path / "bare.txt", 1000 * ecg(), "%.0f")
    return tmp_path / "bare.txt"


def test_the_window_asks_once_for_rate_and_unit(user, bare, tmp_path):
    def answer(dialog):
        assert "sampling rate and the unit" in dialog.remarks.text() and dialog.result_record is None
        QTest.keyClicks(dialog.fs, "500")
        dialog.unit.setCurrentText("µV")
        user.qtbot.waitUntil(lambda: dialog.result_record is not None)
        assert dialog.preview.record.fs == 500 and not dialog.preview.grab().isNull()

    user.will_answer(answer)
    user.open(bare)
    user.press("Space", "Ctrl+W")
    user.open(bare)
    assert (user.session.record.fs, user.session.record.read().max()) == (500, pytest.approx(1.2, abs=0.01))
    assert run("counts", tmp_path, "-o", tmp_path / "counts.csv") == 0
    assert read_csv(tmp_path / "counts.csv")[0]["QRS_tot"] == "10"


def test_cancelling_the_question_keeps_the_open_record(reviewer, bare):
    reviewer.will_answer(key=Qt.Key.Key_Escape)
    reviewer.open(bare)
    assert reviewer.session.record.name == "rec"


def test_the_gain_can_be_overridden_without_losing_edits(reviewer):
    def answer(dialog):
        QTest.keyClicks(dialog.gain, "500")
        reviewer.qtbot.waitUntil(lambda: dialog.result_record is not None)

    reviewer.press("Space")
    reviewer.will_answer(answer)
    reviewer.choose("signal_settings")
    assert reviewer.session.record.read().max() == pytest.approx(2.4, abs=0.02)
    assert reviewer.counts[1][0] == 20
