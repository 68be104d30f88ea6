"""What the readers of arrays share: a file as named variables, and the limits."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ecgview.errors import RecordError

Key = tuple[str, ...]
"""The groups or structs that lead to a variable, and its name. An attribute lies within what it describes."""
Variables = dict[Key, Any]
"""Arrays, or objects that slice like them and are read only then."""

FEWEST_SAMPLES = 100
MOST_MEGABYTES = 2048
MOST_VARIABLES = 20_000
DEEPEST = 16


def check_size(n_bytes: int, most_megabytes: int = MOST_MEGABYTES) -> None:
    if n_bytes > most_megabytes << 20:
        raise RecordError(f"it unpacks to more than the {most_megabytes} MB limit for this format; save a part of it")


def check_count(n_variables: int, depth: int = 0) -> None:
    if n_variables > MOST_VARIABLES or depth > DEEPEST:
        raise RecordError(
            f"it is over the limit of {MOST_VARIABLES} variables, nested {DEEPEST} deep; save the ECG by itself"
        )


@contextmanager
def library_errors() -> Iterator[None]:
    """On a damaged file these libraries raise nearly anything, and a panic in Rust is not even an `Exception`."""
    try:
        yield
    except RecordError, MemoryError, ImportError, KeyboardInterrupt, SystemExit, GeneratorExit:
        raise
    except BaseException as error:
        raise RecordError(f"it is damaged or cut off ({str(error)[:200]}); copy or export it again") from error
