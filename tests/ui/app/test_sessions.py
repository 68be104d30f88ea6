"""Worklists, notes, the audit trail and several reviewers."""

import os
import shutil

from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QComboBox, QFileDialog, QLineEdit

from ecgview import open_record
from ecgview.review.editing import beats
from ecgview.review.editing import operations as ops
from ecgview.review.review import Review
from ecgview.review.storage.signal_settings import open_as_reviewed
from ecgview.ui.commands import exports
from ecgview.waves import OFFSET, PEAK, Region
from tests.cli.test_cli import read_csv, run
from tests.review.editing.test_beats import labels, pick, suggest
from tests.reviews import add_run, open_known, rows, true_waves, wave_id
from tests.signals import ecg, write_wfdb


def test_a_worklist_is_reviewed_with_one_key_while_the_next_record_is_detected(user, tmp_path):
    for number in (1, 2, 10):
        write_wfdb(tmp_path, ecg() * (1 + number / 10), name=f"r{number}")
    (tmp_path / "r3.hea").write_text("broken")
    user.will_pick_folder(tmp_path)
    user.press("Ctrl+Shift+O")
    user.wait()
    worklist = user.window.worklist
    assert [worklist.status_of(path) for path in worklist.paths] == ["to do", "to do", "unreadable", "to do"]
    user.press("Space", "Space")
    assert user.session.record.name == "r2" and not user.workspace.detection.running
    user.press("Space", "Space")
    user.wait()
    assert user.session.record.name == "r10" and "2 of 4 done" in worklist.totals.text()
    assert "QRS 20 of 20" in worklist.totals.text()
    user.will_pick(tmp_path / "counts.csv")
    user.choose("export_folder_counts")
    user.wait()
    assert [row["QRS_tot"] for row in read_csv(tmp_path / "counts.csv")] == ["10", "10", "0", "20", ""]
    user.click(worklist.list.visualItemRect(worklist.list.topLevelItem(0)).center(), worklist.list.viewport())
    assert user.session.record.name == "r1"


def test_a_note_reviews_nothing_and_the_audit_trail_keeps_every_step(reviewer, tmp_path):
    reviewer.click(reviewer.marker("II", "T", 0, PEAK))
    reviewer.will_answer(lambda dialog: QTest.keyClicks(dialog.findChild(QLineEdit), "=U wave?"))
    reviewer.press("F2")
    assert reviewer.counts == [[0] * 4] * 3 and "=U wave?" in reviewer.window.status.readout.text()
    reviewer.drag(reviewer.marker("II", "T", 0, OFFSET), (6, 0))
    reviewer.wait()
    reviewer.press("A", "Ctrl+Z")
    assert run("export", reviewer.session.record.path, "--format", "audit", "-o", tmp_path / "audit.csv") == 0
    note, move, *spread, undo = read_csv(tmp_path / "audit.csv")
    assert (note["note"], move["from_offset"], move["to_offset"], move["edit"]) == ("'=U wave?", "430", "460", "direct")
    assert [row["edit"] for row in spread] == ["propagated"] * 9 and undo["operation"] == "undo"
    assert move["reviewer"] == reviewer.session.review.reviewer and move["time"] < undo["time"]


def test_an_independent_review_shows_nobody_elses_edits(reviewer):
    reviewer.press("Space")
    reviewer.will_answer(lambda dialog: dialog.findChild(QComboBox).setEditText("B/2"))
    reviewer.choose("independent")
    reviewer.wait()
    assert reviewer.counts == [[0] * 4] * 3 and "review by B/2" in reviewer.window.windowTitle()


def test_a_third_reviewer_settles_two_reviews(user, record):
    for name, t_offset, deleted in (("A", 460, [1, 2]), ("B", 420, [2])):
        with open_known(record, name=name) as review:
            state = review.state
            review.do(ops.move(state, wave_id(state, "II", "T", 0), OFFSET, t_offset))
            review.do(ops.move(state, wave_id(state, "V5", "T", 8), OFFSET, 4480))
            review.do(ops.delete(state, [wave_id(state, "II", "P", beat) for beat in deleted]))
            review.do(ops.accept(state, [Region(0, 5000)]))
    open_known(record).close()
    user.open(record.path)
    user.workspace.show_panel("Compare")
    for box, text in ((user.workspace.compare.reference, "Review by A"), (user.workspace.compare.test, "Review by B")):
        box.activated.emit(box.findText(text))
    user.wait()
    assert user.workspace.compare.rates.texts(2) == ["97.30", "100.00", "100.00"]
    user.push("Take agreed")
    user.wait()
    user.press("D", "]", "[")
    waves = rows(user.session.state)
    assert (user.wave("II", "T", 0).offset, user.wave("V5", "T", 8).offset, len(waves)) == (420, 4480, 58)
    assert user.counts == [[18, 0, 0, 2], [20, 0, 0, 0], [19, 1, 0, 0]]


def test_an_independent_review_is_signed_by_its_reviewer_and_is_offered_no_other(
    user, record, tmp_path, capsys, monkeypatch
):
    with open_known(record, name="bob") as review:
        review.do(ops.accept(review.state, [Region(0, 5000)]))
    assert run("export", record.path, "--review", "bob", "-o", tmp_path / "rec-waves.csv") == 0
    assert run("export", record.path, "--review", "bob", "--format", "wfdb", "-o", tmp_path / "rec.bob") == 0
    os.utime(shutil.copy(tmp_path / "rec.bob", tmp_path / "rec.atr"), (0, 0))
    open_known(record, name="alice").close()
    user.window.review_name = "alice"
    user.open(record.path)
    user.press("Space")
    assert user.workspace.live_comparison.beside == ["atr"]
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda parent, title, suggested, kinds: (suggested, ""))
    for kind in ("wfdb", "wfdb-beats"):
        exports.export(user.workspace, kind)
        user.wait()
    assert {path.name for path in tmp_path.glob("rec.*_alice")} == {"rec.waves_alice", "rec.beats_alice"}
    assert run("export", record.path, "--review", "alice", "--format", "audit", "-o", tmp_path / "audit.csv") == 0
    assert {row["reviewer"] for row in read_csv(tmp_path / "audit.csv")} == {"alice"}
    for words, reviewer, note in ((["--review", "alice"], "alice", ""), ([], "", "reviews by alice, bob")):
        assert run("counts", record.path, *words, "-o", tmp_path / "counts.csv") == 0
        row = read_csv(tmp_path / "counts.csv")[0]
        assert row["reviewer"] == reviewer and note in row["note"] and "Not reviewed" not in row["note"]


def test_a_disputed_label_is_offered_with_both_sides_on_the_paper(user, record):
    for name, label, t_offset in (("A", "V", 460), ("B", "S", 430)):
        with open_known(record, name=name) as review:
            suggest(review, "N" * 10)
            review.do(beats.relabel(pick(review, 0), label))
            review.do(ops.move(review.state, wave_id(review.state, "II", "T", 0), OFFSET, t_offset))
            review.do(beats.accept_with_labels(review.state, [Region(0, 5000, record.leads)]))
    open_known(record).close()
    user.open(record.path)
    user.workspace.live_comparison.choose(reference="Review by A", test="Review by B")
    user.wait()
    user.choose("take_agreed")
    user.wait()
    user.press("D")
    scene = user.view.shown
    assert "Review by A: V" in user.session.hint and "Review by B: S" in user.session.hint
    assert [row.labels.symbol[0] for row in scene.beat_rows] == ["N", "V", "S"]
    assert [each.view.waves.select("II", 2).row(0).offset for each in scene.overlays] == [460, 430]
    user.press("]", "[")
    assert labels(user.session.review) == "S" + "N" * 9 and "All are settled" in user.messages


def test_a_new_review_takes_what_another_began_with_but_not_its_later_judgement(user, record):
    with Review.open(open_record(record.path, gain=500), name="alice") as review:
        review.note_signal_settings({"gain": 500})
        add_run(review, true_waves(record))
        review.note_signal_settings({"gain": 500, "names": ["V5", "II"]})
    assert [open_as_reviewed(record.path, {}, name)[1] for name in ("bob", "")] == [{"gain": 500}] * 2
    user.window.review_name = "bob"
    user.open(record.path)
    assert "begins with these signal settings: gain 500." in user.messages


def test_another_rate_and_the_detection_that_it_brings_are_one_undo(user, header):
    user.open(header)

    def halve(dialog):
        dialog.fs.setText("250")
        user.qtbot.waitUntil(lambda: dialog.result_record is not None)

    user.will_answer(halve)
    user.choose("signal_settings")
    user.wait()
    for key, fs in (("Ctrl+Z", 500), ("Ctrl+Shift+Z", 250)):
        user.press(key)
        user.wait()
        assert (user.session.record.fs, user.session.state.run.fs) == (fs, fs)
