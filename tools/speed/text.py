"""The memory and the time that opening a day-long CSV takes, against pandas."""

import json
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

import numpy as np

from tools.benchmark import hardware, progress, table
from tools.speed import records
from tools.speed.plan import Plan

_READERS = ("import ecgview; ecgview.open_record(sys.argv[1])", "import pandas; pandas.read_csv(sys.argv[1])")
# The peak that `getrusage` gives a child starts at its parent's.
_RUN = """
import sys, time
{}
peak = next(line for line in open("/proc/self/status") if line.startswith("VmHWM"))
print([time.process_time(), int(peak.split()[1]) / 1024])
"""


def _write(path: Path, header: str, cells: list[str], hours: float, stamps: Callable[[int], str] | None) -> None:
    """`stamps` gives a time's whole seconds. The rate is 250 Hz."""
    with path.open("w") as stream:
        stream.write(header)
        for second in progress(range(round(hours * 3600)), "Writing a CSV"):
            start, whole = second * 250 % len(cells), stamps(second) if stamps else ""
            rows = cells[start : start + 250]
            stream.writelines([f"{whole}.{4 * n:03},{row}" for n, row in enumerate(rows)] if stamps else rows)


def _cost(reader: str, path: Path) -> list[float]:
    """Seconds of CPU time, and the peak of memory in MB."""
    return list(json.loads(subprocess.check_output([sys.executable, "-c", _RUN.format(reader), path], timeout=1800)))


def reading_text(plan: Plan) -> None:
    samples, path, rows = records.holter_block()[0], plan.folder / "day.csv", []
    three = [",".join(f"{value / 1000:.3f}" for value in row) + "\n" for row in samples.T.tolist()]
    one = [f"{value}\n" for value in samples[0].tolist()]
    kinds: dict[str, tuple[str, list[str], Callable[[int], str] | None]] = {
        "Seconds and 3 leads": ("time (s),V1 (mV),V3 (mV),V5 (mV)\n", three, str),
        "Time stamps and 1 lead": (
            "time,V1 (uV)\n",
            one,
            lambda second: str(np.datetime64(1_700_000_000 + second, "s")),
        ),
        "1 lead of whole numbers": ("fs = 250\nV1 (uV)\n", one, None),
    }
    for name, (header, cells, stamps) in kinds.items():
        _write(path, header, cells, plan.hours(24), stamps)
        size = path.stat().st_size / 2**20
        (own_s, own_mb), (peer_s, peer_mb) = (_cost(reader, path) for reader in _READERS)
        memory = f"{own_mb:.0f}", f"{own_mb / size:.2f}×", f"{own_mb / peer_mb:.2f}×"
        rows.append([name, f"{size:.0f}", *memory, f"{own_s:.0f}", f"{own_s / peer_s:.1f}×"])
    path.unlink()
    titles = [
        "Columns",
        "File, MB",
        "Peak memory, MB",
        "Against the file",
        "Against pandas",
        "CPU, s",
        "Against pandas",
    ]
    plan.benchmark.publish("text", f"{table(titles, rows)}\n\nMeasured on {hardware()}.")
