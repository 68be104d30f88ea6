from pathlib import Path

from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtWidgets import QFileDialog, QMessageBox, QWidget

from ecgview.review.storage.location import users_reviews
from ecgview.ui.state.session import Session
from ecgview.ui.state.tasks import Task
from ecgview.ui.widgets.banner import Banner
from ecgview.ui.widgets.qt import QObject

_RETRY_MS = 5000
PATIENCE_S = 0.03
"""A local disk has an edit well within this. The window does not wait for a slower one."""


def say_before_quitting(window: QWidget, texts: list[str]) -> None:
    """The banner goes with the window, so this needs a dialog."""
    box = QMessageBox(
        QMessageBox.Icon.Warning, "Where the review is", "\n\n".join(texts), QMessageBox.StandardButton.Ok, window
    )
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.exec()


class SaveMonitor(QObject):
    """Tells the user when edits are not reaching the disk, and keeps trying."""

    def __init__(self, session: Session, banner: Banner) -> None:
        super().__init__(session)
        self._session, self._file, self._banner = session, session.review.file, banner
        self._warning, self._file.patience_s = "", PATIENCE_S
        self.closing_notices: list[str] = []
        """What the user must still be shown once the record has closed."""
        self._waiting: Task | None = None
        self._retry = QTimer(self)
        self._retry.timeout.connect(self._try_again)
        session.waves_changed.connect(self._report)
        self._report()

    def _try_again(self) -> None:
        self._file.save()
        self._report()

    def _say(self, text: str) -> None:
        self._banner.say(text)
        self.closing_notices.append(text)

    def _whereabouts(self) -> str:
        where = f"The review is saved in {self._file.store.path}, where colleagues do not see it."
        if self._file.remember_place():
            return f"{where} It moves back beside the recording at the first opening that allows it."
        return (
            f"{where} That place could not be noted: copy the file to {users_reviews()} before you reopen the record."
        )

    def _after_slow_save(self, error: str) -> None:
        self._session.warn_of(error)
        self._report()

    def _report(self) -> None:
        if (saving := self._file.last_save) and not saving.done() and not (self._waiting and self._waiting.active):
            self._waiting = Task(self, lambda: [saving.result()], lambda _: None, self._after_slow_save)
        while self._file.notices:
            self._say(self._file.notices.pop(0))
        cause = self._file.unsaved
        warning = cause and f"Edits are NOT being saved ({cause}). They are kept in memory, and saving is retried."
        if warning != self._warning:
            self._banner.withdraw(self._warning)
            self._warning = warning
            self._retry.start(_RETRY_MS) if warning else self._retry.stop()
            if warning:
                self._banner.say(warning, {"Save elsewhere…": self._save_elsewhere}, lasting=True)

    def _save_elsewhere(self) -> None:
        def move() -> None:
            self._file.continue_in(Path(folder))
            self._say(self._whereabouts())

        if folder := QFileDialog.getExistingDirectory(self._banner, "Save the review in another folder"):
            self._session.attempt(move)
            self._report()

    def ready_to_close(self) -> bool:
        """True once everything is saved, or the user has chosen to lose it."""
        self.closing_notices.clear()
        self._session.save_view()
        self._file.save_now()
        self._report()
        if not self._file.remember_place():
            self._say(self._whereabouts())
        buttons = QMessageBox.StandardButton
        while self._file.unsaved and self._session.review.log:
            answer = QMessageBox.warning(
                self._banner,
                "Unsaved edits",
                "Some edits could not be saved. Save the review in another folder?",
                buttons.Save | buttons.Discard | buttons.Cancel,
            )
            if answer != buttons.Save:
                return answer == buttons.Discard
            self._save_elsewhere()
        return True
