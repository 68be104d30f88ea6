"""Keeps windows within their screen, with the frame that the window manager adds."""

from PyQt6.QtCore import QMargins, QRect, Qt
from PyQt6.QtWidgets import QWidget

# A frame's true size is known only once the window is on show, so this allows for a generous one.
_FRAME = QMargins(8, 48, 8, 8)


def room_on_screen(window: QWidget) -> QRect:
    screen = window.screen()
    return screen.availableGeometry().marginsRemoved(_FRAME) if screen else window.geometry()


def fit_to_screen(window: QWidget) -> None:
    """Call before showing. A window that has no place yet is left to the window manager to place."""
    room, status = room_on_screen(window), window.windowState()
    if not window.testAttribute(Qt.WidgetAttribute.WA_Resized):
        return  # Qt keeps a size of its own choosing to two thirds of the screen
    size = window.size().boundedTo(room.size())
    if window.testAttribute(Qt.WidgetAttribute.WA_Moved):
        x = max(room.left(), min(window.geometry().x(), room.right() + 1 - size.width()))
        y = max(room.top(), min(window.geometry().y(), room.bottom() + 1 - size.height()))
        window.setGeometry(x, y, size.width(), size.height())
    else:
        window.resize(size)
    window.setWindowState(status)  # a new size ends the maximised state


def show_on_screen(window: QWidget) -> None:
    """A new window that the screen has no room for is maximised. One restored to its old place is only trimmed."""
    wanted, restored = window.size(), window.testAttribute(Qt.WidgetAttribute.WA_Moved)
    fit_to_screen(window)
    if window.size() != wanted and not restored:
        window.setWindowState(Qt.WindowState.WindowMaximized)
    window.show()
