"""What the sections of the speed benchmark share."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from ecgview.review.editing import operations
from ecgview.review.review import Review
from ecgview.ui.app.main_window import MainWindow
from ecgview.ui.app.workspace import Workspace
from ecgview.waves import OFFSET, T
from tools.benchmark import Benchmark, progress


@dataclass(frozen=True)
class Plan:
    """A trial keeps the tables' labels, but works on minutes of signal and takes each time once."""

    benchmark: Benchmark
    folder: Path

    def hours(self, full: float) -> float:
        return min(full, 0.5) if self.benchmark.trial else full

    def rounds(self, full: int) -> range:
        return range(1 if self.benchmark.trial else full)

    @property
    def edits(self) -> int:
        return 100 if self.benchmark.trial else 10_000


def timed(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def edit_everywhere(review: Review, count: int) -> list[float]:
    """Spreads the edits over the record, and returns the time of each."""
    sheet, view = review.sheet, review.sheet.whole()
    ids = view.ids[(view.waves.kind == T) & ~view.waves.on_lead("all")]
    times = []
    for row in progress(np.linspace(0, len(ids) - 1, count).astype(int), "Edits"):
        wave_id = int(ids[row])
        mark = sheet.mark(wave_id)
        assert mark
        times.append(timed(partial(review.do, operations.move(sheet, wave_id, OFFSET, mark.wave.last - 9))))
    return times


def workspace_of(window: MainWindow) -> Workspace:
    assert window.workspace, "the record did not open"
    return window.workspace
