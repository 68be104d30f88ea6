from unittest.mock import Mock

import pytest
from PyQt6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PyQt6.QtGui import QDragEnterEvent, QDropEvent, QFileOpenEvent
from PyQt6.QtWidgets import QApplication

from ecgview import open_record
from ecgview.formats import demo_path
from ecgview.review.storage import location
from ecgview.ui.app.startup import FileOpener
from ecgview.waves import OFFSET
from tests.review.storage.test_file import edited, fill_disk
from tests.reviews import open_known
from tests.signals import ecg, write_wfdb
from tests.ui.user import LEFT, PLAIN


def test_the_demo_is_detected_on_every_lead_and_reviewed_in_the_users_folder(user, user_folder):
    user.choose("demo")
    user.wait()
    waves = user.session.state.whole().waves
    assert all(len(waves.select(lead, 1)) in (10, 11) for lead in open_record(demo_path()).leads)
    assert user.session.review.file.store.path.is_relative_to(user_folder)


def test_a_dropped_file_opens_and_joins_the_recent_files(user, header):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(header))])
    QApplication.sendEvent(user.window, QDragEnterEvent(QPoint(9, 99), Qt.DropAction.CopyAction, data, LEFT, PLAIN))
    QApplication.sendEvent(user.window, QDropEvent(QPointF(9, 99), Qt.DropAction.CopyAction, data, LEFT, PLAIN))
    user.wait()
    user.press("Ctrl+W")
    assert user.workspace is None
    user.window.menus.recent.aboutToShow.emit()
    user.window.menus.recent.actions()[0].trigger()
    assert user.session.record.path == header


def test_wheel_keys_bar_overview_and_time_all_scroll(user, long_header):
    user.open(long_header)
    span = user.session.page.span
    user.wheel(-2)
    assert user.session.page.start == round(0.2 * span)
    user.press("End")
    assert user.session.page.stop == user.session.record.n_samples
    user.press("Ctrl+G")
    user.type("1:15\r")
    assert user.session.page.start == 75 * 250
    user.click(QPoint(user.workspace.time_bar.width() - 60, 5), user.workspace.time_bar)
    assert user.session.page.start == 75 * 250 + span
    user.click(user.workspace.overview.area.center().toPoint(), user.workspace.overview)
    assert user.session.page.start < 250 * 250 < user.session.page.stop


def test_reopening_restores_position_scale_leads_and_undo(user, long_header):
    user.open(long_header)
    box = user.workspace.view_bar.lead_boxes["V5"]
    user.click(QPoint(14, box.height() // 2), box)
    user.press("Space", "Space", "+", "Shift+Up")
    options = user.session.options
    user.press("Ctrl+W")
    user.open(long_header)
    assert user.session.options == options
    assert (options.leads, options.speed, options.gain) == (("II",), 50, 40) and options.start
    user.press("Ctrl+Z", "Ctrl+Z")
    assert user.counts == [[0] * 4] * 3


def test_accepting_visits_the_leads_below_before_it_moves_on(user):
    user.choose("demo")
    user.wait()
    user.press("0", "Space")
    assert 0 < user.counts[1][0] < 100 and user.session.page.top_row
    user.press("Space", "Space")
    assert user.counts[1][0] >= 120


def test_detection_can_be_edited_meanwhile_cancelled_and_resumed(user, gate, long_header):
    user.open(long_header, wait=False)
    user.press("Space")
    assert "not reached this page" in user.messages
    gate.release()
    user.qtbot.waitUntil(lambda: 0 in user.session.state.detected, timeout=30_000)
    user.drag(user.marker("II", "T", 1, OFFSET), (8, 0))
    user.push("Cancel")
    gate.release(100)
    user.wait()
    assert user.session.state.missing_chunks == [1, 2, 3, 4]
    user.press("F5")
    user.wait()
    assert len(user.session.state.whole().waves.select("II", 1)) == 500
    assert user.counts[2] == [0, 1, 0, 0]


def test_opening_another_record_in_mid_run_mixes_nothing(user, gate, long_header, header):
    user.open(long_header, wait=False)
    user.qtbot.waitUntil(lambda: user.session.review.run_id > 0, timeout=30_000)
    user.open(header, wait=False)
    gate.release(100)
    user.wait()
    assert len(user.session.state.whole().waves.select("II", 1)) == 10


def test_a_detectors_exception_becomes_a_message(user, header, replace_detector):
    replace_detector(lambda *_: 1 / 0)
    user.open(header)
    assert "failed (ZeroDivisionError" in user.messages


def test_other_parameters_keep_the_corrections(reviewer):
    reviewer.drag(reviewer.marker("II", "T", 1, OFFSET), (8, 0))

    def fill(dialog):
        dialog.names.setCurrentText("burton-krahn")
        dialog.boxes["threshold"].setValue(0.3)

    reviewer.will_answer(fill)
    reviewer.press("Ctrl+D")
    reviewer.wait()
    assert reviewer.session.state.run.params["threshold"] == 0.3
    assert reviewer.wave("II", "T", 1).offset == 970


def test_a_bad_file_leaves_the_open_record_as_it_is(reviewer, tmp_path):
    (tmp_path / "bad.hea").write_text("<b>")
    reviewer.open(tmp_path / "bad.hea")
    assert "is broken" in reviewer.messages and reviewer.session.record.name == "rec"


@pytest.mark.parametrize("length", [1, 40])
def test_a_record_shorter_than_a_beat_opens_with_a_warning(user, tmp_path, length):
    user.open(write_wfdb(tmp_path, ecg()[:length]))
    user.press("Tab", "Space", "Right")
    assert "less than one beat" in user.messages


def test_a_second_window_cannot_edit_until_the_first_closes(user, record):
    with open_known(record):
        user.open(record.path)
        assert "another window" in user.messages
        assert not user.window.menus.actions["accept"].isEnabled()
    user.push("Reopen")
    user.press("Space")
    assert user.counts[0][0] == 20


def test_a_damaged_review_is_kept_when_a_new_one_starts(user, record):
    edited(record).write_bytes(b"junk" * 999)
    user.open(record.path)
    assert "is damaged" in user.messages
    user.push("Set it aside and start again")
    user.wait()
    assert not user.session.review.file.read_only
    assert next(record.path.parent.glob("*.damaged-1")).read_bytes() == b"junk" * 999


def test_a_full_disk_is_announced_and_the_review_can_go_elsewhere(reviewer, user_folder, tmp_path):
    (user_folder / "reviews").write_text("not a folder")
    fill_disk(reviewer.session.review)
    reviewer.press("Tab", *["Shift+Left"] * 40)
    assert "NOT being saved" in reviewer.messages
    reviewer.will_pick_folder(tmp_path / "stick")
    reviewer.push("Save elsewhere…")
    assert "NOT being saved" not in reviewer.messages
    assert (tmp_path / "stick" / location.beside(reviewer.session.record).name).exists()
    reviewer.press("Ctrl+W")


def test_without_a_record_only_the_windows_own_actions_are_enabled(user):
    enabled = {name for name, action in user.window.menus.actions.items() if action.isEnabled()}
    assert {"open", "demo", "quit", "keys", "about"} <= enabled
    assert not enabled & {"close", "undo", "accept", "export_counts", "detector", "next_marker"}


def test_no_key_has_two_meanings_and_the_help_lists_them(user):
    keys = [key.toString() for action in user.window.menus.actions.values() for key in action.shortcuts()]
    assert len(keys) == len(set(keys))
    found = []
    user.will_answer(
        lambda d: found.extend(i.text(1) for i in d.tree.findItems("Accept this page", Qt.MatchFlag.MatchRecursive)),
        Qt.Key.Key_Escape,
    )
    user.press("Shift+F1")
    assert found == ["Space"]


def test_the_about_box_says_that_this_is_no_medical_device(user):
    texts = []
    user.will_answer(lambda box: texts.append(box.text()))
    user.choose("about")
    assert "not a certified medical device" in texts[0]


def test_a_file_that_macos_sends_is_opened(user, header):
    event = Mock(QFileOpenEvent, file=lambda: str(header))  # PyQt cannot make a real one
    FileOpener(user.window).eventFilter(None, event)
    user.qtbot.waitUntil(lambda: user.workspace is not None)
    assert user.session.record.path == header
