"""Retakes the manual's pictures. It needs a display of 1920×1080, such as Xvfb's."""

import os
import tempfile
from pathlib import Path

from PIL import Image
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
    with Image.open(path) as picture:  # a palette makes it a third of the size
        picture.convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
            path, optimize=True
        )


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
    lab.resize(1280, 720)
    lab.show()
    lab.stages.set_up({"to": "3", "cursor": "0.53"})
    save(lab, folder / "lab-stages.png")
    lab.side.setCurrentWidget(lab.lessons)
    for name, lesson, step in (("spectra", 2, 5), ("twelve-leads", 5, 4), ("practice", 6, 1)):
        lab.lessons.which.setCurrentIndex(lesson - 1)
        lab.lessons.advance(step)
        settle()
        lab.practice.check()
        save(lab, folder / f"lab-{name}.png")
    lab.close()
    app.quit()


if __name__ == "__main__":
    trial = command_line("screenshots", __doc__).parse_args().trial
    require_display()
    with tempfile.TemporaryDirectory() as home:
        os.environ["ECGVIEW_HOME"] = home
        take(Path(home) if trial else IMAGES)
