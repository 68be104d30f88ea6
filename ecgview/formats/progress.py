"""Lets whoever opens a recording follow a slow reader."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[str, float], object]
"""Gets what is being done and the share of it that is done. It may raise to stop the reader."""
_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def reported_to(listener: Listener) -> Iterator[None]:
    """Holds for this thread only."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def report(work: str, share: float) -> None:
    if listener := _listener.get():
        listener(work, min(share, 1.0))
