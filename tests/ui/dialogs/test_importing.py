import zipfile

import numpy as np
import pytest
from PyQt6.QtCore import QPoint, Qt
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication, QLabel

from ecgview.review.storage.signal_settings import open_as_reviewed
from tests.cli.test_cli import run
from tests.formats.arrays import writers
from tests.signals import ecg

ONE, MS = ecg(), np.arange(5000) * 2.0
LEFT = Qt.MouseButton.LeftButton


def pick(user, box, text):
    assert box.isVisible() and box.isEnabled() and box.findText(text) > 0
    while box.currentText() != text:
        QTest.keyClick(box, Qt.Key.Key_Down if box.currentIndex() < box.findText(text) else Qt.Key.Key_Up)


def settled(user, dialog):
    user.qtbot.waitUntil(lambda: dialog.result_record is not None)


def click_cell(channels, row, column):
    cell = channels.visualItemRect(channels.item(row, column))
    QTest.mouseClick(channels.viewport(), LEFT, pos=QPoint(cell.left() + 10, cell.center().y()))


@pytest.fixture
def study(tmp_path):
    return writers.matlab5(tmp_path / "study", {"rest": np.c_[ONE, ONE], "effort": np.array([ONE, 2 * ONE, MS])})


def test_every_choice_is_made_in_the_dialog_and_remembered(user, study):
    def answer(dialog):
        choices, channels = dialog.choices, dialog.channels
        assert "the sheet or variable" in dialog.remarks.text() and choices.rows.columnCount() == 2
        pick(user, choices.table, "effort")
        user.qtbot.waitUntil(lambda: choices.rows.rowCount() == 3)
        assert choices.rows.item(2, 1).text() == "2" and "rows" in choices.direction.currentText()
        pick(user, choices.time_column, "3")
        pick(user, choices.time_unit, "Milliseconds")
        pick(user, dialog.unit, "mV")
        settled(user, dialog)
        click_cell(channels, 0, 0)
        click_cell(channels, 1, 1)
        QTest.keyClick(channels, "V")
        editor = channels.indexWidget(channels.currentIndex())
        QTest.keyClick(editor, "5")
        QTest.keyClick(editor, Qt.Key.Key_Return)
        QApplication.processEvents()
        settled(user, dialog)
        assert dialog.preview.record.leads == ("V5",)
        assert dialog.minimumSizeHint().width() < 1366 and dialog.minimumSizeHint().height() < 680

    user.will_answer(answer)
    user.open(study)
    user.press("Space", "Ctrl+W")
    user.open(study)
    record = user.session.record
    assert (record.fs, record.leads, record.read().max()) == (500, ("V5",), pytest.approx(2.4, abs=0.02))
    assert user.counts[1][0] == 10


@pytest.mark.parametrize("kind", ["text", "excel"])
def test_a_table_shows_its_first_rows_and_takes_a_unit_of_time(user, tmp_path, kind):
    rows, path = [("Clock", "II (mV)"), *zip(MS, ONE.round(3), strict=True)], tmp_path / "rec.csv"
    path.write_text("".join(f"{time},{value}\n" for time, value in rows))

    def answer(dialog):
        assert dialog.choices.rows.isVisible() and dialog.choices.rows.item(0, 1).text() == "II (mV)"
        assert "1: Clock" in dialog.choices.time_column.currentText()
        pick(user, dialog.choices.time_unit, "Milliseconds")
        settled(user, dialog)

    user.will_answer(answer)
    user.open(path if kind == "text" else writers.excel(path, {"s": rows}))
    assert user.session.record.fs == 500


def test_another_variable_has_a_review_of_its_own(user, tmp_path):
    path = writers.npz(tmp_path / "two", {"a": np.c_[ONE, ONE], "b": np.c_[ONE, ONE], "fs": 500, "units": "mV"})

    def switch_to(name):
        user.will_answer(lambda dialog: (pick(user, dialog.choices.table, name), settled(user, dialog)))

    switch_to("a")
    user.open(path)
    user.press("Space")
    for name, correct in (("b", 0), ("a", 20)):
        switch_to(name)
        user.choose("signal_settings")
        user.wait()
        assert (user.session.record.table.name, user.counts[1][0]) == (name, correct)


def test_each_choice_has_a_flag(study, capsys):
    flags = "--table effort --direction rows --time-column 3 --time-unit ms --unit mV --channels ECG2 --names V5"
    assert run("info", study, *flags.split()) == 0
    printed = capsys.readouterr().out
    assert "500 Hz" in printed and "V5" in printed


def test_the_answer_goes_to_the_rest_of_the_folder_but_overrides_no_stated_rate(user, tmp_path):
    first, alike, stated, other = (
        writers.npz(tmp_path / name, content)
        for name, content in (
            ("1", {"ecg": ONE}),
            ("2", {"ecg": 2 * ONE}),
            ("3", {"ecg": ONE, "fs": 360}),
            ("4", {"a": ONE, "b": ONE}),
        )
    )

    def answer(dialog):
        QTest.keyClicks(dialog.fs, "500")
        pick(user, dialog.unit, "mV")
        QTest.mouseClick(dialog.for_folder, LEFT, pos=QPoint(8, dialog.for_folder.height() // 2))
        settled(user, dialog)

    user.will_answer(answer)
    user.window.open(tmp_path)
    user.wait()
    assert user.session.record.path == first
    assert "applied to 2 more" in user.messages and "other settings: 4.npz" in user.messages
    assert [user.window.worklist.status_of(path) == "needs settings" for path in (alike, other)] == [False, True]
    assert [open_as_reviewed(path, {})[1] for path in (alike, stated)] == [{"fs": 500, "unit": "mV"}, {"unit": "mV"}]


def test_corrections_stay_with_their_channel_and_a_new_name_can_be_undone(reviewer):
    def rename(dialog):
        for row, name in enumerate(("V5", "V4R")):
            dialog.channels.item(row, 1).setText(name)
        settled(reviewer, dialog)

    reviewer.drag(reviewer.marker("II", "T", 0, 2), (6, 0))
    reviewer.press("Space")
    before = reviewer.counts
    reviewer.will_answer(rename)
    reviewer.choose("signal_settings")
    reviewer.wait()
    assert reviewer.session.options.leads == ("V5", "V4R") and reviewer.counts == before
    assert (reviewer.wave("V5", "T", 0).offset, reviewer.wave("V4R", "T", 0).offset) == (460, 430)
    for key, leads in (("Ctrl+Z", ("II", "V5")), ("Ctrl+Y", ("V5", "V4R"))):
        reviewer.press(key)
        reviewer.wait()
        assert reviewer.session.record.leads == leads and reviewer.counts == before


def test_an_invalid_choice_takes_the_preview_away_and_names_no_flag(user, tmp_path):
    path = tmp_path / "rec.csv"
    path.write_text("t,II (mV)\n" + "".join(f"{time},{value:.3f}\n" for time, value in zip(MS, ONE, strict=True)))

    def answer(dialog):
        assert "Please give the unit of time." in dialog.remarks.text()
        pick(user, dialog.choices.time_column, "2: II")
        user.qtbot.waitUntil(lambda: "backwards" in dialog.remarks.text())
        assert "“Time column” none" in dialog.remarks.text() and "rec.csv" not in dialog.remarks.text()
        assert not dialog.preview.isVisible()
        pick(user, dialog.choices.time_column, "1: t")
        pick(user, dialog.choices.time_unit, "Milliseconds")
        settled(user, dialog)
        assert dialog.preview.isVisible()

    user.will_answer(answer)
    user.open(path)
    assert user.session.record.fs == 500


def test_info_takes_a_remembered_answer_only_where_it_needs_one(user, tmp_path, capsys):
    asks = writers.npz(tmp_path / "asks", {"ecg": ONE, "units": "mV"})
    states = writers.npz(tmp_path / "states", {"ecg": ONE, "fs": 400})

    def answer(dialog):
        QTest.keyClicks(dialog.fs, "500")
        pick(user, dialog.unit, "mV")
        settled(user, dialog)

    for path, printed in ((asks, "500 Hz"), (states, "400 Hz")):
        user.will_answer(answer)
        user.open(path)
        user.press("Space", "Ctrl+W")
        assert run("info", path) == 0 and printed in capsys.readouterr().out


def test_a_zip_asks_for_the_recording(user, tmp_path):
    with zipfile.ZipFile(tmp_path / "both.zip", "w") as archive:
        for name in ("a.csv", "b.csv"):
            archive.writestr(name, "fs: 500\nII (mV)\n" + "\n".join(map(str, ONE.round(3))))

    def answer(dialog):
        labels = [label.text() for label in dialog.findChildren(QLabel)]
        assert "Re&cording" in labels and not any("variable" in text for text in labels)
        pick(user, dialog.choices.table, "b.csv")
        settled(user, dialog)

    user.will_answer(answer)
    user.open(tmp_path / "both.zip")
    assert user.session.record.table.name == "b.csv"


def test_the_dialog_says_why_it_asks(user, tmp_path):
    path, times = tmp_path / "rec.csv", np.r_[MS[:3000], MS[1000:3000]]
    rows = (f"{time},{200 * value:.0f}\n" for time, value in zip(times, ONE, strict=True))
    path.write_text("fs: 500\nGain: 200\nt (ms),II (mV)\n" + "".join(rows))

    def answer(dialog):
        why = dialog.findings.toPlainText()
        assert "Line 3004: time runs backwards" in why and "'Gain: 200'" in why and "--" not in why
        pick(user, dialog.choices.time_column, "None")
        QTest.keyClicks(dialog.gain, "200")
        settled(user, dialog)
        assert not dialog.findings.toPlainText()

    user.will_answer(answer)
    user.open(path)
    np.testing.assert_allclose(user.session.record.read()[0], ONE, atol=0.003)
