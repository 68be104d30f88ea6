"""Qt names whose type stubs are wrong in some PyQt6 releases, and a short way to make a timer."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from PyQt6 import QtCore, sip

Signal: Any = QtCore.pyqtSignal
Array: Any = sip.array

if TYPE_CHECKING:

    class QObject(QtCore.QObject):
        """The stubs accept a parent only of the child's own class."""

        def __init__(self, parent: QtCore.QObject | None = None) -> None: ...

else:
    QObject = QtCore.QObject


def single_shot(owner: QtCore.QObject, slot: Callable[[], object]) -> QtCore.QTimer:
    timer = QtCore.QTimer(owner)
    timer.setSingleShot(True)
    timer.timeout.connect(slot)
    return timer
