import html
import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QColor, QIcon
from PyQt6.QtWidgets import QStyle, QTreeWidget, QTreeWidgetItem, QVBoxLayout, QWidget

from ecgview.errors import EcgviewError, describe
from ecgview.export.findings_table import whole
from ecgview.export.holter_table import grave_findings
from ecgview.export.validation import Summary, pooling_note, saved_summary
from ecgview.formats import batch_names
from ecgview.formats.assemble import QuestionError
from ecgview.record import Record
from ecgview.review.completion import completing, newer_version
from ecgview.review.editing.queue import count_to_check
from ecgview.review.model.counts import Counts, WaveOutcome
from ecgview.review.model.state import ReviewState
from ecgview.review.results.findings import findings
from ecgview.review.results.holter import read_holter
from ecgview.review.review import Review
from ecgview.review.storage.copies import cautions
from ecgview.review.storage.signal_settings import open_as_reviewed
from ecgview.review.usual_thresholds import begin_with_them
from ecgview.ui.state.derived import Derived
from ecgview.ui.state.tasks import Task, Work
from ecgview.ui.widgets.basic import plain_label
from ecgview.ui.widgets.qt import Signal
from ecgview.waves import KINDS

_DONE, _COUNTING = "done", "Counting…"
_ALWAYS_SHOWN = 4
_COLUMNS = ("Record", "Status", "Rate", "QTcF", "To check", "Finding")
_WIDTHS = (72, 52, 38, 42, 58, 66)
_RATE, _DOUBT, _FINDING = 2, 4, 5
_SHORT = {"vf": "VF", "vt": "VT", "pause": "Pause", "av-block": "Block", "no-signal": "No signal"}
_WARNING_RED = "#e0352b"
_LONGEST_MEASURED_S = 3600
"""A longer record is not detected just to fill in its line."""
_SETTLE_MS = 500


class _Figures(NamedTuple):
    numbers: list[float]
    """The rate, Fridericia's QTc, and how many places are left to check."""
    gravest: str
    grave_findings: list[str]


def _figures(record: Record, state: ReviewState) -> _Figures:
    holter = read_holter(state, record)
    found = findings(state, record)
    doubts = count_to_check(state)
    numbers = [found.intervals["Heart rate"], found.intervals["QTc Fridericia"], doubts]
    return _Figures(
        numbers, "".join(_SHORT[own[0].event.kind] for own in holter.grave[:1]), grave_findings(holter, record)
    )


def _status(summary: Summary) -> str:
    if summary.finished:
        return _DONE
    if summary.open_differences:
        return "differs"
    if summary.is_reviewed:
        return f"{summary.percent_done} %" if summary.reviewed_s else "started"
    return "to do"


class Worklist(QWidget):
    """A folder of recordings with the state of each review. The next record is detected while this one is reviewed."""

    chosen = Signal(Path)

    def __init__(self) -> None:
        super().__init__()
        self.is_wanted = False
        self.paths: list[Path] = []
        """In the order on show."""
        self._given: list[Path] = []
        self.overrides: Mapping[str, Any] = {}
        self.review_name = ""
        self._summaries: dict[Path, Summary] = {}
        self._uncounted: dict[Path, Task | None] = {}
        """Records whose edits are still being counted: by the window, or here once they are closed."""
        self._scan: Task | None = None
        self._ahead: Task | None = None
        self._outdated: dict[Path, tuple[Record, ReviewState]] = {}
        self._numbers: dict[Path, list[float]] = {}
        self._sorted: tuple[int, bool] = (0, False)
        self.list, self.totals = QTreeWidget(), plain_label(wrap=True)
        self.list.setHeaderLabels(_COLUMNS)
        self.list.setRootIsDecorated(False)
        self.list.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._open_rows = Derived(self, self._prepare_rows, lambda found: self._show_numbers(*found))
        if (header := self.list.header()) and (titles := self.list.headerItem()):
            header.setMinimumSectionSize(20)
            header.moveSection(_FINDING, 1)
            header.setSectionsClickable(True)
            header.sectionClicked.connect(self.sort_by)
            titles.setToolTip(_RATE + 1, "Fridericia's, in ms")
            titles.setToolTip(_DOUBT, "Doubtful places that are not yet reviewed")
        for column, width in enumerate(_WIDTHS):
            self.list.setColumnWidth(column, width)
        self.list.itemClicked.connect(lambda item: self.chosen.emit(self.paths[self.list.indexOfTopLevelItem(item)]))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(2, 2, 2, 2)
        layout.addWidget(self.list)
        layout.addWidget(self.totals)
        self.hide()

    def load(self, paths: list[Path], overrides: Mapping[str, Any], review_name: str) -> None:
        self.stop()
        self.paths, self.overrides, self.review_name, self._summaries = paths, overrides, review_name, {}
        self._numbers, self._sorted, paths = {}, (0, False), list(paths)
        self._given = list(paths)
        self.list.clear()
        self.list.hideColumn(_FINDING)
        name_of = batch_names(paths)
        self.list.addTopLevelItems([QTreeWidgetItem([name_of(path), "…"]) for path in paths])
        self.list.setMinimumHeight((min(len(paths), _ALWAYS_SHOWN) + 1) * self.list.sizeHintForRow(0) + 10)
        self.is_wanted = True
        self.show()

        def scan() -> Iterator[tuple[Path, Summary | EcgviewError, list[str]]]:
            for path in paths:
                try:
                    record = open_as_reviewed(path, overrides, review_name)[0]
                    yield path, saved_summary(record, review_name), cautions(record, review_name)
                except EcgviewError as error:
                    yield path, error, []

        def measure() -> Iterator[tuple[Path, _Figures] | None]:
            for path in paths:
                with suppress(EcgviewError):  # its status says why
                    record = open_as_reviewed(path, overrides, review_name)[0].held()
                    with begin_with_them(Review.read(record, review_name)) as review:
                        if record.duration_s <= _LONGEST_MEASURED_S or not review.state.missing_chunks:
                            yield from (None for _ in completing(review))
                            yield path, _figures(record, review.state)

        def show(found: tuple[Path, _Figures]) -> None:
            if found[0] not in self._numbers:  # those of the open record are newer
                self._show_numbers(*found)

        def then_measure(error: str) -> None:
            self._scan = Task(self, measure, show)

        self._scan = Task(self, scan, lambda found: self._scanned(*found), then_measure)

    def update_row_soon(self, record: Record, state: ReviewState) -> None:
        """The open record's figures follow its edits, even once the reviewer has gone on to the next."""
        self._outdated[record.path] = record, state
        self._open_rows.refresh(_SETTLE_MS)

    def _prepare_rows(self) -> Work:
        due = [(record, state.snapshot()) for record, state in self._outdated.values() if state.is_complete]
        self._outdated.clear()
        return lambda: ((record.path, _figures(record, state)) for record, state in due)

    def _show_numbers(self, path: Path, figures: _Figures) -> None:
        if path in self.paths and (item := self.list.topLevelItem(self.paths.index(path))):
            self._numbers[path] = figures.numbers
            for column, value in enumerate(figures.numbers, _RATE):
                item.setText(column, whole(value))
            item.setText(_FINDING, figures.gravest and f"⚠ {figures.gravest}")
            item.setToolTip(_FINDING, "\n".join(figures.grave_findings))
            item.setForeground(_FINDING, QColor(_WARNING_RED))
            if figures.gravest:
                self.list.showColumn(_FINDING)

    def sort_by(self, column: int) -> None:
        """Figures go from the highest down, and a second time the other way. The order then stays while you work."""
        descending = column >= _RATE if self._sorted[0] != column else not self._sorted[1]
        self._sorted = (column, descending)
        statuses = dict(zip(self.paths, map(self.status_of, self.paths), strict=True))
        gravities = {f"⚠ {name}": rank for rank, name in enumerate(reversed(_SHORT.values()), 1)}

        def key(path: Path) -> Any:
            if column == _FINDING:
                item = self.list.topLevelItem(self.paths.index(path))
                return gravities.get(item.text(column) if item else "", 0)
            value = self._numbers[path][column - _RATE] if column >= _RATE and path in self._numbers else math.nan
            if column < _RATE:
                return statuses[path] if column else 0
            return (-math.inf if descending else math.inf) if math.isnan(value) else value

        ordered = sorted(self._given[:: -1 if descending and not column else 1], key=key, reverse=descending)
        current, items = self.list.currentItem(), {path: self.list.takeTopLevelItem(0) for path in self.paths}
        self.paths = ordered
        self.list.addTopLevelItems(filter(None, map(items.get, self.paths)))
        self.list.setCurrentItem(current)
        if header := self.list.header():
            header.setSortIndicatorShown(True)
            header.setSortIndicator(column, Qt.SortOrder.DescendingOrder if descending else Qt.SortOrder.AscendingOrder)

    def hardest_first(self) -> None:
        self._sorted = (0, False)
        self.sort_by(_DOUBT)

    def _scanned(self, path: Path, outcome: Summary | EcgviewError, warnings: list[str]) -> None:
        if (
            path not in self._summaries and path not in self._uncounted
        ):  # what the window has reported meanwhile is newer
            self.report(path, outcome)
        self.warn(path, warnings)

    def warn(self, path: Path, warnings: list[str]) -> None:
        if path in self.paths and (item := self.list.topLevelItem(self.paths.index(path))):
            item.setToolTip(0, "".join(f"<p>{html.escape(text)}</p>" for text in warnings))
            style, sign = self.style(), QStyle.StandardPixmap.SP_MessageBoxWarning
            item.setIcon(0, style.standardIcon(sign) if warnings and style else QIcon())

    def finish_count(self, path: Path, summarise: Callable[[], Summary]) -> None:
        if path in self.paths:
            self.report(path, None)
            self._uncounted[path] = Task(self, lambda: [summarise()], partial(self.report, path))

    def report(self, path: Path, outcome: Summary | EcgviewError | None) -> None:
        """None while the record is being counted."""
        if path not in self.paths or not (item := self.list.topLevelItem(self.paths.index(path))):
            return
        if outdated := self._uncounted.pop(path, None):
            outdated.cancel()
        if outcome is None:
            self._uncounted[path] = None
            item.setText(1, "…")
            self.totals.setText(_COUNTING)
            return
        if isinstance(outcome, EcgviewError):
            item.setText(1, "needs settings" if isinstance(outcome, QuestionError) else "unreadable")
            item.setToolTip(1, f"<p>{html.escape(describe(outcome))}</p>")
            return
        self._summaries[path] = outcome
        item.setText(1, _status(outcome))
        total = Counts.total(s.counts for s in self._summaries.values())
        counted = ((index, kind) for index, kind in enumerate(KINDS) if total.tot(index))
        parts = (f"{kind} {total.of(index, WaveOutcome.CORRECT):,} of {total.tot(index):,}" for index, kind in counted)
        false = sum(total.of(index, WaveOutcome.FALSE) for index in range(len(KINDS)))
        extra = f"\nIt marked {false:,} false wave{'s' * (false > 1)}" * bool(false)
        lines = [f"The detector was right, so far, in:\n{text}{extra}"] if (text := ", ".join(parts)) else []
        self.totals.setText(
            _COUNTING
            if self._uncounted
            else "\n".join([self.progress, *lines, pooling_note(self._summaries.values())]).strip()
        )

    @property
    def progress(self) -> str:
        return f"{sum(summary.finished for summary in self._summaries.values())} of {len(self.paths)} done"

    def toggle(self) -> None:
        self.is_wanted = not self.is_wanted
        self.setVisible(self.is_wanted)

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
                record, in_force = open_as_reviewed(following, overrides, name)
                with Review.open(record, reviewer, name) as review:
                    # A change of version is left to the window, which says so.
                    if not review.file.read_only and not newer_version(review.state):
                        review.note_signal_settings(in_force)
                        yield from (None for _ in completing(review))
                        yield Summary.of(review)

        self._ahead = Task(self, detect, lambda summary: self.report(following, summary))

    def release(self) -> None:
        """End the detection ahead, and wait until it has let go of its review. It resumes when that is opened."""
        if self._ahead:
            self._ahead.finish()
        self._ahead = None

    def stop(self) -> None:
        self.release()
        self._open_rows.cancel()
        for task in filter(None, (self._scan, *self._uncounted.values())):
            task.cancel()
        self._uncounted.clear()
        self._outdated.clear()
