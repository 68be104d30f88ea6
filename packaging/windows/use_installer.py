"""Fails unless the installer and what it installs work under Wine. check.sh runs it, with Linux's Python."""

import csv
import io
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import h5py
import numpy as np
import pandas
import pypdfium2
import scipy.io
import soundfile
import wfdb
from PIL import ImageColor, ImageGrab

from ecgview import open_record
from ecgview.detectors import NAMES
from ecgview.formats import demo_path
from ecgview.ui.widgets.theme import LIGHT

SETUP, C_RUNTIME = (Path(name).absolute() for name in sys.argv[1:])
DRIVE = Path(os.environ["WINEPREFIX"], "drive_c")
USER = next(path for path in (DRIVE / "users").iterdir() if path.name != "Public")
PROGRAM, SETTINGS = USER / "AppData/Local/Programs/ecgview", USER / "AppData/Local/ecgview"
SHORTCUT = USER / "AppData/Roaming/Microsoft/Windows/Start Menu/Programs/ecgview.lnk"
WARD = DRIVE / "Палата 3 ü"
LIMIT_S = 240


def wine(*words: object) -> str:
    done = subprocess.run(["wine", *map(str, words)], cwd=WARD, input=b"", capture_output=True, timeout=LIMIT_S)
    assert done.returncode == 0, (words, done.stderr.decode(errors="replace"))
    return done.stdout.decode(errors="replace")


def table(*words: object) -> list[dict[str, str]]:
    return list(csv.DictReader(io.StringIO(wine(PROGRAM / "ecgview.exe", *words))))


def wait_for(what: str, is_so: Callable[[], object]) -> None:
    deadline = time.monotonic() + LIMIT_S
    while not is_so():
        assert time.monotonic() < deadline, f"Waited in vain for {what}"
        time.sleep(0.5)


def running() -> list[str]:
    """As Linux sees them, since Wine's `tasklist` lists nothing."""
    found = []
    for path in Path("/proc").glob("[0-9]*/cmdline"):
        with suppress(OSError):
            found.append(path.read_bytes().partition(b"\0")[0].decode(errors="replace"))
    return [program for program in found if program.endswith(("ecgview.exe", "ecgview-window.exe"))]


def xdotool(*words: object) -> None:
    subprocess.run(["xdotool", *map(str, words)], check=True)


def install() -> None:
    wine(SETUP, "/S")
    shipped = {path.name.lower() for path in PROGRAM.rglob("*")}
    assert not shipped & {"icuuc.dll", "mscms.dll", "bcryptprimitives.dll"}, "A stand-in was shipped"
    shutil.copy(C_RUNTIME, PROGRAM)  # Wine's own is incomplete
    assert SHORTCUT.is_file() and "ecgview.recording" in wine("reg", "query", r"HKCU\Software\Classes\.dcm", "/s")
    licensed = {path.name.rsplit("-", 1)[0].lower() for path in (PROGRAM / "_internal/licences").iterdir()}
    assert licensed >= {"ecgview", "python", "pyqt6", "pyqt6-qt6", "numpy", "scipy", "onnxruntime", "openssl"}, licensed
    assert any(name.endswith("hdf5.txt") for name in shipped)


def write_records() -> None:
    """Of the demo's ten beats."""
    for name in ("Иванов", "Müller"):
        shutil.copy(demo_path(), WARD / f"{name}.dcm")
    strip = open_record(demo_path()).read(leads=["II", "V5"])[:, ::4].T
    for name, repeats in (("short", 1), ("hours", 720), ("day", 8640)):
        signal, same = np.tile(np.round(1000 * strip).astype(np.int16), (repeats, 1)), {"write_dir": str(WARD)}
        same |= {"fmt": ["16"] * 2, "adc_gain": [1000] * 2, "baseline": [0] * 2}
        wfdb.wrsamp(name, 250, ["mV"] * 2, ["II", "V5"], d_signal=signal, **same)
    (folder := WARD / "formats").mkdir()
    frame = pandas.DataFrame(strip, columns=["II", "V5"])
    frame.to_excel(folder / "a.xlsx", index=False)
    frame.to_csv(folder / "b.csv.gz", index=False)
    scipy.io.savemat(folder / "c.mat", {"ecg": strip})
    soundfile.write(folder / "d.wav", strip / 4, 250)
    with h5py.File(folder / "e.h5", "w") as file:
        file["ecg"] = strip


def use_commands() -> None:
    beats = table("beats", "*.dcm", "--jobs", 2)
    assert [(row["record"], row["label"]) for row in beats] == [("Müller", "N")] * 10 + [("Иванов", "N")] * 10
    for name in NAMES:  # each needs other libraries, as does each format
        assert len(table("detect", "*.dcm", "--jobs", 2, "--leads", "II", "--detector", name)) >= 18, name
    assert [row["beats"] for row in table("measure", "formats", "--fs", 250)] == ["10"] * 5
    assert 7190 <= int(table("measure", "hours.hea")[0]["beats"]) <= 7210
    wine(PROGRAM / "ecgview.exe", "export", "Иванов.dcm", "--format", "pdf", "-o", "отчёт.pdf")
    text = pypdfium2.PdfDocument(WARD / "отчёт.pdf")[0].get_textpage().get_text_range()
    assert "Иванов" in text and "25 mm/s" in text, text


def t_ends() -> list[tuple[int, int]]:
    """On the screen: the right edge of each T wave's markers in the upper lead."""
    paper = np.asarray(ImageGrab.grab(xdisplay=os.environ["DISPLAY"]).convert("RGB"), int)[:380, :1000]
    is_t = np.abs(paper - ImageColor.getrgb(LIGHT.waves[2])).sum(axis=2) < 30
    columns = np.flatnonzero(is_t.any(axis=0))
    return [(int(x), int(is_t[:, x].argmax()) + 3) for x in columns[np.diff(columns, append=10_000) > 30]]


def open_window(name: str) -> None:
    silent = subprocess.DEVNULL
    subprocess.Popen(
        ["wine", PROGRAM / "ecgview-window.exe", name], cwd=WARD, stdin=silent, stdout=silent, stderr=silent
    )
    wait_for("the markers", lambda: len(t_ends()) > 5)
    time.sleep(3)


def misplaced() -> int:
    return int(table("counts", "short.hea")[0]["T_misplaced"])


def use_window() -> None:
    """The second drag, after a kill and under another spelling, must go into the same review."""
    for done, name in enumerate(("short.hea", "SHORT.HEA"), start=1):
        open_window(name)
        x, y = t_ends()[2 * done]
        xdotool("mousemove", x, y, "sleep", 0.5, "mousedown", 1, "sleep", 0.5, "mousemove", x + 8, y, "sleep", 0.5)
        xdotool("mouseup", 1)
        wait_for("the drag to be saved", lambda done=done: misplaced() == done)
        wine("taskkill", "/f", "/im", "ecgview-window.exe")
        wait_for("the killed window to go", lambda: not running() and not t_ends())
    assert table("counts", "SHORT.HEA")[0]["record"] == "short"
    assert misplaced() == 2 and len([*WARD.glob("*.ecgreview"), *WARD.glob("*.other-*")]) == 1
    open_window("day.hea")
    wait_for("the worker process", lambda: len(running()) == 2)
    time.sleep(10)
    for key in ("shift+r", "i", "ctrl+q"):  # the first two load the plots
        xdotool("key", key, "sleep", 8)
    wait_for("both processes to end", lambda: not running())
    assert not (SETTINGS / "faults.log").exists()


def upgrade_and_uninstall() -> None:
    def own_files() -> dict[Path, bytes]:
        return {path: path.read_bytes() for path in (*SETTINGS.rglob("*"), *WARD.glob("*.ecgreview")) if path.is_file()}

    before = own_files()
    assert any(path.is_relative_to(SETTINGS) for path in before)
    (stale := PROGRAM / "_internal/stale.dll").touch()
    install()
    assert not stale.exists() and own_files() == before
    (PROGRAM / C_RUNTIME.name).unlink()
    wine(PROGRAM / "uninstall.exe", "/S")
    wait_for("the uninstaller", lambda: not PROGRAM.exists() and not SHORTCUT.exists())
    assert own_files() == before


for folder in (WARD, SETTINGS, PROGRAM):
    shutil.rmtree(folder, ignore_errors=True)
WARD.mkdir()
for step in (install, write_records, use_commands, use_window, upgrade_and_uninstall):
    print(step.__name__.replace("_", " ").capitalize(), flush=True)
    step()
