"""Settings for glibc's allocator. With any other they do nothing."""

import ctypes
import sys
from contextlib import suppress

_REUSED_BYTES = 8 << 20
_M_ARENA_MAX = -8


def reuse_memory() -> None:
    """glibc hands each chunk's arrays back to the system and asks for them again, until it has freed a larger block."""
    bytes(_REUSED_BYTES)


def share_one_heap() -> None:
    """Otherwise each thread keeps what it has freed from the others, which is 100 MB on a day's record."""
    if sys.platform == "linux":
        with suppress(AttributeError):
            ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)
