"""The list of events: the gravest kind first, each folded under its worst example."""

from collections.abc import Callable, Mapping

from PyQt6.QtCore import QAbstractTableModel, QModelIndex, Qt
from PyQt6.QtGui import QColor, QFont
from PyQt6.QtWidgets import QGridLayout, QHeaderView, QTableView, QVBoxLayout, QWidget

from ecgview.export.holter_table import headline
from ecgview.review.model.decisions import CONFIRMED, REJECTED
from ecgview.ui.state.event_list import EventList, Row
from ecgview.ui.state.session import Session
from ecgview.ui.widgets.basic import button, choice_box, plain_label

_FOLD, _TEXT, _MARK = range(3)
_SIGNS = {"": "", CONFIRMED: "✓", REJECTED: "✗"}
_ROOT = QModelIndex()
_ROLE = Qt.ItemDataRole


class _Table(QAbstractTableModel):
    def __init__(self, event_list: EventList, session: Session) -> None:
        super().__init__()
        self._event_list, self._session = event_list, session
        self.rows: list[Row] = []

    def refill(self) -> None:
        self.beginResetModel()
        self.rows = self._event_list.rows
        self.endResetModel()

    def rowCount(self, parent: QModelIndex = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: QModelIndex = _ROOT) -> int:
        return 3

    def _texts(self, row: Row) -> tuple[str, str, str]:
        item, event = row.item, row.item.event
        place = f"{self._session.record.clock.text(event.start)}   {event.text}"
        mark = _SIGNS[item.said] + "★" * item.picked
        if row.is_member:
            return "", place, mark
        arrow = "▾" if event.group in self._event_list.unfolded else "▸"
        count = sum(each.said != REJECTED for each in row.group)
        return f"{arrow}\n{count}" if row.group[1:] else "", f"{item.title}\n{place}", mark

    def data(self, index: QModelIndex, role: int = 0) -> object:
        row, column = self.rows[index.row()], index.column()
        if role == _ROLE.DisplayRole:
            return self._texts(row)[column]
        if role == _ROLE.ToolTipRole:
            return "Show or hide the others of this kind" if column == _FOLD and row.group[1:] else row.item.title
        if role == _ROLE.TextAlignmentRole and column != _TEXT:
            return Qt.AlignmentFlag.AlignCenter.value
        if role == _ROLE.ForegroundRole and row.item.event.is_grave and row.item.said != REJECTED:
            return QColor(self._session.theme.ventricular)
        if role == _ROLE.FontRole and column == _TEXT:
            font = QFont()
            font.setStrikeOut(row.item.said == REJECTED)
            return font
        return None


class EventsPanel(QWidget):
    """The record's totals, the list, and the buttons that judge an event and finish the report."""

    def __init__(self, session: Session, event_list: EventList, buttons: Mapping[str, Callable[[], None]]) -> None:
        """The first of `buttons` stands beside the order, the last two across the foot, and the others above that."""
        super().__init__()
        self._session, self._event_list = session, event_list
        self.summary = plain_label("Finding the events…", wrap=True)
        self.order = choice_box(event_list.set_order)
        self.order.addItem("Gravest first", False)
        self.order.addItem("By time", True)
        self.model, self.table = _Table(event_list, session), QTableView()
        self._set_up_table()
        first, *verdicts, several, last = (button(text, command) for text, command in buttons.items())
        layout, above, below = QVBoxLayout(self), QGridLayout(), QGridLayout()
        above.addWidget(self.order, 0, 0)
        above.addWidget(first, 0, 1)
        for column, widget in enumerate(verdicts):
            below.addWidget(widget, 0, column)
        below.addWidget(several, 1, 0, 1, -1)
        below.addWidget(last, 2, 0, 1, -1)
        layout.setContentsMargins(4, 4, 4, 4)
        layout.addWidget(self.summary)
        layout.addLayout(above)
        layout.addWidget(self.table, 1)
        layout.addLayout(below)
        event_list.changed.connect(self._refill)
        event_list.fell_behind.connect(self._summarise)
        event_list.event_chosen.connect(self._mark_current)

    def _set_up_table(self) -> None:
        table = self.table
        table.setModel(self.model)
        table.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        table.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        table.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        table.setShowGrid(False)
        table.setWordWrap(False)
        across, down = table.horizontalHeader(), table.verticalHeader()
        assert across is not None and down is not None
        for header in (across, down):
            header.hide()
            header.setMinimumSectionSize(1)
        across.setSectionResizeMode(_TEXT, QHeaderView.ResizeMode.Stretch)
        for column, widest in ((_FOLD, "0000"), (_MARK, "✓★")):
            across.resizeSection(column, self.fontMetrics().horizontalAdvance(widest) + 8)
        table.clicked.connect(self._clicked)

    def _clicked(self, index: QModelIndex) -> None:
        row = self.model.rows[index.row()]
        if index.column() == _FOLD and row.group[1:]:
            self._event_list.toggle_fold(row.item.event.group)
        else:
            self._event_list.show(row.item)

    def _refill(self) -> None:
        down, bar, line = self.table.verticalHeader(), self.table.verticalScrollBar(), self.fontMetrics().height()
        assert down is not None and bar is not None
        place = bar.value()
        for number in (number for number, row in enumerate(self.model.rows) if row.group):
            down.resizeSection(number, down.defaultSectionSize())  # or it stays tall, whichever row comes there
        self.model.refill()
        down.setDefaultSectionSize((2 * line + 6) if self._event_list.by_time else line + 3)
        for number in (number for number, row in enumerate(self.model.rows) if row.group):
            down.resizeSection(number, 2 * line + 6)
        self.table.updateGeometries()
        bar.setValue(place)
        self._summarise()
        self._mark_current(scroll=False)

    def _summarise(self) -> None:
        """The notice takes the first line's place, so that the list does not move under the mouse."""
        if holter := self._event_list.holter:
            lines, is_behind = headline(holter, self._session.record), self._event_list.is_behind
            self.summary.setText("\n".join(["Updating the figures…", *lines[1:]] if is_behind else lines))
            self.summary.setEnabled(not is_behind)

    def _mark_current(self, scroll: bool = True) -> None:
        rows = (number for number, row in enumerate(self.model.rows) if self._event_list.is_current(row.item))
        if self._event_list.current and (number := next(rows, None)) is not None:
            self.table.setAutoScroll(scroll)
            self.table.selectRow(number)
