"""Opens recordings. The format is told by content; each module has `recognises` and `open_source`."""

import os
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

from ecgview.errors import RecordError, describe
from ecgview.formats import dicom, wfdb_record
from ecgview.formats.assemble import assemble
from ecgview.formats.wfdb_header import read_header
from ecgview.record import Record

_FORMATS = (dicom, wfdb_record)
_HEAD_BYTES = 8192


def open_record(path: str | os.PathLike[str], *, gain: float | None = None) -> Record:
    """Open a recording without reading its samples. Raises `EcgviewError` with the cause if it cannot."""
    try:
        file = _main_file(Path(path).absolute())
        reader = _format_of(file)
        if reader is None:
            raise RecordError("it is not a WFDB or DICOM recording")
        return assemble(file, reader.open_source(file), gain)
    except RecordError as error:
        raise RecordError(f"{path}: {error}") from error
    except OSError as error:
        raise RecordError(describe(error)) from error


def _format_of(file: Path) -> ModuleType | None:
    with file.open("rb") as stream:
        head = stream.read(_HEAD_BYTES)
    return next((reader for reader in _FORMATS if reader.recognises(file, head)), None)


def _main_file(path: Path) -> Path:
    """A WFDB record may be named by its header, by another of its files, or with no extension."""
    if path.is_dir():
        raise RecordError("it is a folder; choose a recording in it")
    if path.is_file() and _format_of(path):
        return path
    for header in (path.with_name(f"{path.name}.hea"), *([path.with_suffix(".hea")] if path.is_file() else [])):
        if header.is_file():
            return header
    if not path.is_file():
        raise RecordError("there is no such file; check the path")
    return path


def records_in(folder: Path) -> list[Path]:
    """The recordings in a folder. The segments of a WFDB record are not recordings of their own."""
    files = [file for file in sorted(folder.iterdir()) if file.is_file() and _format_of(file)]
    segments = set()
    for file in files:
        if file.suffix == ".hea":
            try:
                segments |= {f"{name}.hea" for name, _ in read_header(file).segments}
            except RecordError:
                continue  # reported when the record is opened
    return [file for file in files if file.name not in segments]


def demo_path() -> Path:
    """The anonymous 12-lead ECG that ships with pydicom. Importing `pydicom.examples` would read every example."""
    spec = find_spec("pydicom")
    assert spec and spec.origin
    return Path(spec.origin).parent / "data" / "test_files" / "waveform_ecg.dcm"
