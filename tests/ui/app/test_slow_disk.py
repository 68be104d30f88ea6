"""A commit that takes long, as on a network share."""

import sqlite3
from threading import Event

import pytest

from ecgview.review.review import Review
from ecgview.review.storage.store import Store
from ecgview.waves import PEAK


@pytest.fixture
def disk(reviewer, monkeypatch):
    """It answers once it is set."""
    answers, commit = Event(), Store.commit
    reviewer.session.review.file.patience_s = 0.001
    monkeypatch.setattr(Store, "commit", lambda store: answers.wait(10) and commit(store))
    yield answers
    answers.set()


def delete(user, beat):
    user.click(user.marker("II", "T", beat, PEAK))
    user.press("Del")


def test_the_window_goes_on_and_closing_waits_for_every_edit(reviewer, record, disk):
    first = reviewer.session.review.file.save_soon()
    for beat in (5, 4):
        delete(reviewer, beat)
    assert reviewer.session.review.revision == 2 and not first.done()
    disk.set()
    reviewer.press("Ctrl+W")
    with Review.read(record) as review:
        assert review.revision == 2


def test_a_failure_that_comes_late_is_still_told(reviewer, disk, monkeypatch):
    def fail(*_):
        disk.wait(10)
        raise sqlite3.OperationalError("database or disk is full")

    with monkeypatch.context() as full:
        full.setattr(Store, "_write_queue", fail)
        delete(reviewer, 5)
        assert "NOT being saved" not in reviewer.messages
        disk.set()
        reviewer.wait()
        assert "NOT being saved (database or disk is full)" in reviewer.messages
