"""What an export may take the place of. It never destroys a recording, a review or annotations."""

import filecmp
import hashlib
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from ecgview.errors import EcgviewError, describe
from ecgview.formats.contents import Content, content_of
from ecgview.system.folders import user_folder

_PRECIOUS = (Content.RECORDING, Content.REVIEW, Content.ANNOTATIONS, Content.UNKNOWN_BINARY)
_NOT_IN_A_NAME = frozenset('<>:"|?*' if sys.platform == "win32" else "")


def _receipt(path: Path) -> Path:
    """Where the last export to a path is remembered. The name gives no file's name away."""
    return user_folder() / "exports" / hashlib.sha256(bytes(path.resolve())).hexdigest()


def _stamp(path: Path, kind: str) -> str:
    with path.open("rb") as stream:
        return f"{hashlib.file_digest(stream, 'sha256').hexdigest()} {kind}"


def _written_as(path: Path) -> str | None:
    """The kind of export that this user wrote there, if nobody has changed it since."""
    with suppress(OSError, ValueError):
        stamp = _receipt(path).read_text()
        if stamp == _stamp(path, kind := stamp.partition(" ")[2]):
            return kind
    return None


def same_file(one: Path, other: Path) -> bool:
    return one.samefile(other) if one.exists() and other.exists() else one.resolve() == other.resolve()


def protect(output: Path | None, inputs: Iterable[Path] = ()) -> None:
    """Refuse a file that must stay. `inputs` are read by this command, so they stay even if they are exports."""
    if output is None:
        return
    # NTFS would take what follows a colon for a hidden stream of another file.
    if signs := sorted(_NOT_IN_A_NAME.intersection(output.name)):
        raise EcgviewError(f"{output} cannot be written: Windows allows no {' or '.join(signs)} in a file's name")
    try:
        content = content_of(output)
    except OSError as error:
        raise EcgviewError(
            f"{describe(error)}, so it is not replaced; close it if it is open, or choose another name"
        ) from error
    # One's own WFDB export may bear any annotator's name.
    if content in _PRECIOUS and not (content is Content.ANNOTATIONS and _written_as(output)):
        raise EcgviewError(f"{output} {content.value}, which is never written; choose another name")
    if output.is_file() and any(same_file(output, file) for file in inputs):
        raise EcgviewError(f"{output} is an input, which is never written; choose another name")


def _keep_copy(path: Path) -> Path:
    """A copy, so that an export which then fails leaves the file where it was."""
    copy = next(name for number in count(1) if not (name := path.with_name(f"{path.name}.old-{number}")).exists())
    try:
        shutil.copyfile(path, copy)  # Wine 8 lacks the call behind copy2
        shutil.copystat(path, copy)
    except OSError as error:
        with suppress(OSError):
            copy.unlink()
        raise EcgviewError(f"{path} is not replaced, as no copy of it can be kept ({describe(error)})") from error
    return copy


@contextmanager
def superseding(output: Path | None, kind: str, say: Callable[[str], object]) -> Iterator[None]:
    """Surrounds the writing of an export. What may hold someone's work is first kept under another name."""
    protect(output)
    is_work = output and content_of(output) not in (Content.NOTHING, Content.REPORT) and _written_as(output) != kind
    copy = _keep_copy(output) if output and is_work else None
    try:
        yield
    except BaseException:
        with suppress(OSError):  # a failed export replaces nothing, so each try would only add a copy
            if output and copy and filecmp.cmp(output, copy, shallow=False):
                copy.unlink()
        raise
    if output and copy:
        say(f"The earlier {output.name} is kept as {copy}.")
    if output and output.is_file():
        with suppress(OSError):  # without a receipt, the next export only keeps a needless copy
            (receipt := _receipt(output)).parent.mkdir(parents=True, exist_ok=True)
            receipt.write_text(_stamp(output, kind))
