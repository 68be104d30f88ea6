"""The window never lets edits be lost or misplaced without a word."""

import shutil

import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QMessageBox

from ecgview.review.editing.decisions import judge_event
from ecgview.review.model.decisions import REJECTED, EventKey
from tests.review.storage.test_file import delete_all, fill_disk, steps
from tests.review.storage.test_place import forked, read_only

BUTTONS = QMessageBox.StandardButton


@pytest.fixture
def stranded(reviewer, user_folder):
    """Someone with an edit that no disk has room for."""
    (user_folder / "reviews").write_text("not a folder")
    fill_disk(reviewer.session.review)
    delete_all(reviewer.session.review)
    return reviewer


def will_click(user, button, then=lambda: None):
    """Returns a list that receives the text of the next message box."""
    asked = []

    def click(box):
        asked.append(box.text())
        box.button(button).click()
        then()

    user.will_answer(click, Qt.Key.Key_Shift)
    return asked


@pytest.mark.parametrize("close", [lambda user: user.press("Ctrl+W"), lambda user: user.window.close()])
def test_closing_with_unsaved_edits_asks_first(stranded, close):
    asked = will_click(stranded, BUTTONS.Cancel)
    close(stranded)
    assert "could not be saved" in asked[0]
    assert stranded.window.isVisible() and len(stranded.session.review.done) == 1
    will_click(stranded, BUTTONS.Discard)
    close(stranded)
    assert stranded.workspace is None


def test_where_rescued_edits_went_outlasts_the_record(stranded, record, tmp_path, user_folder):
    stranded.will_pick_folder(tmp_path / "stick")
    will_click(stranded, BUTTONS.Save)
    stranded.press("Ctrl+W")
    (rescued,) = (tmp_path / "stick").iterdir()
    assert stranded.workspace is None
    assert str(rescued) in stranded.messages and f"copy the file to {user_folder / 'reviews'}" in stranded.messages
    (user_folder / "reviews").unlink()
    shutil.copytree(rescued.parent, user_folder / "reviews")
    assert steps(record) == 1


def test_quitting_says_where_rescued_edits_went(stranded, tmp_path):
    told = []
    stranded.will_pick_folder(tmp_path / "stick")
    will_click(stranded, BUTTONS.Save, then=lambda: told.append(will_click(stranded, BUTTONS.Ok)))
    stranded.window.close()
    assert str(tmp_path / "stick") in told[0][0]


def test_each_opening_says_that_colleagues_will_not_see_the_edits(user, record):
    with read_only(record.path.parent):
        for _ in range(2):
            user.open(record.path)
            assert "Colleagues will not see" in user.messages
            user.press("Ctrl+W")
            assert "Colleagues" not in user.messages


def test_the_worklist_and_its_export_name_a_forked_review(user, record, tmp_path):
    mine = forked(record)
    user.window.worklist.load([record.path], {}, "")
    user.wait()
    item = user.window.worklist.list.topLevelItem(0)
    assert str(mine) in item.toolTip(0) and not item.icon(0).isNull()
    user.will_pick(tmp_path / "counts.csv")
    user.choose("export_folder_counts")
    user.wait()
    assert f"not shown or counted: {mine}" in user.messages


def test_closing_asks_when_only_a_verdict_on_an_event_is_unsaved(reviewer, user_folder):
    (user_folder / "reviews").write_text("not a folder")
    fill_disk(reviewer.session.review)
    reviewer.session.do(judge_event(reviewer.session.state, EventKey("Pause" * 2000, 250, 750, 1.0), REJECTED))
    asked = will_click(reviewer, BUTTONS.Discard)
    reviewer.press("Ctrl+W")
    assert "could not be saved" in asked[0]
