"""Retakes the manual's pictures. It needs a display of 1920×1080, such as Xvfb's."""

import os
import tempfile
from pathlib import Path

from PyQt6.QtWidgets import QWidget

from ecgview import open_record
from ecgview.formats import demo_path
from ecgview.ui.app.main_window import MainWindow
from ecgview.ui.lab.window import LabWindow
from tools.benchmark import command_line, require_display
from tools.windows import settle, unattended_application

IMAGES = Path(__file__).parents[1] / "docs" / "images"


def save(window: QWidget, path: Path) -> None:
    print(f"Taking {path.name}", flush=True)
    settle()
    if not window.grab().save(str(path)):
        raise SystemExit(f"Cannot write {path}")


def take(folder: Path) -> None:
    app = unattended_application()
    window = MainWindow()
    window.settings.set("reviewer", "demo")
    window.resize(1380, 1080)
    window.show()
    window.open(demo_path())
    save(window, folder / "demo.png")
    window.close()

    lab = LabWindow(open_record(demo_path()), window.settings.theme)
    lab.resize(1360, 820)
    lab.show()
    save(lab, folder / "lab-stages.png")
    lab.bench.method.setCurrentText("bandpass")
    lab.bench.detector.dials["q"].set(8)
    lab.tabs.setCurrentWidget(lab.filters)
    save(lab, folder / "lab-filters.png")
    lab.bench.source.setCurrentText("Synthetic")
    lab.bench.rate.setCurrentText("100 Hz")
    lab.bench.signal.dials["ectopic_percent"].set(40)
    lab.bench.method.setCurrentText("integer-bandpass")
    for name, box in lab.side_by_side.boxes.items():
        box.setChecked(name in ("neural", "integer-bandpass", "template-correlation"))
    lab.tabs.setCurrentWidget(lab.side_by_side)
    save(lab, folder / "lab-side-by-side.png")
    lab.close()
    app.quit()


if __name__ == "__main__":
    trial = command_line("screenshots", __doc__).parse_args().trial
    require_display()
    with tempfile.TemporaryDirectory() as home:
        os.environ["ECGVIEW_HOME"] = home
        take(Path(home) if trial else IMAGES)
