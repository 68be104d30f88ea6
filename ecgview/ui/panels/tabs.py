"""The tabs that hold the side panels."""

from PyQt6.QtCore import QEvent, Qt
from PyQt6.QtGui import QKeyEvent
from PyQt6.QtWidgets import QTabWidget


class PanelTabs(QTabWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setStyleSheet("QTabBar::tab { padding: 4px 4px }")  # five must fit

    def event(self, event: QEvent | None) -> bool:
        """While the keyboard is in a panel, Tab, Space and the arrows work its controls and not the paper."""
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride:
            is_chord = Qt.KeyboardModifier.ControlModifier in event.modifiers()
            event.setAccepted(not is_chord and event.key() not in (Qt.Key.Key_Escape, Qt.Key.Key_F6))
            return True
        return super().event(event)
