"""`ecgview beats`, its Python function, and the scoring of beat classes."""

import csv
import json
import subprocess
import sys

import numpy as np
import pytest
import wfdb

import ecgview
from ecgview.beats import Beats
from ecgview.cli import main
from ecgview.review.editing import beats
from ecgview.review.model.measurements import global_beats
from tests.signals import ecg, write_wfdb


def table(*arguments, status=0):
    assert main(["beats", *map(str, arguments)]) == status
    return list(csv.DictReader(arguments[-1].read_text().splitlines()))


@pytest.mark.parametrize("jobs", [1, 2])
def test_beats_uses_reviews_makes_none_and_finishes_the_other_files(review, tmp_path, capsys, jobs):
    review.do(beats.relabel(Beats.join(global_beats(review.state, review.record)).take(np.array([2])), "A"))
    write_wfdb(tmp_path, ecg(rr=0.8), name="second")
    (tmp_path / "broken.hea").write_text("nonsense")
    rows = table(tmp_path, "--jobs", jobs, "-o", tmp_path / "beats.csv", status=2)
    assert "broken.hea" in capsys.readouterr().err and len(list(tmp_path.glob("*.ecgreview"))) == 1
    assert list(rows[0])[:6] == ["record", "sample", "time_s", "label", "rhythm", "confidence"]
    assert [row["record"] for row in rows] == ["rec"] * 10 + ["second"] * 12
    assert list(rows[2].values()) == ["rec", "1250", "2.5", "A", "N", "", "reviewed", "1000.0"]
    assert {(row["label"], row["status"], row["rr_ms"]) for row in rows[3:10]} == {("N", "model-labelled", "1000.0")}
    assert table(tmp_path / "rec.hea", "--detector", "li", "-o", tmp_path / "beats.csv")[2]["label"] == "N"
    found = ecgview.label_beats(review.record)
    assert [(str(beat.sample), beat.label) for beat in found] == [(row["sample"], row["label"]) for row in rows[:10]]


def test_beats_from_a_set_are_that_sets(data, tmp_path):
    rows, ann = (
        table(data / "mitdb/207", "--from", "atr", "-o", tmp_path / "b.csv"),
        wfdb.read_annotations(str(data / "mitdb/207"), annotator="atr"),
    )
    expected = [(str(at), symbol) for at, symbol in zip(ann.sample, ann.symbol, strict=True) if symbol in "LRAVE"]
    assert [(row["sample"], row["label"]) for row in rows] == expected
    assert (rows[-1]["rhythm"], rows[-1]["status"]) == ("SVTA", "from file")


def test_the_set_that_is_read_is_not_overwritten(review, tmp_path):
    assert main(["export", str(review.record.path), "-o", str(waves := tmp_path / "waves.csv")]) == 0
    for command in ("beats", "export"):
        assert main([command, str(review.record.path), "--from", str(waves), "-o", str(waves)]) == 2
    assert len(table(review.record.path, "--from", waves, "-o", tmp_path / "beats.csv")) == 10


def test_beat_scores_agree_with_the_independent_scorer(data, tmp_path, capsys):
    scorer = data / "../tools/score_beats.py"
    names = ["202", "207", "213"]  # fibrillation and flutter; ventricular flutter; fusion beats
    paths = [data / "mitdb" / name for name in names]
    table(*paths, "--jobs", 1, "-o", tmp_path / "beats.csv")
    command = [
        sys.executable,
        "-B",
        scorer,
        data / "mitdb",
        tmp_path / "beats.csv",
        "--records",
        ",".join(names),
        "--json",
    ]
    theirs = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert main(["score", *map(str, paths), "--reference", "atr", "--json"]) == 0
    ours = json.loads(capsys.readouterr().out)["beats"]
    for event in ("V", "S", "AF"):
        assert {key: ours[event][key] or 0 for key in theirs[event]} == pytest.approx(theirs[event])
    assert (
        sum(sum(row.values()) for name, row in ours["matrix"].items() if name != "false") == theirs["beats"]["labelled"]
    )


def test_ec57_leaves_out_what_is_neither_right_nor_wrong(header, tmp_path, capsys):
    def annotate(extension, symbols, rhythms):
        rows = sorted(
            [*((250 + 500 * i, s, "") for i, s in enumerate(symbols) if s != " "), *((at, "+", n) for at, n in rhythms)]
        )
        at, symbols, notes = zip(*rows, strict=True)
        wfdb.wrann("rec", extension, np.array(at), list(symbols), aux_note=list(notes), write_dir=str(tmp_path))

    annotate("atr", "VVFQ AAANN", [(1, "(N"), (3500, "(AFIB"), (4500, "(AFL")])
    annotate("mine", "E VVVSNNSN", [(1, "(N"), (3000, "(AFIB")])
    assert main(["score", str(header), "--reference", "atr", "--test", "mine", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)["beats"]
    for event, expected in {"V": [2, 1, 1], "S": [2, 1, 0], "AF": [2, 0, 1], "AF time": [2, 0, 1]}.items():
        assert [found[event][key] for key in ("labelled", "missed", "false")] == expected
    assert (found["matrix"]["V"]["missed"], found["matrix"]["false"]["V"], found["matrix"]["F"]["V"]) == (1, 1, 1)
    assert main(["score", str(header), "--reference", "atr", "--test", "mine"]) == 0
    assert ["V", "50.00", "50.00", "50.00"] in map(str.split, capsys.readouterr().out.splitlines())
