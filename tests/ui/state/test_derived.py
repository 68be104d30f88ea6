"""Results that follow the review in the background."""

from threading import Event

import pytest
from PyQt6.QtWidgets import QWidget

from ecgview.review.editing import operations as ops
from ecgview.ui.state.derived import Derived, is_busy, stop_work
from ecgview.ui.state.tasks import Task
from tests.reviews import wave_id


class Counted:
    """Shows the revision that each pass began with. A pass waits until it is allowed."""

    def __init__(self, user, only_for=None):
        self.begun, self.shown, self.allowed, self._session = [], [], Event(), user.session
        self.derived = Derived(user.workspace, self._prepare, self.shown.append)
        self.derived.follow(user.session, only_for=only_for)

    def _prepare(self):
        self.begun.append(revision := self._session.review.revision)
        return lambda: self.allowed.wait(30) and [revision]


def delete(user, beat):
    user.session.do(ops.delete(user.session.state, [wave_id(user.session.state, "II", "T", beat)]))


@pytest.fixture
def under_way(reviewer):
    counted = Counted(reviewer)
    delete(reviewer, 5)
    reviewer.qtbot.waitUntil(lambda: counted.begun == [1])
    yield counted
    counted.allowed.set()


def test_a_result_that_an_edit_outdated_is_never_shown_and_passes_do_not_pile_up(reviewer, under_way):
    for beat in (4, 3):
        delete(reviewer, beat)
        reviewer.qtbot.wait(20)
    assert under_way.begun == [1]
    under_way.allowed.set()
    reviewer.wait()
    assert (under_way.begun, under_way.shown) == ([1, 3], [3])


def test_what_detection_adds_lets_the_pass_end_and_calls_for_another(reviewer, under_way):
    reviewer.session.waves_changed.emit()
    under_way.allowed.set()
    reviewer.wait()
    assert under_way.shown == [1, 1]


def test_nothing_arrives_or_begins_once_the_owner_is_stopped(reviewer, under_way):
    items, others = [], []
    Task(reviewer.session, lambda: under_way.allowed.wait(30) and [1], items.append)
    Task(reviewer.window, lambda: under_way.allowed.wait(30) and [1], others.append)
    stop_work(reviewer.workspace)
    delete(reviewer, 4)
    under_way.allowed.set()
    reviewer.wait()
    assert (under_way.begun, under_way.shown, items, others) == ([1], [], [], [1])


def test_a_hidden_panel_costs_nothing_and_catches_up_when_shown(reviewer):
    counted = Counted(reviewer, panel := QWidget(reviewer.workspace))
    counted.allowed.set()
    delete(reviewer, 5)
    reviewer.wait()
    assert not counted.begun
    panel.show()
    assert is_busy(reviewer.window)
    reviewer.wait()
    assert counted.shown == [1]
