import importlib
import sys

import pytest

from tools import benchmark, common
from tools.benchmark import Benchmark, names_in_split, require


@pytest.fixture
def mitdb(tmp_path, monkeypatch):
    """Empty files for the records of the split, and for one more."""
    monkeypatch.setattr(common, "DATA", tmp_path)
    (folder := tmp_path / "mitdb").mkdir()
    for name in [*names_in_split("mitdb"), "000"]:
        for extension in ("hea", "dat", "atr"):
            (folder / f"{name}.{extension}").touch()
    return folder


def test_records_outside_the_split_are_left_out(mitdb):
    every, held_out = ([path.stem for path in Benchmark("").headers("mitdb", side)] for side in (False, True))
    assert len(every) == 36 and "000" not in every
    assert held_out == ["111", "114", "121", "215", "221", "234"]
    assert Benchmark("", trial=True).headers("mitdb") == [mitdb / "100.hea", mitdb / "101.hea"]


def test_all_that_is_missing_is_named_together(mitdb):
    require(["mitdb"], ["numpy"])
    (mitdb / "119.atr").unlink()
    with pytest.raises(SystemExit, match=r"Not installed: no_such_peer\..*\[peers\].*\n.*lacks 119\.atr\. Run `make"):
        require(["mitdb"], ["numpy", "no_such_peer"])


@pytest.mark.parametrize(
    ("tool", "peer"),
    [
        ("accuracy", "sleepecg"),
        ("model_card.__main__", "openecg"),
        ("speed.__main__", "mne_qt_browser"),
        ("reviewer", ""),
    ],
)
def test_each_benchmark_checks_its_needs_first(tmp_path, monkeypatch, tool, peer):
    monkeypatch.setattr(common, "DATA", tmp_path)
    monkeypatch.setattr(benchmark, "find_spec", lambda module: None)
    monkeypatch.setattr(sys, "argv", [tool, "--trial"])
    with pytest.raises(SystemExit, match=f"(?s){peer}.*ludb lacks"):
        importlib.import_module(f"tools.{tool}").main()


@pytest.mark.parametrize(("trial", "kept"), [(False, "new"), (True, "old")])
def test_only_a_full_run_changes_the_page(tmp_path, capsys, trial, kept):
    (page := tmp_path / "page.md").write_text("a\n<!-- x -->\nold\n<!-- x -->\nb")
    Benchmark(str(page), trial).publish("x", "new")
    assert page.read_text() == f"a\n<!-- x -->\n{kept}\n<!-- x -->\nb"
    assert "new" in capsys.readouterr().out
