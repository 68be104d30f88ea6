from collections import Counter
from collections.abc import Callable, Mapping
from typing import Any

from PyQt6.QtCore import QAbstractTableModel, QModelIndex, Qt
from PyQt6.QtGui import QFont, QShowEvent
from PyQt6.QtWidgets import QHBoxLayout, QHeaderView, QTableView, QVBoxLayout, QWidget

from ecgview.analysis.events.event import EVENT_KINDS, TITLES
from ecgview.clock import Clock
from ecgview.export.holter_table import headline
from ecgview.review.model.decisions import CONFIRMED, REJECTED
from ecgview.review.results.holter import ReviewedEvent
from ecgview.ui.state.event_list import EventList
from ecgview.ui.state.session import Session
from ecgview.ui.widgets.basic import button, choice_box, plain_label

_TITLES = ("Time", "Event", "Size", "✓")
_LARGEST_FIRST = (2, 3)
_ORDERS: tuple[Callable[[ReviewedEvent], Any], ...] = (
    lambda item: item.event.start,
    lambda item: EVENT_KINDS.index(item.event.kind),
    lambda item: (-EVENT_KINDS.index(item.event.kind), item.event.size),
    lambda item: (item.picked, item.said),
)
_SIGNS = {"": "", CONFIRMED: "✓", REJECTED: "✗"}
_ROOT = QModelIndex()


class _Table(QAbstractTableModel):
    def __init__(self, event_list: EventList, clock: Clock) -> None:
        super().__init__()
        self._event_list, self._clock = event_list, clock
        self.kind, self._column, self._descending = "", 0, False

    def refill(self) -> None:
        events = holter.events if (holter := self._event_list.holter) else []
        listed = (item for item in events if self.kind in ("", item.event.kind))
        self.beginResetModel()
        self._event_list.listed = sorted(listed, key=_ORDERS[self._column], reverse=self._descending)
        self.endResetModel()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._column, self._descending = column, order == Qt.SortOrder.DescendingOrder
        self.refill()

    def rowCount(self, parent: QModelIndex = _ROOT) -> int:
        return 0 if parent.isValid() else len(self._event_list.listed)

    def columnCount(self, parent: QModelIndex = _ROOT) -> int:
        return len(_TITLES)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> object:
        if role == Qt.ItemDataRole.InitialSortOrderRole and section in _LARGEST_FIRST:
            return Qt.SortOrder.DescendingOrder.value
        return _TITLES[section] if (orientation, role) == (Qt.Orientation.Horizontal, 0) else None

    def data(self, index: QModelIndex, role: int = 0) -> object:
        event, said, picked = item = self._event_list.listed[index.row()]
        if role in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ToolTipRole):
            return (self._clock.text(event.start), item.title, event.text, _SIGNS[said] + "★" * picked)[index.column()]
        if role == Qt.ItemDataRole.FontRole and said == REJECTED and index.column() < len(_TITLES) - 1:
            font = QFont()
            font.setStrikeOut(True)
            return font
        return None


class EventsPanel(QWidget):
    """The list of events, which sorts, jumps to each and follows the edits."""

    def __init__(self, session: Session, event_list: EventList, buttons: Mapping[str, Callable[[], None]]) -> None:
        """The first of `buttons` stands beside the choice of kind, and the others under the list."""
        super().__init__()
        self._session, self._event_list = session, event_list
        self.summary = plain_label(wrap=True)
        self.summary.setText("Finding the events…")
        self.kinds = choice_box(self._keep_only)
        self.model, self.table = _Table(event_list, session.record.clock), QTableView()
        self._set_up_table()
        layout, above, below = QVBoxLayout(self), QHBoxLayout(), QHBoxLayout()
        above.addWidget(self.kinds, 1)
        for number, (text, command) in enumerate(buttons.items()):
            (below if number else above).addWidget(button(text, command))
        layout.setContentsMargins(4, 4, 4, 4)
        layout.addWidget(self.summary)
        layout.addLayout(above)
        layout.addWidget(self.table, 1)
        layout.addLayout(below)
        event_list.changed.connect(self._refill)
        event_list.fell_behind.connect(self._summarise)
        event_list.event_chosen.connect(self._mark_current)
        self.model.modelReset.connect(self._mark_current)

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
        down.hide()
        down.setMinimumSectionSize(1)
        down.setDefaultSectionSize(self.fontMetrics().height() + 4)
        across.setMinimumSectionSize(10)
        across.setSectionResizeMode(1, QHeaderView.ResizeMode.Stretch)
        widest = {0: self._session.record.clock.text(self._session.record.n_samples), 2: "12 beats, 120/min", 3: "✓★"}
        for column, text in widest.items():
            across.resizeSection(column, self.fontMetrics().horizontalAdvance(text) + 10)
        table.setSortingEnabled(True)
        table.sortByColumn(0, Qt.SortOrder.AscendingOrder)
        table.clicked.connect(lambda index: self._event_list.show(self._event_list.listed[index.row()]))

    def showEvent(self, event: QShowEvent | None) -> None:
        self._event_list.start()

    def _keep_only(self, kind: str) -> None:
        self.model.kind = kind
        self.model.refill()

    def _refill(self) -> None:
        if not (holter := self._event_list.holter):
            return
        counts = Counter(item.event.kind for item in holter.events if item.said != REJECTED)
        counts[""] = counts.total()
        for row, kind in enumerate(("", *EVENT_KINDS)):
            if row == self.kinds.count():
                self.kinds.addItem("", kind)
            self.kinds.setItemText(row, f"{TITLES.get(kind, 'All events')} ({counts[kind]})")
        self._summarise()
        self.model.refill()

    def _summarise(self) -> None:
        """The notice takes the first line's place, so that the list does not move under the mouse."""
        if holter := self._event_list.holter:
            lines = headline(holter, self._session.record, "\n").splitlines()
            self.summary.setText(
                "\n".join(["Updating the figures…", *lines[1:]] if self._event_list.is_behind else lines)
            )
            self.summary.setEnabled(not self._event_list.is_behind)

    def _mark_current(self) -> None:
        event_list = self._event_list
        rows = (row for row, item in enumerate(event_list.listed) if event_list.is_current(item))
        if event_list.current and (row := next(rows, None)) is not None:
            self.table.selectRow(row)
