import os
import shutil

import numpy as np
import pytest
import wfdb

from ecgview import open_record
from ecgview.export.guard import superseding
from ecgview.formats import demo_path, records_in
from ecgview.review.editing import operations as ops
from ecgview.review.storage import location
from tests.cli.test_cli import read_csv, run
from tests.reviews import open_known
from tests.signals import ecg, write_wfdb

DETECT = ["detect", "rec.hea", "--detector", "bandpass", "-o"]
SCORE = ["score", "rec.hea", "--reference", "atr", "--test", "atr"]
EXPORTS = [["export", "rec.hea", "--format", kind, "-o"] for kind in ("csv", "wfdb", "aecg", "measurements", "audit")]
COMMANDS = [DETECT, [*SCORE, "-o"], [*SCORE, "--plot"], ["counts", "rec.hea", "-o"], *EXPORTS]


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir() if file.is_file()}


@pytest.fixture
def folder(record, tmp_path, monkeypatch):
    """The working folder, with a reviewed record and its reference beats."""
    monkeypatch.chdir(tmp_path)
    open_known(record).close()
    wfdb.wrann("rec", "atr", np.arange(250, 5000, 500), ["N"] * 10, fs=500)
    return tmp_path


@pytest.mark.parametrize("command", COMMANDS, ids=" ".join)
def test_no_command_writes_over_recordings_reviews_or_annotations(folder, record, command, capsys):
    write_wfdb(folder, ecg(), name="other")
    (folder / "whole.hea").write_text("whole/1 1 500 5000\nother 5000\n")
    (folder / "bytes.hea").write_text("bytes 1 500 400\nsamples.txt 80 200 8 0 0 0 0 II\n")
    (folder / "samples.txt").write_bytes(b"ab" * 200)
    (folder / "broken.edf").write_text("cut")
    (folder / "table.csv").write_text("time,II\n" + "".join(f"{n / 500},{n % 7}\n" for n in range(99)))
    shutil.copy(demo_path(), folder / "dicom")
    shutil.copy("other.dat", "headerless.bin")
    wfdb.wrann("rec", "ii", np.array([5, 9, 14]), list("(N)"), fs=500)
    wfdb.wrann("other", "man", np.array([5, 900]), list("NV"), fs=500)
    wfdb.wrann("other", "pwave", np.array([5, 900]), list("pp"), fs=500)
    os.link("other.dat", "hard.csv")
    if os.name == "posix":
        (folder / "soft.csv").symlink_to("rec.atr")
    before = contents(folder)
    assert location.beside(record).name in before
    for name in [*before, f"{location.beside(record).name}-journal"]:
        assert run(*command, name) == 2, name
        (line,) = capsys.readouterr().err.splitlines()
        assert name in line
        assert "never written" in line
    assert contents(folder) == before


@pytest.mark.parametrize("command", COMMANDS, ids=" ".join)
@pytest.mark.parametrize("name", ["out.mine", "out.atr"])
def test_ones_own_export_is_replaced_without_a_word(folder, record, command, name, capsys):
    assert run(*command, name) == 0
    with open_known(record) as review:
        review.do(ops.move(review.state, 0, 0, 100))
    os.utime(name, (0, 0))
    capsys.readouterr()
    assert run(*command, name) == 0
    assert not [line for line in capsys.readouterr().err.splitlines() if "was accepted" not in line]
    assert [(file.name, file.stat().st_mtime > 0) for file in folder.glob("out*")] == [(name, True)]


@pytest.mark.parametrize("command", EXPORTS[:3], ids=" ".join)
def test_someone_elses_export_is_kept(folder, command, monkeypatch, capsys):
    assert run(*command, "out.mine") == 0
    theirs = (folder / "out.mine").read_bytes()
    monkeypatch.setenv("ECGVIEW_HOME", str(folder / "colleague"))
    assert run(*command, "out.mine") == 0
    assert "kept as out.mine.old-1" in capsys.readouterr().err
    assert (folder / "out.mine.old-1").read_bytes() == theirs


def test_waves_that_were_edited_or_are_of_another_kind_are_kept(folder):
    out = folder / "out.csv"
    assert run(*DETECT, out) == 0
    out.write_bytes(edited := out.read_bytes() + b"rec,II,P,1,2,3,\r\n")
    assert run(*DETECT, out) == 0
    detected = out.read_bytes()
    assert run("counts", "rec.hea", "-o", out) == 0
    assert [(folder / f"out.csv.old-{n}").read_bytes() for n in (1, 2)] == [edited, detected]


def test_a_failed_export_leaves_the_file_in_place(tmp_path):
    (notes := tmp_path / "notes.txt").write_text("ask about the fusion beat")
    with pytest.raises(RuntimeError), superseding(notes, "csv", print):
        raise RuntimeError
    assert notes.read_text() == "ask about the fusion beat"


@pytest.mark.parametrize("flag", ["-o", "--plot"])
@pytest.mark.parametrize(("kind", "file", "name"), [("csv", "w.csv", "w.csv"), ("wfdb", "rec.mine", "mine")])
def test_the_set_being_scored_stays(folder, flag, kind, file, name, capsys):
    assert run("export", "rec.hea", "--format", kind, "-o", file) == 0
    before = contents(folder)
    assert run("score", "rec.hea", "--reference", "atr", "--test", name, flag, file) == 2
    assert run("score", "rec.hea", "--reference", name, "--test", "atr", flag, file) == 2
    assert capsys.readouterr().err.count("is an input") == 2
    assert contents(folder) == before


def test_the_plot_does_not_replace_the_table(folder):
    assert run(*SCORE, "-o", "out", "--plot", folder / "out") == 2


@pytest.mark.parametrize("name", ["rec-aecg.xml", "for the sponsor.xml"])
def test_an_exported_aecg_is_no_second_patient(folder, name):
    assert run("export", "rec.hea", "--format", "aecg", "-o", name) == 0
    assert run("counts", folder, "-o", "counts.csv") == 0
    assert [row["record"] for row in read_csv(folder / "counts.csv")] == ["rec", "Totals", "Accuracy"]


def test_an_exported_aecg_is_a_recording_away_from_its_original_or_once_reviewed(folder):
    (sent := folder / "sent").mkdir()
    write_wfdb(sent, -ecg())
    for place in (sent, folder):
        assert run("export", "rec.hea", "--format", "aecg", "-o", place / "rec-aecg.xml") == 0
    assert run("export", "rec-aecg.xml", "--format", "aecg", "-o", "rec-aecg.xml") == 2
    open_known(open_record("rec-aecg.xml")).close()
    for place in (sent, folder):
        assert [file.name for file in records_in(place)] == ["rec-aecg.xml", "rec.hea"]
    assert run("export", "rec.hea", "--format", "aecg", "-o", "rec-aecg.xml") == 2
