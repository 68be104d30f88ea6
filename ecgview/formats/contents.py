"""What a file holds, as far as that decides whether it may be written over."""

import re
from contextlib import suppress
from enum import Enum
from pathlib import Path

from ecgview.errors import RecordError
from ecgview.formats import format_of
from ecgview.formats.annotations import waves_csv
from ecgview.formats.copies import is_exported_aecg, is_exported_workbook
from ecgview.formats.decoding import decode
from ecgview.formats.devices import ishne
from ecgview.formats.source import RECORDING_SUFFIXES, read_bytes
from ecgview.formats.text import delimited
from ecgview.formats.wfdb import labels as wfdb_labels
from ecgview.formats.wfdb.header import read_header
from ecgview.leads import STANDARD, standard_name

_HEAD_BYTES = 4096
_REVIEW_NAME = re.compile(r"\.ecgreview($|[.-])", re.IGNORECASE)  # also its journal, its lock, and one set aside


class Content(Enum):
    """Each value follows the file's name in a message."""

    NOTHING = "is absent, empty, a pipe or a device"
    REPORT = "is a picture or a table of results"
    WAVES = "is shaped like an export that someone may have worked on"
    UNKNOWN_TEXT = "is some other text"
    RECORDING = "is part of the recording of an ECG, or has the format of one"
    REVIEW = "is the name of a review"
    ANNOTATIONS = "is a set of annotations"
    UNKNOWN_BINARY = "is no export and may hold a recording"


def _is_signal_file(path: Path) -> bool:
    """Samples have no signature, and any header in the folder may name them."""
    for header in path.parent.glob("*.[hH][eE][aA]"):
        with suppress(OSError, RecordError):
            if header.is_file() and path.name.casefold() in (s.file.casefold() for s in read_header(header).signals):
                return True
    return False


def _of_binary(path: Path, head: bytes) -> Content:
    if head.startswith(ishne.ANNOTATION_SIGNATURE):
        return Content.ANNOTATIONS
    if not wfdb_labels.looks_like_annotations(path) or path.suffix.lower() in (".dat", ".mat"):
        return Content.UNKNOWN_BINARY
    is_reference = path.suffix.lower() == ".atr" or standard_name(path.suffix[1:]) in STANDARD
    return Content.WAVES if not is_reference and wfdb_labels.looks_exported(path) else Content.ANNOTATIONS


def content_of(given: Path) -> Content:
    """A link is judged by both of its names, and by what it leads to."""
    path = given.resolve()
    if any(_REVIEW_NAME.search(name.name) for name in (given, path)):
        return Content.REVIEW
    if not given.is_file():
        return Content.NOTHING
    if any(map(_is_signal_file, {given.absolute(), path})):
        return Content.RECORDING
    if not (head := read_bytes(path, 0, _HEAD_BYTES)):
        return Content.NOTHING
    if is_exported_aecg(path) or is_exported_workbook(path) or waves_csv.looks_like_waves(head):
        return Content.WAVES
    if format_of(path):
        return Content.RECORDING
    if delimited.is_picture(head) or decode(head).startswith(delimited.OWN_EXPORTS):
        return Content.REPORT
    if delimited.BINARY.search("".join(decode(head).splitlines())):
        return _of_binary(path, head)
    return Content.RECORDING if path.suffix.lower() in RECORDING_SUFFIXES else Content.UNKNOWN_TEXT
