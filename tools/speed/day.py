"""Reopening and working on a reviewed day, and opening ten days."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np

from ecgview import open_record
from ecgview.review.review import Review
from tools.benchmark import progress, table
from tools.speed import records
from tools.speed.plan import Plan
from tools.speed.reviews import accept_everywhere, detect_repeats, edit_everywhere

_STALLS = ["Longest stall, ms", "Of the processor's time, ms", "Until all is done, s", "Peak memory, MB"]


def _detected(path: Path, hours: float) -> Path:
    block = records.holter_block()
    detect_repeats(path := records.wfdb(path, block, hours), block[0].shape[1])
    return path


def _in_the_window(path: Path, *arguments: str) -> dict[str, list[str]]:
    command = [sys.executable, "-m", "tools.speed.holding", str(path), *arguments]
    return {
        name: [
            *(f"{1000 * cost[clock]:.0f}" for clock in ("stall_s", "processor_s")),
            f"{cost['all_s']:.1f}",
            f"{cost['peak_mb']:.0f}",
        ]
        for name, cost in json.loads(subprocess.check_output(command, timeout=1800)).items()
    }


def whole_day(plan: Plan) -> None:
    path = _detected(plan.folder / "reviewed", plan.hours(24))
    with Review.open(open_record(path)) as review:
        median, slow = 1000 * np.quantile(edit_everywhere(review, plan.edits), [0.5, 0.99])
        accept_everywhere(review)
    rows = [[name, *cells] for name, cells in _in_the_window(path).items()]
    rows.append(["Reopening after all that", *_in_the_window(path, "open")[""]])
    saving = f"Saving one of {plan.edits:,} edits takes {median:.1f} ms (median) and {slow:.1f} ms (99th percentile)."
    plan.benchmark.publish("day", f"{table(['Action', *_STALLS], rows)}\n\n{saving}")


def lengths(plan: Plan) -> None:
    rows = []
    for hours in progress((24, 240), "Lengths"):
        path = _detected(plan.folder / f"detected{hours}", plan.hours(hours))
        rows.append([f"Opening {hours} h", *_in_the_window(path, "open")[""]])
        path.with_suffix(".dat").unlink()
    plan.benchmark.publish("length", table(["Action", *_STALLS], rows))
