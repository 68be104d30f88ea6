"""Retakes the manual's pictures. It needs a display of 1920×1080, such as Xvfb's."""

import os
import tempfile
from pathlib import Path

from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication

from ecgview import open_record
from ecgview.formats import demo_path
from ecgview.ui.app.main_window import MainWindow
from ecgview.ui.lab.window import LabWindow
from ecgview.ui.state.tasks import Task

IMAGES = Path(__file__).parents[1] / "docs" / "images"


def save(window, name):
    QTest.qWait(300)
    while Task.any_alive():
        QTest.qWait(100)
    QTest.qWait(300)
    window.grab().save(str(IMAGES / f"{name}.png"))


def main():
    app = QApplication([])
    window = MainWindow()
    window.settings.set("reviewer", "demo")
    window.resize(1380, 1080)
    window.show()
    window.open(demo_path())
    save(window, "demo")
    window.close()

    lab = LabWindow(open_record(demo_path()), window.settings.theme)
    lab.resize(1360, 820)
    lab.show()
    save(lab, "lab-stages")
    lab.bench.method.setCurrentText("bandpass")
    lab.bench.detector.dials["q"].set(8)
    lab.tabs.setCurrentWidget(lab.filters)
    save(lab, "lab-filters")
    lab.bench.source.setCurrentText("Synthetic")
    lab.bench.rate.setCurrentText("100 Hz")
    lab.bench.signal.dials["ectopic_percent"].set(40)
    lab.bench.method.setCurrentText("integer-bandpass")
    for name, box in lab.side_by_side.boxes.items():
        box.setChecked(name in ("neural", "integer-bandpass", "template-correlation"))
    lab.tabs.setCurrentWidget(lab.side_by_side)
    save(lab, "lab-side-by-side")
    lab.close()
    app.quit()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["ECGVIEW_HOME"] = home
        main()
