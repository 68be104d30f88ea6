"""Where a recording's reviews are kept: beside it, or in the user's folder when that place is read-only."""

import os
import re
import stat
from contextlib import closing
from pathlib import Path
from urllib.parse import unquote

from ecgview.folders import user_folder
from ecgview.formats import demo_path
from ecgview.record import Record
from ecgview.review.store import Store, reading

SUFFIX = ".ecgreview"
_TAG_LENGTH = 10


def is_writable(path: Path) -> bool:
    """A place without write permission counts as read-only even for an administrator who could override it."""
    return os.access(path, os.W_OK) and bool(path.stat().st_mode & (stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH))


def _file_name(record: Record, name: str) -> str:
    escaped = re.sub(r'[\x00-\x1f%./\\:*?"<>|]', lambda match: f"%{ord(match[0]):02X}", name)
    return f"{record.name}.{record.fingerprint[:_TAG_LENGTH]}{'.' if name else ''}{escaped}{SUFFIX}"


def beside(record: Record, name: str = "") -> Path:
    """The demo lies in another package's folder, which is no place for a user's work."""
    return fallback(record, name) if record.path == demo_path() else record.path.with_name(_file_name(record, name))


def fallback(record: Record, name: str = "") -> Path:
    return user_folder() / "reviews" / _file_name(record, name)


def saved_reviews(record: Record) -> dict[str, list[Path]]:
    """The files of each review of a recording, by the review's name. The main review has the empty name."""
    tag = f".{record.fingerprint[:_TAG_LENGTH]}"
    found: dict[str, list[Path]] = {}
    for folder in (record.path.parent, fallback(record).parent):
        for file in sorted(folder.glob(f"*{tag}*{SUFFIX}")):
            stem, _, name = file.stem.rpartition(tag)
            # Under another stem it is this recording's review from before a rename, unless a twin still owns it.
            if stem == record.name or not record.path.with_name(stem + record.path.suffix).exists():
                found.setdefault(unquote(name[1:]), []).append(file)
    return found


def latest(copies: list[Path]) -> tuple[Path, list[Path]]:
    """The copy of a review that was edited last, and the other copies that hold edits which it lacks."""
    if len(copies) == 1:
        return copies[0], []
    stamps = {}
    for path in copies:
        with closing(Store(path)) as store, reading(path):
            stamps[path] = store.stamps()
    chosen = max(copies, key=lambda path: (stamps[path][-1:], path.stat().st_mtime))
    return chosen, [path for path in copies if stamps[path] != stamps[chosen][: len(stamps[path])]]


def set_aside(path: Path) -> Path:
    """Rename a damaged file so that a new review can start. Nothing is deleted."""
    number = 1
    while (target := path.with_name(f"{path.name}.damaged-{number}")).exists():
        number += 1
    return path.rename(target)
