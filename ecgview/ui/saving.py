"""Tells the user when edits are not reaching the disk, and keeps trying."""

from pathlib import Path

from PyQt6.QtCore import QTimer
from PyQt6.QtWidgets import QFileDialog, QMessageBox

from ecgview.ui.banner import Banner
from ecgview.ui.qt import QObject
from ecgview.ui.session import Session

_RETRY_MS = 5000


class Saving(QObject):
    def __init__(self, session: Session, banner: Banner) -> None:
        super().__init__(session)
        self._session, self._keeper, self._banner = session, session.review.keeper, banner
        self._warning = ""
        self._retry = QTimer(self)
        self._retry.timeout.connect(self._try_again)
        session.waves_changed.connect(self._report)
        self._report()

    def _try_again(self) -> None:
        self._keeper.save()
        self._report()

    def _report(self) -> None:
        while self._keeper.notices:
            self._banner.say_once(self._keeper.notices.pop(0))
        cause = self._keeper.unsaved
        warning = cause and f"Edits are NOT being saved ({cause}). They are kept in memory, and saving is retried."
        if warning != self._warning:
            self._banner.withdraw(self._warning)
            self._warning = warning
            self._retry.start(_RETRY_MS) if warning else self._retry.stop()
            if warning:
                self._banner.say(warning, {"Save elsewhere…": self._save_elsewhere}, lasting=True)

    def _save_elsewhere(self) -> None:
        def move() -> None:
            path = self._keeper.continue_in(Path(folder))
            self._banner.say(f"The review continues in {path}. Copy it beside the recording before you reopen that.")

        if folder := QFileDialog.getExistingDirectory(self._banner, "Save the review in another folder"):
            self._session.attempt(move)
            self._report()

    def ready_to_close(self) -> bool:
        """True once everything is saved, or the user has chosen to lose it."""
        self._session.save_view()
        self._try_again()
        buttons = QMessageBox.StandardButton
        while self._keeper.unsaved and self._session.review.log:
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
