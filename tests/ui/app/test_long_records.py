import gc
import random
import sys
import tracemalloc
import weakref
from collections import Counter
from importlib.util import find_spec

import numpy as np
import pytest
from PyQt6.QtCore import QEvent, QObject, QPoint
from PyQt6.QtWidgets import QApplication

from ecgview.ui.commands.actions import BY_NAME
from tests.signals import ecg, write_wfdb


@pytest.mark.parametrize("keys", [["Shift+H"], ["-"] * 4, ["-"] * 5])
def test_a_spike_of_one_sample_is_drawn_however_far_out(user, tmp_path, keys):
    signal = np.zeros(600_000)
    signal[::1000], signal[7777] = 0.01, 2
    user.open(write_wfdb(tmp_path, signal))
    user.press(*keys, "Space")
    for _ in range(12):
        user.view.repaint()
        user.wait()
    assert user.session.page.zoomed_out and "nothing to accept" in user.messages
    tip, picture = user.place("II", 7777 / 500, 1.9), user.view.grab().toImage()
    assert min(picture.pixelColor(tip.x() + dx, tip.y()).lightness() for dx in range(-2, 3)) < 60
    user.double_click(tip)
    assert user.session.options.speed == 25


def test_the_visible_page_is_detected_first_and_a_closed_run_resumes(user, gate, long_header):
    user.open(long_header, wait=False)
    user.press("End")
    for detected in (1, 2):
        gate.release()
        user.qtbot.waitUntil(lambda n=detected: len(user.session.state.detected) == n, timeout=30_000)
    done = dict(user.session.state.detected)
    assert 4 in done
    user.press("Ctrl+W")
    gate.release(100)
    user.open(long_header)
    assert len(user.session.state.whole().waves.select("II", 1)) == 500
    assert len(user.session.review.file.store.runs()) == 1


def test_only_a_chunk_on_the_page_redraws_the_paper(user, gate, long_header):
    user.open(long_header, wait=False)
    user.qtbot.waitUntil(lambda: user.session.state.run.detector == "neural", timeout=30_000)
    assert not len(user.view.shown.markers.view)
    redraws, so_far = [], []
    user.session.page_detected.connect(lambda: redraws.append(None))
    for detected in (1, 2, 3, 4):  # the page's labels come after the second chunk
        gate.release()
        user.qtbot.waitUntil(lambda n=detected: len(user.session.state.detected) == n, timeout=30_000)
        so_far.append(len(redraws))
    assert len(user.view.shown.markers.view) and [so_far[0], *so_far[2:]] == [1, 2, 2]


def alive():
    """How many objects of each of the program's classes and of Qt's exist, including those that only Qt holds."""
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
    owned = [child for top in QApplication.topLevelWidgets() for child in top.findChildren(QObject)]
    kinds = Counter(map(type, gc.get_objects()))
    del owned  # listing them gave each a Python wrapper to count
    return {kind: n for kind, n in kinds.items() if str(kind.__module__).startswith(("ecgview", "PyQt6.Qt"))}


def bytes_held():
    """Leaves out this test's notes, and the weak references that pandas piles up for wfdb and prunes now and then."""
    sys._clear_internal_caches()  # it keeps thousands of attribute names
    by_file = tracemalloc.take_snapshot().statistics("filename")
    ignored = (__file__, tracemalloc.__file__, *find_spec("pandas").submodule_search_locations)
    return sum(each.size for each in by_file if not each.traceback[0].filename.startswith(ignored))


def test_random_gestures_across_many_records_neither_crash_nor_leak(user, tmp_path):
    """A leak grows with every record, even the quietest. Caches and tables grow only now and then."""
    dialogs = {"Ctrl+Shift+K", "Ctrl+F", "Shift+F1", "Shift+F4", "Ctrl+Backspace"}
    dialogs |= {"Ctrl+O", "Ctrl+Shift+O", "Ctrl+W", "Ctrl+Q", "Ctrl+E", "Ctrl+Shift+E", "Ctrl+P", "Ctrl+C", "Ctrl+L"}
    dialogs |= {"Ctrl+D", "Ctrl+T", "Ctrl+G", "F1", "F2", "F10", "F12", "F6", "L", "O", "Shift+O"}
    keys = [action.keys[0] for action in BY_NAME.values() if action.keys]
    keys, rng, closed, sizes = sorted(set(keys) - dialogs), random.Random(0), [], []
    censuses, warm_up, signal = [], 6, ecg(250, 130)
    signal[9000:9500] = np.nan

    def somewhere():
        return QPoint(rng.randrange(user.view.width()), rng.randrange(user.view.height()))

    for number in range(14):
        if number == warm_up:
            tracemalloc.start()
        user.open(write_wfdb(tmp_path, [signal + number, -signal], 250, name=f"r{number}"), wait=number % 3 > 0)
        closed.append(weakref.ref(user.session.review))
        for _ in range(60):
            rng.choice(
                [
                    *[lambda: user.press(rng.choice(keys))] * 6,
                    lambda: user.press("Tab"),
                    lambda: user.drag(somewhere(), (rng.randint(-90, 90), 9)),
                    lambda: user.double_click(somewhere()),
                    lambda: user.wheel(rng.randint(-9, 9)),
                ]
            )()
            QApplication.processEvents()
        assert "failed" not in user.messages
        user.press("Ctrl+W")
        user.wait()
        if number >= warm_up:
            censuses.append(alive())
            sizes.append(bytes_held())
    tracemalloc.stop()
    assert not [review for review in closed if review()]
    growth = {kind: np.median(np.diff([census.get(kind, 0) for census in censuses])) for kind in censuses[-1]}
    assert not {kind: step for kind, step in growth.items() if step >= 1}
    assert np.quantile(np.diff(sizes), 0.25) < 30_000
