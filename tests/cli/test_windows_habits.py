"""What the shells, code pages and file locks of Windows do, as far as any system can show it."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

from ecgview.export import guard
from ecgview.export.guard import superseding
from ecgview.export.workbook import write_table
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
    output.write_bytes(before := b"My own notes")
    if sys.platform != "win32":
        monkeypatch.setattr(Path, "replace", refuse)
    with output.open("rb"):
        assert run("counts", header, "-o", output) == 2
    assert "open in another program, close it" in capsys.readouterr().err and output.read_bytes() == before
    assert not [*tmp_path.glob("*.part"), *tmp_path.glob("*.old-*")]


def test_a_table_that_is_named_as_a_workbook_brings_a_warning(tmp_path, capsys):
    assert run("measure", write_wfdb(tmp_path, ecg()), "-o", tmp_path / "a.xlsx") == 0
    assert "name this file .csv" in capsys.readouterr().err


def test_a_command_leaves_the_windows_workbook_alone(header, tmp_path, capsys):
    with superseding(book := tmp_path / "counts.xlsx", "counts", print):
        write_table(book, [["record"], ["a"]])
    before = book.read_bytes()
    assert run("counts", header, "-o", book) == 2
    assert "is a workbook" in capsys.readouterr().err and book.read_bytes() == before


def test_a_quoted_folder_may_end_in_a_backslash(header, capsys):
    assert run("counts", f'{header.parent}"') == 0
    assert run("counts", f'{header.parent}" -o b.csv') == 2 and "last backslash" in capsys.readouterr().err


def test_a_name_that_windows_forbids_is_refused_for_that(header, tmp_path, monkeypatch, capsys):
    if sys.platform != "win32":
        monkeypatch.setattr(guard, "_NOT_IN_A_NAME", frozenset(":"))
    assert run("counts", header, "-o", tmp_path / "ECG 10:30.csv") == 2
    assert "allows no : in a file's name" in capsys.readouterr().err
