"""What happens to an exception that nothing expected: a log entry and a dialog, and the program carries on."""

from types import TracebackType

from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtWidgets import QMessageBox

from ecgview.ui.state.error_log import log_path, write_log

_open_dialogs: list[QMessageBox] = []


def report(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
    """For `sys.excepthook`; without one, PyQt aborts. An error that recurs at every repaint gets one dialog."""
    write_log(error)
    if _open_dialogs:
        return
    text = (
        f"Something unexpected went wrong ({kind.__name__}). Your finished edits are saved.\n\n"
        f"If the window misbehaves, reopen the record. The log, which holds no patient data, is {log_path()}"
    )
    box = QMessageBox(QMessageBox.Icon.Critical, "ecgview", text)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.finished.connect(lambda: QTimer.singleShot(0, _open_dialogs.clear))
    _open_dialogs.append(box)
    # Not at once: the error may have struck in the middle of painting.
    QTimer.singleShot(0, box.show)
