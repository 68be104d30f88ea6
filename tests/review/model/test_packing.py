"""An edit that is held packed does what the plain one does."""

import sqlite3
from contextlib import closing

import numpy as np
import pytest

from ecgview import open_record
from ecgview.beats import Beats
from ecgview.errors import DamagedReviewError
from ecgview.export.validation import Summary
from ecgview.review.editing import groups, operations
from ecgview.review.editing.beats import delete_beats
from ecgview.review.model.edits import Edit
from ecgview.review.model.measurements import global_beats
from ecgview.review.model.packing import PackedMarks
from ecgview.review.review import Review
from tests.reviews import open_known, rows, wave_id
from tests.signals import ecg, write_wfdb

SECONDS = 1200


@pytest.fixture
def review(tmp_path):
    with open_known(open_record(write_wfdb(tmp_path, [ecg(100, SECONDS)] * 2, 100))) as opened:
        yield opened


def all_but_five(review):
    return Beats.join(global_beats(review.state, review.record)).take(slice(5, None))


def deleting(review):
    at = all_but_five(review).samples
    *_, outcome = groups.label_group(
        review.record, review.state, groups.GroupLabel(groups.ARTEFACT, at, at[:0], ["II"])
    )
    return outcome.edit


def test_packed_and_stored_marks_are_the_same_marks(review):
    mark = review.state.mark(wave_id(review.state, "V5", "T", 500))
    review.do(Edit.of("note", [operations.Change(mark, mark._replace(note="U wave?"))]))
    plain = delete_beats(review.state, all_but_five(review), ["II"])
    for edit in (deleting(review), Edit.unpacked("", plain.prepared().packed)):
        assert isinstance(edit.after, PackedMarks) and edit.seen == plain.seen == 3 * (SECONDS - 5)
        assert set(edit.changes) == set(plain.changes) and np.array_equal(edit.labels, plain.labels)
        assert review.state.corrections.affected_by(edit) >= review.state.corrections.affected_by(plain)


def test_a_packed_edit_is_counted_undone_and_redone_across_reopening(review):
    whole = rows(review.state)
    review.do(deleting(review))
    assert rows(review.state) == whole[:30]
    review.undo()
    assert rows(review.state) == whole
    review.redo()
    review.close()
    with Review.open(review.record) as again:
        assert rows(again.state) == whole[:30]
        assert Summary.of(again).counts.table.tolist() == [[0, 0, 0, SECONDS - 5]] * 3
        again.undo()
        assert rows(again.state) == whole


@pytest.mark.parametrize("damage", [lambda edit: edit[:-9] + bytes([edit[-9] ^ 1]) + edit[-8:], lambda edit: edit[:99]])
def test_damage_to_a_block_is_found_on_opening(review, damage):
    review.do(edit := deleting(review))
    review.close()
    with closing(sqlite3.connect(review.file.store.path)) as database, database:
        database.execute("UPDATE log SET edit = ?", (damage(edit.packed),))
    with pytest.raises(DamagedReviewError):
        Review.open(review.record)
