"""Memory and progress."""

import sys

import pytest

from ecgview import EcgviewError, cli, formats, open_record
from ecgview.cli import read_progress
from ecgview.formats import demo_path, progress
from ecgview.formats.text import lines
from tests.formats.text.exports import written


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setattr(lines, "BLOCK_CHARACTERS", 1000)
    (tmp_path / "long.csv").write_text("t,II (mV)\n" + "".join(f"{n / 250},0.{n % 7}\n" for n in range(9000)))
    return tmp_path / "long.csv"


def test_progress_rises_to_the_end(path):
    told = []
    with progress.reported_to(lambda *news: told.append(news)):
        open_record(path)
    shares = [share for work, share in told if work == "Reading long.csv"]
    assert (shares == sorted(shares), shares[0] < 0.2, shares[-1]) == (True, True, 1)


@pytest.mark.parametrize("is_terminal", [True, False])
def test_only_a_terminal_shows_progress(path, capsys, monkeypatch, is_terminal):
    monkeypatch.setattr(read_progress, "PATIENCE_S", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    assert cli.main(["info", str(path)]) == 0
    assert ("Reading long.csv" in capsys.readouterr().err) == is_terminal


def test_running_out_of_memory_is_a_clear_error(tmp_path, monkeypatch):
    def exhausted(*_):
        raise MemoryError

    for path in (written(tmp_path, "bard"), demo_path()):
        monkeypatch.setattr(formats.format_of(path), "open_source", exhausted)
        with pytest.raises(EcgviewError, match=f"{path.name}: there is not enough memory"):
            open_record(path)
