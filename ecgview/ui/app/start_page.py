"""What the window shows while no record is open."""

from collections.abc import Callable, Mapping
from pathlib import Path

from PyQt6.QtCore import QSize, Qt
from PyQt6.QtGui import QAction, QShowEvent
from PyQt6.QtWidgets import QHBoxLayout, QHeaderView, QToolButton, QTreeWidget, QTreeWidgetItem, QVBoxLayout, QWidget

from ecgview.ui.state.settings import Settings
from ecgview.ui.widgets.basic import plain_label
from ecgview.ui.widgets.icons import icon

_WIDTH = 760
_WAYS_IN = {
    "open": ("file-chart-outline", "Open a recording"),
    "open_folder": ("folder-multiple-outline", "Open a folder"),
    "demo": ("heart-pulse", "Try the demo"),
    "lab": ("school-outline", "Teaching lab"),
    "guide": ("book-open-outline", "Guide"),
}


class StartPage(QWidget):
    def __init__(self, actions: Mapping[str, QAction], settings: Settings, open_path: Callable[[Path], None]) -> None:
        super().__init__()
        self._settings, self._open_path, self._paths = settings, open_path, list[Path]()
        title, font = plain_label("ecgview"), self.font()
        font.setPointSizeF(2.4 * font.pointSizeF())
        title.setFont(font)
        self._buttons, ways = {name: QToolButton() for name in _WAYS_IN}, QHBoxLayout()
        for name, button in self._buttons.items():
            button.setText(_WAYS_IN[name][1])
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
            button.setIconSize(QSize(44, 44))
            button.setMinimumSize(140, 96)
            button.clicked.connect(actions[name].trigger)
            ways.addWidget(button)
        self.recent = QTreeWidget()
        self.recent.setHeaderLabels(["Recent", "When you left it", "Folder"])
        self.recent.setRootIsDecorated(False)
        self.recent.setMaximumHeight(270)
        if header := self.recent.header():
            header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        for signal in (self.recent.itemClicked, self.recent.itemActivated):
            signal.connect(self._open)
        body = QWidget()
        body.setMaximumWidth(_WIDTH)
        column = QVBoxLayout(body)
        column.setSpacing(14)
        column.addStretch(1)
        column.addWidget(title)
        column.addWidget(plain_label("It marks every wave and beat of an ECG. You check, correct and export."))
        column.addLayout(ways)
        column.addWidget(plain_label("Or drop a recording or a folder on this window."))
        column.addWidget(self.recent, 4)
        column.addStretch(2)
        self._row = QHBoxLayout(self)
        self._row.addWidget(body, 3)

    def show_beside(self, worklist: QWidget) -> None:
        self._row.addWidget(worklist, 1)

    def _open(self, item: QTreeWidgetItem) -> None:
        if self.isVisible():  # a double click comes as a click and an activation
            self._open_path(self._paths[self.recent.indexOfTopLevelItem(item)])

    def draw_icons(self) -> None:
        for name, button in self._buttons.items():
            button.setIcon(icon(_WAYS_IN[name][0]))

    def showEvent(self, event: QShowEvent | None) -> None:
        self.draw_icons()
        self._paths, progress = self._settings.recent, self._settings.saved("progress")
        self.recent.clear()
        rows = ([path.name, str(progress.get(str(path), "")), str(path.parent)] for path in self._paths)
        self.recent.addTopLevelItems(list(map(QTreeWidgetItem, rows)))
        self.recent.setVisible(bool(self._paths))
