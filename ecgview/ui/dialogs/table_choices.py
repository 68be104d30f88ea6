from collections.abc import Mapping, Sequence
from typing import Any

from PyQt6.QtCore import QObject, QSignalBlocker
from PyQt6.QtWidgets import QAbstractItemView, QComboBox, QFormLayout, QTableWidget, QTableWidgetItem

from ecgview.formats.source import NO_TIME_COLUMN
from ecgview.record import Table
from ecgview.ui.widgets.qt import Signal

_DIRECTIONS = {"Columns": "columns", "Rows": "rows"}
_TIME_UNITS = {"Seconds": "s", "Milliseconds": "ms", "Microseconds": "us", "Nanoseconds": "ns", "Minutes": "min",
               "Hours": "h", "Days": "days", "Sample numbers": "samples"}  # fmt: skip
_MOST_SHOWN = 40
_WIDEST_COLUMN = 160


def offer(box: QComboBox, items: Mapping[str, Any], current: object, needed: bool, found: str = "") -> QComboBox:
    """The first item gives no answer, and says what is used then."""
    with QSignalBlocker(box):
        box.clear()
        box.addItem("Please choose" if needed else f"As found: {found}" if found else "As in the file")
        for text, value in items.items():
            box.addItem(text, value)
        box.setCurrentIndex(max(0, box.findData(current)))
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(16)
    return box


class TableChoices(QObject):
    """The part of the signal settings that only tables and arrays have: their first rows, and how to read them."""

    changed = Signal()
    reshaped = Signal()
    """The series are others now, so what was said about them no longer holds."""

    def __init__(self) -> None:
        super().__init__()
        self.table, self.direction, self.time_column, self.time_unit = (QComboBox() for _ in range(4))
        self.rows = QTableWidget()
        self.rows.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.rows.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.rows.setTabKeyNavigation(False)
        self.rows.setAccessibleName("First rows")
        self.table.currentIndexChanged.connect(lambda: self._reset(self.direction, self.time_column, self.time_unit))
        self.direction.currentIndexChanged.connect(lambda: self._reset(self.time_column, self.time_unit))
        self.time_column.currentIndexChanged.connect(lambda: self._reset())
        self.time_unit.currentIndexChanged.connect(lambda: self.changed.emit())

    def _reset(self, *boxes: QComboBox) -> None:
        for box in boxes:
            with QSignalBlocker(box):
                box.setCurrentIndex(0)
        self.reshaped.emit()
        self.changed.emit()

    def add_to(self, form: QFormLayout, table: Table) -> None:
        if table.choices:
            form.addRow("Re&cording" if table.is_archive else "S&heet or variable", self.table)
        form.addRow("&Leads lie in", self.direction)
        form.addRow("&Time column", self.time_column)
        form.addRow("Unit of t&ime", self.time_unit)

    def answers(self) -> dict[str, Any]:
        return {name: getattr(self, name).currentData() for name in ("table", "direction", "time_column", "time_unit")}

    def show(self, table: Table, given: Mapping[str, Any], needs: Sequence[str]) -> None:
        # A name still holds in another file of the folder whose columns are in another order.
        times: dict[str, str | int] = {
            f"{number}: {name}" if name else str(number): name if _tells_apart(name, table.columns) else number
            for number, name in enumerate(table.columns, 1)
        }
        found = list(times)[table.time_column - 1] if table.time_column else "none"
        times = {"None": NO_TIME_COLUMN} | times
        in_force = {"table": table.name, "direction": table.direction, "time_unit": given.get("time_unit")}
        in_force["time_column"] = times.get(found, NO_TIME_COLUMN)
        for name, items, text in (
            ("table", {choice: choice for choice in table.choices}, table.name),
            ("direction", _DIRECTIONS, table.direction),
            ("time_column", times, found),
            ("time_unit", _TIME_UNITS, table.time_unit),
        ):
            is_given = name in given
            offer(
                getattr(self, name),
                items,
                in_force[name] if is_given else None,
                name in needs,
                "" if is_given else text,
            )
        self.time_unit.setEnabled(table.time_column is not None)
        self._fill(table)

    def _fill(self, table: Table) -> None:
        rows = [row[:_MOST_SHOWN] for row in table.rows[:_MOST_SHOWN]]
        self.rows.clear()
        self.rows.setRowCount(len(rows))
        self.rows.setColumnCount(max(map(len, rows), default=0))
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                self.rows.setItem(row, column, QTableWidgetItem(cell[:200]))
        self.rows.resizeColumnsToContents()
        for column in range(self.rows.columnCount()):
            self.rows.setColumnWidth(column, min(self.rows.columnWidth(column), _WIDEST_COLUMN))
        if down := self.rows.verticalHeader():
            down.setMinimumSectionSize(1)
            down.setDefaultSectionSize(self.rows.fontMetrics().height() + 5)


def _tells_apart(name: str, names: Sequence[str]) -> bool:
    is_unique = [other.lower() for other in names].count(name.lower()) == 1
    return is_unique and not name.isdecimal() and name.lower() not in ("", NO_TIME_COLUMN)
