from collections.abc import Mapping, Sequence
from typing import Any

from PyQt6.QtCore import QSignalBlocker, Qt
from PyQt6.QtWidgets import QAbstractItemView, QHeaderView, QTableWidget, QTableWidgetItem

from ecgview.record import Record

_Flag = Qt.ItemFlag


class ChannelList(QTableWidget):
    """A file's channels, to tick as leads, to rename and to turn over."""

    def __init__(self) -> None:
        super().__init__(0, 3)
        self._found: list[str] | None = None
        """The channels that are leads when nothing is said, if that is known."""
        self._rows: list[tuple[QTableWidgetItem, QTableWidgetItem]] = []
        self._turned: dict[str, QTableWidgetItem] = {}
        self.setHorizontalHeaderLabels(["ECG channels", "New name", "Turn over"])
        self.setAccessibleName("ECG channels")
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setEditTriggers(self.editTriggers() | QAbstractItemView.EditTrigger.SelectedClicked)
        self.setTabKeyNavigation(False)
        across, down = self.horizontalHeader(), self.verticalHeader()
        assert across is not None and down is not None
        across.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        across.setSectionResizeMode(1, QHeaderView.ResizeMode.Stretch)
        down.hide()
        down.setMinimumSectionSize(1)
        down.setDefaultSectionSize(self.fontMetrics().height() + 6)

    def forget(self) -> None:
        self._rows, self._turned, self._found = [], {}, None
        self.setRowCount(0)

    def show_channels(self, record: Record, given: Mapping[str, Any], needs: Sequence[str]) -> None:
        """What the user has ticked and typed stays, unless the channels are others."""
        if [channel.text() for channel, _ in self._rows] == list(record.channels):
            return
        chosen = () if "channels" in needs else record.chosen
        self._found = None if "channels" in (*needs, *given) else list(chosen)
        names = dict(zip(chosen, given.get("names", ()), strict=False))
        self._rows = [(QTableWidgetItem(name), QTableWidgetItem(names.get(name, ""))) for name in record.channels]
        self._turned = {name: QTableWidgetItem() for name in record.channels}
        with QSignalBlocker(self):
            self.setRowCount(len(self._rows))
            for row, (channel, name) in enumerate(self._rows):
                turned = self._turned[channel.text()]
                for box, ticked in ((channel, chosen), (turned, record.inverted)):
                    box.setFlags(_Flag.ItemIsEnabled | _Flag.ItemIsSelectable | _Flag.ItemIsUserCheckable)
                    box.setCheckState(Qt.CheckState.Checked if channel.text() in ticked else Qt.CheckState.Unchecked)
                for column, item in enumerate((channel, name, turned)):
                    self.setItem(row, column, item)

    @property
    def none_ticked(self) -> bool:
        return bool(self._rows) and not self._ticked()

    def _ticked(self) -> dict[str, str]:
        return {
            channel.text(): name.text().strip()
            for channel, name in self._rows
            if channel.checkState() == Qt.CheckState.Checked
        }

    def answers(self) -> dict[str, Any]:
        """New names come with their channels, so that in another file they cannot fall on others."""
        ticked = self._ticked()
        names = list(ticked.values()) if any(ticked.values()) else None
        turned = [name for name in ticked if self._turned[name].checkState() == Qt.CheckState.Checked]
        channels = None if list(ticked) == self._found and not names else list(ticked)
        return {"channels": channels or None, "names": names, "invert": turned or None}
