"""`ecgview measure` against `ecgview detect`, on a folder of resting ECGs."""

import json
import subprocess
import sys
from dataclasses import replace
from itertools import cycle
from pathlib import Path

import numpy as np

from tools.benchmark import hardware, progress, table
from tools.common import open_labelled
from tools.speed import records
from tools.speed.plan import Plan

PAGE = "docs/measurements.md"
# The peak that `getrusage` gives a child starts at its parent's.
_RUN = """
import sys, time, ecgview.cli
status = ecgview.cli.main(sys.argv[1:])
peak = next(line for line in open("/proc/self/status") if line.startswith("VmHWM"))
print([time.process_time(), int(peak.split()[1]) / 1024])
sys.exit(status)
"""


def _resting_ecgs(plan: Plan, count: int) -> Path:
    (folder := plan.folder / f"resting-{count}").mkdir()
    for number, header in zip(progress(range(count), "Writing ECGs"), cycle(plan.benchmark.headers("ludb"))):
        record = open_labelled(header)
        block = np.round(1000 * record.read()).astype("<i2"), round(record.fs), record.leads
        records.wfdb(folder / f"ecg{number}", block, record.duration_s / 3600)
    return folder


def _cost(command: str, folder: Path) -> list[float]:
    """Seconds of CPU time, and the peak of memory in MB."""
    output = folder.with_suffix(f".{command}.csv")
    output.unlink(missing_ok=True)
    arguments = [command, str(folder), "--jobs", "1", "-o", str(output)]
    return list(json.loads(subprocess.check_output([sys.executable, "-c", _RUN, *arguments], timeout=1800)))


def measuring(plan: Plan) -> None:
    rows = []
    for count in (2, 10) if plan.benchmark.trial else (100, 1000):
        folder = _resting_ecgs(plan, count)
        runs = [[_cost(name, folder) for name in ("detect", "measure")] for _ in progress(plan.rounds(2), "Measuring")]
        (detect_s, detect_mb), (measure_s, measure_mb) = np.min(runs, axis=0)
        times = f"{detect_s:.1f}", f"{measure_s:.1f}", f"{measure_s / detect_s:.2f}×"
        rows.append([count, *times, f"{detect_mb:.0f}", f"{measure_mb:.0f}"])
    text = table(["ECGs", "`detect`, s", "`measure`, s", "Ratio", "`detect`, MB", "`measure`, MB"], rows)
    replace(plan.benchmark, page=PAGE).publish("speed", f"{text}\n\nMeasured on {hardware()}.")
