"""What programs and users outside may rely on."""

import inspect
import os
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import ecgview

ROOT = Path(__file__).parents[1]


def test_the_public_interface(header):
    assert ecgview.__all__ == [
        "EcgviewError", "EcgviewWarning", "Record", "Waves", "delineate", "find_events", "from_samples", "label_beats",
        "measure", "measure_beats", "open_record", "view",
    ]  # fmt: skip
    assert list(inspect.signature(ecgview.open_record).parameters) == [
        *("path", "fs", "unit", "gain", "channels", "decimal", "species"),
        *("table", "direction", "time_column", "time_unit", "names", "invert"),
    ]
    record = ecgview.open_record(str(header))
    assert (record.name, record.format, record.fs, record.n_samples, record.warnings) == ("rec", "wfdb", 500, 5000, ())
    assert record.leads == ("II", "V5") and record.read(0, 7, leads=["V5"]).shape == (1, 7)
    waves = ecgview.delineate(record, detector="pan-tompkins", params={"window_ms": 120}, leads=["II"])
    first = {"lead": "II", "wave": "QRS", "onset": 228, "peak": 250, "offset": 273, "confidence": None}
    assert len(waves) == 10 and next(iter(waves))._asdict() == first


@pytest.mark.parametrize("words", ["--version", "--help", "detect --help", "score --help", "lab --help"])
def test_help_loads_nothing_heavy(words):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "ecgview", *words.split()], capture_output=True, text=True
    )
    assert done.returncode == 0 and "ecgview" in done.stdout
    assert "numpy" not in done.stderr and "PyQt6" not in done.stderr


@pytest.mark.parametrize(
    ("call", "threads"), [("cli.main(['measure', path, '--jobs', '1'])", "1"), ("open_record(path)", "None")]
)
def test_the_program_keeps_blas_to_one_thread_and_the_library_leaves_it_alone(header, call, threads):
    script = f"""
import os, sys, ecgview.cli
path = sys.argv[1]
def on_loading(event, args):
    if event == "import" and args[0] == "numpy":
        print(os.environ.get("OPENBLAS_NUM_THREADS"))
sys.addaudithook(on_loading)
ecgview.{call}
"""
    unset = {name: value for name, value in os.environ.items() if not name.endswith("_THREADS")}
    printed = subprocess.check_output([sys.executable, "-c", script, header], env=unset, text=True)
    assert printed.splitlines()[0] == threads


def test_the_lower_bounds_are_the_versions_that_are_tested():
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    tested = [line for line in (ROOT / "packaging/lowest.txt").read_text().splitlines() if not line.startswith("#")]
    assert [line.replace("==", ">=") for line in tested] == declared
