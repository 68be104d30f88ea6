"""What the shells, code pages and file locks of Windows do, as far as any system can show it."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.cli.test_cli import read_csv, run
from tests.signals import ecg, write_wfdb

PROGRAM = [sys.executable, "-m", "ecgview"]


def test_redirected_text_is_utf_8_whatever_the_code_page(header):
    named = header.rename(header.with_name("Иванов.hea"))
    done = subprocess.run(
        [*PROGRAM, "counts", named], capture_output=True, env=os.environ | {"PYTHONIOENCODING": "cp1252"}
    )
    assert done.stdout.decode().splitlines()[1].startswith("Иванов,")


def test_a_pattern_that_the_shell_left_is_expanded(tmp_path, capsys):
    (folder := tmp_path / "ward [2]").mkdir()
    for name in ("b", "a"):
        write_wfdb(folder, ecg(), name=name)
    assert run("counts", folder / "*.hea", "-o", tmp_path / "out.csv") == 0
    assert [row["record"] for row in read_csv(tmp_path / "out.csv")][:2] == ["a", "b"]
    assert run("counts", folder / "*.edf") == 2 and "*.edf" in capsys.readouterr().err


@pytest.mark.parametrize("command", ["detect", "beats"])
def test_a_closed_pipe_ends_a_command_quietly(header, command):
    with subprocess.Popen([*PROGRAM, command, header], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_a_program_with_no_streams_runs(header, tmp_path):
    script = "import sys, ecgview.cli; sys.stdout = sys.stderr = None; sys.exit(ecgview.cli.main(sys.argv[1:]))"
    assert subprocess.run([sys.executable, "-c", script, "detect", header, "-o", tmp_path / "out.csv"]).returncode == 0


def test_exporting_over_a_file_that_is_open_says_to_close_it(header, tmp_path, monkeypatch, capsys):
    def refuse(source, target):
        raise PermissionError(errno.EACCES, "Access is denied", str(source), None, str(target))

    output = tmp_path / "out.csv"
    assert run("counts", header, "-o", output) == 0
    before = output.read_bytes()
    if sys.platform != "win32":
        monkeypatch.setattr(Path, "replace", refuse)
    with output.open("rb"):
        assert run("counts", header, "-o", output) == 2
    assert "open in another program, close it" in capsys.readouterr().err and output.read_bytes() == before
    assert not list(tmp_path.glob("*.part"))


def test_a_table_that_is_named_as_a_workbook_brings_a_warning(tmp_path, capsys):
    assert run("measure", write_wfdb(tmp_path, ecg()), "-o", tmp_path / "a.xlsx") == 0
    assert "name this file .csv" in capsys.readouterr().err
