"""Regenerates the tables of docs/speed.md. It needs Linux, the `peers` extra and 5 GB of temporary space."""

import gc
import json
import os
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication

from ecgview import open_record
from ecgview.export.writers import WRITERS, Snapshot
from ecgview.review.editing import operations, queue
from ecgview.review.editing.similar import to_similar_beats
from ecgview.review.model.measurements import global_beats
from ecgview.review.review import Review
from ecgview.ui.app.main_window import MainWindow
from ecgview.ui.commands import viewing
from ecgview.ui.state.tasks import Task
from ecgview.waves import OFFSET, T
from tools.common import hardware, publish, python, table
from tools.speed import drawing, records

PAGE = "docs/speed.md"
EDITS = 10_000


def launch(path, until):
    start = time.time()
    found = json.loads(python("-m", "tools.speed.launch", path, until, timeout=60 if until == "markers" else 1800))
    return found | {
        "trace_s": found["trace_at"] - start,
        "markers_s": found["markers_at"] - found["trace_at"],
        "all_s": found["beat_at"] - start,
    }


def first_launch(path, folder):
    """The best of three, each with no review to start from."""
    runs = []
    for _ in range(3):
        for review in folder.rglob("*.ecgreview"):
            review.unlink()
        runs.append(launch(path, "markers"))
    return {name: min(run[name] for run in runs) for name in ("trace_s", "markers_s")}


def launching(folder):
    block = records.holter_block()
    files = {
        "The demo": lambda: "--demo",
        "24 h × 3 leads, WFDB": lambda: records.wfdb(folder / "day", block, 24),
        "24 h × 3 leads, EDF": lambda: records.edf(folder / "day.edf", block, 24),
        "24 h × 3 leads, ISHNE": lambda: records.ishne(folder / "day.ecg", block, 24),
        "24 h × 12 leads at 1 kHz (2 GB)": lambda: records.wfdb(folder / "large", records.resting_block(1000), 24),
    }
    found = {name: first_launch(make(), folder) for name, make in files.items()}
    (folder / "large.dat").unlink()
    demo = found["The demo"]["trace_s"]
    rows = [
        [n, f"{f['trace_s']:.2f}", f"{f['trace_s'] / demo:.2f}×", f"{f['markers_s']:.2f}"] for n, f in found.items()
    ]
    text = table(["Record", "To the first trace, s", "Against the demo", "Then to the markers, s"], rows)
    publish(PAGE, "launch", f"{text}\n\nMeasured on {hardware()}.")


def detecting(folder):
    rows = []
    for hours in (24, 240):
        found = launch(records.wfdb(folder / f"h{hours}", records.holter_block(), hours), "detected")
        rows.append(
            [
                f"{hours} h × 3 leads",
                f"{found['all_s']:.0f}",
                f"{1000 * found['stall_s']:.0f}",
                f"{found['peak_mb']:.0f}",
            ]
        )
    (folder / "h240.dat").unlink()
    publish(PAGE, "detection", table(["Record", "Whole detection, s", "Longest stall, ms", "Peak memory, MB"], rows))


def timed(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def edit_everywhere(review):
    """Spreads the edits over the record, and returns the time of each."""
    sheet, view = review.sheet, review.sheet.whole()
    ids = view.ids[(view.waves.kind == T) & ~view.waves.on_lead("all")]
    picked = ids[np.linspace(0, len(ids) - 1, EDITS).astype(int)].tolist()
    edits = (operations.move(sheet, wave_id, OFFSET, sheet.mark(wave_id).wave.offset - 9) for wave_id in picked)
    return [timed(lambda edit=edit: review.do(edit)) for edit in edits]


def whole_day(folder):
    record = open_record(folder / "h24.hea")
    with Review.open(record) as review:
        saves = edit_everywhere(review)
    window = MainWindow()
    window.show()
    rows = [
        ["Saving an edit, median and 99th percentile", "{:.4f} and {:.4f}".format(*np.quantile(saves, [0.5, 0.99]))]
    ]
    rows.append(
        [f"Reopening, with {EDITS:,} edits", f"{timed(lambda: (window.open(record.path), window.repaint())):.2f}"]
    )
    assert not window.workspace.detection.running
    settle()
    review = window.workspace.session.review
    sheet, snapshot, found = review.sheet, Snapshot.of(review), []
    for name, work in {
        "Ranking the queue, the first time": lambda: [queue.shortlist(sheet, chunk) for chunk in sheet.detected],
        "The next doubtful wave after that": window.workspace.queueing.forward,
        "Similar beats within five minutes": lambda: list(
            to_similar_beats(record, sheet, review.done[5].edit, 0, 216_000)
        ),
        "Similar beats in the whole day": lambda: found.extend(
            to_similar_beats(record, sheet, review.done[5].edit, 0, 1 << 40)
        ),
        "The trend": lambda: list(global_beats(sheet, record)),
        "Exporting the counts": lambda: WRITERS["counts"](folder / "out", Snapshot.of(review)),
        "Exporting the waves": lambda: WRITERS["csv"](folder / "out", snapshot),
    }.items():
        rows.append([name, f"{timed(work):.2f}"])
    applying = timed(lambda: window.workspace.session.do(found[-1]))
    rows.append([f"Applying a correction to {len(found[-1].changes):,} similar waves", f"{applying:.2f}"])
    window.close()
    publish(PAGE, "day", table(["Work", "Seconds"], rows))


def settle():
    QTest.qWait(300)
    while Task.any_alive():
        QTest.qWait(50)
    QTest.qWait(300)
    gc.collect()


def twelve_leads(path):
    """A window in which ten seconds of all twelve leads fill the paper."""
    window = MainWindow()
    window.resize(*drawing.SIZE)
    window.show()
    window.open(path)
    settle()
    session = window.workspace.session
    session.look(gain=5.0)
    viewing.show_seconds(session, 10)
    assert len(session.page.panels) == 12
    return window


def steps(folder):
    samples, fs, leads = block = records.resting_block(500)
    short, day = (
        twelve_leads(records.wfdb(folder / name, block, hours)) for name, hours in (("short", 0.25), ("long", 24))
    )
    edit_everywhere(day.workspace.session.review)
    times = {}
    # Turn and turn about, so that a busy moment of the machine does not fall on one of them alone.
    for _ in range(5):
        for name, window, other, start_s in (
            ("", short, day, 600),  # the same beats as at hour 23, and likewise on a seam between chunks
            (f", at hour 23 with {EDITS:,} edits", day, short, 23 * 3600),
        ):
            other.hide()
            window.show()
            window.workspace.session.look(start=start_s * fs)
            settle()
            times.setdefault(f"Scroll{name}", []).append(drawing.scroll(window.workspace.session))
            times.setdefault(f"Drag{name}", []).append(drawing.drag(window.workspace.view))
            window.workspace.escape()
    session = day.workspace.session
    viewing.show_seconds(session, 3600)
    settle()
    times["Scroll, an hour on the page"] = [drawing.scroll(session)]
    viewing.show_seconds(session, 1e9)
    times["Redraw, the whole day"] = [drawing.milliseconds(lambda number: session.look(start=0))]
    for window in (short, day):
        window.close()
    bare = min(drawing.bare_curves(samples / 1000, fs) for _ in range(3))
    peer = drawing.mne_browser(samples / 1000, fs, leads)
    times |= {"Twelve bare pyqtgraph curves": [bare], "mne-qt-browser, 1,800 annotations": [peer]}
    rows = [[name, f"{min(ms):.1f}", f"{min(ms) / bare:.2f}×", f"{peer / min(ms):.1f}×"] for name, ms in times.items()]
    publish(
        PAGE, "drawing", table(["Step", "ms", "Time against the bare curves", "Speed against mne-qt-browser"], rows)
    )


if __name__ == "__main__":
    sections = {"launch": [launching], "detection": [detecting, whole_day], "drawing": [steps]}
    app = QApplication([])
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["ECGVIEW_HOME"] = scratch
        for section in sys.argv[1:] or sections:
            for measure in sections[section]:
                measure(Path(scratch))
    Task.stop_all()
