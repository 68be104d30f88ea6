import json
import subprocess
import sys

import numpy as np
import pytest

from ecgview.export.files import write_csv
from ecgview.export.waves_csv import COLUMNS, wave_rows
from ecgview.record import Record
from ecgview.waves import KINDS, Wave
from tools.peers import Peer, _by_beat
from tools.results import run


@pytest.mark.parametrize(
    ("database", "names", "detector", "fused"),
    [
        ("ludb", ["35", "74"], "li", False),
        ("qtdb", ["sel37"], "neural", True),
        ("qtdb", ["sel37"], "neural", False),
        ("mitdb", ["207"], "bandpass", False),
    ],
)
def test_the_benchmarks_score_as_the_independent_scorer_does(data, tmp_path, database, names, detector, fused):
    scorer = data / "../tools/score.py"
    results = run(detector, [data / database / f"{name}.hea" for name in names])
    rows = [row for header, waves in results.waves.items() for row in wave_rows(header.stem, waves)]
    write_csv(tmp_path / "waves.csv", [COLUMNS, *rows])
    options = ["--json", "--records", ",".join(names), *["--lead", "all"] * fused]
    command = [sys.executable, scorer, database, data / database, tmp_path / "waves.csv", *options]
    theirs, ours = json.loads(subprocess.check_output(command)), results.score(fused=fused)
    assert ours.corrections_per_100 == pytest.approx(theirs.pop("corrections_per_100"))
    for kind, figures in theirs.items():
        for name in ("labelled", "missed", "false", "misplaced"):
            assert getattr(ours.tallies[KINDS.index(kind)], name) == figures[name], (kind, name)


def test_a_peer_that_fails_on_one_lead_keeps_the_others(capsys):
    def find(signal, fs):
        if not signal.any():
            raise IndexError("no beats")
        return [np.array([[1, np.nan, 3]]), np.array([[np.nan, 5, 6.8]]), np.empty((0, 3))]

    waves = Peer("Other", (), find).delineate(Record.from_samples(np.array([[0] * 9, [1] * 9]), 250, ["I", "II"]))
    assert list(waves) == [Wave("II", "QRS", None, 5, 7)]
    assert "Other failed on lead I " in capsys.readouterr().out


def test_a_peers_dropped_first_point_does_not_shift_the_later_beats():
    points = _by_beat({"on": [90], "peak": [5, 100], "off": [None, 110]}, ["on", "peak", "off"])
    np.testing.assert_array_equal(points, [[np.nan, 5, np.nan], [90, 100, 110]])
