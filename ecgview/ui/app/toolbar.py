"""The buttons of a review, in the order in which it goes."""

from collections.abc import Mapping

from PyQt6.QtCore import QSize, Qt
from PyQt6.QtGui import QAction, QMouseEvent
from PyQt6.QtWidgets import QToolBar, QToolButton

from ecgview.record import Record
from ecgview.ui.widgets.basic import plain_label
from ecgview.ui.widgets.icons import icon

_BUTTONS = (
    ("open", "folder-open-outline", "Open"), ("open_folder", "folder-multiple-outline", "Folder"),
    ("previous_record", "chevron-left", ""), ("next_record", "chevron-right", ""),
    None, ("undo", "undo", ""), ("redo", "redo", ""),
    None, ("next_doubt", "magnify-scan", "Next to check"), ("accept", "check-circle-outline", "Accept page"),
    None, ("calipers", "math-compass", "Calipers"), ("intervals", "arrow-expand-horizontal", "Intervals"),
    ("shapes", "view-grid-outline", "Templates"), ("disclosure", "view-headline", "Full disclosure"),
    ("rr", "chart-scatter-plot", "RR plots"),
    None, ("export", "export-variant", "Export"),
)  # fmt: skip
_OF_LONG_RECORDS, _OF_FOLDERS = ("shapes", "disclosure", "rr"), ("previous_record", "next_record")


class _OnceButton(QToolButton):
    """A double click is one click. Or it would close what it opened, or accept a page and leave it at once."""

    def mouseDoubleClickEvent(self, event: QMouseEvent | None) -> None:
        pass


class Toolbar(QToolBar):
    def __init__(self, actions: Mapping[str, QAction]) -> None:
        super().__init__("Toolbar")
        self._actions, self._items, self._place = actions, dict[str, QAction | None](), plain_label()
        self._has_icons = False
        self.setMovable(False)
        self.setIconSize(QSize(20, 20))
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        for entry in _BUTTONS:
            if entry is None:
                self.addSeparator()
                continue
            name, _, text = entry
            if name == "next_record":
                self._items["place"] = self.addWidget(self._place)
            if text:
                actions[name].setIconText(text)
            button = _OnceButton() if actions[name].isCheckable() or name == "accept" else QToolButton()
            button.setDefaultAction(actions[name])
            button.setAutoRaise(True)
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            button.setIconSize(self.iconSize())
            style = Qt.ToolButtonStyle
            button.setToolButtonStyle(style.ToolButtonTextBesideIcon if text else style.ToolButtonIconOnly)
            self._items[name] = self.addWidget(button)

    def draw_icons(self) -> None:
        self._has_icons = True
        for name, picture, _ in filter(None, _BUTTONS):
            self._actions[name].setIcon(icon(picture))

    def follow(self, record: Record | None, place: str) -> None:
        """`place` says which record of a folder this is, and is empty for one by itself."""
        if record and not self._has_icons:
            self.draw_icons()
        self.setVisible(record is not None)
        self._place.setText(place)
        self.show_done(False)
        shown = dict.fromkeys(_OF_LONG_RECORDS, bool(record and record.is_long))
        for name, is_shown in (shown | dict.fromkeys((*_OF_FOLDERS, "place"), bool(place))).items():
            if item := self._items[name]:
                item.setVisible(is_shown)

    def show_done(self, has_next: bool) -> None:
        """On a finished record of a folder, the button that accepts goes on."""
        self._actions["accept"].setIconText("Next record" if has_next else "Accept page")
