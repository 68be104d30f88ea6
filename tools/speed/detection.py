"""Detection on one core and on two, in the window and on the command line, of a day and of ten."""

import os
import sys
import time
from functools import partial
from pathlib import Path
from zlib import crc32

from tools.benchmark import hardware, progress, table
from tools.speed import records
from tools.speed.holding import in_the_window
from tools.speed.long_records import launch
from tools.speed.memory import run_weighed
from tools.speed.plan import Plan


def _two_cores() -> list[int]:
    if len(two := sorted(os.sched_getaffinity(0))[:2]) < 2:
        raise SystemExit("The sections `detection` and `length` need two cores")
    return two


def _command(name: str, path: Path, cores: list[int]) -> dict[str, float]:
    output, start = path.with_name(f"{name}.csv"), time.perf_counter()
    output.unlink(missing_ok=True)
    peak_mb = run_weighed([sys.executable, "-m", "ecgview", name, str(path), "-o", str(output)], cores)[1]
    return {"all_s": time.perf_counter() - start, "peak_mb": peak_mb, "written": crc32(output.read_bytes())}


def _window(plan: Plan, path: Path, cores: list[int]) -> dict[str, float]:
    plan.forget_reviews()
    if (found := launch(path, "detected", cores))["grouped"] < 1:
        raise SystemExit("The window did not detect and group the whole record")
    return found


def detecting(plan: Plan) -> None:
    two, rows = _two_cores(), []
    plan.forget_reviews()
    path = records.wfdb(plan.folder / "day", records.holter_block(), plan.hours(24))
    ways = {f"`{name}`": partial(_command, name, path) for name in ("detect", "beats", "measure")}
    for name, run in progress((ways | {"The window": partial(_window, plan, path)}).items(), "Detection"):
        alone, both = zip(*((run(two[:1]), run(two)) for _ in plan.rounds(3)), strict=True)
        if len({found.get("written") for found in alone + both}) > 1:
            raise SystemExit(f"{name} wrote something else on two cores than on one")
        alone_s, both_s = (min(found["all_s"] for found in runs) for runs in (alone, both))
        peak_mb = max(found["peak_mb"] for found in both)
        rows.append([name, f"{alone_s:.1f}", f"{both_s:.1f}", f"{alone_s / both_s:.2f}×", f"{peak_mb:.0f}"])
    text = table(["Where", "One core, s", "Two cores, s", "Gain", "Peak memory, MB"], rows)
    plan.benchmark.publish("detection", f"{text}\n\nMeasured on {hardware()}.")


def _three_digits(value: float) -> str:
    return f"{float(f'{value:.3g}'):,g}"


def lengths(plan: Plan) -> None:
    columns = []
    for days in progress((1, 10), "Lengths"):
        path = records.wfdb(plan.folder / f"days{days}", records.holter_block(), plan.hours(24 * days))
        first, again = _window(plan, path, _two_cores()), in_the_window(path, "edit")[""]
        path.with_suffix(".dat").unlink()
        columns.append(
            {
                "Detection, s": first["all_s"],
                "Then until templates and events are shown, s": first["ready_s"],
                "Longest stall meanwhile, s": first["stall_s"],
                "Peak memory, MB": first["peak_mb"],
                "From reopening until events and templates are shown, s": again["shown_s"],
                "From a single edit until they are current, s": again["edit_s"],
                "Peak memory after reopening, MB": again["peak_mb"],
            }
        )
    day, ten = columns
    rows = [
        [name, *(_three_digits(each[name]) for each in (day, ten)), f"{ten[name] / day[name]:.1f}×"] for name in day
    ]
    plan.benchmark.publish("length", table(["", "One day", "Ten days", "Ratio"], rows))
