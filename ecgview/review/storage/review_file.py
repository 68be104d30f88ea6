"""Keeps a review safe on disk: beside its recording whenever that can be done, and otherwise says where."""

import errno
import os
import sqlite3
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, suppress
from functools import cached_property
from pathlib import Path

from filelock import Timeout

from ecgview.errors import ReviewError, describe
from ecgview.record import Record
from ecgview.review.storage import location
from ecgview.review.storage.copies import Copies, history_of
from ecgview.review.storage.locks import Locks
from ecgview.review.storage.store import Store, reporting_damage

_IN_USE = "This review is open in another window, so it is read-only here. Close that one and reopen."


class ReviewFile:
    """An open review's database and locks. It moves to the user's folder when its own cannot be written."""

    def __init__(self, record: Record, name: str = "", read_only: str = "", on_disk: bool = True) -> None:
        """Unless `on_disk`, the review starts empty and is never saved."""
        self.notices: list[str] = []
        self.read_only = read_only
        """Why edits are refused, if they are."""
        self.unsaved = ""
        """Why the latest edits are only in memory, if they are."""
        self._record, self._name, self.on_disk = record, name, on_disk
        self._locks = Locks()
        self.patience_s: float | None = None
        """How long `save` waits for the disk. The commit goes on without it. With None, it waits to the end."""
        self._writer, self._turn = ThreadPoolExecutor(1, "saving"), threading.Lock()
        self.last_save: Future[None] | None = None
        self._closed = False
        self.store = Store(None)
        try:
            if on_disk:
                self._open(name)
        except BaseException:
            self.close()
            raise

    @cached_property
    def _home(self) -> Path:
        return location.beside(self._record, self._name)

    @cached_property
    def _fallback(self) -> Path:
        return location.fallback(self._record, self._name)

    def _open(self, name: str) -> None:
        # Locked first, so that no copy changes after it was compared.
        self._claim(self._home)
        self._claim(self._fallback)
        copies = Copies(self._record, name)
        if copies.chosen:
            self._claim(copies.chosen)
            self.store.close()
            self.store = Store(copies.chosen)
        moved = {}
        if self.read_only:
            self._locks.release()
            self.store.move_to(None)
        elif self._try_move(self._home):
            moved = self._gather(copies)
        else:
            cause = self.unsaved
            # The folder that the user chose still serves if their own does not.
            if self._try_move(self._fallback) or (self.store.path and self._try_move(self.store.path)):
                self._say_away(cause)
                if copies.chosen and copies.chosen != self.store.path:
                    with suppress(OSError):
                        location.forget(self._record, copies.chosen)
        self.notices += copies.cautions(moved)

    def _claim(self, path: Path) -> None:
        """A review in use is read-only even to someone who cannot write there, whose edits would fork it."""
        if self.read_only:
            return
        try:
            self._locks.respect(path)
            if location.is_writable(path.parent):
                self._locks.take(path)
        except Timeout:
            self.read_only = _IN_USE
        except OSError:
            pass  # met again, and reported, if the review is to be saved there

    def _say_away(self, cause: str) -> None:
        self.notices.append(
            f"Colleagues will not see your edits yet: the review cannot be saved beside the recording ({cause}). "
            f"It continues in {self.store.path}, and moves back at the first opening that allows it."
        )

    def _gather(self, copies: Copies) -> dict[Path, Path]:
        """Put forks beside the recording, where everyone is told of them, and drop spare copies of our own making."""
        forks, moved = copies.forks, {}
        for path in copies.certain:
            shared = path.parent == self._home.parent
            if path in (self.store.path, self._home) or (shared and path in forks):
                continue
            with suppress(OSError, sqlite3.Error, ReviewError):  # it stays, and the next opening finds it again
                self._locks.respect(path)
                if path in forks and not copies.is_shared(path):
                    with closing(Store(path)) as fork:
                        fork.move_to(target := location.unused(self._home, "other"))
                    moved[path] = target
                # What an earlier release left in the user's folder stays: a twin of the same name may own it.
                if shared or path.parent == self._fallback.parent:
                    path.unlink()
                location.forget(self._record, path)
        return moved

    def _try_move(self, path: Path) -> bool:
        try:
            self._move(path)
        except Timeout:
            self.unsaved = "it is open in another window"
        except OSError as error:
            self.unsaved = describe(error)
        except (sqlite3.Error, ReviewError) as error:
            self.unsaved = str(error)
        return not self.unsaved

    def _move(self, path: Path) -> None:
        if path == self._fallback:
            location.make_fallback_folder(self._record)
        for place in (path.parent, path):
            if place.exists() and not location.is_writable(place):
                raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), str(place))
        self._locks.take(path)
        if (target := self._target(path)) != self.store.path:
            self.store.move_to(target)
        self.unsaved = ""

    def _target(self, path: Path) -> Path:
        """`path`, unless it holds edits that this copy lacks: then a name next to it."""
        current = self.store.path
        if path == current or not path.exists():
            return path
        with reporting_damage(current):
            if self.store.history().holds(history_of(path)):
                return path
        if current and str(current).startswith(f"{path}.other-") and location.is_writable(current):
            return current
        return location.unused(path, "other")

    def save(self) -> None:
        """Commit what is queued, in the user's folder if need be. Failure shows in `unsaved`."""
        if self.patience_s is None or self._closed:
            self.save_now()
            return
        was_idle = not self.last_save or self.last_save.done()
        with suppress(TimeoutError):
            self.save_soon().result(self.patience_s * was_idle)

    def save_soon(self) -> Future[None]:
        self.last_save = self._writer.submit(self.save_now)
        return self.last_save

    def save_now(self) -> None:
        with self._turn:
            if not self._closed:
                self._save()

    def _save(self) -> None:
        try:
            self.store.commit()
        except sqlite3.Error as error:
            self.unsaved = str(error)
        else:
            if self.store.path or self.read_only:
                self.unsaved = ""
        if not (cause := self.unsaved) or self.read_only or not self.on_disk:
            return
        folder = self.store.path and self.store.path.parent
        if folder != self._home.parent and self._try_move(self._home):
            if self.store.path != self._home:
                self.notices.append(f"Another copy of this review holds edits that are not shown: {self._home}")
        elif folder != self._fallback.parent and self._try_move(self._fallback):
            self._say_away(cause)
        else:
            self.unsaved = cause

    def continue_in(self, folder: Path) -> Path:
        """Move the review, unsaved edits included, to a folder that the user chose."""
        path = folder.absolute() / self._fallback.name
        try:
            if path.exists() and path != self.store.path:
                raise ReviewError(f"{path} exists already; choose another folder.")
            with self._turn:
                folder.mkdir(parents=True, exist_ok=True)
                self._move(path)
                self.store.commit()
        except (OSError, sqlite3.Error) as error:
            self.unsaved = self.unsaved or str(error)
            raise ReviewError(f"The review cannot be saved in {folder}: {error}.") from error
        self.remember_place()
        return path

    def remember_place(self) -> bool:
        """Whether the next opening will find the file in use. Noting a chosen folder needs room in the user's own."""
        path = self.store.path
        if path and path.parent not in (self._home.parent, self._fallback.parent, location.users_reviews()):
            try:
                location.remember(self._record, path)
            except OSError:
                return False
        return True

    def close(self) -> None:
        with self._turn:
            self._closed = True
            self.store.close()
        self._writer.shutdown()
        self._locks.release()
