"""A folder of recordings with the state of each review. The next record is detected while this one is reviewed."""

import html
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QIcon
from PyQt6.QtWidgets import QDockWidget, QStyle, QTreeWidget, QTreeWidgetItem, QVBoxLayout, QWidget

from ecgview.errors import EcgviewError, describe
from ecgview.export.validation import Summary, saved_summary
from ecgview.formats.assemble import QuestionError
from ecgview.review.completion import completing
from ecgview.review.model.counts import Counts
from ecgview.review.review import Review
from ecgview.review.storage.copies import cautions
from ecgview.review.storage.remembered import OVERRIDES, open_as_reviewed
from ecgview.ui.state.tasks import Task
from ecgview.ui.widgets.basic import plain_label
from ecgview.ui.widgets.qt import Signal
from ecgview.waves import KINDS

_DONE = "done"


def _status(summary: Summary) -> str:
    if summary.finished:
        return _DONE
    if summary.counts.table.any() or summary.reviewed_s:
        return f"{min(99, 100 * summary.per_lead_s / summary.duration_s):.0f} %" if summary.reviewed_s else "started"
    return "detected" if summary.detector else "new"


class Worklist(QDockWidget):
    chosen = Signal(Path)

    def __init__(self) -> None:
        super().__init__("Worklist")
        self.setObjectName("worklist")
        self.paths: list[Path] = []
        self.overrides: Mapping[str, Any] = {}
        self.review_name = ""
        self._summaries: dict[Path, Summary] = {}
        self._scan: Task | None = None
        self._ahead: Task | None = None
        self.list, self.totals = QTreeWidget(), plain_label(wrap=True)
        self.list.setHeaderLabels(["Record", "Status"])
        self.list.setRootIsDecorated(False)
        self.list.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.list.setColumnWidth(0, 75)
        self.list.setColumnWidth(1, 60)
        self.list.itemClicked.connect(lambda item: self.chosen.emit(self.paths[self.list.indexOfTopLevelItem(item)]))
        body = QWidget()
        layout = QVBoxLayout(body)
        layout.setContentsMargins(2, 2, 2, 2)
        layout.addWidget(self.list)
        layout.addWidget(self.totals)
        self.setWidget(body)
        self.hide()

    def load(self, paths: list[Path], overrides: Mapping[str, Any], review_name: str) -> None:
        self.stop()
        self.paths, self.overrides, self.review_name, self._summaries = paths, overrides, review_name, {}
        self.list.clear()
        self.list.addTopLevelItems([QTreeWidgetItem([path.stem, "…"]) for path in paths])
        self.show()

        def scan() -> Iterator[tuple[Path, Summary | EcgviewError, list[str]]]:
            for path in paths:
                try:
                    record = open_as_reviewed(path, overrides)[0]
                    yield path, saved_summary(record, review_name), cautions(record, review_name)
                except EcgviewError as error:
                    yield path, error, []

        self._scan = Task(scan, lambda found: self._scanned(*found))

    def _scanned(self, path: Path, outcome: Summary | EcgviewError, warnings: list[str]) -> None:
        if path not in self._summaries:  # what the window has reported meanwhile is newer
            self.report(path, outcome)
        self.warn(path, warnings)

    def warn(self, path: Path, warnings: list[str]) -> None:
        if path in self.paths and (item := self.list.topLevelItem(self.paths.index(path))):
            item.setToolTip(0, "".join(f"<p>{html.escape(text)}</p>" for text in warnings))
            style, sign = self.style(), QStyle.StandardPixmap.SP_MessageBoxWarning
            item.setIcon(0, style.standardIcon(sign) if warnings and style else QIcon())

    def report(self, path: Path, outcome: Summary | EcgviewError) -> None:
        if path not in self.paths or not (item := self.list.topLevelItem(self.paths.index(path))):
            return
        if isinstance(outcome, EcgviewError):
            item.setText(1, "needs settings" if isinstance(outcome, QuestionError) else "unreadable")
            item.setToolTip(1, f"<p>{html.escape(describe(outcome))}</p>")
            return
        self._summaries[path] = outcome
        item.setText(1, _status(outcome))
        total, done = (
            Counts.total(s.counts for s in self._summaries.values()),
            sum(s.finished for s in self._summaries.values()),
        )
        lines = (f"{kind}: {total.accuracy(index)} of {total.tot(index)}" for index, kind in enumerate(KINDS))
        self.totals.setText("\n".join([f"{done} of {len(self.paths)} done", *lines]))

    def toggle(self) -> None:
        self.setVisible(self.isHidden())

    def status_of(self, path: Path) -> str:
        item = self.list.topLevelItem(self.paths.index(path))
        return item.text(1) if item else ""

    def mark_open(self, path: Path | None) -> None:
        self.list.setCurrentItem(self.list.topLevelItem(self.paths.index(path)) if path in self.paths else None)

    def neighbour(self, path: Path | None, direction: int) -> Path | None:
        """Going forward passes over records that are done or unreadable."""
        here = self.paths.index(path) if path in self.paths else -1
        if direction < 0:
            return self.paths[here - 1] if here > 0 else None
        return next(
            (later for later in self.paths[here + 1 :] if self.status_of(later) not in (_DONE, "unreadable")), None
        )

    def prepare_next(self, path: Path, reviewer: str) -> None:
        following, overrides, name = self.neighbour(path, 1), self.overrides, self.review_name
        if path not in self.paths or following is None or (self._ahead and self._ahead.active):
            return

        def detect() -> Iterator[Summary | None]:
            with suppress(EcgviewError):  # reported when that record is opened
                record, in_force = open_as_reviewed(following, overrides)
                with Review.open(record, reviewer, name) as review:
                    if not review.keeper.read_only:
                        review.set(OVERRIDES, in_force or None)
                        yield from (None for _ in completing(review))
                        yield Summary.of(review)

        self._ahead = Task(detect, lambda summary: self.report(following, summary) if summary else None)

    def release(self) -> None:
        """End the detection ahead, and wait until it has let go of its review. It resumes when that is opened."""
        if self._ahead:
            self._ahead.finish()
        self._ahead = None

    def stop(self) -> None:
        self.release()
        if self._scan:
            self._scan.cancel()
