"""A recording that is read lazily, one window at a time."""

import hashlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ecgview.annotation_set import AnnotationSet
from ecgview.clock import Clock
from ecgview.errors import RecordError, describe
from ecgview.leads import Renaming, standard_name
from ecgview.species import HUMAN, Species

IN_MEMORY = "memory"
_LONGEST_RESTING_S = 12
_SHORTEST_LONG_S = 300
_MOST_HELD = 1 << 21
_MOST_OUTSIDE = 1 << 27
_FINGERPRINT_BLOCKS = 16
_FINGERPRINT_BLOCK_BYTES = 65536


def name_list(names: Any) -> list[str]:
    """A string is one name, not one for each of its letters."""
    listed = list(names) if isinstance(names, Iterable) and not isinstance(names, str) else [names]
    if not all(isinstance(name, str) for name in listed):
        raise RecordError(f"leads go by their names, such as 'II' or ['II', 'V5'], not by {names!r}")
    return list(map(str, listed))


@dataclass(frozen=True)
class Table:
    """How a file of rows and columns was read, for the user to check and change."""

    rows: Sequence[Sequence[str]]
    """The first few, as they lie in the file, with any header."""
    columns: Sequence[str]
    """A name, which may be empty, for each series that `time_column` counts: rows, if the leads lie in rows."""
    direction: str = "columns"
    time_column: int | None = None
    """Counted from 1."""
    time_unit: str = ""
    name: str = ""
    """The sheet or variable, among `choices`."""
    choices: Sequence[str] = ()
    is_archive: bool = False
    """The choices are the recordings in an archive."""


@dataclass(frozen=True)
class UnpackedFile:
    """The main file of a recording that came out of an archive."""

    path: Path
    folder: object
    """The temporary folder lasts as long as this does, and so as long as any copy of the record."""


@dataclass(frozen=True, eq=False)
class Record:
    """The ECG leads of one recording, at one rate, in millivolts. `open_record` and `from_samples` make one.

    Attributes:
        name: The file's stem.
        format: The name of its format.
        fs: The sampling rate in Hz.
        n_samples: The length of each lead.
        leads: Their names.
        warnings: What seems wrong with the recording, as sentences for the user.
        cart: What the recording device itself measured.

    Example:
        >>> record = ecgview.open_record("ecg.dcm")
        >>> record.fs, record.n_samples, record.leads[:3]
        (1000.0, 10000, ('I', 'II', 'III'))
    """

    path: Path
    format: str
    fs: float
    n_samples: int
    leads: tuple[str, ...]
    warnings: tuple[str, ...]
    _reader: Callable[[Sequence[int], int, int], np.ndarray]
    _signal_files: tuple[Path, ...] = ()
    channels: tuple[str, ...] = ()
    """Every stored channel in the file's order, ECG or not, under the standard spelling of the file's name for it."""
    chosen: tuple[str, ...] = ()
    """Those of `channels` that are leads, before any renaming."""
    inverted: frozenset[str] = frozenset()
    """Those of `channels` that were turned over."""
    settings: Mapping[str, Any] = field(default_factory=dict)
    """The keywords that it was opened with."""
    renamed: Renaming = field(default_factory=Renaming)
    """From the file's names for its channels to the leads' names. Marks and labels belong to the channels."""
    table: Table | None = None
    uncalibrated: frozenset[str] = frozenset()
    """Leads whose amplitudes are not known in millivolts."""
    derived: frozenset[str] = frozenset()
    """Leads that are computed from I and II."""
    labels: tuple[AnnotationSet, ...] = ()
    """Annotations inside the file."""
    padding: int = 0
    """Samples at the end that are no signal."""
    lacks_unit: bool = False
    stated_fs: float | None = None
    """The rate that the file gives, which `fs` may override."""
    samples_per_frame: float = 1
    """WFDB annotations count frames, each of which may hold several samples."""
    cart: Mapping[str, float] = field(default_factory=dict)
    """What the recording device itself measured, by name: beats a minute, milliseconds and degrees."""
    species: Species = HUMAN
    start_s: float | None = None
    """The time of day at the first sample, in seconds after midnight. The date is never read."""
    patient: str = field(default="", repr=False)
    """Name, ID, and the dates of birth and recording. Only a report that the user asks for by name may show it."""
    _unpacked: UnpackedFile | None = None

    @classmethod
    def from_samples(cls, samples: np.ndarray, fs: float, leads: Sequence[str], name: str = "signal") -> Record:
        """A record held in memory, from (leads, samples) millivolts."""
        held = np.atleast_2d(np.asarray(samples, dtype=np.float32))
        return cls(Path(name), IN_MEMORY, fs, held.shape[1], tuple(leads), (), lambda rows, a, b: held[list(rows), a:b])

    @property
    def name(self) -> str:
        return self.path.stem

    @property
    def is_in_memory(self) -> bool:
        return self.format == IN_MEMORY

    @property
    def files(self) -> tuple[Path, ...]:
        return (self.path, *self._signal_files)

    def unpacked(self) -> Record | None:
        """A record from an archive as it lies in its temporary folder, beside what was packed with it."""
        file = self._unpacked
        return replace(self, path=file.path) if file and file.path != self.path else None

    @property
    def duration_s(self) -> float:
        return self.n_samples / self.fs

    @property
    def heart_fs(self) -> float:
        """The rate at which this heart looks human. Windows and limits go by it, and printed times by `fs`."""
        return self.fs / self.species.pace

    def as_human(self) -> Record:
        """The same samples at `heart_fs`, for the methods that know only human hearts."""
        return self if self.species.is_human else replace(self, fs=self.heart_fs, species=HUMAN)

    @property
    def is_resting(self) -> bool:
        """Whether it is short enough to be read on one page."""
        return self.n_samples <= _LONGEST_RESTING_S * self.heart_fs

    @property
    def is_long(self) -> bool:
        """Whether it is reviewed as a Holter is."""
        return self.duration_s > _SHORTEST_LONG_S

    @property
    def clock(self) -> Clock:
        """A resting ECG is read in seconds from its start."""
        return Clock(self.fs, self.duration_s, None if self.is_resting else self.start_s)

    def read(self, start: float = 0, stop: float | None = None, leads: Sequence[str] | None = None) -> np.ndarray:
        """Read some of the signal.

        Args:
            start: The first sample, from 0. A fraction is rounded.
            stop: The sample after the last; by default the record's end.
            leads: One name or several, in any spelling; by default all.

        Returns:
            Millivolts as a (leads, stop - start) array. Gaps, and anything outside the record, are NaN.

        Example:
            >>> record = ecgview.open_record("ecg.dcm")
            >>> record.read(0, 2.5 * record.fs, "ii").shape
            (1, 2500)
        """
        try:
            start, stop = round(start), self.n_samples if stop is None else round(stop)
        except (TypeError, ValueError, OverflowError) as error:
            raise RecordError(f"start and stop must be numbers of samples, not {start!r} and {stop!r}") from error
        rows = range(len(self.leads)) if leads is None else [*map(self._index_of, name_list(leads))]
        first, last = max(start, 0), min(stop, self.n_samples)
        if stop - start - max(last - first, 0) > _MOST_OUTSIDE:
            raise RecordError(
                f"samples {start} to {stop} reach far outside the record's {self.n_samples}; leave out stop to read to"
                " its end"
            )
        try:
            samples = np.empty((len(rows), max(stop - start, 0)), np.float32)
        except MemoryError as error:
            raise RecordError(f"there is not enough memory for samples {start} to {stop}; read fewer") from error
        if (first, last) != (start, stop):
            samples.fill(np.nan)
        if first < last and rows:
            try:
                samples[:, first - start : last - start] = self._reader(rows, first, last)
            except (OSError, MemoryError) as error:
                raise RecordError(f"{self.path.name} can no longer be read: {describe(error)}") from error
        return samples

    def held(self) -> Record:
        """A short record read once and kept in memory, for work that goes over it many times."""
        if self.n_samples * len(self.leads) > _MOST_HELD:
            return self
        samples = self.read()
        return replace(self, _reader=lambda rows, start, stop: samples[list(rows), start:stop])

    def _index_of(self, name: str) -> int:
        if name in self.leads:
            return self.leads.index(name)
        known = {own.lower(): index for index, own in enumerate(self.leads)}
        if (index := known.get(name.lower(), known.get(standard_name(name).lower()))) is None:
            raise RecordError(f"there is no lead {name}; the record has {', '.join(self.leads)}")
        return index

    def find_leads(self, names: Sequence[str]) -> tuple[str, ...]:
        """The record's own names for leads that a user spelled in any way."""
        return tuple(dict.fromkeys(self.leads[self._index_of(name)] for name in name_list(names)))

    @property
    def fingerprint(self) -> str:
        return self.fingerprint_with(self.table.name if self.table else "")

    def fingerprint_with(self, table: str) -> str:
        """Each sheet or variable of a file is a recording of its own."""
        whole = self._whole_fingerprint
        return hashlib.sha256(f"{whole} {table}".encode(errors="replace")).hexdigest() if table else whole

    @cached_property
    def _whole_fingerprint(self) -> str:
        if self._signal_files:
            return fingerprint_of(self._signal_files)
        return hashlib.sha256(self.read().tobytes()).hexdigest()


def fingerprint_of(signal_files: Sequence[Path]) -> str:
    """Identifies a recording by the bytes of its signal files, however they are named.

    Review files store this, so the recipe must never change. Large files are sampled, to open at once.
    """
    digest = hashlib.sha256()
    for file in signal_files:
        size = file.stat().st_size
        digest.update(size.to_bytes(8, "little"))
        step = max(_FINGERPRINT_BLOCK_BYTES, size // _FINGERPRINT_BLOCKS)
        with file.open("rb") as stream:
            for position in range(0, size, step):
                stream.seek(position)
                digest.update(stream.read(_FINGERPRINT_BLOCK_BYTES))
    return digest.hexdigest()
