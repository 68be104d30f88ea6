"""The `data` fixture, and what becomes of its skips."""

import os
import subprocess
import sys

import pytest

from tests.recordings import Recordings
from tools.common import ROOT


@pytest.fixture
def few(tmp_path):
    for folder in ("data/mitdb", "tools", "cases/tables"):
        (tmp_path / folder).mkdir(parents=True)
    return Recordings(tmp_path / "data")


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("ludb/1", "ludb: run `make data`"),
        ("formats/a.edf", "formats: .* not bring"),
        ("../tools/score.py", "score.py"),
    ],
)
def test_what_is_absent_skips_and_is_named(few, name, reason):
    with pytest.raises(pytest.skip.Exception, match=reason):
        few / name


def test_a_wrong_name_within_a_collection_does_not_skip(few, tmp_path):
    assert few / "mitdb/999" == tmp_path / "data/mitdb/999"
    assert few / "../cases/tables/none.csv" == tmp_path / "cases/tables/none.csv"
    with pytest.raises(AssertionError, match="no recording matches"):
        few.glob("mitdb/999.*")


@pytest.mark.parametrize(("ci", "outcome"), [("", "1 skipped"), ("true", "1 failed")])
def test_a_skip_fails_only_in_ci(tmp_path, ci, outcome):
    (test := tmp_path / "test_absent.py").write_text("def test(data):\n    data / 'mitdb/100'\n")
    command = [sys.executable, "-m", "pytest", "-q", "-p", "tests.conftest", test]
    given = {"CI": ci, "ECGVIEW_DATA": str(tmp_path), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    done = subprocess.run(command, cwd=ROOT, env=os.environ | given, capture_output=True, text=True)
    assert outcome in done.stdout and done.returncode == bool(ci)
