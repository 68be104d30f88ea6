"""Finds and loads the reference annotations of a record."""

import glob
import math
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from ecgview.annotation_set import AnnotationSet
from ecgview.errors import RecordError, describe
from ecgview.formats import edf, open_record
from ecgview.formats.annotations import beats_csv, edf_beats, peaks, waves_csv
from ecgview.formats.arrays import matlab, numpy_files
from ecgview.formats.arrays.peaks import peaks_among
from ecgview.formats.decoding import decode
from ecgview.formats.devices import ishne
from ecgview.formats.dicom import record as dicom
from ecgview.formats.source import read_bytes
from ecgview.formats.wfdb import labels as wfdb_labels
from ecgview.formats.xml import aecg
from ecgview.record import Record

PER_LEAD = "leads"
"""The name of the set made of one annotation file for each lead."""
EMBEDDED = "embedded"
_HEAD_BYTES = 4096
_NEVER_LABELS = (".dat", ".hea", ".mat", ".ecgreview", ".lock", ".edf", ".bdf", ".dcm", ".scp", ".xml")
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_JSON_OBJECT = re.compile(r'[\s\[]*\{\s*"[^"\0]*"\s*:')
_TABLES = (".csv", ".tsv", ".txt")


def is_waves_csv(path: Path) -> bool:
    return waves_csv.looks_like_waves(read_bytes(path, 0, _HEAD_BYTES))


def _is_table(path: Path) -> bool:
    head = read_bytes(path, 0, _HEAD_BYTES)
    return waves_csv.looks_like_waves(head) or beats_csv.looks_like_beats(head) or peaks.looks_like_peaks(path, head)


def names_by_stem(path: Path, record: Record) -> bool:
    """A table that has this record under its bare stem or under no name, which would fit a namesake as well."""
    if is_waves_csv(path):
        return waves_csv.names_by_stem(path, record)
    if beats_csv.looks_like_beats(head := read_bytes(path, 0, _HEAD_BYTES)):
        return beats_csv.names_by_stem(path, record)
    return peaks.looks_like_peaks(path, head)


def _is_ishne(path: Path) -> bool:
    return read_bytes(path, 0, len(ishne.ANNOTATION_SIGNATURE)) == ishne.ANNOTATION_SIGNATURE


def _embedded_in(path: Path, record: Record) -> AnnotationSet:
    """The annotations of another copy of the recording, such as an exported aECG."""
    other = open_record(path)
    if not other.labels or all(abs(other.fs / fs - 1) > 1e-6 for fs in (record.fs, record.stated_fs or record.fs)):
        raise RecordError(f"{path} holds no annotations at this record's rate of {record.fs:g} Hz")
    return replace(other.labels[0], name=path.name)


def references_beside(record: Record, written_before: float = math.inf) -> dict[str, Callable[[], AnnotationSet]]:
    """The name of each set that lies beside a record, and how to load it."""
    found: dict[str, Callable[[], AnnotationSet]] = {labels.name: partial(replace, labels) for labels in record.labels}
    found |= references_beside(unpacked) if (unpacked := record.unpacked()) else {}
    if record.format == "edf" and edf_beats.has_beats(record.path):
        found[EMBEDDED] = partial(edf_beats.read_beats, EMBEDDED, record.path, record)
    per_lead = []
    for file in sorted(record.path.parent.glob(f"{glob.escape(record.name)}[._-]*")):
        try:
            if not file.is_file() or file in record.files or file.suffix.lower() in _NEVER_LABELS:
                continue
            if file.stat().st_mtime >= written_before:
                continue
            if _is_table(file):
                found[file.name] = partial(load_file, file, record)
            elif file.stem == record.name and (_is_ishne(file) or wfdb_labels.looks_like_annotations(file)):
                if wfdb_labels.lead_of_file(file, record):
                    per_lead.append(file)
                else:
                    found[file.suffix[1:]] = partial(load_file, file, record)
        except OSError, RecordError:
            continue  # a neighbour that cannot be read is not on offer
    if per_lead:
        found[PER_LEAD] = partial(wfdb_labels.read_per_lead, PER_LEAD, per_lead, record)
    return found


def load_file(path: Path, record: Record) -> AnnotationSet:
    try:
        head = read_bytes(path, 0, _HEAD_BYTES)
        if _JSON_OBJECT.match(decode(head)):
            raise RecordError(f"{path} is JSON; save the beats as CSV, with the columns 'sample' and 'label'")
        if waves_csv.looks_like_waves(head):
            return waves_csv.read_waves(path, record)
        if beats_csv.looks_like_beats(head):
            return beats_csv.read_beats(path, record)
        for reader in (numpy_files, matlab):
            if reader.recognises(path, head):
                with reader.opened(path) as (found, _):
                    return peaks_among(path, found, record)
        if edf.recognises(path, head):
            return edf_beats.read_beats(path.name, path, record)
        if head.startswith(_WORKBOOKS):
            raise RecordError(f"{path} is a workbook or an archive; save the annotations as CSV")
        if _is_ishne(path):
            return ishne.read_beats(path.suffix[1:], path)
        if any(reader.recognises(path, head) for reader in (aecg, dicom)):
            return _embedded_in(path, record)
        if path.suffix.lower() in _TABLES or peaks.is_text(head):
            return peaks.read_peaks(path, record)
        return wfdb_labels.read_labels(path.suffix[1:], path, record)
    except (OSError, MemoryError) as error:
        raise RecordError(describe(error)) from error


def files_named(name: str, record: Record) -> list[Path]:
    """The files that may be the set of this name, the likeliest first."""
    if name == PER_LEAD:
        beside = record.path.parent.glob(f"{glob.escape(record.name)}.*")
        if per_lead := [file for file in beside if wfdb_labels.lead_of_file(file, record)]:
            return per_lead
    own = [record.path.parent / name] if name in references_beside(record) else []
    return [path for path in (record.path.parent / f"{record.name}.{name}", *own, Path(name)) if path.is_file()]


def load_reference(name: str, record: Record) -> AnnotationSet:
    """A set by its name beside the record, by its annotator's extension, or by a path."""
    beside = references_beside(record)
    if name in beside:
        return beside[name]()
    if name == EMBEDDED and record.format == "edf":  # its first beat may come late
        return edf_beats.read_beats(name, (record.unpacked() or record).path, record)
    for path in (record.path.parent / f"{record.name}.{name}", Path(name)):
        if path.is_file():
            return load_file(path, record)
    raise RecordError(f"{record.path} has no annotations '{name}'; it has {', '.join(beside) or 'none'}")
