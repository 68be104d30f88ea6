"""Templates, with the mouse and the keyboard."""

import shutil

import numpy as np
import pytest
from PyQt6.QtCore import QSize, Qt
from PyQt6.QtTest import QTest

from ecgview import open_record
from ecgview.analysis.shapes import ShapeGroups
from ecgview.beats import BeatLabels
from ecgview.review.model.marks import DIRECT, PROPAGATED
from ecgview.ui.panels.holter.beat_tiles import BeatTiles
from tests.reviews import open_known
from tests.signals import ecg, write_wfdb
from tests.ui.commands.test_beats import labels, pick
from tests.ui.user import LEFT, PLAIN

SECONDS, ODD = 240, 77
INVERTED = np.arange(2, SECONDS, 4)
SUGGESTED = "".join("V" if beat in (2, 6, 10) else "N" for beat in range(SECONDS))


@pytest.fixture
def panel(user, tmp_path):
    """Every fourth beat is upside down, but only three of those are labelled V. One of the others is too tall."""
    beats = ecg(seconds=SECONDS).reshape(SECONDS, -1)
    beats[INVERTED] *= -1
    beats[ODD] *= 1.3
    record = open_record(write_wfdb(tmp_path, [beats.ravel()] * 2))
    with open_known(record) as review:
        suggested = BeatLabels.of(250 + 500 * np.arange(SECONDS), list(SUGGESTED), 0.9)
        for chunk in range(len(review.state.chunks)):
            review.add_labels(1, chunk, suggested.between(*review.state.chunks.bounds(chunk)))
    user.open(record.path)
    user.press("Shift+S")
    user.wait()
    return user.workspace.details.views["Shapes"]


def listed(panel):
    return [(group.label, len(group.members)) for group in panel.groups]


def click(user, tiles, index, modifiers=PLAIN):
    QTest.mouseClick(tiles.area, LEFT, modifiers, tiles.rect_of(index).center())
    user.qtbot.wait(1)


def press(user, *keys):
    for key in keys:
        user.press(key)
        user.wait()


def look(user, panel):
    """Until every tile on screen is drawn."""
    shown = panel.members["at"][panel.member_tiles.on_screen].tolist()
    user.qtbot.waitUntil(lambda: panel._seen >= {*shown})
    return shown


def test_a_group_is_relabelled_in_one_step_and_only_the_beats_on_screen_count_as_seen(user, panel, monkeypatch):
    assert listed(panel) == [("V", 3), ("N", 180), ("N", 57)]
    monkeypatch.delattr(ShapeGroups, "assign")  # no beat is sorted twice
    click(user, panel.group_tiles, 2)
    shown = look(user, panel)
    press(user, "V")
    assert labels(user) == "NNVN" * 60 and listed(panel) == [("V", 60), ("N", 180)]
    settled = user.session.review.done[-1].edit.labels
    assert settled["at"][settled["edited"] == DIRECT].tolist() == sorted(shown)
    assert (settled["edited"] == PROPAGATED).sum() == 57 - len(shown) > 0
    press(user, "Ctrl+Z")
    assert labels(user) == SUGGESTED and listed(panel) == [("V", 3), ("N", 180), ("N", 57)]


def test_confirming_a_group_counts_no_beat_that_was_not_shown(user, panel):
    click(user, panel.group_tiles, 1)
    shown = look(user, panel)
    user.push("N", panel)
    user.wait()
    assert user.workspace.counts.beats.texts(1)[0] == str(len(shown)) != "180"


def test_the_least_typical_member_comes_first_and_picked_ones_are_relabelled(user, panel):
    click(user, panel.group_tiles, 1)
    click(user, panel.member_tiles, 0)
    assert user.session.beat == 250 + 500 * ODD and user.session.page.start < user.session.beat < user.session.page.stop
    click(user, panel.member_tiles, 2, Qt.KeyboardModifier.ControlModifier)
    click(user, panel.member_tiles, 4, Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.ShiftModifier)
    picked = sorted(panel.members["at"][[0, 2, 3, 4]] // 500)
    pick(user, "O", "A ")
    user.wait()
    assert [beat for beat, label in enumerate(labels(user)) if label == "A"] == picked
    press(user, "V")
    assert labels(user).count("V") == 3 and "Pick some beats" in user.messages


def test_the_keyboard_alone_marks_members_and_groups_as_artefact(user, panel):
    press(user, "Right", "Right", "Right", "Tab", "Shift+Right", "Ctrl+Right", "Ctrl+Right", "Space")
    gone = panel.members["at"][[0, 1, 3]]
    press(user, "Del")
    assert listed(panel)[2] == ("N", 54) and not np.isin(gone, user.session.global_beats(0, 500 * SECONDS).at).any()
    press(user, "Tab", "Del")
    assert listed(panel) == [("V", 3), ("N", 180)] and len(labels(user)) == 183
    press(user, "Ctrl+Z", "Ctrl+Z")
    assert labels(user) == SUGGESTED


def test_a_label_given_by_eye_outlasts_a_verdict_on_its_group_but_a_propagated_one_does_not(user, panel):
    press(user, "End", "Tab", "End")
    look(user, panel)
    kept = int(panel.members["at"][-1]) // 500
    press(user, "N", "Tab", "Left", "Right")
    assert 250 + 500 * kept not in look(user, panel)
    user.push("Q")
    user.wait()
    assert labels(user)[kept] == "N" and labels(user).count("Q") == 56 and "not on screen: 1" in user.messages
    click(user, panel.group_tiles, 1)
    look(user, panel)
    press(user, "S")
    assert labels(user).count("S") == 56


def test_the_key_that_opens_the_panel_closes_it_and_edits_on_the_paper_are_followed(user, panel):
    press(user, "Shift+S")
    assert not panel.isVisible() and user.view.hasFocus() and labels(user) == SUGGESTED
    press(user, "Shift+S", "Right", "Esc", "Home", "Y", "S")
    assert listed(panel) == [("V", 3), ("S", 1), ("N", 179), ("N", 57)]


def test_quick_verdicts_are_all_carried_out(user, panel):
    user.press("Right")
    user.push("Q")
    user.press("Right", "S")
    user.wait()
    assert listed(panel) == [("S", 180), ("Q", 3), ("N", 57)]


def test_a_real_record_is_grouped_while_it_is_detected(user, data, tmp_path, monkeypatch):
    for file in (data / "mitdb").glob("119.*"):
        shutil.copy(file, tmp_path)
    user.open(tmp_path / "119.hea")
    monkeypatch.delattr(ShapeGroups, "assign")
    press(user, "Shift+S")
    groups = user.workspace.details.views["Shapes"].groups
    largest = [max(len(group.members) for group in groups if group.label == label) for label in "NV"]
    assert largest == pytest.approx([1543, 444], rel=0.1)


def test_the_paper_follows_to_the_next_group_after_a_verdict(user, panel):
    click(user, panel.group_tiles, 0)
    press(user, "Del")
    user.qtbot.waitUntil(lambda: panel.chosen.label == "N")
    assert user.session.page.start <= panel.members["at"][-1] < user.session.page.stop


def test_a_rare_tall_beat_fits_its_tile_and_the_paper(user, tmp_path):
    beats = ecg(100, 1200).reshape(1200, -1)
    beats[[33, 433]] *= 4
    with open_known(record := open_record(write_wfdb(tmp_path, [beats.ravel()] * 2, 100))) as review:
        suggested = BeatLabels.of(50 + 100 * np.arange(1200), np.where(np.arange(1200) % 400 == 33, "V", "N"), 0.9)
        for chunk in range(len(review.state.chunks)):
            review.add_labels(1, chunk, suggested.between(*review.state.chunks.bounds(chunk)))
    user.open(record.path)
    page = user.session.page
    assert all(row.baseline - 4.8 * page.px_per_mv >= row.top for row in page.panels)
    tile = BeatTiles(user.session, ["II"], 0.25, 0.45, user.window)._drawn(np.array([3350]), QSize(90, 90)).toImage()
    inked = [y for y in range(90) for x in range(90) if tile.pixelColor(x, y).lightness() < 150]
    assert 0 < min(inked) < 15
