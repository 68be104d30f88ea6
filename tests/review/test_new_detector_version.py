"""What becomes of a review when a release brings a new version of its detector."""

from ecgview import delineate, open_record
from ecgview.detectors import load_detector
from ecgview.export.validation import Summary
from ecgview.review.review import Review
from ecgview.review.sources import completed
from tests.cli.test_cli import read_csv, run
from tests.reviews import OLD_VERSION, left_by_old_version, rows

CURRENT = load_detector("neural").version


def version(review):
    return Summary.of(review).version.split()[0]


def test_a_finished_run_keeps_its_output_and_its_version(tmp_path):
    header, before = left_by_old_version(tmp_path, chunks=(0, 1))
    with completed(Review.open(open_record(header))) as review:
        assert (rows(review.state), version(review)) == (before, OLD_VERSION)


def test_an_unfinished_run_gives_way_to_a_whole_new_one_and_undo_brings_it_back(tmp_path):
    header, before = left_by_old_version(tmp_path)
    record = open_record(header)
    completed(Review.open(record)).close()
    with Review.open(record) as review:
        assert version(review) == CURRENT
        assert [wave for chunk in (0, 1) for wave in review.state.detected[chunk]] == list(delineate(record))
        assert Summary.of(review).counts.table[1].tolist() == [10, 0, 0, 0]
        review.undo()
        assert (rows(review.state), version(review), review.state.missing_chunks) == (before, OLD_VERSION, [1])


def test_commands_mix_no_versions_and_leave_the_file_alone(tmp_path, capsys):
    header, _ = left_by_old_version(tmp_path)
    saved = (file := next(tmp_path.glob("*.ecgreview"))).read_bytes()
    assert run("export", header, "--format", "csv", "-o", waves := tmp_path / "waves.csv") == 0
    assert "left unfinished" in capsys.readouterr().err
    # The old run's waves have no confidence.
    assert all(row["confidence"] for row in read_csv(waves) if row["verdict"] == "unreviewed")
    assert int(read_csv(waves)[-1]["peak"]) > 128 * 250
    assert run("measure", header, "-o", tmp_path / "measured.csv") == 0
    assert "left unfinished" in capsys.readouterr().err
    assert run("counts", header, "-o", counts := tmp_path / "counts.csv") == 0
    assert read_csv(counts)[0]["version"].split()[0] == OLD_VERSION
    assert file.read_bytes() == saved
