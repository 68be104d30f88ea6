"""The time of one step of scrolling or dragging, up to the finished paint, for ecgview and its peers."""

import time

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import QPoint, QPointF, Qt
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication

from ecgview.ui.paper.markers import Handle
from ecgview.waves import OFFSET, T

SIZE = (1920, 1080)
STEPS = 100


def milliseconds(step, steps=STEPS):
    times = []
    for number in range(steps):
        start = time.perf_counter()
        step(number)
        QApplication.processEvents()
        times.append(time.perf_counter() - start)
    return 1000 * float(np.median(times))


def scroll(session):
    origin, stride = session.page.start, session.page.span // 50
    direction = 1 if origin + session.page.span + STEPS * stride < session.record.n_samples else -1
    return milliseconds(lambda number: session.look(start=origin + direction * (number + 1) * stride))


def drag(view):
    markers = view.shown.markers
    wave_id = markers.view.ids[markers.view.waves.kind == T][3]
    start = QPointF(*markers.positions(Handle(int(wave_id), OFFSET))[0]).toPoint()
    QTest.mousePress(view.viewport(), Qt.MouseButton.LeftButton, pos=start)
    result = milliseconds(lambda number: QTest.mouseMove(view.viewport(), start + QPoint(4 + number % 8, 0)))
    QTest.mouseRelease(view.viewport(), Qt.MouseButton.LeftButton, pos=start)
    return result


def bare_curves(samples, fs):
    plot = pg.PlotWidget()
    plot.resize(*SIZE)
    plot.show()
    curves, seconds = [plot.plot() for _ in samples], np.arange(10 * fs) / fs
    plot.setRange(xRange=(0, 10), yRange=(-2, 2 * len(samples)))
    QTest.qWait(300)

    def step(number):
        for row, curve in enumerate(curves):
            curve.setData(seconds, samples[row, number * fs // 5 :][: 10 * fs] + 2 * row)
        QApplication.processEvents()  # the scene asks for its repaint one round later

    result = milliseconds(step)
    plot.close()
    return result


def mne_browser(samples, fs, leads):
    import mne

    mne.set_log_level("ERROR")
    mne.viz.set_browser_backend("qt")
    raw = mne.io.RawArray(samples / 1000, mne.create_info(list(leads), fs, "ecg"))
    raw.set_annotations(mne.Annotations(np.linspace(0, raw.times[-1] - 1, 1800), 0.1, ["P", "QRS", "T"] * 600))
    browser = raw.plot(duration=10, n_channels=len(leads), show=True, block=False, scalings={"ecg": 1e-3})
    browser.resize(*SIZE)
    QTest.qWait(1500)

    def step(number):
        browser.mne.plt.setXRange(number / 5, number / 5 + 10, padding=0)
        QApplication.processEvents()

    result = milliseconds(step, 40)
    browser.close()
    return result
