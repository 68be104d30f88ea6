"""Where a recording's reviews are kept: beside it, or in the user's folder when that place cannot be written."""

import hashlib
import os
import re
import stat
import sys
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from ecgview.errors import RecordError
from ecgview.formats import demo_path, open_record
from ecgview.formats.assemble import QuestionError
from ecgview.record import Record
from ecgview.system.folders import user_folder

SUFFIX = ".ecgreview"
_TAG_LENGTH = 10
_ORIGIN = "folder.txt"
"""In a subfolder of the user's reviews: the folder of the recordings that they belong to."""
_POINTER = ".elsewhere"
"""Ends the name of a file that holds the path of a review in a folder that the user chose."""


class ReviewCopy(NamedTuple):
    path: Path
    name: str
    certain: bool
    """Otherwise it may belong to an identical recording that cannot be seen from here."""


def is_writable(path: Path) -> bool:
    """A place without write permission counts as read-only even for an administrator who could override it."""
    if sys.platform == "win32" and path.is_dir():
        return True  # its read-only attribute, which Documents has, forbids nothing; only trying tells
    return os.access(path, os.W_OK) and bool(path.stat().st_mode & (stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH))


def reachable(path: Path) -> bool:
    """`Path.exists` raises for a lost share or a forbidden folder."""
    try:
        return path.exists()
    except OSError:
        return False


def _file_name(record: Record, name: str) -> str:
    escaped = re.sub(r'[\x00-\x1f%./\\:*?"<>|]', lambda match: f"%{ord(match[0]):02X}", name)
    return f"{record.name}.{tag_of(record)}{'.' if name else ''}{escaped}{SUFFIX}"


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def _as_stored(path: Path) -> Path:
    """Windows and macOS find a file whatever the case of its name, but one file must not pass for two copies."""
    with suppress(OSError):
        if path.exists():
            alike = [file for file in path.parent.iterdir() if _folded(file.name) == _folded(path.name)]
            return alike[0] if len(alike) == 1 else path
    return path


def _is_own_stem(record: Record, stem: str) -> bool:
    if stem == record.name or _folded(stem) != _folded(record.name):
        return stem == record.name
    other = record.path.with_stem(stem)
    return not reachable(other) or not reachable(record.path) or other.samefile(record.path)


def users_reviews() -> Path:
    return user_folder() / "reviews"


def _has_no_folder(record: Record) -> bool:
    """The demo lies in another package's folder, which is no place for a user's work, and an array nowhere."""
    return record.is_in_memory or record.path == demo_path()


def beside(record: Record, name: str = "") -> Path:
    if _has_no_folder(record):
        return fallback(record, name)
    return _as_stored(record.path.with_name(_file_name(record, name)))


def fallback(record: Record, name: str = "") -> Path:
    """Each folder of recordings has a subfolder, so that identical recordings keep separate reviews."""
    subfolder = "" if _has_no_folder(record) else hashlib.sha256(_origin(record)).hexdigest()[:_TAG_LENGTH]
    return _as_stored(users_reviews() / subfolder / _file_name(record, name))


def _origin(record: Record) -> bytes:
    return os.fsencode(record.path.parent.resolve())


def _write_note(path: Path, content: bytes) -> None:
    """A full disk must not empty the note that is there."""
    if not path.exists() or path.read_bytes() != content:
        partial = path.with_name(f"{path.name}.{os.getpid()}")
        try:
            partial.write_bytes(content)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)


def _path_in(note: Path) -> Path | None:
    try:
        return Path(os.fsdecode(content)) if (content := note.read_bytes()) else None
    except OSError:
        return None


def make_fallback_folder(record: Record) -> None:
    folder = fallback(record).parent
    folder.mkdir(parents=True, exist_ok=True)
    if folder != users_reviews():
        _write_note(folder / _ORIGIN, _origin(record))


def _pointer(record: Record, path: Path) -> Path:
    return fallback(record).with_name(f"{path.name}.{hashlib.sha256(bytes(path)).hexdigest()[:_TAG_LENGTH]}{_POINTER}")


def remember(record: Record, path: Path) -> None:
    """Let later openings find a review in a folder that the user chose."""
    make_fallback_folder(record)
    _write_note(_pointer(record, path), bytes(path))


def forget(record: Record, path: Path) -> None:
    _pointer(record, path).unlink(missing_ok=True)


def _is_twin(record: Record, path: Path) -> bool | None:
    """Whether an identical recording is at `path`, or None if what is there cannot be read."""
    if not reachable(path):
        return False
    try:
        try:
            other = open_record(path)
        except QuestionError as question:
            other = question.draft
        return other.fingerprint_with(record.table.name if record.table else "") == record.fingerprint
    except RecordError, OSError:
        return None


def _folders(record: Record) -> dict[Path, Path | None]:
    """Each folder that may hold a review, with the folder of its recordings if that is known."""
    here, kept = record.path.parent, users_reviews()
    folders: dict[Path, Path | None] = {here: here, fallback(record).parent: here}
    folders.setdefault(kept, None)  # earlier releases kept every review directly in it
    for file in sorted(kept.glob(f"*/*.{tag_of(record)}.*")):
        origin = _path_in(file.with_name(_ORIGIN))
        same = origin and reachable(origin) and reachable(here) and origin.samefile(here)
        folders.setdefault(file.parent, here if same else origin)
    return folders


def _find(record: Record) -> Iterator[ReviewCopy]:
    tag = tag_of(record)
    pattern = re.compile(rf"(.*)\.{tag}(?:\.([^.]+))?\{SUFFIX}(?:\.other-\d+)?(\.\w+\{_POINTER})?")
    for folder, origin in _folders(record).items():
        for file in sorted(folder.glob(f"*.{tag}.*")):
            if not (match := pattern.fullmatch(file.name)) or not (path := _path_in(file) if match[3] else file):
                continue
            with suppress(OSError):
                if not path.stat().st_size:  # left by a full disk
                    continue
            stem, name = match[1], unquote(match[2] or "")
            if origin is None:
                yield ReviewCopy(path, name, _is_own_stem(record, stem))
            elif origin == record.path.parent and _is_own_stem(record, stem):
                yield ReviewCopy(path, name, True)
            # From before the recording was renamed or moved, unless a twin still owns it.
            elif not (twin := _is_twin(record, origin / (stem + record.path.suffix))):
                yield ReviewCopy(path, name, twin is False and origin == record.path.parent)


def find(record: Record) -> list[ReviewCopy]:
    """Every copy of every review of a recording. One in a folder that the user chose may be out of reach.

    `anna` is `Anna`, unless each has a review of its own beside the recording.
    """
    found = list(_find(record))
    proper = [copy.name for copy in found if copy.path.suffix == SUFFIX and copy.path.parent == record.path.parent]
    names = [*proper, *(copy.name for copy in found)]
    return [copy if copy.name in proper else copy._replace(name=_first_alike(copy.name, names)) for copy in found]


def _first_alike(name: str, names: Iterable[str]) -> str:
    return next((other for other in names if _folded(other) == _folded(name)), name)


def stored_name(record: Record, name: str) -> str:
    """A review's name as it was first spelled."""
    names = [copy.name for copy in find(record)] if name else []
    return name if name in names else _first_alike(name, names)


def saved_reviews(record: Record) -> dict[str, list[Path]]:
    """The files of each review of a recording, by the review's name. The main review has the empty name."""
    found: dict[str, list[Path]] = {}
    for copy in find(record):
        if reachable(copy.path):
            found.setdefault(copy.name, []).append(copy.path)
    return found


def tags_in(folders: Iterable[Path]) -> frozenset[str]:
    """For a batch, in one pass: `find` gives nothing for a recording in these folders whose tag is not among them."""
    files = chain(users_reviews().rglob(f"*{SUFFIX}*"), *(folder.glob(f"*{SUFFIX}*") for folder in folders))
    return frozenset(part for file in files for part in file.name.split(".") if len(part) == _TAG_LENGTH)


def tag_of(record: Record) -> str:
    return record.fingerprint[:_TAG_LENGTH]


def tables_by_tag(record: Record) -> dict[str, str]:
    """The sheets or variables of its file."""
    tables = record.table.choices if record.table else ()
    return {record.fingerprint_with(table)[:_TAG_LENGTH]: table for table in tables}


def unused(path: Path, label: str) -> Path:
    number = 1
    while (target := path.with_name(f"{path.name}.{label}-{number}")).exists():
        number += 1
    return target


def set_aside(path: Path) -> Path:
    """Rename a damaged file so that a new review can start. Nothing is deleted."""
    return path.rename(unused(path, "damaged"))
