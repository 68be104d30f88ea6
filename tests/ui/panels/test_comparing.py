import pytest
from PyQt6.QtCore import Qt

from ecgview.export.files import write_csv
from ecgview.export.waves_csv import COLUMNS
from ecgview.review.editing import beats
from ecgview.waves import OFFSET, PEAK
from tests.review.adjudication.test_adoption import DECISIONS, reviewed, started
from tests.review.editing.test_beats import now, pick
from tests.reviews import true_waves


@pytest.fixture
def labels(record):
    """The truth, but with one late T offset, one P wave less and one P wave more."""
    waves = [wave for wave in true_waves(record) if wave[:3] != ("V5", "P", 1150)]
    waves = [wave._replace(offset=wave.offset + 30) if wave[:3] == ("II", "T", 830) else wave for wave in waves]
    path = record.path.with_name("rec-expert.csv")
    write_csv(path, [COLUMNS, *(("rec", *wave) for wave in waves), ("rec", "II", "P", 1980, 2000, 2020)])
    return path


def test_a_set_beside_the_record_is_offered_scored_and_stepped_through(labels, reviewer):
    assert "comes with someone's annotations" in reviewer.messages
    reviewer.press("Ctrl+R")
    reviewer.wait()
    table = reviewer.workspace.compare.counts
    assert (table.texts(3), table.texts(4), table.texts(5)) == (["0", "0", "1"], ["1", "0", "0"], ["1", "0", "0"])
    assert len(reviewer.view.shown.overlays[0].view) == 60
    for said, keys in (("II: T offset -60 ms", ["Alt+Right"] * 3), ("V5: false P", ["Del"]), ("II: P missed", ["P"])):
        reviewer.press("D")
        assert said in reviewer.messages
        reviewer.press(*keys)
    reviewer.wait()
    assert table.texts(4) == ["0", "0", "0"]
    assert table.texts(3)[2] == table.texts(5)[0] == "0"


def test_a_loaded_set_can_be_corrected_and_keeps_earlier_edits(labels, reviewer):
    reviewer.drag(reviewer.marker("V5", "T", 0, OFFSET), (8, 0))
    reviewer.will_pick(labels)
    reviewer.press("Ctrl+L")
    reviewer.wait()
    drawn = []
    reviewer.will_answer(lambda dialog: drawn.append(dialog.plot.renderer().isValid()), Qt.Key.Key_Escape)
    reviewer.push("Error plot")
    reviewer.push("Correct this set")
    assert drawn == [True]
    assert (reviewer.wave("II", "T", 1).offset, reviewer.wave("V5", "T", 0).offset) == (960, 470)


def test_a_bad_annotation_file_is_a_message(reviewer, tmp_path):
    (tmp_path / "bad.csv").write_text("record,lead,wave,onset,peak,offset\nrec,II,P,9,x,11\n")
    reviewer.will_pick(tmp_path / "bad.csv")
    reviewer.press("Ctrl+L")
    reviewer.wait()
    assert "line 2: 'x' is not a sample number" in reviewer.messages


def test_the_picked_beat_is_stored_as_the_template(reviewer):
    reviewer.click(reviewer.marker("II", "QRS", 3, PEAK))
    reviewer.will_answer()
    reviewer.press("Ctrl+T")
    reviewer.wait()
    run = reviewer.session.state.run
    assert (run.detector, run.params["template_s"]) == ("template-correlation", 3.5)


def test_the_panel_works_from_the_keyboard(labels, reviewer):
    reviewer.press("F6", "Right", "Right", "Right", "Tab", "Down", "Down", "Down", "Esc")
    reviewer.wait()
    assert reviewer.workspace.live_comparison.choice.reference == "rec-expert.csv" and reviewer.view.hasFocus()
    assert not reviewer.session.selected


def comparing(user, record, first, second):
    started(record).close()
    user.open(record.path)
    user.workspace.live_comparison.choose(reference=f"Review by {first}", test=f"Review by {second}")
    user.wait()


def test_open_differences_survive_reopening_and_space_does_not_settle_them(user, record):
    reviewed(record, "alice", [DECISIONS["marker"], lambda r: beats.relabel(pick(r, 3), "S")])
    reviewed(record, "bob", [DECISIONS["label"]])
    comparing(user, record, "bob", "alice")
    user.choose("take_agreed")
    user.wait()
    user.press("D", "]")
    for keys in (["D"], ["Space", "D"]):
        user.open(record.path)
        assert user.workspace.header.progress.text().startswith("1 difference to settle")
        for key in keys:
            user.press(key)
            assert key == "D" or "not accepted. On it, 1 difference between alice and bob" in user.messages
            user.wait()
        assert "[ takes Review by bob: V" in user.session.hint and not now(user.session.review).reviewed[3]
    user.press("[")
    user.wait()
    assert now(user.session.review).label[3] == "V" and user.workspace.header.progress.text() == "✓ Done"


def test_both_reviewers_have_a_row_though_one_settled_no_label(user, record):
    reviewed(record, "alice", [DECISIONS["verdict"]], accepts=False)
    reviewed(record, "bob", [DECISIONS["rhythm"]], accepts=False)
    comparing(user, record, "alice", "bob")
    assert [row.title for row in user.session.beat_rows()] == ["", "alice", "bob"]


def test_the_panel_counts_a_wave_that_one_reviewer_marked_wrong(user, record):
    reviewed(record, "alice", [])
    reviewed(record, "bob", [DECISIONS["wrong wave"]])
    comparing(user, record, "alice", "bob")
    assert user.workspace.compare.counts.texts(3) == ["0", "0", "1"]
