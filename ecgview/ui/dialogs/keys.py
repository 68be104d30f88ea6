"""The list of keys, made from the table of actions."""

from collections.abc import Iterable

from PyQt6.QtGui import QKeySequence
from PyQt6.QtWidgets import QDialog, QTreeWidget, QTreeWidgetItem, QVBoxLayout, QWidget

_MOUSE = (
    ("Move a marker", "Drag it, or its pulse's edge"),
    ("Move a whole wave", "Drag the middle of its pulse"),
    ("Move a marker in all leads", "Ctrl+drag"),
    ("Calipers", "Shift+drag; then drag a leg's top or the bar"),
    ("Add a missed wave", "Double-click it"),
    ("Select a beat or a rhythm; move a rhythm's end", "Click it above the traces; drag the end"),
    ("Add a missed beat", "Double-click above the traces"),
    ("Select a span", "Drag across empty paper"),
    ("Scroll in time; through the leads; zoom", "Wheel; Shift+wheel; Ctrl+wheel"),
)


class KeysDialog(QDialog):
    def __init__(self, parent: QWidget, actions: Iterable[tuple[str, str, Iterable[str]]]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Keys and mouse")
        self.resize(620, 640)
        groups: dict[str, list[tuple[str, str]]] = {"Mouse": list(_MOUSE)}
        for menu, text, chords in actions:
            keys = [QKeySequence(key).toString(QKeySequence.SequenceFormat.NativeText) for key in chords]
            if keys:
                groups.setdefault(menu.replace("&", ""), []).append((text, "  or  ".join(keys)))
        self.tree = QTreeWidget()
        self.tree.setHeaderLabels(["Action", "Keys"])
        for name, rows in groups.items():
            QTreeWidgetItem(self.tree, [name]).addChildren([QTreeWidgetItem(row) for row in rows])
        self.tree.expandAll()
        self.tree.resizeColumnToContents(0)
        QVBoxLayout(self).addWidget(self.tree)
