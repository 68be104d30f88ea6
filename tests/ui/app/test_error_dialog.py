import sys

import pytest
from PyQt6.QtWidgets import QApplication, QMessageBox

from ecgview.review.editing import operations
from ecgview.review.review import Review
from ecgview.ui.app import error_dialog
from ecgview.waves import OFFSET


@pytest.mark.qt_no_exception_capture
def test_an_unexpected_exception_shows_a_dialog_logs_no_patient_data_and_loses_nothing(reviewer, monkeypatch):
    def fail(*arguments):
        raise ValueError("SURNAME 1931-07-04")

    monkeypatch.setattr(sys, "excepthook", error_dialog.report)
    monkeypatch.setattr(operations, "delete", fail)
    reviewer.drag(reviewer.marker("II", "T", 1, OFFSET), (8, 0))
    reviewer.press("Del", "Del")
    reviewer.wait()
    (box,) = (
        widget for widget in QApplication.topLevelWidgets() if isinstance(widget, QMessageBox) and widget.isVisible()
    )
    assert "ValueError" in box.text()
    reviewer.push("OK", box)
    log = error_dialog.log_path().read_text()
    assert "ecgview.ui.commands.editing" in log
    assert "SURNAME" not in log and str(reviewer.session.record.path.parent) not in log
    reviewer.press("Shift+Right")
    with Review.read(reviewer.session.record) as saved:
        assert len(saved.done) == 2
