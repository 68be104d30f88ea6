"""Locks that keep a review to one window, whichever account or place the others use."""

import sys
from contextlib import suppress
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout


def _lock_file(review: Path) -> Path:
    return Path(f"{review}.lock")


def _is_held(file: Path) -> bool:
    """filelock cannot test a lock without the right to write its file. The file itself may be left from a crash."""
    try:
        stream = file.open("rb")
    except OSError:
        return False
    with stream:
        try:
            if sys.platform == "win32":
                import msvcrt

                msvcrt.locking(stream.fileno(), msvcrt.LK_NBLCK, 1)
                msvcrt.locking(stream.fileno(), msvcrt.LK_UNLCK, 1)
            else:
                import fcntl

                fcntl.flock(stream, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except OSError as error:
            return isinstance(error, PermissionError if sys.platform == "win32" else BlockingIOError)
    return False


class Locks:
    def __init__(self) -> None:
        self._held: dict[Path, BaseFileLock] = {}

    def take(self, review: Path) -> None:
        """Raises `Timeout` if another window has it, and another `OSError` if it cannot be made."""
        if review not in self._held:
            # Any account must be able to take over the file that a crash leaves.
            lock = FileLock(_lock_file(review), mode=0o666, thread_local=False)
            lock.acquire(blocking=False)
            self._held[review] = lock

    def respect(self, review: Path) -> None:
        """Raises `Timeout` if another window has it. Writes nothing."""
        if review not in self._held and _is_held(_lock_file(review)):
            raise Timeout(str(_lock_file(review)))

    def release(self) -> None:
        while self._held:
            lock = self._held.popitem()[1]
            with suppress(OSError):  # Windows cannot remove it while held, and removes it on release
                Path(lock.lock_file).unlink()
            lock.release()
