"""Launching, detecting, and working on a detected day."""

import json
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from ecgview import open_record
from ecgview.export.writers import WRITERS, Snapshot
from ecgview.review.editing import queue
from ecgview.review.editing.similar import to_similar_beats
from ecgview.review.model.edits import Edit
from ecgview.review.model.measurements import global_beats
from ecgview.review.review import Review
from ecgview.ui.app.main_window import MainWindow
from tools.benchmark import hardware, progress, table
from tools.speed import records
from tools.speed.plan import Plan, edit_everywhere, timed, workspace_of
from tools.windows import settle


def launch(path: Path | str, until: str) -> dict[str, float]:
    command, timeout = (
        [sys.executable, "-m", "tools.speed.launch", str(path), until],
        60 if until == "markers" else 1800,
    )
    start = time.time()
    found = json.loads(subprocess.check_output(command, timeout=timeout))
    return found | {
        "trace_s": found["trace_at"] - start,
        "markers_s": found["markers_at"] - found["trace_at"],
        "all_s": found["beat_at"] - start,
    }


def first_launch(path: Path | str, plan: Plan) -> dict[str, float]:
    """The best of three, each with no review to start from."""
    runs = []
    for _ in plan.rounds(3):
        for review in plan.folder.rglob("*.ecgreview"):
            review.unlink()
        runs.append(launch(path, "markers"))
    return {name: min(run[name] for run in runs) for name in ("trace_s", "markers_s")}


def launching(plan: Plan) -> None:
    folder, block, day = plan.folder, records.holter_block(), plan.hours(24)
    files: dict[str, Callable[[], Path | str]] = {
        "The demo": lambda: "--demo",
        "24 h × 3 leads, WFDB": lambda: records.wfdb(folder / "day", block, day),
        "24 h × 3 leads, EDF": lambda: records.edf(folder / "day.edf", block, day),
        "24 h × 3 leads, ISHNE": lambda: records.ishne(folder / "day.ecg", block, day),
        "24 h × 12 leads at 1 kHz (2 GB)": lambda: records.wfdb(folder / "large", records.resting_block(1000), day),
    }
    found = {name: first_launch(make(), plan) for name, make in progress(files.items(), "Launch")}
    (folder / "large.dat").unlink()
    demo = found["The demo"]["trace_s"]
    rows = [
        [n, f"{f['trace_s']:.2f}", f"{f['trace_s'] / demo:.2f}×", f"{f['markers_s']:.2f}"] for n, f in found.items()
    ]
    text = table(["Record", "To the first trace, s", "Against the demo", "Then to the markers, s"], rows)
    plan.benchmark.publish("launch", f"{text}\n\nMeasured on {hardware()}.")


def detecting(plan: Plan) -> None:
    folder, rows = plan.folder, []
    for hours in progress((24, 240), "Detection"):
        found = launch(records.wfdb(folder / f"h{hours}", records.holter_block(), plan.hours(hours)), "detected")
        rows.append(
            [
                f"{hours} h × 3 leads",
                f"{found['all_s']:.0f}",
                f"{1000 * found['stall_s']:.0f}",
                f"{found['peak_mb']:.0f}",
            ]
        )
    (folder / "h240.dat").unlink()
    plan.benchmark.publish(
        "detection", table(["Record", "Whole detection, s", "Longest stall, ms", "Peak memory, MB"], rows)
    )


def whole_day(plan: Plan) -> None:
    folder = plan.folder
    record = open_record(folder / "h24.hea")
    with Review.open(record) as review:
        saves = edit_everywhere(review, plan.edits)
    window = MainWindow()
    window.show()
    rows = [
        ["Saving an edit, median and 99th percentile", "{:.4f} and {:.4f}".format(*np.quantile(saves, [0.5, 0.99]))]
    ]
    reopening = timed(lambda: window.open(record.path)) + timed(window.repaint)
    rows.append([f"Reopening, with {plan.edits:,} edits", f"{reopening:.2f}"])
    workspace = workspace_of(window)
    assert not workspace.detection.running
    settle()
    review = workspace.session.review
    sheet, snapshot = review.sheet, Snapshot.of(review)
    found: list[float | Edit] = []
    works: dict[str, Callable[[], object]] = {
        "Ranking the queue, the first time": lambda: [queue.shortlist(sheet, chunk) for chunk in sheet.detected],
        "The next doubtful wave after that": workspace.queueing.forward,
        "Similar beats within five minutes": lambda: list(
            to_similar_beats(record, sheet, review.done[5].edit, 0, 216_000)
        ),
        "Similar beats in the whole day": lambda: found.extend(
            to_similar_beats(record, sheet, review.done[5].edit, 0, 1 << 40)
        ),
        "The trend": lambda: list(global_beats(sheet, record)),
        "Exporting the counts": lambda: WRITERS["counts"](folder / "out", Snapshot.of(review)),
        "Exporting the waves": lambda: WRITERS["csv"](folder / "out", snapshot),
    }
    for name, work in progress(works.items(), "A whole day"):
        rows.append([name, f"{timed(work):.2f}"])
    offer = found[-1]
    assert isinstance(offer, Edit)
    applying = timed(lambda: workspace.session.do(offer))
    rows.append([f"Applying a correction to {len(offer.changes):,} similar waves", f"{applying:.2f}"])
    window.close()
    plan.benchmark.publish("day", table(["Work", "Seconds"], rows))
