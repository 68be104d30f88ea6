"""The time of one step of scrolling or dragging, up to the finished paint, for ecgview and its peers."""

import time
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import QEvent, QObject, QPoint, QPointF, Qt
from PyQt6.QtWidgets import QApplication, QGraphicsView

from ecgview.ui.editor.ecg_view import EcgView
from ecgview.ui.paper.markers import Handle
from ecgview.ui.state.session import Session
from ecgview.waves import OFFSET, T
from tools.windows import QTest

SIZE = (1920, 1080)
STEPS = 50


class _Paints(QObject):
    count = 0

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        self.count += bool(event and event.type() == QEvent.Type.Paint)
        return False


def milliseconds(view: QGraphicsView, step: Callable[[int], object]) -> float:
    """The median of the processor's time, which other programs disturb less than they do the clock's."""
    times, paints = [], _Paints()
    viewport: Any = view.viewport()  # the stubs accept a filter only of the same class
    viewport.installEventFilter(paints)
    for number in range(STEPS):
        start = time.thread_time()
        step(number)
        QApplication.processEvents()
        times.append(time.thread_time() - start)
    viewport.removeEventFilter(paints)
    if paints.count < 0.9 * STEPS:
        raise SystemExit(f"Only {paints.count} of {STEPS} steps were painted, so their time would mislead")
    return 1000 * float(np.median(times))


def scroll(view: EcgView, session: Session) -> float:
    origin, stride = session.page.start, session.page.span // 50
    direction = 1 if origin + session.page.span + STEPS * stride < session.record.n_samples else -1
    return milliseconds(view, lambda number: session.look(start=origin + direction * (number + 1) * stride))


def drag(view: EcgView) -> float:
    markers = view.shown.markers
    wave_id = markers.view.ids[markers.view.waves.kind == T][3]
    start = QPointF(*markers.positions(Handle(int(wave_id), OFFSET))[0]).toPoint()
    QTest.mousePress(view.viewport(), Qt.MouseButton.LeftButton, pos=start)
    result = milliseconds(view, lambda number: QTest.mouseMove(view.viewport(), start + QPoint(4 + number % 8, 0)))
    QTest.mouseRelease(view.viewport(), Qt.MouseButton.LeftButton, pos=start)
    return result


def bare_curves(samples: np.ndarray, fs: int) -> float:
    plot = pg.PlotWidget()
    plot.resize(*SIZE)
    plot.show()
    curves, seconds = [plot.plot() for _ in samples], np.arange(10 * fs) / fs
    plot.setRange(xRange=(0, 10), yRange=(-2, 2 * len(samples)))
    QTest.qWait(300)

    def step(number: int) -> None:
        for row, curve in enumerate(curves):
            curve.setData(seconds, samples[row, number * fs // 5 :][: 10 * fs] + 2 * row)
        QApplication.processEvents()  # the scene asks for its repaint one round later

    result = milliseconds(plot, step)
    plot.close()
    return result


def mne_browser(samples: np.ndarray, fs: int, leads: Sequence[str]) -> float:
    import mne

    mne.set_log_level("ERROR")
    mne.viz.set_browser_backend("qt")
    raw = mne.io.RawArray(samples / 1000, mne.create_info(list(leads), fs, "ecg"))
    raw.set_annotations(mne.Annotations(np.linspace(0, raw.times[-1] - 1, 1800), 0.1, ["P", "QRS", "T"] * 600))
    browser = raw.plot(duration=10, n_channels=len(leads), show=True, block=False, scalings={"ecg": 1e-3})
    browser.resize(*SIZE)
    QTest.qWait(1500)

    def step(number: int) -> None:
        browser.mne.plt.setXRange(number / 5, number / 5 + 10, padding=0)
        QApplication.processEvents()

    result = milliseconds(browser.mne.view, step)
    browser.close()
    return result
