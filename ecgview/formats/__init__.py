"""Opens recordings. The format is told by content; each module has `recognises` and `open_source`."""

import os
import re
import struct
import traceback
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

from ecgview.errors import RecordError, describe
from ecgview.formats import archive, edf
from ecgview.formats.arrays import excel, hdf5, lists, matlab, numpy_files, parquet
from ecgview.formats.assemble import assemble, check_overrides
from ecgview.formats.copies import is_exported_workbook, without_copies
from ecgview.formats.devices import biopac, ishne, kardia, wav
from ecgview.formats.dicom import record as dicom
from ecgview.formats.names import as_spelled, distinct_names, identity
from ecgview.formats.scp import record as scp
from ecgview.formats.source import RECORDING_SUFFIXES, Overrides, Source, read_bytes
from ecgview.formats.tables import packets
from ecgview.formats.text import delimited
from ecgview.formats.text.dialects import is_cardiolab_inf
from ecgview.formats.text.recognition import holds_samples
from ecgview.formats.unknown import why_unknown
from ecgview.formats.unpacked import recordings_of, source_in
from ecgview.formats.wfdb import record as wfdb_record
from ecgview.formats.wfdb.header import read_header
from ecgview.formats.xml import aecg, cardiosoft, muse, sierra
from ecgview.record import Record

_ARRAYS = (matlab, numpy_files, hdf5, excel, parquet, lists)
_LARGEST_STRAY_BYTES = 2 << 20
# Those with a signature come first, and text, which has none, last.
_FORMATS = (
    dicom, edf, ishne, kardia, scp, wav, *_ARRAYS[:-1], archive, biopac, aecg, muse, sierra, cardiosoft, wfdb_record,
    lists, delimited,
)  # fmt: skip
_HEAD_BYTES = 1 << 16
_PACKED_HEAD_BYTES = 1 << 18
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".mat", ".npy", ".npz", ".h5", ".hdf5")


def open_record(path: str | os.PathLike[str], **settings: Any) -> Record:
    """`settings` are fields of `Overrides`. Raises `RecordError` with the cause if the file cannot be read."""
    overrides = Overrides(**settings)
    try:
        check_overrides(overrides)
        file = as_spelled(_main_file(Path(path).absolute()))
        try:
            given = {name: value for name, value in settings.items() if value is not None}
            return replace(assemble(file, _source(file, overrides), overrides), settings=given)
        except (ValueError, LookupError, ArithmeticError, struct.error) as error:
            raise RecordError(f"it is damaged or does not follow its format ({error}); export it again") from error
    except RecordError as error:
        error.args = (f"{path}: {error}",)
        raise
    except OSError as error:
        raise RecordError(describe(error)) from error
    except MemoryError as error:
        traceback.clear_frames(error.__traceback__)  # lets go of what was read
        raise RecordError(f"{path}: {describe(error)}") from None


def _source(file: Path, overrides: Overrides, is_packed: bool = False) -> Source:
    if (reader := format_of(file)) is None:
        raise RecordError(why_unknown(file))
    if reader is not archive:
        return packets.joined(reader.open_source(file, overrides), overrides)
    if is_packed:
        raise RecordError("an archive within an archive is not opened; unpack it")
    listers = [partial(_unpacked_in, strays_too=strays_too) for strays_too in (False, True)]
    return source_in(file, overrides, listers, partial(_source, is_packed=True))


def _unpacked_in(folder: Path, strays_too: bool = False) -> list[Path]:
    for file in folder.iterdir():
        if file.is_file() and format_of(file) is archive:
            file.unlink()  # so that none is looked into, however deep they go
    return sorted(filter(_is_recording, folder.iterdir())) if strays_too else records_in(folder)


def _packs_a_recording(file: Path) -> bool:
    try:
        unpacked = archive.Unpacked(file, _PACKED_HEAD_BYTES)
    except RecordError:
        return file.suffix.lower() in (".zip", ".gz")
    try:
        return bool(recordings_of(unpacked, [_unpacked_in]))
    finally:
        unpacked.remove()


def format_of(file: Path) -> ModuleType | None:
    head = read_bytes(file, 0, _HEAD_BYTES)
    return next((reader for reader in _FORMATS if reader.recognises(file, head)), None)


def _main_file(path: Path) -> Path:
    """A WFDB record may be named by its header, by another of its files, or with no extension."""
    if path.is_dir():
        raise RecordError("it is a folder; choose a recording in it")
    if path.is_file() and format_of(path):
        return path
    if path.is_file() and is_cardiolab_inf(read_bytes(path, 0, _HEAD_BYTES)):
        return (
            _main_file(path.with_suffix(".TXT" if path.suffix.isupper() else ".txt"))
            if path.suffix.lower() == ".inf"
            else path
        )
    beside = (
        [path.with_suffix(".hea")] if path.is_file() and path.suffix.lower() not in (".csv", ".txt", ".xml") else []
    )
    for header in (path.with_name(f"{path.name}.hea"), *beside):
        if header.is_file():
            return header
    if not path.is_file():
        raise RecordError("there is no such file; check the path")
    return path


def _is_recording(file: Path) -> bool:
    """One that is damaged or unreadable counts too, so that it is reported and not passed over."""
    if not file.is_file() or file.name.startswith((".", "~$")) or is_exported_workbook(file):
        return False
    try:
        reader = format_of(file)
    except OSError:
        reader = None
    if reader is archive:
        return _packs_a_recording(file)
    if reader is delimited:  # PhysioNet's RECORDS file is a column of numbers too
        return bool(file.suffix)
    return bool(reader) or (file.suffix.lower() in RECORDING_SUFFIXES and not file.with_suffix(".hea").exists())


def _holds_no_samples(file: Path) -> bool:
    try:
        if (reader := format_of(file)) and reader in _ARRAYS:  # only a small one is quick to look into
            return file.stat().st_size <= _LARGEST_STRAY_BYTES and not reader.holds_samples(file)
        head = read_bytes(file, 0, _HEAD_BYTES)
        return reader is delimited and not holds_samples(head) and not delimited.has_dialect(file, head)
    except OSError, RecordError:
        return False


def skipped_tables_notice(folder: Path) -> str:
    """Says which tables `records_in` passes over, if any."""
    tables = (file for file in sorted(folder.glob("*.*")) if file.suffix.lower() in _TABLE_SUFFIXES)
    names = [file.name for file in tables if _is_recording(file) and _holds_no_samples(file)]
    listed = ", ".join(names[:5]) + (f" and {len(names) - 5} more" if names[5:] else "")
    return f"Left out, as they look like no ECG: {listed}. Open one by its name to try it." if names else ""


def records_in(folder: Path) -> list[Path]:
    """The recordings in a folder. The segments of a WFDB record, and a recording's exports, are not among them."""
    files = sorted(
        (file for file in folder.iterdir() if _is_recording(file) and not _holds_no_samples(file)), key=_natural
    )
    segments = set()
    for file in files:
        if file.suffix == ".hea":
            try:
                segments |= {f"{name}.hea" for name, _ in read_header(file).segments}
            except RecordError:
                continue  # reported when the record is opened
    return without_copies([file for file in files if file.name not in segments])


def batch_names(paths: Iterable[Path]) -> Callable[[Path], str]:
    """How to name each of these recordings, given its `Record.path`, so that no two share a name."""
    files = []
    for path in paths:
        with suppress(OSError, RecordError):  # reported when the record is opened
            if format_of(file := _main_file(path.absolute())):
                files.append(file)
    names = distinct_names(files)
    return lambda path: names.get(identity(path), path.stem)


def _natural(file: Path) -> list[str]:
    """Sorts 2 before 10."""
    return [part.zfill(20) if part.isdecimal() else part for part in re.split(r"(\d+)", file.name.lower())]


def demo_path() -> Path:
    """The anonymous 12-lead ECG that ships with pydicom. Importing `pydicom.examples` would read every example."""
    spec = find_spec("pydicom")
    assert spec and spec.origin
    return Path(spec.origin).parent / "data" / "test_files" / "waveform_ecg.dcm"
