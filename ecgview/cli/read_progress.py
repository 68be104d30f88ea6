"""Shows on a terminal how far a slow file has been read."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ecgview.formats.progress import reported_to

PATIENCE_S = 0.5


class _Bar:
    def __init__(self) -> None:
        self._work, self._since = "", 0.0
        self._bar: Any = None

    def show(self, work: str, share: float) -> None:
        if work != self._work:
            self.close()
            self._work, self._since = work, time.monotonic()
        if self._bar is None and sys.stderr.isatty() and time.monotonic() - self._since >= PATIENCE_S:
            from tqdm import tqdm

            shape = "{desc} {percentage:3.0f}%|{bar}| {remaining} left"
            self._bar = tqdm(desc=work, total=1, initial=share, bar_format=shape, leave=False)
        if self._bar is not None:
            self._bar.update(share - self._bar.n)
        if share >= 1:
            self.close()

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
        self._work, self._bar = "", None


@contextmanager
def reading_shown() -> Iterator[None]:
    bar = _Bar()
    try:
        with reported_to(bar.show):
            yield
    finally:
        bar.close()
