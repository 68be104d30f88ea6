"""Waves that were found at another rate, for another species or the other way up are not the record's."""

import pytest

from ecgview import open_record
from ecgview.export.validation import Summary
from ecgview.review.completion import misreading_notices
from ecgview.review.editing import operations
from ecgview.review.editing.decisions import decide
from ecgview.review.model.decisions import Topic
from ecgview.review.results.findings import findings
from ecgview.review.review import Review
from ecgview.review.sources import completed, review_from
from ecgview.waves import OFFSET
from tests.cli.test_cli import read_csv, run
from tests.reviews import rows, wave_id
from tests.signals import ecg, write_wfdb

MISTAKES = [{"fs": 1000}, {"species": "rabbit"}, {"invert": ["II"]}]


@pytest.fixture
def header(tmp_path):
    return write_wfdb(tmp_path, [ecg(500, 6)] * 2)


def fresh(record):
    with completed(review_from(record, detector="neural")) as review:
        return rows(review.state)


@pytest.mark.parametrize("mistake", MISTAKES)
def test_the_record_is_detected_afresh_under_the_corrections_and_undo_does_not_bring_the_old_waves_back(
    header, mistake
):
    wrong, right = open_record(header, **mistake), open_record(header)
    with completed(Review.open(wrong, "anna")) as review:
        old, number = rows(review.state), wave_id(review.state, "V5", "QRS", 1)
        review.do(operations.move(review.state, number, OFFSET, review.state.mark(number).wave.offset - 3))
        corrected = review.state.mark(number).wave
    with Review.read(right) as review:
        assert "open the record to detect them afresh" in Summary.of(review).note
    completed(Review.open(right, "ben")).close()
    with Review.open(right) as review:
        assert corrected in rows(review.state) and review.reviewers == ("anna",)
        assert "afresh" not in Summary.of(review).note
        review.undo()
        assert rows(review.state) == fresh(right) != old
    with Review.read(wrong) as review:
        assert rows(review.state) == old


@pytest.mark.parametrize("flag", [("--fs", 250), ("--species", "rabbit"), ("--invert", "II")])
def test_a_command_gives_what_it_gives_for_a_fresh_copy_and_says_so(header, tmp_path, capsys, flag):
    assert run("export", header, *flag, "-o", expected := tmp_path / "expected.csv") == 0
    completed(Review.open(open_record(header))).close()
    assert run("export", header, *flag, "-o", found := tmp_path / "found.csv") == 0
    assert read_csv(found) == read_csv(expected) and "detected afresh" in capsys.readouterr().err


def test_an_interval_that_was_set_at_a_wrong_rate_is_not_reported(header):
    wrong, right = open_record(header, fs=1000), open_record(header)
    with completed(Review.open(wrong, "anna")) as review:
        review.do(decide(review.state, Topic.LIMIT, {"QT": 231}))
    with Review.open(right) as review:
        assert "no longer hold" in misreading_notices(review)[0]
        found = findings(completed(review).state, right)
        assert not found.set_by_reviewer and found.intervals["QT"] > 330
        review.do(decide(review.state, Topic.LIMIT, {"QT": 410}))
        assert findings(review.state, right).intervals["QT"] == 410
        review.undo()
        review.undo()
        review.redo()
        assert not findings(review.state, right).set_by_reviewer
