"""Records from files and from arrays."""

import numbers
import os
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from ecgview import formats
from ecgview.errors import EcgviewError, EcgviewWarning
from ecgview.formats.in_memory import record_of
from ecgview.formats.source import UNCALIBRATED
from ecgview.record import Record, name_list
from ecgview.review.storage.signal_settings import open_as_reviewed, saved_settings

PathLike = str | os.PathLike[str]


def warn(texts: Iterable[str], depth: int = 3) -> None:
    for text in texts:
        warnings.warn(text, EcgviewWarning, stacklevel=depth)


def _number(name: str, value: Any) -> float:
    if not isinstance(value, numbers.Real):
        raise EcgviewError(f"{name} must be a number, not {value!r}")
    return float(value)


def _text(name: str, value: Any) -> str:
    if not isinstance(value, str | numbers.Integral):
        raise EcgviewError(f"{name} must be a string, not {value!r}")
    return str(value)


def _path(path: Any) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise EcgviewError(f"a path or a record is needed, not {type(path).__name__}; from_samples takes an array")
    return Path(path)


def as_record(record: Record | PathLike) -> Record:
    """A path opens as its review did. Its warnings are raised, since the caller never sees the record."""
    if not isinstance(record, Record):
        record = open_as_reviewed(_path(record), {})[0]
        warn(record.warnings, 4)
    return record


def open_record(
    path: PathLike,
    *,
    fs: float | None = None,
    unit: str | None = None,
    gain: float | None = None,
    channels: Sequence[str] | None = None,
    decimal: str | None = None,
    species: str | None = None,
    table: str | None = None,
    direction: str | None = None,
    time_column: str | int | None = None,
    time_unit: str | None = None,
    names: Sequence[str] | None = None,
    invert: Sequence[str] | None = None,
) -> Record:
    """Open a recording of any supported format. The keywords supply what the file lacks or has wrong.

    Args:
        path: The file. A WFDB record goes by any of its files, or with no extension.
        fs: The sampling rate in Hz.
        unit: `V`, `mV`, `uV`, `nV`, or `none` for uncalibrated values.
        gain: Stored values per millivolt.
        channels: The channels to treat as ECG.
        decimal: A text file's decimal mark.
        species: `human`, `dog`, `rabbit`, `guinea-pig`, `rat` or `mouse`.
        table: The sheet, the variable, or the recording in an archive or a stack.
        direction: Whether the leads lie in `columns` or `rows`.
        time_column: Its name, its number from 1, or `none`.
        time_unit: `s`, `ms`, `us`, `ns`, `min`, `h`, `days` or `samples`.
        names: New names for the channels, in their order.
        invert: The leads to turn over.

    Returns:
        The record. Its `warnings` say what seems wrong with it.

    Example:
        >>> ecgview.open_record("ecg.dcm", channels="V5", names="chest").leads
        ('chest',)
    """
    texts = {"unit": unit, "decimal": decimal, "species": species, "table": table, "direction": direction}
    texts |= {"time_unit": time_unit}
    lists = {"channels": channels, "names": names, "invert": invert}
    settings: dict[str, Any] = {"time_column": time_column}
    settings |= {name: _number(name, value) for name, value in (("fs", fs), ("gain", gain)) if value is not None}
    settings |= {name: _text(name, value) for name, value in texts.items() if value is not None}
    settings |= {name: name_list(value) for name, value in lists.items() if value is not None}
    _path(path)
    record = formats.open_record(path, **settings)
    if aside := sorted(saved_settings(record).keys() - {name for name, value in settings.items() if value is not None}):
        warn(
            [f"Its review has signal settings ({', '.join(aside)}) that this record lacks. Pass the path to use them."]
        )
    return record


def from_samples(
    samples: Any, fs: float, leads: Sequence[str] | None = None, unit: str = "mV", *, species: str | None = None
) -> Record:
    """Make a record of samples in memory. They are copied.

    Args:
        samples: One lead, an array of leads either way round, or a DataFrame with a column for each. NaN is a gap.
        fs: The sampling rate in Hz.
        leads: Their names. Of a DataFrame, they pick the columns that have those titles.
        unit: `V`, `mV`, `uV`, `nV`, or `none` for uncalibrated values. A title such as `II (uV)` has its own.
        species: As for `open_record`.

    Returns:
        The record. As from a file, standard leads take the standard order, and I and II bring the other limb leads.

    Example:
        >>> microvolts = 1000 * ecgview.open_record("ecg.dcm").read(leads=["II", "V1"]).T
        >>> record = ecgview.from_samples(microvolts, 1000, leads=["II", "V1"], unit="uV")
        >>> record.leads, record.n_samples
        (('II', 'V1'), 10000)
    """
    names = None if leads is None else name_list(leads)
    record = record_of(samples, _number("fs", fs), names, _text("unit", unit), species)
    warn(record.warnings if unit != UNCALIBRATED else (w for w in record.warnings if not w.startswith("Uncalibrated")))
    return record
