"""Retakes the manual's pictures. It needs a display of 1920×1080, such as Xvfb's."""

import os
import tempfile
from pathlib import Path

import numpy as np
import pypdfium2
from PIL import Image
from PyQt6.QtCore import QPoint, QPointF, Qt
from PyQt6.QtWidgets import QWidget

from ecgview import cli, open_record
from ecgview.analysis.events.event import PAUSE
from ecgview.formats import demo_path
from ecgview.lab.generator import generate
from ecgview.lab.heart import AF_TITLE, VT_TITLE, Heart
from ecgview.ui.app.main_window import MainWindow
from ecgview.ui.dialogs.event_sheet import EventSheet
from ecgview.ui.dialogs.export import ExportDialog
from ecgview.ui.lab.window import LabWindow
from ecgview.ui.paper.markers import Handle
from ecgview.ui.widgets.theme import LIGHT
from ecgview.waves import OFFSET
from tools.benchmark import command_line, require_display
from tools.speed import records
from tools.windows import QTest, settle, unattended_application

ROOT = Path(__file__).parents[1]
_LEFT, _PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


def _store(picture: Image.Image, path: Path) -> None:
    print(f"Taking {path.name}", flush=True)
    few_colours = picture.convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE, kmeans=1, dither=Image.Dither.NONE)
    few_colours.save(path, optimize=True)  # a third of the size


def save(window: QWidget, path: Path) -> None:
    settle()
    _store(Image.fromqpixmap(window.grab()), path)


def simulated_holter(folder: Path) -> Path:
    """Half an hour of three leads, so that the pictures show no patient."""
    rng, fs, leads = np.random.default_rng(0), 250, ("II", "V1", "V5")

    def minute(heart: Heart) -> np.ndarray:
        record = generate(heart, int(rng.integers(1000)))[0]
        samples = record.read()[[record.leads.index(lead) for lead in leads]]
        quiet = np.flatnonzero(np.abs(samples[:, -2 * fs :]).max(axis=0) < 0.06)
        return samples[:, : quiet[-1] - 2 * fs] if len(quiet) else samples

    rates = 72 + 12 * np.sin(np.arange(30) / 3)
    parts = [minute(Heart(rate=rate, ectopic_percent=3, atrial_percent=2, fs=fs, seconds=60)) for rate in rates]
    parts[18:24] = [minute(Heart(AF_TITLE, 105, fs=fs, seconds=60)) for _ in range(6)]
    for place, seconds in ((28, 1.9), (27, 1.6), (26, 1.8), (25, 2.3), (24, 2.8)):
        parts.insert(place, np.zeros((len(leads), round(seconds * fs))))
    parts.insert(9, minute(Heart(VT_TITLE, 165, qrs_ms=150, fs=fs, seconds=4)))
    samples = np.hstack(parts)
    microvolts = np.round(1000 * samples + rng.normal(0, 8, samples.shape)).astype("<i2")
    return records.wfdb(folder / "simulated", (microvolts, fs, leads), 0.5)


def _drag_a_t_end(window: MainWindow, path: Path) -> None:
    assert window.workspace
    view, state = window.workspace.view, window.workspace.session.state
    shown = state.whole()
    ids = [int(id_) for id_, wave in zip(shown.ids, shown.waves, strict=True) if wave[:2] == ("V3", "T")]
    handle = Handle(ids[3], OFFSET)
    start = QPointF(*view.shown.markers.positions(handle)[0]).toPoint()
    QTest.mousePress(view.viewport(), _LEFT, _PLAIN, start)
    QTest.mouseMove(view.viewport(), start + QPoint(3, 0))
    save(window, path)
    window.workspace.escape()
    QTest.mouseRelease(view.viewport(), _LEFT, _PLAIN, start)


def _take_a_sheet(window: MainWindow, path: Path) -> None:
    assert window.workspace and window.workspace.event_list.holter
    sheet = EventSheet(window, window.workspace.session, window.workspace.event_list.holter.standing(PAUSE)[:4])
    sheet.show()
    save(sheet, path)
    sheet.close()


def take_guide(folder: Path, scratch: Path) -> None:
    window = MainWindow()
    window.settings.set("reviewer", "demo")
    window.resize(1366, 768)
    window.show()
    window.open(demo_path())
    save(window, folder / "resting.png")
    _drag_a_t_end(window, folder / "dragging.png")
    window.menus.actions["intervals"].trigger()
    save(window, folder / "intervals.png")
    window.menus.actions["intervals"].trigger()
    (dialog := ExportDialog(window, "ecg-1", 3, False)).show()
    save(dialog, folder / "export.png")
    dialog.close()

    window.open(holter := simulated_holter(scratch))
    settle()
    window.menus.actions["next_event"].trigger()
    save(window, folder / "events.png")
    _take_a_sheet(window, folder / "sheet.png")
    for action, name in (("shapes", "templates"), ("disclosure", "disclosure"), ("rr", "rr")):
        window.menus.actions[action].trigger()
        settle()
        if name == "templates":
            QTest.keyClick(window.focusWidget(), Qt.Key.Key_Right)
        save(window, folder / f"{name}.png")
    window.close()
    if status := cli.main(["export", str(holter), "--format", "pdf", "--paper", "a4", "-o", str(scratch / "a.pdf")]):
        raise SystemExit(status)
    _store(pypdfium2.PdfDocument(scratch / "a.pdf")[0].render(1.5).to_pil(), folder / "report.png")


def take_lab(folder: Path) -> None:
    lab = LabWindow(open_record(demo_path()), LIGHT)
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


if __name__ == "__main__":
    trial = command_line("screenshots", __doc__).parse_args().trial
    require_display()
    with tempfile.TemporaryDirectory() as home:
        os.environ["ECGVIEW_HOME"] = home
        app = unattended_application()
        take_guide(Path(home) if trial else ROOT / "resources" / "guide", Path(home))
        take_lab(Path(home) if trial else ROOT / "docs" / "images")
