"""Detection on one core and on two, in the window and on the command line."""

import os
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

from tools.benchmark import progress, table
from tools.speed import records
from tools.speed.long_records import launch
from tools.speed.memory import family_mb
from tools.speed.plan import Plan

_HOURS = 8
_POLL_S = 0.05
_POLLS_BETWEEN_WEIGHINGS = 10


def _command(name: str, path: Path, cores: list[int]) -> tuple[float, float, bytes]:
    """Seconds, peak megabytes and output."""
    output, start, peak, polls = path.with_name(f"{name}-{len(cores)}.csv"), time.perf_counter(), 0.0, 0
    command = [sys.executable, "-m", "ecgview", name, str(path), "-o", str(output)]
    with subprocess.Popen(
        command, stderr=subprocess.DEVNULL, preexec_fn=partial(os.sched_setaffinity, 0, cores)
    ) as run:
        while run.poll() is None:
            if not (polls := polls + 1) % _POLLS_BETWEEN_WEIGHINGS:
                peak = max(peak, family_mb(run.pid))
            time.sleep(_POLL_S)
    if run.returncode:
        raise SystemExit(f"{' '.join(command)} failed")
    return time.perf_counter() - start, peak, output.read_bytes()


def _window(path: Path, cores: list[int]) -> dict[str, float]:
    found = launch(path, "detected", cores)
    for review in path.parent.glob(f"{path.stem}.*.ecgreview"):
        review.unlink()
    return found


def detecting(plan: Plan) -> None:
    if len(two := sorted(os.sched_getaffinity(0))[:2]) < 2:
        raise SystemExit("The section `detection` needs two cores")
    short, day = (records.wfdb(plan.folder / f"h{h}", records.holter_block(), plan.hours(h)) for h in (_HOURS, 24))
    rows = []

    def add(name: str, alone_s: float | None, both_s: float, peak_mb: float, stall_s: float | None = None) -> None:
        alone, gain = (f"{alone_s:.1f}", f"{alone_s / both_s:.2f}×") if alone_s else ("-", "-")
        rows.append([name, alone, f"{both_s:.1f}", gain, f"{1000 * stall_s:.0f}" if stall_s else "-", f"{peak_mb:.0f}"])

    for name in progress(("detect", "beats", "measure"), "Commands"):
        (alone_s, _, expected), (both_s, peak_mb, written) = (_command(name, short, cores) for cores in (two[:1], two))
        if written != expected:
            raise SystemExit(f"`{name}` wrote something else on two cores than on one")
        add(f"`{name}`, {_HOURS} h", alone_s, both_s, peak_mb)
    for hours, path in progress(((_HOURS, short), (24, day)), "The window"):
        both, serial_s = _window(path, two), _window(path, two[:1])["all_s"] if path == short else None
        add(f"The window, {hours} h", serial_s, both["all_s"], both["peak_mb"], both["stall_s"])
    header = ["Where", "One core, s", "Two cores, s", "Gain", "Longest stall, ms", "Peak memory, MB"]
    plan.benchmark.publish("detection", table(header, rows))
