"""Reopening and working on a reviewed day."""

import shutil
from pathlib import Path

import numpy as np

from ecgview import open_record
from ecgview.review.review import Review
from ecgview.system.folders import user_folder
from tools.benchmark import table
from tools.speed import records
from tools.speed.holding import in_the_window
from tools.speed.plan import Plan
from tools.speed.reviews import accept_everywhere, detect_repeats, edit_everywhere

_STALLS = ["Longest stall, ms", "Of the processor's time, ms", "Until all is done, s", "Peak memory, MB"]


def _row(name: str, costs: list[dict[str, float]]) -> list[str]:
    stalls, processor, whole, peaks = (
        sorted(cost[figure] for cost in costs) for figure in ("stall_s", "processor_s", "all_s", "peak_mb")
    )
    stall = f"{1000 * stalls[0]:.0f} to {1000 * stalls[-1]:.0f}"
    return [name, stall, f"{1000 * processor[0]:.0f}", f"{whole[0]:.1f}", f"{peaks[-1]:.0f}"]


def _round(path: Path, reviews: dict[Path, bytes]) -> dict[str, dict[str, float]]:
    for review, content in reviews.items():
        review.write_bytes(content)
    shutil.rmtree(user_folder() / "cache", ignore_errors=True)
    first = {"Opening with nothing cached": in_the_window(path, "open")[""]}
    return first | in_the_window(path) | {"Reopening after all that": in_the_window(path, "open")[""]}


def whole_day(plan: Plan) -> None:
    plan.forget_reviews()
    block = records.holter_block()
    detect_repeats(path := records.wfdb(plan.folder / "reviewed", block, plan.hours(24)), block[0].shape[1])
    with Review.open(open_record(path)) as review:
        median, slow = 1000 * np.quantile(edit_everywhere(review, plan.edits), [0.5, 0.99])
        accept_everywhere(review)
    reviews = {review: review.read_bytes() for review in plan.folder.rglob("*.ecgreview")}
    rounds = [_round(path, reviews) for _ in plan.rounds(3)]
    rows = [_row(name, [costs[name] for costs in rounds]) for name in rounds[0]]
    saving = f"Saving one of {plan.edits:,} edits takes {median:.1f} ms (median) and {slow:.1f} ms (99th percentile)."
    plan.benchmark.publish("day", f"{table(['Action', *_STALLS], rows)}\n\n{saving}")
