"""Files as each format version wrote them. They must open whole for ever: add to them, and never replace one."""

import csv
import hashlib
import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from ecgview import open_record
from ecgview.export.writers import WRITERS, Snapshot
from ecgview.review.editing import operations
from ecgview.review.model.counts import count
from ecgview.review.results.holter import read_holter
from ecgview.review.review import Review
from ecgview.review.sets import beat_labels
from ecgview.review.storage.signal_settings import open_as_reviewed
from ecgview.review.storage.store import FORMAT_VERSION
from ecgview.waves import Region
from tests.reviews import rows, true_waves

RELEASED = Path(__file__).with_name("released")


def sawtooth(folder):
    """The recording that the files belong to: 130 s of two leads at 100 Hz."""
    (np.arange(26_000) % 200).astype("<i2").tofile(folder / "saw.dat")
    (folder / "saw.hea").write_text("saw 2 100\nsaw.dat 16 200 16 0 0 0 0 II\nsaw.dat 16 200 16 0 0 0 0 V5\n")
    return open_record(folder / "saw.hea")


def test_the_current_version_has_a_file():
    assert list(RELEASED.glob(f"*.v{FORMAT_VERSION}.ecgreview"))


def test_version_1_opens_whole(tmp_path):
    shutil.copy(next(RELEASED.glob("*.v1.ecgreview")), tmp_path)
    with Review.open(sawtooth(tmp_path), name="v1") as review:
        state = review.state
        assert (state.run.detector, len(rows(state)), review.tolerance_ms) == ("other", 780, (10, 20, 30))
        assert count(state, review.tolerance_ms).table.tolist() == [[4, 0, 1, 1], [4, 0, 0, 1], [4, 1, 1, 0]]
        assert [mark.note for mark in state.marks_in(0) if mark.note] == ["Größe?"]
        assert (len(review.log), review.log[0].reviewer, review.redo().action) == (11, "tester", "delete")
        while review.undo():
            pass
        assert (review.state.run.detector, len(rows(review.state))) == ("known", 780)


def exported(review, name, folder):
    WRITERS[name](path := folder / f"{name}.csv", Snapshot.of(review))
    with path.open(newline="", encoding="utf-8") as stream:
        return list(csv.reader(stream))


def digest(table):
    return hashlib.sha256(json.dumps(table).encode()).hexdigest()[:12]


def test_every_step_of_a_version_1_history_has_the_waves_and_verdicts_that_its_release_exported(tmp_path):
    """Forty random gestures around a seam, over three detectors. The JSON has what that release gave at each undo."""
    shutil.copy(next(RELEASED.glob("*.v1-history.ecgreview")), tmp_path)
    expected, steps = json.loads((RELEASED / "v1-history.json").read_text()), []
    with Review.open(sawtooth(tmp_path), name="v1-history") as review:
        assert digest([row[:18] for row in exported(review, "audit", tmp_path)]) == expected["audit"]
        while review.redo():
            pass
        for _ in expected["steps"]:
            counts, waves = count(review.state, review.tolerance_ms), exported(review, "csv", tmp_path)
            steps.append([review.state.run.detector, counts.table.tolist(), digest(sorted(row[:10] for row in waves))])
            review.undo()
        assert steps == expected["steps"] and not review.done


def test_a_version_1_file_keeps_its_version_until_it_is_edited_and_then_holds_both_kinds_of_step(tmp_path):
    path, record = Path(shutil.copy(next(RELEASED.glob("*.v1.ecgreview")), tmp_path)), sawtooth(tmp_path)
    Review.open(record, name="v1").close()
    assert path.read_bytes()[63] == 1  # the last byte of SQLite's user_version
    with Review.open(record, name="v1") as review:
        review.do(operations.delete(review.state, [review.state.whole().ids[100]]))
        expected = rows(review.state)
    assert path.read_bytes()[63] == FORMAT_VERSION
    with Review.read(record, "v1") as review:
        assert (rows(review.state), len(expected), len(review.log)) == (expected, 779, 12)


def test_version_2_opens_whole(tmp_path):
    shutil.copy(next(RELEASED.glob("*.v2.ecgreview")), tmp_path)
    with Review.open(sawtooth(tmp_path), name="v2") as review:
        state = review.state
        assert (state.run.detector, len(rows(state)), state.unreadable) == ("other", 780, [Region(0, 45)])
        assert count(state, review.tolerance_ms).table.tolist() == [[3, 0, 1, 1], [4, 0, 0, 0], [4, 1, 0, 0]]
        assert [mark.note for mark in state.marks_in(0) if mark.note] == ["Größe?"]
        assert (review.log[0].reviewer, review.redo().action) == ("tester", "delete")
        while review.undo():
            pass
        assert (review.state.run.detector, rows(review.state)) == ("known", list(true_waves(review.record)))


def test_version_2_keeps_beats_rhythms_and_verdicts_on_events(tmp_path):
    shutil.copy(next(RELEASED.glob("*.v2-beats.ecgreview")), tmp_path)
    with Review.open(sawtooth(tmp_path), name="v2-beats") as review:
        labels = beat_labels(review.state)
        assert ("".join(labels.symbol[:8]), len(labels)) == ("NVVNANNN", 129)
        assert [span for span in labels.rhythms if span.name != "N"] == [(2000, 3000, "AFL"), (12_000, 13_000, "AFIB")]
        events = read_holter(review.state, review.record).events
        assert [(item.event.kind, *item[1:]) for item in events if item.said] == [("couplet", "confirmed", True)]
        while review.undo():
            pass
        assert "".join(beat_labels(review.state).symbol) == "NVV" + "N" * 127


@pytest.mark.parametrize(("name", "tolerance"), [("v2-settings", (15, 25, 35)), ("v3", (25, 20, 35))])
def test_verdicts_thresholds_and_renamed_leads_open_whole_before_and_after_an_edit(tmp_path, name, tolerance):
    """Channel II was called V5, and V5 was called V4R."""
    shutil.copy(next(RELEASED.glob(f"*.{name}.ecgreview")), tmp_path)
    plain = sawtooth(tmp_path)
    for _ in range(2):
        renamed, overrides = open_as_reviewed(plain.path, {}, name)
        assert renamed.leads == ("V5", "V4R")
        for record, lead in ((plain, "II"), (renamed, "V5")):
            with Review.read(record, name) as review:
                assert [wave.lead for wave in rows(review.state) if wave.offset == 95] == [lead]
                assert (review.tolerance_ms, review.decisions.thresholds.pause_s) == (tolerance, 1.5)
                assert review.decisions.rejected_events[0][:3] == ("pause", 250, 450)
                assert count(review.state, tolerance).table.tolist() == [[0] * 4, [0, 0, 0, 2], [0, 1, 0, 0]]
        with Review.open(renamed, name=name) as review:
            steps = len(review.log)
            review.note_signal_settings(overrides)
            assert len(review.log) == steps and len(review.undone) == 1
            assert review.redo() and review.undo() and review.file.unsaved == ""
    assert ["start", "signal"] in [[row[4], row[7]] for row in exported(review, "audit", tmp_path)]
