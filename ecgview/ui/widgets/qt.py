"""Qt names whose type stubs are wrong in some PyQt6 releases."""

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
