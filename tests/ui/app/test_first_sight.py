"""What a new user meets: the start page, menus, toolbar, search, header and the export dialog."""

import re
import shutil

import pytest
from PyQt6.QtCore import QEvent, Qt
from PyQt6.QtGui import QContextMenuEvent, QKeyEvent
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication, QToolButton

from ecgview.system.folders import resource
from ecgview.ui.dialogs.export import EXPORTS, PICTURES
from ecgview.ui.dialogs.guide import GuideWindow
from ecgview.ui.widgets.banner import without_flags
from ecgview.waves import OFFSET
from tests.cli.test_cli import read_csv
from tests.signals import ecg, write_wfdb
from tests.ui.commands.test_beats import in_row
from tests.ui.user import PLAIN


@pytest.fixture
def folder(user, tmp_path):
    (records := tmp_path / "records").mkdir()
    for number in range(3):
        write_wfdb(records, ecg() * (1 + number / 10), name=f"r{number}")
    user.will_pick_folder(records)
    user.push("Open a folder")
    user.wait()
    return records


def test_the_start_page_opens_a_folder_and_shows_its_progress_afterwards(user, folder):
    assert user.workspace.header.progress.text().endswith("not yet accepted")
    user.look()
    user.push("Accept page")
    user.wait()
    assert user.workspace.header.progress.text() == "✓ Done"
    user.push("Next record")
    user.wait()
    assert user.session.record.name == "r1" and user.window.menus.actions["accept"].iconText() == "Accept page"
    user.press("Ctrl+W")
    recent = user.window.start_page.recent
    rows = {recent.topLevelItem(row).text(0): recent.topLevelItem(row) for row in range(recent.topLevelItemCount())}
    assert (rows["records"].text(1), rows["r0.hea"].text(1)) == ("1 of 3 done", "✓ Done")
    user.click(recent.visualItemRect(rows["r0.hea"]).center(), recent.viewport())
    assert user.session.record.name == "r0"


def test_a_resting_ecg_has_few_menus_and_items(reviewer):
    menus = [top.menu() for top in reviewer.window.menuBar().actions()]
    items = [item.text() for menu in menus for item in menu.actions() if item.isVisible() and not item.isSeparator()]
    assert len(menus) <= 7 and len(items) <= 75 and not {"&Long record", "&Events"} & {*items}


def test_the_search_runs_a_command_and_its_letters_are_not_the_papers(reviewer):
    reviewer.press("Ctrl+F")
    reviewer.type("strip 3")
    QTest.keyClick(reviewer.window.search, Qt.Key.Key_Return)
    reviewer.wait()
    reviewer.activate()
    assert reviewer.session.options.columns == 4 and reviewer.view.hasFocus() and not reviewer.session.review.log


@pytest.mark.parametrize(
    ("typed", "first"),
    [
        ("ventricular", "label_V"),
        ("3x4", "columns_4"),
        ("layout", "columns_1"),
        ("PVC", "label_V"),
        ("print", "export_pdf"),
    ],
)
def test_the_search_puts_the_likeliest_command_first(reviewer, typed, first):
    reviewer.press("Ctrl+F")
    reviewer.type(typed)
    assert reviewer.window.search.found[0] is reviewer.window.menus.actions[first]
    QTest.keyClick(reviewer.window.search, Qt.Key.Key_Escape)


def test_the_context_menu_is_that_of_what_was_clicked(reviewer):
    def offered(place):
        QApplication.sendEvent(reviewer.paper, QContextMenuEvent(QContextMenuEvent.Reason.Mouse, place, place))
        reviewer.window.menus.context.hide()
        return {
            name
            for name, item in reviewer.window.menus.actions.items()
            if item in reviewer.window.menus.context.actions()
        }

    assert {"right", "delete", "align"} <= offered(reviewer.marker("II", "T", 2, OFFSET))
    assert offered(in_row(reviewer, 750)) == {"label_N", "label_S", "label_V", "label_Q", "pick_label", "delete"}


def test_keys_work_on_a_russian_layout(reviewer):
    def press(letter, modifiers=PLAIN):
        event = QKeyEvent(QEvent.Type.KeyPress, ord(letter.upper()), modifiers, letter)
        QApplication.sendEvent(QApplication.focusWidget(), event)
        return reviewer.session.global_beats(700, 800).label[0]

    reviewer.click(in_row(reviewer, 750))
    assert [press("м"), press("я", Qt.KeyboardModifier.ControlModifier)] == ["V", "N"]


def test_common_actions_have_a_key_that_a_mac_laptop_has(user):
    common = "delete add_beat next_doubt accept next_record previous_record page_back page_forward start end next_event"
    for name in [*common.split(), "previous_event", "confirm_event", "reject_event", "undo", "export"]:
        keys = [key.toString() for key in user.window.menus.actions[name].shortcuts()]
        assert any(not re.search(r"F\d|Del$|Ins|Pg|Home|End", key) for key in keys), name


@pytest.mark.parametrize("kind", [kind for kind in EXPORTS if kind not in PICTURES])
def test_each_export_takes_the_whole_folder(user, folder, tmp_path, kind):
    (out := tmp_path / "out").mkdir()
    user.will_pick(out / "table.csv")
    user.will_pick_folder(out)
    user.will_answer(lambda dialog: dialog.kinds[kind].click())
    user.push("Export")
    user.wait()
    assert "of 3 records" in user.messages
    if kind in ("counts", "summary"):
        assert [row["record"] for row in read_csv(out / "table.csv")][:3] == ["r0", "r1", "r2"]
    else:
        assert sorted(path.name for path in out.iterdir()) == [f"r{n}{EXPORTS[kind].ending}" for n in range(3)]


def test_one_click_reads_a_ludb_folder_as_microvolts(user, data, tmp_path):
    for file in (file for name in (1, 10, 11) for file in (data / "ludb").glob(f"{name}.*")):
        shutil.copy(file, tmp_path)
    for file in (data / "mitdb").glob("100.*"):
        shutil.copy(file, tmp_path)
    user.window.open(tmp_path)
    user.wait()
    assert "--" not in user.messages and "Axes" not in user.workspace.header.figures.text()
    user.push("Read as microvolts")
    for _ in range(3):
        user.wait()
        assert not user.session.record.warnings and "Axes" in user.workspace.header.figures.text()
        user.press("Ctrl+Down")
    assert (
        user.session.record.name == "100"
        and not user.window.overrides
        and user.window.worklist.list.topLevelItem(1).text(2)
    )


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("Give the gain with --gain or in File → Signal settings.", "Give the gain in the signal settings."),
        ("Check the rate (--fs), also in File → Signal settings.", "Check the rate in the signal settings."),
        ("a--b.csv: correct it with --fs", "a--b.csv: correct it in the signal settings"),
    ],
)
def test_a_message_names_no_flag(text, shown):
    assert without_flags(text) == shown


def test_accepting_three_by_four_does_not_pass_for_the_whole_record(user):
    user.push("Try the demo")
    user.wait()
    user.press("9", "Space")
    user.wait()
    assert (
        "only 31 % of the record is accepted" in user.messages
        and "31 % accepted" in user.workspace.header.progress.text()
    )
    user.press("Ctrl+Z")
    assert user.session.options.rhythm_lead == "II" and "is accepted" not in user.messages
    user.press("Space")
    user.push("Show every lead whole")
    assert user.session.options.columns == 1


def test_the_guide_opens_with_all_its_pictures(user):
    user.press("F1")
    (guide,) = user.window.findChildren(GuideWindow)
    pictures = re.findall(r"!\[.*?\]\((.*?)\)", resource("guide/README.md").read_text(encoding="utf-8"))
    assert "Glossary" in guide.text.toPlainText() and len(pictures) == guide.text.toHtml().count("<img") > 4
    assert all(resource(f"guide/{name}").is_file() for name in pictures)
    assert 800 < guide.text.document().idealWidth() < 940 and guide.text.document().size().height() > 4000
    guide.close()


def test_a_double_click_on_a_button_is_one_click(reviewer):
    action = reviewer.window.menus.actions["intervals"]
    button = next(each for each in reviewer.window.toolbar.findChildren(QToolButton) if each.defaultAction() is action)
    reviewer.click(button.rect().center(), button)
    QTest.mouseDClick(button, Qt.MouseButton.LeftButton)
    QTest.mouseRelease(button, Qt.MouseButton.LeftButton)
    assert reviewer.workspace.details.is_showing("Intervals")
