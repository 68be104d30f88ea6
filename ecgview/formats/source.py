"""What a format's reader hands over: the file's channels as stored, before any choice of leads."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ecgview.annotation_set import AnnotationSet
from ecgview.errors import RecordError
from ecgview.record import Table, UnpackedFile

_MILLIVOLTS = {"v": 1e3, "mv": 1.0, "uv": 1e-3, "µv": 1e-3, "μv": 1e-3, "nv": 1e-6}
_PREFIXES = {"milli": "m", "micro": "u", "mikro": "u", "nano": "n", "volts": "v", "volt": "v"}
UNCALIBRATED = "none"
"""The unit by which a user says that values are not in volts of any size."""
RECORDING_SUFFIXES = (".hea", ".edf", ".bdf", ".dcm", ".scp", ".ecg", ".acq", ".atc")
DIRECTIONS = ("columns", "rows")
NO_TIME_COLUMN = "none"
TIME_UNITS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0, "h": 3600.0, "days": 86400.0, "samples": None}
"""Seconds in each."""


def millivolts_per(unit: str) -> float | None:
    """Millivolts in one of this unit, or None if it is no voltage."""
    symbol = unit.replace(" ", "").lower()
    for word, short in _PREFIXES.items():
        symbol = symbol.replace(word, short)
    return _MILLIVOLTS.get(symbol)


@dataclass(frozen=True)
class Overrides:
    """What the user supplies where a file lacks it or has it wrong."""

    fs: float | None = None
    unit: str | None = None
    gain: float | None = None
    """Stored values per millivolt."""
    channels: Sequence[str] | None = None
    decimal: str | None = None
    species: str | None = None
    table: str | None = None
    """A sheet or a variable."""
    direction: str | None = None
    """Whether the leads lie in columns or in rows."""
    time_column: str | int | None = None
    time_unit: str | None = None
    names: Sequence[str] | None = None
    """New names for the chosen channels, in their order."""
    invert: Sequence[str] | None = None
    """The channels to turn over."""

    def time_index(self, columns: Sequence[str]) -> int | None:
        """Which of these columns `time_column` means, from 0, or None if it says that there is none."""
        wanted, known = str(self.time_column).strip().lower(), [name.strip().lower() for name in columns]
        if wanted == NO_TIME_COLUMN:
            return None
        if wanted.isdecimal() and 1 <= int(wanted) <= len(columns):
            return int(wanted) - 1
        if wanted and wanted in known:
            return known.index(wanted)
        named = "".join(f"{name}, " for name in columns[:20] if name)
        raise RecordError(
            f"it has no column {self.time_column}; --time-column takes {named}a number up to {len(columns)}, or none"
        )


@dataclass(frozen=True)
class Channel:
    """One stored signal, which may or may not be an ECG lead."""

    name: str
    fs: float  # NaN where the file does not say
    n_samples: int
    unit: str
    gain: float = 1.0
    """Stored values per `unit`."""
    calibrated: bool = True
    presumed_ecg: bool | None = None
    """Decides where the name does not. By default any voltage is an ECG."""
    is_ruled_out: bool = False
    """The file shows it to be no lead, whatever its name suggests."""
    lead: str = ""
    """The lead that the samples show it to be, where the file gives it no name."""


class Clash(NamedTuple):
    """A table's stated rate, and the other rate that its times give."""

    stated: float
    timed: float

    @property
    def warning(self) -> str:
        return f"It states {self.stated:g} Hz but its times say {self.timed:.4g} Hz."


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
    labels: tuple[AnnotationSet, ...] = ()
    labels_fs: float | None = None
    """The rate at which `labels` count, where the channels have several."""
    padding: int = 0
    """Samples at the end that are no signal."""
    doubt: str = ""
    """Why the numbers may have been misread: the user must say what the decimal mark is."""
    patient: str = ""
    frame_rate: float | None = None
    """WFDB's unit of time, where signals may run faster."""
    cart: Mapping[str, float] = field(default_factory=dict)
    """From `cart.measured`."""
    start_s: float | None = None
    """From `time_of_day`."""
    species: str = ""
    """As the file names it."""
    unpacked: UnpackedFile | None = None
    table: Table | None = None
    questions: Mapping[str, str] = field(default_factory=dict)
    """By field of `Overrides`: what is in doubt and which flag settles it. The channels are then a best guess."""
    clash: Clash | None = None
    """Why the rate is unknown. Rows that turn out to be packets settle it."""


def patient_line(
    family_name: str = "", given_name: str = "", patient_id: str = "", born: str = "", recorded: str = ""
) -> str:
    """Dates keep their order, since some formats leave that of day and month to the locale."""
    born, recorded = (re.sub(r"^((?:19|20)\d\d)(\d\d)(\d\d).*", r"\1-\2-\3", date) for date in (born, recorded))
    parts = (("", family_name), ("", given_name), ("ID ", patient_id), ("born ", born))
    line = ", ".join(label + " ".join(text.split()) for label, text in parts if text.strip())
    return f"{line}, recorded {recorded.strip()}" if line and recorded.strip() else line


def iso_date(year: int, month: int, day: int) -> str:
    """Empty for the zeros and negative numbers that stand for an unknown date."""
    return f"{year}-{month:02}-{day:02}" if min(year, month, day) > 0 else ""


def cut_off(file: Path, held_s: float, claimed_s: float) -> str:
    return f"{file.name} is cut off: it holds {held_s:.1f} s of {claimed_s:.1f} s."


def read_bytes(path: Path, start: int, count: int) -> bytes:
    with path.open("rb") as stream:
        stream.seek(start)
        return stream.read(count)


def read_whole(path: Path, most_megabytes: int) -> bytes:
    if path.stat().st_size > most_megabytes << 20:
        raise RecordError(f"it is larger than the {most_megabytes} MB limit for this format; convert it to EDF or WFDB")
    return path.read_bytes()


class DecodedChannel(NamedTuple):
    """Samples that were decoded whole. Their `channel` has no length yet."""

    channel: Channel
    start: int
    values: np.ndarray


def from_pieces(name: str, path: Path, pieces: Sequence[DecodedChannel], warnings: Sequence[str] = ()) -> Source:
    """Pieces of one channel that follow one another are joined, and what lies between them is a gap."""
    channels: list[Channel] = []
    parts: list[list[DecodedChannel]] = []
    for piece in pieces:
        ended = (
            i for i, own in enumerate(parts) if own[0].channel == piece.channel and channels[i].n_samples <= piece.start
        )
        index = next(ended, len(parts))
        if index == len(parts):
            channels.append(piece.channel)
            parts.append([])
        parts[index].append(piece)
        channels[index] = replace(piece.channel, n_samples=piece.start + len(piece.values))

    def read(rows: Sequence[int], start: int, stop: int) -> np.ndarray:
        samples = np.full((len(rows), stop - start), np.nan)
        for target, row in zip(samples, rows, strict=True):
            for _, at, values in parts[row]:
                first, last = max(start, at), min(stop, at + len(values))
                if first < last:
                    target[first - start : last - start] = values[first - at : last - at]
        return samples

    return Source(name, tuple(channels), read, (path,), tuple(warnings))
