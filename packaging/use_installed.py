"""Fails unless the installed package detects, exports and opens its demo, with weights, icon and lessons."""

import subprocess
import sys
from pathlib import Path

from PyQt6.QtCore import QTimer
from PyQt6.QtWidgets import QApplication

import ecgview
from ecgview.cli import main
from ecgview.formats import demo_path
from ecgview.lab.explanations import explanation, lessons
from ecgview.ui.app.main_window import MainWindow

assert Path(ecgview.__file__).is_relative_to(sys.prefix), "this is not the installed copy"
assert "Pan-Tompkins" in lessons() and explanation("li", "Scale 2¹")
command = Path(sys.executable).with_name("ecgview")
waves = subprocess.run([command, "detect", demo_path()], check=True, capture_output=True, text=True).stdout
assert waves.count(",all,QRS,") == 10
for kind in ("wfdb", "pdf"):
    subprocess.run(
        [command, "export", demo_path(), "--format", kind, "-o", f"out.{kind}"], check=True, capture_output=True
    )

seen = []
show = MainWindow.show


def look(window):
    if window.workspace and not window.workspace.detection.running:
        seen.extend(
            [len(window.workspace.view.shown.markers.view) > 100, not QApplication.windowIcon().pixmap(32).isNull()]
        )
        window.close()
    else:
        QTimer.singleShot(100, lambda: look(window))


MainWindow.show = lambda window: (show(window), look(window), QTimer.singleShot(60_000, QApplication.quit))
assert main(["--demo"]) == 0 and seen == [True, True], seen
print("The installed wheel works.")
