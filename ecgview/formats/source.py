"""What a format's reader hands over: the file's channels as stored, before any choice of leads."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

_MILLIVOLTS = {"v": 1e3, "mv": 1.0, "uv": 1e-3, "µv": 1e-3, "μv": 1e-3, "nv": 1e-6}
_PREFIXES = {"milli": "m", "micro": "u", "mikro": "u", "nano": "n", "volts": "v", "volt": "v"}


def millivolts_per(unit: str) -> float | None:
    """Millivolts in one of this unit, or None if it is no voltage."""
    symbol = unit.strip().lower()
    for word, short in _PREFIXES.items():
        symbol = symbol.replace(word, short)
    return _MILLIVOLTS.get(symbol)


@dataclass(frozen=True)
class Channel:
    """One stored signal, which may or may not be an ECG lead."""

    name: str
    fs: float
    n_samples: int
    unit: str
    gain: float = 1.0
    """Stored values per `unit`."""
    calibrated: bool = True


@dataclass(frozen=True, eq=False)
class Source:
    """An opened file."""

    format: str
    channels: tuple[Channel, ...]
    read: Callable[[Sequence[int], int, int], np.ndarray]
    """Stored values less their baseline, as (channels, stop - start) floats with NaN in gaps.

    It is asked only for channels of one rate and for samples that they have, from any thread.
    """
    signal_files: tuple[Path, ...]
    """The files whose bytes identify the recording."""
    warnings: tuple[str, ...] = ()


def held_in_memory(samples: np.ndarray) -> Callable[[Sequence[int], int, int], np.ndarray]:
    """The `read` of a format that is decoded whole."""
    return lambda rows, start, stop: samples[list(rows), start:stop]
