"""Tells our own aECG exports and workbooks from recordings in their own right."""

import glob
import re
import uuid
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from ecgview.errors import RecordError
from ecgview.formats.arrays.container import library_errors
from ecgview.formats.source import Overrides, read_bytes, read_whole
from ecgview.formats.wfdb import record as wfdb_record
from ecgview.formats.xml import parsing as xml
from ecgview.record import fingerprint_of

ENDING = "-aecg.xml"
"""What the window suggests after the recording's stem."""
WORKBOOK_COMMENT = "Results exported by ecgview"
_HEAD_BYTES = 4096
_NO_TRIAL = b'<clinicalTrial><id nullFlavor="NA"'
_AUTHOR = b"<softwareName>ecgview "
_SERIES_ID = re.compile(rb'<series><id root="([0-9a-f-]{36})"')


def series_id(fingerprint: str) -> str:
    """Names the exported signal after the recording's bytes, which say nothing about the patient."""
    return str(uuid.uuid5(uuid.NAMESPACE_OID, fingerprint))


def is_exported_aecg(path: Path) -> bool:
    """One that has been given a review of its own has become a recording."""
    try:
        # The author follows the samples, so the head spares reading other people's files whole.
        if _NO_TRIAL not in read_bytes(path, 0, _HEAD_BYTES) or _AUTHOR not in read_whole(path, xml.MOST_MEGABYTES):
            return False
    except OSError, RecordError:
        return False
    return not any(path.parent.glob(f"{glob.escape(path.stem)}.*.ecgreview"))


def is_exported_workbook(path: Path) -> bool:
    if path.suffix.lower() != ".xlsx":
        return False
    with suppress(OSError, RecordError), library_errors(), zipfile.ZipFile(path) as archive:
        return WORKBOOK_COMMENT.encode() in archive.open("docProps/core.xml").read(_HEAD_BYTES)
    return False


def _series_ids(recordings: Sequence[Path]) -> Iterator[str]:
    for path in recordings:
        with suppress(OSError, RecordError, ValueError, LookupError, ArithmeticError):  # reported when it is opened
            is_header = path.suffix.lower() == ".hea"
            files = wfdb_record.open_source(path, Overrides()).signal_files if is_header else (path,)
            yield series_id(fingerprint_of(files))


def without_copies(files: Sequence[Path]) -> list[Path]:
    """An export is left out only if its original is there: a folder of exports is a folder of recordings."""
    exports = set(filter(is_exported_aecg, files))
    originals = [file for file in files if file not in exports]
    known = set(_series_ids(originals)) if exports else set()
    suggested = {file.stem + ENDING for file in originals}

    def is_copy(export: Path) -> bool:
        # The first release wrote no id.
        found = _SERIES_ID.search(read_bytes(export, 0, _HEAD_BYTES))
        return found[1].decode() in known if found else export.name in suggested

    return [file for file in files if file not in exports or not is_copy(file)]
