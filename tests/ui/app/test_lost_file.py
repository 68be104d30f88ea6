"""The signal file goes away while its record is open, as when a network share drops."""

import pytest
from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtWidgets import QApplication

from ecgview import open_record
from ecgview.ui.commands.actions import BY_NAME
from ecgview.ui.lab.window import LabWindow
from ecgview.waves import ONSET, QRS
from tests.reviews import open_known
from tests.signals import ecg, write_wfdb

WHY = "can no longer be read"
SHIFT = Qt.KeyboardModifier.ShiftModifier


@pytest.fixture
def file(user, tmp_path):
    """The signal file of the minute that the user has open. The first two pages are in memory."""
    header = write_wfdb(tmp_path, [ecg(seconds=60), 0.8 * ecg(seconds=60)])
    open_known(open_record(header)).close()
    user.open(header)
    return header.with_suffix(".dat")


def lose(file):
    return file.rename(file.with_suffix(".moved"))


def test_space_accepts_the_pages_that_are_drawn_and_stops_at_the_first_that_is_not(user, file):
    lose(file)
    user.press(*["Space"] * 7)
    assert WHY in user.messages and 0 < user.counts[QRS][0] < 60
    assert user.counts[QRS][0] <= 2 * (user.session.page.start / 500 + 1)


def test_a_blank_page_is_not_accepted_at_the_moment_when_the_file_returns(user, file):
    moved = lose(file)
    user.press("End")
    user.view.repaint()
    moved.rename(file)
    user.press("Space", looking=False)
    assert "can be read again" in user.messages and not user.counts[QRS][0]
    user.press("Space")
    assert user.counts[QRS][0]


@pytest.mark.parametrize("view", [["End"], ["End", "Shift+H"]], ids=["near", "zoomed out"])
def test_no_key_edits_what_is_not_drawn(user, file, view):
    lose(file)
    before = len(user.session.review.log)
    on_a_wave = ["Shift+Left", "Alt+Right", "T", "Del", "R", "W", "Shift+Del"] if view == ["End"] else []
    on_a_span = ["U", "Shift+U", "Alt+P", "Alt+Q", "Alt+T"]
    for keys in [*(["Tab", key] for key in on_a_wave), *(["Ctrl+A", key] for key in on_a_span)]:
        user.press("Esc", "0", *view, *keys)
        assert len(user.session.review.log) == before, keys
        assert "Nothing was changed" in user.messages and WHY in user.messages, keys


def test_no_gesture_edits_a_blank_page(user, file):
    user.press("End")
    marker = user.marker("II", "QRS", 58, ONSET)
    user.press("Home")
    user.view.repaint()
    lose(file)
    user.press("End")
    before = len(user.session.review.log)
    for modifiers in (Qt.KeyboardModifier.NoModifier, Qt.KeyboardModifier.ControlModifier, SHIFT):
        user.drag(marker, (-4, 0), modifiers=modifiers)
    for tenth in range(10):
        user.double_click(user.place("II", 55 + tenth / 10))
    user.wheel(1)
    user.wait()
    assert len(user.session.review.log) == before and WHY in user.messages


def test_an_offer_for_similar_beats_is_not_applied_beyond_the_page(user, file):
    user.drag(user.marker("II", "QRS", 2, ONSET), (-3, 0))
    user.wait()
    assert user.workspace.propagation.offer
    lose(file)
    before = len(user.session.review.log)
    user.press("A")
    assert len(user.session.review.log) == before and WHY in user.messages


def test_the_beat_panel_drops_its_last_beat_and_draws_again_when_the_file_returns(user, file):
    user.press("Tab", "B")
    panel = user.workspace.details.views["Beat"]

    def has_limits():
        return any(line.isVisible() for line in panel.lines.values())

    user.qtbot.waitUntil(has_limits)
    moved = lose(file)
    user.press("End")
    user.press("Tab")
    user.qtbot.waitUntil(lambda: not has_limits())
    assert WHY in user.messages and not panel.median.medians
    moved.rename(file)
    user.press("Tab")
    user.qtbot.waitUntil(has_limits)


@pytest.mark.parametrize("keys", [["Space", "B"], ["Shift+S"]], ids=["beat", "shapes"])
def test_a_view_that_needs_the_signal_says_why_it_is_empty(user, file, keys):
    lose(file)
    user.press(*keys)
    user.qtbot.waitUntil(lambda: WHY in user.messages)


def test_a_zoomed_out_page_says_why_it_stays_coarse(user, tmp_path, monkeypatch):
    monkeypatch.setattr("ecgview.analysis.envelope._MOST_BINS", 64)  # as coarse as the outline of a day
    header = write_wfdb(tmp_path, ecg(seconds=300))
    open_known(open_record(header)).close()
    user.open(header)
    lose(header.with_suffix(".dat"))
    user.press(*["-"] * 4)
    assert user.session.page.zoomed_out
    user.qtbot.waitUntil(lambda: WHY in user.messages)


def test_calipers_on_a_page_in_memory_keep_their_time(user, file):
    lose(file)
    user.drag(user.place("II", 1), (50, 0), modifiers=SHIFT)
    reading = user.session.calipers.reading(user.session.record)
    assert " ms" in reading and WHY in reading


def test_another_review_is_not_opened_at_the_cost_of_this_one(user, file):
    lose(file)
    workspace = user.workspace
    user.will_answer()
    user.choose("independent")
    assert user.workspace is workspace and WHY in user.messages
    assert user.window.review_name == ""


def test_each_page_of_the_lab_that_shows_the_signal_says_why(user, file):
    lose(file)
    user.press("F12")
    lab = user.window.findChild(LabWindow)
    lab.practice.source.setCurrentText("The lab's signal")
    for page in (lab.stages, lab.spectra, lab.side_by_side, lab.leads, lab.practice):
        lab.banner.clear()
        lab.tabs.setCurrentWidget(page)
        user.qtbot.waitUntil(lambda: not lab.busy)
        assert WHY in " ".join(lab.banner.messages), page
    lab.close()


@pytest.mark.parametrize("place", ["Home", "End"], ids=["in memory", "blank"])
def test_no_command_raises(user, file, tmp_path, user_folder, place):
    """pytest-qt fails a test in which a slot raises, and a worker's surprise goes to the log."""

    def confirm():
        if dialog := QApplication.activeModalWidget():
            dialog.repaint()
            dialog.accept()

    lose(file)
    user.will_pick_folder(tmp_path)
    answering = QTimer()
    answering.timeout.connect(confirm)
    answering.start(5)
    elsewhere = {"open", "open_folder", "demo", "close", "quit", "leads", "lab", "about", "export_named_pdf"}
    for name in BY_NAME:
        if name not in elsewhere:
            user.will_pick(tmp_path / f"{name}.out")
            user.press("Esc", "0", place, "Tab")
            user.choose(name)
            user.window.repaint()
            user.wait()
    answering.stop()
    assert user.workspace and not (user_folder / "faults.log").exists()
