"""Unpacks gzip and zip into a temporary folder, which lasts as long as something holds it."""

import gzip
import lzma
import re
import shutil
import tempfile
import weakref
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from io import BufferedIOBase
from pathlib import Path
from typing import cast

from ecgview.errors import RecordError
from ecgview.formats import progress
from ecgview.formats.decoding import lines_of
from ecgview.formats.source import read_bytes

MOST_MEGABYTES = 4096
MOST_FILES = 2000
MOST_RATIO = 200
ANY_RATIO_MEGABYTES = 64
"""A short flat signal may shrink as much as it likes."""
_GZIP, _ZIP = b"\x1f\x8b\x08", b"PK\x03\x04"
_BLOCK_BYTES = 1 << 20
_DOCUMENT_PARTS = {"[Content_Types].xml", "mimetype"}
_COMPANIONS = {".hea": r"\.\w+", ".txt": r"\.inf", ".tsv": r"\.json"}
_DAMAGE = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, lzma.LZMAError, EOFError, ValueError, NotImplementedError)


def recognises(path: Path, head: bytes) -> bool:
    return head.startswith((_GZIP, _ZIP))


def _safe_parts(name: str) -> list[str]:
    parts = [part for part in re.split(r"[/\\]", name) if part not in ("", ".")]
    # Windows drops a name's last dots and spaces, and a colon may name a drive.
    if name.startswith(("/", "\\")) or not all(part.strip(". ") for part in parts) or re.match(r"\w:", name):
        raise RecordError(f"it names a file outside itself ({name}); pack the recording again")
    return [part.replace(":", "_") for part in parts]


class Unpacked:
    """An archive's files in a temporary folder."""

    def __init__(self, archive: Path, head_bytes: int | None = None) -> None:
        """With `head_bytes`, only so much of each file is unpacked: enough to tell what it is."""
        self.folder = Path(tempfile.mkdtemp(prefix="ecgview-"))
        self.remove = weakref.finalize(self, shutil.rmtree, self.folder, ignore_errors=True)
        self.warnings: list[str] = []
        self.only: Path | None = None
        """What a gzip file holds. Any other files in the folder are its companions."""
        self._archive, self._head_bytes, self._written, self._packed = archive, head_bytes, 0, archive.stat().st_size
        with self._clearing_up():
            self._gzip() if read_bytes(archive, 0, len(_GZIP)) == _GZIP else self._zip()

    @contextmanager
    def _clearing_up(self) -> Iterator[None]:
        try:
            yield
        except BaseException as error:
            self.remove()
            if isinstance(error, _DAMAGE):
                raise RecordError(f"it cannot be unpacked ({error}); copy or pack it again") from error
            if isinstance(error, OSError):
                raise RecordError(
                    f"it cannot be unpacked into {self.folder.parent}: {error.strerror or error}"
                ) from error
            raise

    def _check(self, size: float) -> None:
        if self._head_bytes:
            return
        if size > MOST_MEGABYTES << 20:
            raise RecordError(f"unpacked, it is over the limit of {MOST_MEGABYTES} MB; unpack it yourself")
        if size > max(ANY_RATIO_MEGABYTES << 20, MOST_RATIO * self._packed):
            raise RecordError(f"unpacked, it is over the limit of {MOST_RATIO} times its size; unpack it yourself")

    def _copy(self, source: BufferedIOBase, target: Path, expected: int, foresee: Callable[[], float] = float) -> None:
        target.parent.mkdir(parents=True, exist_ok=True)
        with target.open("wb") as stream:
            if self._head_bytes:
                stream.write(source.read(self._head_bytes))
                return
            while block := source.read1(_BLOCK_BYTES):
                self._written += len(block)
                self._check(max(self._written, foresee()))
                stream.write(block)
                progress.report(f"Unpacking {self._archive.name}", self._written / max(expected, 1))

    def _gzip(self) -> None:
        name = re.sub(r"\.gz(ip)?$", "", self._archive.name, flags=re.IGNORECASE).lstrip(".") or "recording"
        self.only = self.folder / name
        self._gunzip(self._archive, self.only)
        if not self._head_bytes and (ending := _COMPANIONS.get(self.only.suffix.lower())):
            lines = lines_of(read_bytes(self.only, 0, _BLOCK_BYTES)) if self.only.suffix.lower() == ".hea" else []
            named = "".join(f"|{re.escape(line.split()[0])}" for line in lines[1:] if line.strip())  # its signal files
            pattern = re.compile(rf"({re.escape(self.only.stem)}{ending}{named})(\.gz)?", re.IGNORECASE)
            for file in sorted(self._archive.parent.iterdir()):
                if (match := pattern.fullmatch(file.name)) and match[1] != name and file.is_file():
                    self._packed += file.stat().st_size
                    self._gunzip(file, self.folder / match[1])

    def _gunzip(self, file: Path, target: Path) -> None:
        is_packed, size = read_bytes(file, 0, len(_GZIP)) == _GZIP, file.stat().st_size
        # The size in the last four bytes is anything in a cut-off file, so it serves only to show progress.
        expected = int.from_bytes(read_bytes(file, max(size - 4, 0), 4), "little") if is_packed else size
        with file.open("rb") as raw, gzip.open(raw) if is_packed else raw as stream:

            def foresee() -> float:
                """The size at the pace so far, if the stated one bears it out. That counts only to 4 GB, then anew."""
                done = stream.tell()
                likely = done * size / max(raw.tell(), 1) if done > ANY_RATIO_MEGABYTES << 20 else 0
                stated = expected + (max(0, round((likely - expected) / 2**32)) << 32)
                return stated if abs(likely - stated) < likely / 10 else likely * (done > expected) / 2

            try:
                self._copy(stream, target, self._written + expected, foresee)
            except EOFError:
                self.warnings.append(f"{file.name} is cut off, and was unpacked as far as it goes.")

    def _zip(self) -> None:
        with zipfile.ZipFile(self._archive) as packed:
            if _DOCUMENT_PARTS & set(packed.namelist()):
                raise RecordError("it is a document, not a recording; save its samples as CSV")
            members = [each for each in packed.infolist() if each.filename[-1:] not in "/\\"]
            members = [each for each in members if not each.filename.startswith("__MACOSX")]
            if len(members) > MOST_FILES:
                raise RecordError(f"it holds {len(members)} files, over the limit of {MOST_FILES}; unpack it yourself")
            if any(member.flag_bits & 1 for member in members):
                raise RecordError("it has a password; unpack it yourself")
            self._check(size := sum(member.file_size for member in members))
            for member in members:
                with packed.open(member) as stream:
                    self._copy(cast(BufferedIOBase, stream), self.folder.joinpath(*_safe_parts(member.filename)), size)
