"""An export must not pass off what the reviewer rejected, or never saw, as a reference."""

import pytest

from ecgview.analysis.scoring import compare
from ecgview.annotation_set import AnnotationSet
from ecgview.cli import main
from ecgview.export.writers import WRITERS, Snapshot
from ecgview.formats.references import load_file
from ecgview.review.editing import operations as ops
from ecgview.waves import KINDS, QRS, Region
from tests.reviews import true_waves, wave_id


def reloaded(review, kind):
    WRITERS[kind](path := review.record.path.with_suffix(".out"), Snapshot.of(review))
    return load_file(path, review.record)


def correct_complexes(reference, record):
    return compare(reference, AnnotationSet("", true_waves(record)), record).score.tallies[QRS].found


def accept(review, stop):
    review.do(ops.accept(review.state, [Region(0, stop, review.record.leads, KINDS)]))


@pytest.mark.parametrize("kind", ["csv", "wfdb", "aecg"])
def test_a_wave_marked_wrong_is_no_reference(review, record, kind):
    review.do(ops.judge(review.state, [wave_id(review.state, "II", "QRS", 3)], "wrong"))
    accept(review, record.n_samples)
    assert correct_complexes(reloaded(review, kind), record) == 19


def test_only_the_reviewed_part_of_a_csv_is_a_reference_but_all_of_it_can_be_scored(review, record):
    assert correct_complexes(reloaded(review, "csv"), record) == 20
    accept(review, 1500)
    partly = reloaded(review, "csv")
    assert correct_complexes(partly, record) == 6
    assert compare(AnnotationSet("", true_waves(record)), partly, record).score.tallies[QRS].found == 20


def test_an_unfinished_review_is_exported_with_a_warning(review, record, tmp_path, capsys):
    for stop, warns in ((1500, True), (record.n_samples, False)):
        accept(review, stop)
        review.file.save()
        assert main(["export", str(record.path), "--format", "wfdb", "-o", str(tmp_path / "rec.out")]) == 0
        assert ("Only 30.0 % of the record was accepted" in capsys.readouterr().err) == warns
