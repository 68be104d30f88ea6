import json
from pathlib import Path

import numpy as np
import pytest
import wfdb

from ecgview.formats.names import distinct_names
from tests.cli.test_cli import read_csv, run
from tests.signals import beat_times, ecg, write_wfdb

DETECT = ["detect", "--detector", "bandpass", "-o", "waves.csv"]
SCORE = ["score", "--reference", "atr", "--test", "waves.csv", "--json"]


@pytest.fixture(autouse=True)
def patients(tmp_path, monkeypatch):
    """Each has a rate of its own, so another's beats score badly."""
    monkeypatch.chdir(tmp_path)
    for folder, name, rr in (("a", "1", 1.0), ("b", "1", 0.7), ("b", "01", 1.3), ("c", "1", 0.9)):
        Path(folder).mkdir(exist_ok=True)
        write_wfdb(tmp_path / folder, ecg(rr=rr), name=name)
        beats = np.round(beat_times(10, rr) * 500).astype(int)
        wfdb.wrann(name, "atr", beats, ["N"] * len(beats), write_dir=folder)


def names(file):
    return list(dict.fromkeys(row["record"] for row in read_csv(Path(file))))


@pytest.mark.parametrize(
    ("paths", "expected"),
    [
        ("a/1.hea a/2.hea a/../a/1.hea", "1 2"),
        ("a/1.hea a/1.edf", "1.hea 1.edf"),
        ("a/1.hea a/1.edf b/1.hea", "a/1.hea a/1.edf b/1.hea"),
        ("x/a/1.hea y/a/1.hea", "x/a/1 y/a/1"),
        ("a/1.hea a/1.edf a/1.edf.csv", "a/1.hea a/1.edf 1.edf"),
    ],
)
def test_names_grow_only_as_far_as_they_must(paths, expected):
    assert list(distinct_names(map(Path, paths.split())).values()) == expected.split()


def test_every_batch_command_tells_namesakes_apart():
    inputs = ["a", "b", "b/../a/1.dat"]
    assert run(*DETECT, *inputs) == run("counts", *inputs, "-o", "c.csv") == run(*SCORE, *inputs, "-o", "s.csv") == 0
    for file in ("waves.csv", "c.csv", "s.csv"):
        assert set(names(file)) - {"Totals", "Accuracy"} == {"a/1", "b/1", "01"}
    assert len(read_csv(Path("c.csv"))) == 5


@pytest.mark.parametrize("batch", [["a", "b"], ["b"]])
def test_each_is_later_scored_alone_with_its_own_waves(batch, capsys):
    def score(path):
        assert run(*SCORE, path) == 0
        return json.loads(capsys.readouterr().out)

    for path in (header for folder in batch for header in Path(folder).glob("*.hea")):
        assert run(*DETECT, path) == 0
        alone = score(path)
        assert run(*DETECT, *batch) == 0
        assert score(path) == alone


def test_waves_of_a_namesake_are_refused(capsys):
    assert run(*DETECT, "a/1", "b/1") == 0
    assert run(*SCORE, "c/1") == 2
    assert "it has a/1, b/1" in capsys.readouterr().err
    assert run(*DETECT, "a/1") == 0
    assert run(*SCORE, "a/1", "b/1") == 2
    assert "does not say which" in capsys.readouterr().err
