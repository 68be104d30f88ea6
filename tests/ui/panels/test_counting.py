"""The counts of a long record, which are made in the background."""

import pytest
from PyQt6.QtWidgets import QApplication

from ecgview import open_record
from ecgview.review.completion import completing
from ecgview.review.editing import beats
from ecgview.ui.state.tasks import Task
from ecgview.waves import Region
from tests.reviews import open_known
from tests.signals import ecg, write_wfdb

FS, CHUNKS = 100, 8


def accept(state, first_s):
    """Ten beats in each chunk."""
    starts = ((120 * chunk + first_s) * FS for chunk in range(CHUNKS))
    return beats.accept_with_labels(state, [Region(start, start + 10 * FS) for start in starts])


@pytest.fixture
def reviewed(tmp_path):
    (folder := tmp_path / "records").mkdir()
    record = open_record(write_wfdb(folder, ecg(FS, 120 * CHUNKS), FS))
    with open_known(record) as review:
        list(completing(review))
        review.do(accept(review.state, 30))
    return record


def shown(user):
    panel = user.workspace.counts
    return panel.table.texts(0)[1], panel.beats.texts(0)[0]


def test_counts_are_withheld_until_they_are_true(user, reviewed):
    user.window.open(reviewed.path)
    assert shown(user) == ("…", "…")
    user.wait()
    assert shown(user) == ("80", "80")
    user.session.do(accept(user.session.state, 50))
    assert shown(user) == ("…", "…") and user.workspace.counts.details.text() == "Counting…"
    QApplication.processEvents()
    for task in list(Task.alive):  # counted, but outdated before it is shown
        task.join()
    user.session.do(accept(user.session.state, 70))
    user.wait()
    assert shown(user) == ("240", "240")
    user.press("Ctrl+Z")
    user.wait()
    assert shown(user) == ("160", "160")
    user.session.do(beats.accept_with_labels(user.session.state, [Region(0, 10 * FS)]))
    assert shown(user) == ("170", "170")


def test_the_worklist_gets_the_counts_of_a_record_that_was_closed_meanwhile(user, reviewed):
    user.window.open(reviewed.path.parent)
    user.wait()
    worklist = user.window.worklist
    assert worklist.status_of(reviewed.path) == "8 %"
    user.session.do(accept(user.session.state, 50))
    assert (worklist.status_of(reviewed.path), worklist.totals.text()) == ("…", "Counting…")
    user.window.close_record()
    user.wait()
    assert worklist.status_of(reviewed.path) == "17 %" and "QRS 160 of 160" in worklist.totals.text()
