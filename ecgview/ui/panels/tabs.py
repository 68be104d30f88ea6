"""The tabs that hold the side panels."""

from typing import Any

from PyQt6.QtCore import QEvent, Qt
from PyQt6.QtGui import QKeyEvent
from PyQt6.QtWidgets import QProxyStyle, QStyle, QTabBar, QTabWidget

_PADDING_PX = 10


class _NarrowStyle(QProxyStyle):
    def pixelMetric(self, metric: QStyle.PixelMetric, option: Any = None, widget: Any = None) -> int:
        is_padding = metric == QStyle.PixelMetric.PM_TabBarTabHSpace
        return _PADDING_PX if is_padding else super().pixelMetric(metric, option, widget)


class NarrowTabs(QTabBar):
    """So that five fit. A style sheet would do it too, but would keep the panels from following the theme."""

    def __init__(self) -> None:
        super().__init__()
        style: Any = _NarrowStyle("Fusion")
        style.setParent(self)
        self.setStyle(style)


class PanelTabs(QTabWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setTabBar(NarrowTabs())
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)

    def event(self, event: QEvent | None) -> bool:
        """While the keyboard is in a panel, Tab, Space and the arrows work its controls and not the paper."""
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride:
            is_chord = Qt.KeyboardModifier.ControlModifier in event.modifiers()
            event.setAccepted(not is_chord and event.key() not in (Qt.Key.Key_Escape, Qt.Key.Key_F6))
            return True
        return super().event(event)
