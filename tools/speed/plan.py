"""What the sections of the speed benchmark share."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from ecgview.ui.app.main_window import MainWindow
from ecgview.ui.app.workspace import WorkspaceWidget
from tools.benchmark import Benchmark


@dataclass(frozen=True)
class Plan:
    """A trial keeps the tables' labels, but works on minutes of signal and takes each time once."""

    benchmark: Benchmark
    folder: Path

    def hours(self, full: float) -> float:
        return min(full, 0.5) if self.benchmark.trial else full

    def rounds(self, full: int) -> range:
        return range(1 if self.benchmark.trial else full)

    def forget_reviews(self) -> None:
        """All of them, since a record finds the review of one with the same samples."""
        for review in self.folder.rglob("*.ecgreview"):
            review.unlink()

    @property
    def edits(self) -> int:
        return 100 if self.benchmark.trial else 10_000


def timed(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def workspace_of(window: MainWindow) -> WorkspaceWidget:
    assert window.workspace, "the record did not open"
    return window.workspace
