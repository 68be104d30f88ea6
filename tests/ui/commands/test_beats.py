"""Beats and rhythms in the window."""

import shutil

import numpy as np
import pytest
from PyQt6.QtCore import QPoint

from ecgview import open_record
from ecgview.beats import BeatLabels, Rhythm
from ecgview.review.model.labelling import rhythms_of
from tests.reviews import open_known, rows
from tests.signals import ecg, write_wfdb


def opened(user, folder, symbols, signal=None, rhythms=(), confidence=0.9):
    """One beat a second, with these suggestions."""
    signal = ecg(seconds=len(symbols)) if signal is None else signal
    record = open_record(write_wfdb(folder, [signal, signal]))
    with open_known(record) as review:
        labels = BeatLabels.of(250 + 500 * np.arange(len(symbols)), list(symbols), confidence, rhythms)
        for chunk in range(len(review.state.chunks)):
            review.add_labels(1, chunk, labels.between(*review.state.chunks.bounds(chunk)))
    user.open(record.path)


def labels(user):
    return "".join(user.session.global_beats(0, user.session.record.n_samples).label)


def in_row(user, sample):
    page = user.session.page
    return QPoint(round(page.x(sample)), round(user.view.shown.beat_rows[0].area(page).center().y()))


def pick(user, key, text):
    user.will_answer(lambda dialog: dialog.setTextValue(next(t for t in dialog.comboBoxItems() if t.startswith(text))))
    user.press(key)


def test_a_detected_record_shows_its_labels_and_intervals(user, header):
    user.open(header)
    row = user.view.shown.beat_rows[0]
    assert "".join(row.labels.symbol) == "N" * 10 and row.rr_ms[1:] == pytest.approx(1000, abs=4)
    user.click(in_row(user, 750))
    assert "suggested by the model" in user.window.status.readout.text()


def test_one_key_labels_the_selected_beat_and_has_no_other_use(user, tmp_path):
    opened(user, tmp_path, "N" * 10)
    user.click(in_row(user, 750))
    user.press("V", "Tab", "S", "Tab")
    user.choose("label_Q")
    user.press(".", "N", "Tab")
    pick(user, "O", "L ")
    assert labels(user) == "NVSQNLNNNN" and not user.workspace.details.is_showing("Shapes")
    assert [user.workspace.counts.beats.texts(row) for row in (0, 1)] == [["5", "1", "1"], ["2", "0", "0"]]
    user.press("Ctrl+Z", "Esc", "S")
    assert labels(user) == "NVSQNNNNNN" and "Select a beat first" in user.messages
    user.click(user.marker("II", "T", 8, 1))
    user.press("V")
    assert labels(user) == "NVSQNNNNVN"


def test_beats_are_deleted_with_their_waves_and_added_by_a_double_click(user, tmp_path):
    opened(user, tmp_path, "N" * 10)
    user.press("Y", "Tab", "Del")
    assert (labels(user), len(rows(user.session.state)), user.session.beat) == ("N" * 9, 54, None)
    user.double_click(in_row(user, 755))
    user.press("V")
    assert (labels(user), user.session.beat, len(rows(user.session.state))) == ("NV" + "N" * 8, 750, 56)


def test_rhythms_are_added_dragged_and_deleted(user, tmp_path):
    opened(user, tmp_path, "N" * 10, rhythms=[Rhythm(0, 5000, "N")])
    user.drag(user.place("II", 2, 0.9), (300, 0))
    pick(user, "Shift+O", "AFL")
    assert rhythms_of(user.session.state)[1] == (1000, 2500, "AFL")
    user.drag(in_row(user, 2500), (100, 0))
    user.drag(in_row(user, 1500), (-100, 0))
    assert rhythms_of(user.session.state) == [(0, 500, "N"), (500, 2500, "AFL"), (2500, 5000, "N")]
    user.drag(in_row(user, 500), (100, 0), meanwhile=lambda: user.press("Esc"))
    user.click(in_row(user, 1500))
    assert "Atrial flutter, 0:01.0 to 0:05.0" in user.window.status.readout.text()
    user.press("Del")
    assert (rhythms_of(user.session.state), labels(user)) == ([(0, 5000, "N")], "N" * 10)


def test_a_relabelling_is_offered_for_unreviewed_beats_of_that_shape(user, tmp_path):
    signal = ecg()
    for beat in (1, 4, 6, 8):
        signal[500 * beat : 500 * beat + 500] *= -1
    opened(user, tmp_path, "N" * 10, signal)
    for beat, key in ((8, "N"), (1, "V")):
        user.click(in_row(user, 250 + 500 * beat))
        user.press(key)
    user.wait()
    assert "2 similar beats" in user.workspace.offer.question.text()
    user.press("A")
    assert labels(user) == "NVNNVNVNNN"
    user.press("Ctrl+Z")
    assert labels(user) == "NV" + "N" * 8


def test_keys_go_to_the_next_v_s_and_doubtful_beat_however_far(user, tmp_path):
    symbols, confidence = ["N"] * 1200, np.full(1200, 0.95)
    symbols[3], symbols[130], symbols[1190], confidence[40] = "V", "A", "E", 0.4
    opened(user, tmp_path, symbols, confidence=confidence)
    visited = []
    for key in ("J", "Z", "X", "Shift+J", "J", "J"):
        user.press(key)
        user.wait()
        visited.append(user.session.beat // 500)
    assert visited == [3, 40, 130, 3, 1190, 1190] and "no further V" in user.messages
    assert user.session.page.start < user.session.beat < user.session.page.stop


def test_accepting_settles_labels_only_while_they_are_on_show(user, tmp_path):
    opened(user, tmp_path, "N" * 10)
    user.press("Shift+Y", "Space")
    assert user.workspace.counts.beats.texts(0)[0] == "0" and not user.view.shown.beat_rows
    user.press("Shift+Y", "Space")
    assert user.workspace.counts.beats.texts(0)[0] == "10"


def test_a_reference_shows_its_labels_rhythms_and_notes_and_keeps_them_when_it_is_corrected(user, data, tmp_path):
    for file in (data / "mitdb").glob("119.*"):
        shutil.copyfile(file, tmp_path / file.name)
    user.open(tmp_path / "119.hea")
    user.press("Ctrl+R")
    user.wait()
    assert float(user.workspace.compare.events.texts(0)[0]) > 90
    note = user.workspace.live_comparison.reference.settled.notes[0]
    user.session.look(start=note.at - 500)
    theirs = user.view.shown.beat_rows[1]
    assert theirs.notes[0] == note and note.text == "V1 noisy"  # its subtype is 2, the second signal's bit
    assert "V" in theirs.labels.symbol and theirs.labels.rhythms
    user.choose("correct_reference")
    user.wait()
    (ours,) = user.view.shown.beat_rows
    assert ours.notes[0] == note and list(ours.labels.symbol[:5]) == list(theirs.labels.symbol[:5])
    user.click(in_row(user, ours.labels.at[2]))
    user.press("Del")
    assert len(labels(user)) == 1986


def test_an_s_that_comes_on_time_is_not_offered_for_the_ordinary_beats(user, tmp_path):
    opened(user, tmp_path, "N" * 10, ecg())
    user.click(in_row(user, 250 + 500 * 4))
    user.press("S")
    user.wait()
    assert labels(user) == "NNNNSNNNNN" and not user.workspace.offer.isVisible()
