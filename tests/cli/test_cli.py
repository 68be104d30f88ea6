import csv
import json

import numpy as np
import pytest
import wfdb

from ecgview import open_record
from ecgview.cli import main
from ecgview.formats import demo_path
from ecgview.review.editing import operations as ops
from ecgview.waves import Region
from tests.reviews import open_known, rows, wave_id
from tests.signals import ecg, write_wfdb


def run(*words):
    return main([str(word) for word in words])


def read_csv(path):
    with path.open(newline="", encoding="utf-8-sig") as stream:
        return list(csv.DictReader(stream))


def test_info_describes_the_demo(capsys):
    assert run("info", demo_path(), "--json") == 0
    info = json.loads(capsys.readouterr().out)
    assert (info["format"], info["fs"], info["n_samples"], info["warnings"]) == ("dicom", 1000, 10000, [])
    assert [lead["name"] for lead in info["leads"]][:4] == ["I", "II", "III", "aVR"]
    assert info["leads"][1]["max_mv"] - info["leads"][1]["min_mv"] == pytest.approx(1.34625)


def test_detect_finishes_a_folder_past_a_bad_file(header, tmp_path, capsys):
    (tmp_path / "bad.hea").write_text("nonsense")
    assert run("detect", tmp_path, "--detector", "burton-krahn", "--leads", "ii", "-o", tmp_path / "out.csv") == 2
    (complaint,) = capsys.readouterr().err.splitlines()
    assert "bad.hea" in complaint
    waves = read_csv(tmp_path / "out.csv")
    assert list(waves[0]) == ["record", "lead", "wave", "onset", "peak", "offset", "confidence"]
    assert [(w["record"], w["lead"], w["wave"]) for w in waves] == [("rec", "II", k) for k in ("P", "QRS", "T")] * 10


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["info", "absent"], "no such file"),
        (["detect", "rec.hea", "--param", "x=1"], "no parameter x"),
        (["detect", "rec.hea", "-o", "absent/out.csv"], "cannot be written"),
        (["detect", "rec.hea", "-o", "rec.dat"], "part of the recording"),
        (["detcet"], "no such file or command"),
    ],
)
def test_bad_input_is_one_line_and_exit_2(header, monkeypatch, capsys, words, cause):
    monkeypatch.chdir(header.parent)
    assert run(*words) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line


def test_counts_gives_the_validation_table_of_many_records(review, tmp_path):
    review.reviewer = "=cmd()"
    review.do(ops.accept(review.state, [Region(0, 2500, ("II",), ("P", "QRS"))]))
    review.do(ops.judge(review.state, [wave_id(review.state, "II", "P", 0)], "wrong"))
    with open_known(open_record(write_wfdb(tmp_path, ecg(), name="second"))) as second:
        second.do(ops.judge(second.state, [0], "right"))
    assert run("counts", tmp_path, "-o", tmp_path / "counts.csv") == 0
    first, picked, totals, accuracy = read_csv(tmp_path / "counts.csv")
    columns = ["record", "leads", "reviewed_s", "P_tot", "P_corr", "P_miss", "coverage", "reviewer"]
    assert [first[c] for c in columns] == ["rec", "II", "5.0", "5", "4", "1", "25.0%", "'=cmd()"]
    assert first["note"].startswith("Not every lead")
    assert "picked one by one" in picked["note"]
    assert (totals["P_tot"], totals["QRS_tot"]) == ("6", "5")
    assert [accuracy[f"{kind}_corr"] for kind in ("P", "QRS", "T")] == ["83.33%", "100.00%", "-"]


def test_exported_annotations_read_back_equal(review, tmp_path):
    review.do(ops.move(review.state, 0, 0, 0))
    review.do(ops.delete(review.state, [wave_id(review.state, "V5", "T", 3)]))
    assert run("export", review.record.path, "--format", "wfdb", "-o", tmp_path / "my rec.v1") == 0
    read = wfdb.read_annotations(str(tmp_path / "my rec"), annotator="v1")
    assert read.fs == 500
    for channel, lead in enumerate(("II", "V5")):
        expected = [wave for wave in rows(review.state) if wave.lead == lead]
        assert read.sample[read.chan == channel].tolist() == [point for wave in expected for point in wave.points]
        symbols = "".join(np.array(read.symbol)[read.chan == channel])
        assert symbols == "".join({"P": "(p)", "QRS": "(N)", "T": "(t)"}[wave.wave] for wave in expected)


def test_a_record_with_no_waves_exports_an_empty_annotation_file(tmp_path):
    assert run("export", write_wfdb(tmp_path, ecg()[:50]), "--format", "wfdb", "-o", tmp_path / "rec.waves") == 0
    assert len(wfdb.read_annotations(str(tmp_path / "rec"), annotator="waves").sample) == 0


def test_exported_waves_carry_corrections_and_verdicts(review, tmp_path):
    review.do(ops.move(review.state, 0, 0, 100))
    assert run("export", review.record.path, "--format", "csv", "-o", tmp_path / "waves.csv") == 0
    first, second, *rest = read_csv(tmp_path / "waves.csv")
    assert (first["onset"], first["verdict"], second["verdict"], len(rest)) == ("100", "misplaced", "unreviewed", 58)


def test_detectors_lists_parameters(capsys):
    assert run("detectors") == 0
    assert "min_sep_ms=200" in capsys.readouterr().out


def test_several_processes_write_what_one_does(tmp_path, capsys):
    for name in "ab":
        write_wfdb(tmp_path, ecg(250, 250), 250, name=name)
    np.savetxt(tmp_path / "a2.txt", ecg())
    for jobs in "12":
        assert run("detect", tmp_path, "--detector", "li", "--jobs", jobs, "-o", tmp_path / f"out{jobs}") == 2
        assert "a2.txt: its sampling rate is unknown" in capsys.readouterr().err
    assert read_csv(tmp_path / "out1") == read_csv(tmp_path / "out2")
    assert len(read_csv(tmp_path / "out2")) == 2 * 250 * 3
