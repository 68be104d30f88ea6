"""The worklist's figures and order."""

import pytest
from PyQt6.QtCore import QEvent, QPoint, Qt
from PyQt6.QtGui import QKeyEvent
from PyQt6.QtWidgets import QApplication

from ecgview import open_record
from ecgview.waves import Waves
from tests.cli.test_cli import read_csv, run
from tests.cli.test_measure import lengthen_qt
from tests.reviews import open_known, true_waves
from tests.signals import ecg, fibrillation, write_wfdb
from tests.ui.printing.test_report import texts

NAME, RATE, QTC, DOUBT = 0, 2, 3, 4


@pytest.fixture
def folder(user, tmp_path):
    """Opened as a worklist. The detector was unsure of the waves of `d`."""
    for name, rr, confidence in (("a", 1.0, 1), ("b", 0.8, 1), ("d", 1.2, 0.1)):
        record = open_record(write_wfdb(tmp_path, ecg(rr=rr), name=name))
        waves = Waves.from_rows(wave._replace(confidence=confidence) for wave in true_waves(record, rr))
        open_known(record, waves).close()
    for command in ("measure", "beats", "detect"):
        assert run(command, tmp_path / "a.hea", "-o", tmp_path / f"{command}.csv") == 0
    (tmp_path / "c.hea").write_text("broken")
    (tmp_path / "patients.csv").write_text("name,age\na,61\nb,47\n")
    (tmp_path / "e.csv").write_text("II\n" + "\n".join(f"{value:.3f}" for value in ecg()))
    user.window.open(tmp_path)
    user.wait()
    return tmp_path


def column(user, index):
    rows = user.window.worklist.list
    return [rows.topLevelItem(row).text(index) for row in range(rows.topLevelItemCount())]


def click_title(user, index):
    header = user.window.worklist.list.header()
    user.click(QPoint(header.sectionViewportPosition(index) + header.sectionSize(index) // 2, 8), header.viewport())


def test_only_recordings_are_listed_with_figures_that_follow_edits_and_match_the_command(user, folder):
    assert column(user, NAME) == ["a", "b", "c", "d", "e"] and "patients.csv" in user.messages
    assert column(user, RATE) == ["60", "75", "", "50", ""]
    assert column(user, QTC) == ["400", "431", "", "376", ""]
    lengthen_qt(user.session, 25)
    user.wait()
    assert column(user, QTC)[0] == "450"
    user.will_pick(table := folder / "window.csv")
    user.choose("export_folder_measurements")
    user.wait()
    assert run("measure", folder, "-o", folder / "command.csv") == 2
    assert [row for row in read_csv(table) if row["beats"]] == read_csv(folder / "command.csv")


def test_sorting_leaves_records_without_figures_last_and_a_row_opens_its_own_record(user, folder):
    click_title(user, RATE)
    assert column(user, NAME) == ["b", "a", "d", "c", "e"]
    click_title(user, RATE)
    assert column(user, NAME) == ["d", "a", "b", "c", "e"]
    click_title(user, NAME)
    assert column(user, NAME) == ["a", "b", "c", "d", "e"]
    user.press("Shift+F8")
    assert column(user, NAME)[0] == "d" and int(column(user, DOUBT)[0]) > int(column(user, DOUBT)[1])
    rows = user.window.worklist.list
    user.click(rows.visualItemRect(rows.topLevelItem(0)).center(), rows.viewport())
    user.wait()
    assert user.session.record.name == "d"


def test_the_doubt_of_a_record_falls_even_if_the_next_is_opened_at_once(user, folder):
    user.window.open_listed(folder / "d.hea")
    user.wait()
    assert int(column(user, DOUBT)[3]) > 0
    user.press("Space")
    user.window.open_listed(folder / "a.hea")
    user.press("Space")
    user.wait()
    assert column(user, DOUBT)[3] == "0"


def test_a_key_that_is_held_down_accepts_one_page(user, folder):
    user.press("Space")
    for _ in range(20):
        user.wait()
        user.look()
        user.repeat(Qt.Key.Key_Space)
        assert user.session.record.name == "a"
    assert column(user, 1)[:2] == ["done", "to do"]


def test_a_page_that_was_never_on_screen_is_not_accepted(user, folder):
    user.press("Space", "Space")
    user.press("Space", looking=False)
    assert user.session.record.name == "b" and not user.session.review.log and "not on screen" in user.messages
    user.wait()
    user.press("1", "4", looking=False)
    user.look()
    user.press("1", "Space", looking=False)
    assert not user.session.review.log


def test_a_grave_finding_in_ten_seconds_is_told_in_the_list_the_window_and_the_report(user, tmp_path):
    signal = ecg()
    signal[1500:] = fibrillation(3500, 500)
    for name, samples in (("a", ecg()), ("b", signal)):
        write_wfdb(tmp_path, samples, name=name)
    user.window.open(tmp_path)
    user.wait()
    assert [user.window.worklist.list.topLevelItem(row).text(5) for row in (0, 1)] == ["", "⚠ VF"]
    user.window.open_listed(tmp_path / "b.hea")
    user.wait()
    bar = user.workspace.grave_bar
    assert bar.isVisible() and bar.findings.text().startswith("⚠ Possible ventricular fibrillation, ")
    assert run("export", tmp_path / "b.hea", "--format", "pdf", "-o", tmp_path / "b.pdf") == 0
    assert "Grave findings Possible ventricular fibrillation, " in texts(tmp_path / "b.pdf")[0]


def test_a_held_key_is_known_by_its_time_where_qt_does_not_mark_it(user, folder):
    class Key(QKeyEvent):
        def timestamp(self):
            return self.ms

    def is_taken(kind, ms):
        event = Key(kind, Qt.Key.Key_Space, Qt.KeyboardModifier.NoModifier)
        event.ms = ms
        event.ignore()
        QApplication.sendEvent(user.window.windowHandle(), event)
        return event.isAccepted()

    is_taken(QEvent.Type.KeyRelease, 500)
    assert is_taken(QEvent.Type.ShortcutOverride, 500) and not is_taken(QEvent.Type.ShortcutOverride, 620)
