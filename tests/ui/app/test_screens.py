"""Windows under a real window manager, whose frames the offscreen platform does not have."""

import json
import os
import shutil
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest
from PyQt6.QtCore import QRect

pytestmark = pytest.mark.skipif(not (shutil.which("Xvfb") and shutil.which("openbox")), reason="needs Xvfb and openbox")


@contextmanager
def desktop(width, height):
    with ExitStack() as stack:

        def start(*command, env=None):
            process = subprocess.Popen(command, env=env, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
            stack.enter_context(process)
            stack.callback(process.terminate)
            return process.stdout.readline().strip()

        number = start("Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", f"{width}x{height}x24")
        env = {**os.environ, "DISPLAY": f":{number}", "QT_QPA_PLATFORM": "xcb"}
        start("openbox", "--sm-disable", "--startup", "echo ready", env=env)
        yield env


def frames_on(screen, step):
    with desktop(*screen) as env:
        command = [sys.executable, "-m", "tests.ui.app.window_frames", step]
        done = subprocess.run(command, env=env, cwd=Path(__file__).parents[3], capture_output=True, timeout=120)
    assert done.returncode == 0, done.stderr.decode()
    frames = json.loads(done.stdout)
    assert frames["empty"][3] > frames["inside"][3] or "placed" in frames, "the window has no frame"
    assert not {name: frame for name, frame in frames.items() if not QRect(0, 0, *screen).contains(QRect(*frame))}
    return frames


@pytest.mark.parametrize("screen", [(1366, 768), (1920, 1080)], ids=str)
def test_the_first_window_fills_the_screen_and_no_window_overflows_it(screen):
    assert frames_on(screen, "tour")["record"] == [0, 0, *screen]
    assert frames_on(screen, "look")["empty"] == [0, 0, *screen]


@pytest.mark.parametrize(
    ("before", "place", "after"),
    [
        ((1920, 1080), [100, 60, 1800, 1000], (1366, 768)),
        ((1600, 900), [20, 40, 1560, 850], (1366, 768)),
        ((2200, 1300), [20, 40, 2100, 1240], (1920, 1080)),
    ],
    ids=str,
)
def test_a_window_from_a_larger_screen_fits(before, place, after):
    assert frames_on(before, json.dumps(place))["inside"][2:] == place[2:]
    frames_on(after, "look")


def test_a_window_that_fits_comes_back_as_it_was():
    left = frames_on((1920, 1080), "[200, 150, 1100, 700]")
    assert frames_on((1920, 1080), "look")["inside"] == left["inside"]
