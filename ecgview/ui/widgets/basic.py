"""Small helpers for building widgets."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from PyQt6.QtCore import QEvent, Qt
from PyQt6.QtWidgets import (
    QAbstractItemView,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QHeaderView,
    QLabel,
    QPushButton,
    QScrollArea,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from ecgview.ui.widgets.screens import fit_to_screen


def plain_label(text: str = "", wrap: bool = False) -> QLabel:
    """Qt would otherwise take a file name or a note that looks like HTML for HTML."""
    label = QLabel()
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(wrap)
    label.setText(text)
    return label


def button(text: str, on_click: Callable[[], object]) -> QPushButton:
    """A click leaves the keyboard with the paper."""
    widget = QPushButton(text)
    widget.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    widget.setAutoDefault(False)
    widget.clicked.connect(lambda: on_click())
    return widget


def choice_box(on_choice: Callable[[Any], object]) -> QComboBox:
    """Reports the data of the item that the user picks."""
    box = QComboBox()
    box.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(8)
    box.activated.connect(lambda index: on_choice(box.itemData(index)))
    return box


def scrolling(widget: QWidget) -> QScrollArea:
    area = QScrollArea()
    area.setWidget(widget)
    area.setWidgetResizable(True)
    area.setFrameShape(QScrollArea.Shape.NoFrame)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    return area


def ok_cancel(dialog: QDialog) -> QDialogButtonBox:
    box = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
    box.accepted.connect(dialog.accept)
    box.rejected.connect(dialog.reject)
    return box


def accepted(dialog: QDialog) -> bool:
    """Show a modal dialog, and free it once the caller has read its fields."""
    fit_to_screen(dialog)
    result = dialog.exec()
    dialog.deleteLater()
    return result == QDialog.DialogCode.Accepted


class NumberTable(QTableWidget):
    """A read-only table that is exactly as tall as its rows."""

    def __init__(self, columns: Sequence[str], rows: Sequence[str]) -> None:
        super().__init__(len(rows), len(columns))
        self.setHorizontalHeaderLabels(columns)
        self.setVerticalHeaderLabels(rows)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.setWordWrap(False)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        across, down = self.horizontalHeader(), self.verticalHeader()
        assert across and down
        across.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        across.setMinimumSectionSize(20)
        down.setMinimumSectionSize(1)
        self._fit_rows()

    def _fit_rows(self) -> None:
        across, down = self.horizontalHeader(), self.verticalHeader()
        if across and down:
            down.setDefaultSectionSize(self.fontMetrics().height() + 5)
            self.setFixedHeight(across.sizeHint().height() + down.length() + 2 * self.frameWidth())

    def changeEvent(self, event: QEvent | None) -> None:
        super().changeEvent(event)
        if event and event.type() == QEvent.Type.FontChange:
            self._fit_rows()

    def fill(self, rows: Iterable[Iterable[object]], first_column: int = 0) -> None:
        for row, values in enumerate(rows):
            for column, value in enumerate(values, first_column):
                if (item := self.item(row, column)) is None:
                    item = QTableWidgetItem()
                    item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
                    self.setItem(row, column, item)
                item.setText(str(value))

    def texts(self, row: int) -> list[str]:
        return [item.text() if (item := self.item(row, column)) else "" for column in range(self.columnCount())]
