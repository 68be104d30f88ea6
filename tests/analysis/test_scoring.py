import json
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ecgview import open_record
from ecgview.analysis.matching import match_times
from ecgview.analysis.scoring import compare
from ecgview.annotation_set import AnnotationSet
from ecgview.formats.references import load_reference, references_beside
from tests.cli.test_cli import read_csv, run

times = st.lists(st.integers(0, 60), max_size=12)


@given(times, times)
def test_matching_pairs_the_closest_first(left, right):
    pairs = {}
    for distance, i, j in sorted((abs(a - b), i, j) for i, a in enumerate(left) for j, b in enumerate(right)):
        if distance <= 5 and i not in pairs and j not in pairs.values():
            pairs[i] = j
    assert dict(zip(*match_times(np.array(left, int), np.array(right, int), 5), strict=True)) == pairs


@pytest.mark.parametrize(
    ("database", "names", "reference", "detector"),
    [
        ("ludb", "1,35,38,74", "leads", "chouhan"),
        ("qtdb", "sel100,sel36,sele0112", "q1c", "li"),
        ("mitdb", "207,108", "atr", "pan-tompkins"),
    ],
)
def test_counts_agree_with_the_independent_scorer(data, tmp_path, capsys, database, names, reference, detector):
    scorer = data / "../tools/score.py"
    files, waves = [data / database / name for name in names.split(",")], tmp_path / "waves.csv"
    assert run("detect", *files, "--detector", detector, "-o", waves) == 0
    command = [sys.executable, scorer, database, data / database, waves, "--records", names, "--json"]
    theirs = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    for source in (["--detector", detector], ["--test", waves]):
        assert run("score", *files, "--reference", reference, *source, "--json") == 0
        ours = json.loads(capsys.readouterr().out)
        assert ours["corrections_per_100"] == pytest.approx(theirs["corrections_per_100"])
        for kind in theirs.keys() - {"corrections_per_100"}:
            for name in ("labelled", "missed", "false", "misplaced", "f1"):
                assert ours[kind][name] == pytest.approx(theirs[kind][name]), (kind, name)
            assert ours[kind]["peak"]["sd"] == pytest.approx(theirs[kind]["peak"]["sd"])


@pytest.mark.parametrize(
    ("name", "sets"), [("ludb/1", ["leads"]), ("qtdb/sel100", ["q1c", "q2c"]), ("mitdb/100", ["atr"])]
)
def test_the_sets_beside_a_record_are_found(data, name, sets):
    assert list(references_beside(open_record(data / name))) == sets


def test_the_learning_period_leaves_out_five_minutes(data):
    record = open_record(data / "mitdb/100")
    beats = load_reference("atr", record)
    late = AnnotationSet("late", beats.waves.between(300 * 360, record.n_samples))
    missed = [compare(beats, late, record, skip_learning=skip).score.tallies[1].missed for skip in (False, True)]
    assert missed == [371, 0]


def test_two_readers_are_compared_only_where_both_labelled(data, tmp_path, capsys):
    outputs = ["--plot", tmp_path / "plot.svg", "-o", tmp_path / "table.csv"]
    assert run("score", data / "qtdb/sel100", "--reference", "q1c", "--test", "q2c", *outputs) == 0
    assert "CSE limit" in capsys.readouterr().out
    row = read_csv(tmp_path / "table.csv")[0]
    assert (row["QRS_tot"], row["QRS_undetected"], row["QRS_false"]) == ("30", "0", "0")
    assert (
        len(ElementTree.parse(tmp_path / "plot.svg").findall("{*}circle")) == 3 * 30
    )  # the second reader marked no P waves


def test_annotations_in_another_time_resolution_fall_on_the_beats(data):
    record = open_record(data / "formats/wfdb/multifreq-212/03700181")
    comparison = compare(load_reference("gqrsh", record), load_reference("sqrs", record), record)
    assert comparison.score.tallies[1].sensitivity > 90


@pytest.mark.parametrize("kind", ["csv", "wfdb"])
def test_our_own_exports_load_as_references(review, tmp_path, kind):
    assert run("export", review.record.path, "--format", kind, "-o", tmp_path / f"rec.{kind}") == 0
    (load,) = references_beside(review.record).values()
    assert sorted(load().waves) == sorted(review.state.whole().waves)
