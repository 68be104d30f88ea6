"""The counts, and the notes that say how to take them."""

from dataclasses import replace

import pytest
import wfdb

from ecgview import open_record
from ecgview.export.validation import HEADER, Summary, validation_table
from ecgview.export.writers import WRITERS, Snapshot
from ecgview.review.editing import beats
from ecgview.review.editing import operations as ops
from ecgview.waves import OFFSET, Region, Wave, Waves
from tests.review.editing.test_beats import pick, suggest
from tests.reviews import open_known, true_waves, wave_id


def notes(*summaries):
    return [row[HEADER.index("note")] for row in validation_table(summaries)[1:-1]]


@pytest.mark.parametrize(
    ("wave", "row"),
    [
        (Wave("II", "T", 335, 380, 445), [1, 0, 0, 0]),
        (Wave("II", "T", 330, 380, 470), [0, 1, 0, 0]),
        (Wave("II", "T", 470, 500, 530), [0, 0, 1, 1]),
        (Wave("II", "P", 330, 380, 430), [0, 0, 0, 1]),
    ],
)
def test_a_wave_that_is_deleted_and_drawn_again_counts_as_if_it_had_been_dragged(review, wave, row):
    review.do(ops.delete(review.state, [wave_id(review.state, "II", "T", 0)]))
    review.do(added := ops.add(review.state, [wave]))
    assert Summary.of(review).counts.table[2].tolist() == row
    review.do(ops.judge(review.state, added.after["id"].tolist(), "right"))
    assert Summary.of(review).counts.table[2].tolist() == row
    review.do(ops.delete(review.state, added.after["id"].tolist()))
    assert Summary.of(review).counts.table.tolist() == [[0] * 4, [0] * 4, [0, 0, 0, 1]]


@pytest.mark.parametrize("leads", [(), ("V5",)])
def test_bias_is_noted_only_for_what_lies_outside_accepted_pages(review, leads):
    suggest(review, "N" * 10)
    review.do(ops.toggle_unreadable(review.state, Region(4000, 4500, leads)))
    review.do(beats.relabel(pick(review, 2), "V"))
    assert all("biases the beat columns" in note for note in notes(Summary.of(review)))
    for page in (Region(0, 2500), Region(2500, 5000)):
        review.do(beats.accept_with_labels(review.state, [page]))
        assert notes(Summary.of(review)) == ["", ""]


def test_totals_say_when_they_pool_detectors_or_tolerances(review):
    empty = replace(Summary.of(review), detector="idle")
    review.do(ops.accept(review.state, [Region(0, 5000)]))
    one = Summary.of(review)
    assert notes(one, one, empty)[-1] == ""
    assert notes(one, replace(one, version="2"))[-1] == "The totals pool 2 detectors: known 1; known 2."
    assert "2 tolerances in ms: P 25, QRS 20, T 40; P 5, QRS 5, T 5" in notes(one, Summary.of(review, (5, 5, 5)))[-1]


def test_fused_rows_that_nobody_saw_are_not_exported_among_reviewed_waves(record, tmp_path):
    def fused_waves():
        for name, file in (("wfdb", "rec.waves"), ("aecg", "copy.xml")):
            WRITERS[name](tmp_path / file, Snapshot.of(review))
        in_aecg = open_record(tmp_path / "copy.xml").labels[0].waves.on_lead("all").sum()
        return (wfdb.read_annotations(str(tmp_path / "rec"), annotator="waves").chan == 2).sum() / 3, in_aecg

    waves = true_waves(record)
    fused = Waves.from_rows(wave._replace(lead="all") for wave in waves if wave.lead == "II")
    with open_known(record, Waves.join([waves, fused]).in_time_order()) as review:
        assert fused_waves() == (30, 30)
        review.do(ops.move(review.state, wave_id(review.state, "II", "T", 0), OFFSET, 470))
        review.do(ops.accept(review.state, [Region(0, 5000, record.leads)]))
        assert fused_waves() == (0, 0)
        review.do(ops.accept(review.state, [Region(0, 5000, ("all",))]))
        assert fused_waves() == (30, 30)
