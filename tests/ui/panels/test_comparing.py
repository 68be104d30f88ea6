import pytest
from PyQt6.QtCore import Qt

from ecgview.export.files import write_csv
from ecgview.export.waves_csv import COLUMNS
from ecgview.waves import OFFSET, PEAK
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
