"""A mark belongs to a channel of the file, whatever the lead is called."""

import pytest
import wfdb

from ecgview import open_record
from ecgview.export.writers import WRITERS, Snapshot
from ecgview.formats.references import load_reference
from ecgview.review.editing import operations as ops
from ecgview.review.model.counts import count
from ecgview.review.review import Review
from ecgview.waves import OFFSET, Region
from tests.reviews import open_known, rows, wave_id
from tests.signals import ecg, write_wfdb


@pytest.mark.parametrize(
    ("lead", "names", "now"),
    [
        ("V4", ["I", "II", "V4R", "V1"], "V4R"),
        ("V4", ["I", "II", "V1", "V4"], "V1"),
        ("I", ["II", "I", "V4", "V1"], "II"),
        ("aVL", ["II", "I", "V4", "V1"], "aVF"),
    ],
)
@pytest.mark.parametrize("made_renamed", [False, True])
def test_corrections_and_counts_stay_with_the_trace(tmp_path, lead, names, now, made_renamed):
    header = write_wfdb(tmp_path, [ecg() * size for size in (1, 0.7, 0.5, 0.3)], leads=("I", "II", "V4", "V1"))
    both = [(open_record(header), lead), (open_record(header, names=names), now)]
    (first, lead), (second, now) = both[::-1] if made_renamed else both
    assert (first.read(leads=[lead]) == second.read(leads=[now])).all()
    with open_known(first) as review:
        review.do(ops.move(review.state, wave_id(review.state, lead, "T", 0), OFFSET, 470))
        review.do(ops.toggle_unreadable(review.state, Region(4000, 5000, (lead,))))
        review.do(ops.accept(review.state, [Region(0, 5000, (lead,))]))
    with Review.read(second) as review:
        assert [wave.lead for wave in rows(review.state) if wave.offset == 470] == [now]
        assert count(review.state, review.tolerance_ms).table.tolist() == [[8, 0, 0, 0], [8, 0, 0, 0], [7, 1, 0, 0]]
        assert review.state.unreadable == [Region(4000, 5000, (now,))]


def test_a_derived_lead_of_other_channels_does_not_take_over_the_corrections(tmp_path):
    header = write_wfdb(tmp_path, [ecg() * size for size in (1, 0.7, 0.3)], leads=("I", "II", "V1"))
    with open_known(open_record(header)) as review:
        review.do(ops.move(review.state, wave_id(review.state, "III", "T", 0), OFFSET, 470))
    with Review.read(open_record(header, names=["V1", "II", "I"])) as review:
        assert not [wave for wave in rows(review.state) if wave.offset == 470]


def test_exported_and_embedded_annotations_follow_their_channel(header, tmp_path):
    plain, swapped = open_record(header), open_record(header, names=["V5", "II"])
    with open_known(swapped) as review:
        review.do(ops.move(review.state, wave_id(review.state, "V5", "T", 0), OFFSET, 470))
        for name, file in (("wfdb", "rec.waves"), ("aecg", "copy.xml")):
            WRITERS[name](tmp_path / file, Snapshot.of(review))
    written = wfdb.read_annotations(str(tmp_path / "rec"), annotator="waves")
    assert written.chan[written.sample == 470].tolist() == [0]
    embedded = open_record(tmp_path / "copy.xml", channels=["V5"], names=["V6"]).labels[0]
    for labels, lead in (
        (load_reference("waves", plain), "II"),
        (load_reference("waves", swapped), "V5"),
        (embedded, "V6"),
    ):
        assert [wave.lead for wave in labels.waves if wave.offset == 470] == [lead]
