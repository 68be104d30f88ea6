"""Keeps a review safe on disk: holds its lock, and finds another place when writing fails."""

import sqlite3
import threading
from contextlib import suppress
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from ecgview.errors import ReviewError
from ecgview.record import Record
from ecgview.review import location
from ecgview.review.store import Store


class Keeper:
    def __init__(self, record: Record, name: str = "", read_only: str = "", on_disk: bool = True) -> None:
        """Unless `on_disk`, the review starts empty and is never saved."""
        self.notices: list[str] = []
        self.read_only = read_only
        """Why edits are refused, if they are."""
        self.unsaved = ""
        """Why the latest edits are only in memory, if they are."""
        self._fallback = location.fallback(record, name)
        self._locks: dict[Path, BaseFileLock] = {}
        self.turn = threading.RLock()
        """Held while the database is in use: the detection thread commits too."""
        self._closed = False
        copies = location.saved_reviews(record).get(name) if on_disk else None
        path, others = location.latest(copies) if copies else (None, [])
        self.notices += [f"Another copy of this review holds different edits and is left alone: {p}" for p in others]
        self.store = Store(path)
        try:
            if on_disk and not read_only:
                self._take_over(path or location.beside(record, name))
            if self.read_only:
                self.store.move_to(None)
        except BaseException:
            self.close()
            raise

    def _take_over(self, home: Path) -> None:
        usable = all(location.is_writable(place) for place in (home.parent, home) if place.exists())
        try:
            if not (usable and self._try_move(home)) and self._try_move(self._fallback):
                self.notices.append(
                    f"The recording's folder cannot be written, so reviews are kept in {self._fallback.parent}"
                )
        except Timeout:
            self.read_only = (
                "This review is open in another window, so it is read-only here. Close that one and reopen."
            )

    def _try_move(self, path: Path) -> bool:
        try:
            self._move(path)
        except Timeout:
            raise
        except (OSError, sqlite3.Error) as error:
            self.unsaved = str(error)
        return not self.unsaved

    def _move(self, path: Path) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        if path not in self._locks:
            lock = FileLock(f"{path}.lock")
            lock.acquire(blocking=False)
            self._locks[path] = lock
        if path != self.store.path:
            if path.exists() and self.store.path and location.latest([self.store.path, path])[1]:
                path.rename(path.with_name(f"{path.name}.other-{path.stat().st_mtime_ns}"))
            self.store.move_to(path)
        self.unsaved = ""

    def save(self) -> None:
        """Commit what is queued, in the user's folder if need be. Failure shows in `unsaved`."""
        with self.turn:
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
        cause = self.unsaved
        if cause and self.store.path != self._fallback:
            with suppress(Timeout, ReviewError):
                if self._try_move(self._fallback):
                    self.notices.append(f"Saving failed ({cause}), so the review continues in {self._fallback}")
                    return
            self.unsaved = cause

    def continue_in(self, folder: Path) -> Path:
        """Move the review, unsaved edits included, to a folder that the user chose."""
        path = folder / self._fallback.name
        try:
            if path.exists() and path != self.store.path:
                raise ReviewError(f"{path} exists already; choose another folder.")
            with self.turn:
                self._move(path)
                self.store.commit()
        except (OSError, sqlite3.Error) as error:
            self.unsaved = self.unsaved or str(error)
            raise ReviewError(f"The review cannot be saved in {folder}: {error}.") from error
        return path

    def close(self) -> None:
        with self.turn:
            self._closed = True
            self.store.close()
        while self._locks:
            lock = self._locks.popitem()[1]
            with suppress(OSError):  # Windows cannot remove it while held, and removes it on release
                Path(lock.lock_file).unlink()
            lock.release()
