"""Downloads the PhysioNet databases that training and the figures use into ECGVIEW_DATA. Run it again to resume."""

import hashlib
import re
import shutil
from argparse import ArgumentParser
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from http import HTTPStatus
from http.client import HTTPException
from pathlib import Path
from typing import NamedTuple
from urllib.error import HTTPError
from urllib.request import Request, urlopen

from tqdm import tqdm

from tools import common, excerpts

SOURCE = "https://physionet.org/files"


class Release(NamedTuple):
    folder: str
    files: str
    """A pattern of the wanted names. Others, such as programs' labels, are left out."""
    within: str = ""
    listing: str = "SHA256SUMS.txt"


def _records(*extensions: str) -> str:
    return rf"\w+\.(?:{'|'.join(extensions)})"


RELEASES = {
    **{name: Release(f"{name}/1.0.0", _records("hea", "dat", "atr")) for name in ("mitdb", "svdb", "vfdb", "cudb")},
    "qtdb": Release("qtdb/1.0.0", _records("hea", "dat", "atr", "q1c", "q2c")),
    "ludb": Release("ludb/1.0.1", _records(*common.extensions("ludb")), "data/"),
    "noise": Release("nstdb/1.0.0", r"(?:bw|ma|em)\.(?:hea|dat)"),
    # Asystole, flutter or fibrillation, and ventricular tachycardia.
    excerpts.WHOLE_ALARMS: Release("challenge-2015/1.0.0/training", r"[afv]\d+[ls]\.(?:hea|mat)", listing="SHA256SUMS"),
}
CONNECTIONS = 4
TIMEOUT_S = 60


class DownloadError(Exception):
    pass


def checksums(address: str, release: Release) -> dict[str, str]:
    """The SHA-256 of each wanted file, by name."""
    url = f"{address}/{release.listing}"
    try:
        with urlopen(url, timeout=TIMEOUT_S) as response:
            listing = response.read().decode(errors="replace")
    except (OSError, HTTPException, ValueError) as error:
        if isinstance(error, HTTPError):
            error.close()
        raise DownloadError(f"{url}: {error}") from error
    line = rf"^([0-9a-f]{{64}}) +\*?(?:\./)?{release.within}({release.files})\s*$"
    if not (found := {name: digest for digest, name in re.findall(line, listing, re.MULTILINE)}):
        raise DownloadError(f"{url} lists no records")
    return found


def _matches(path: Path, digest: str) -> bool:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest() == digest


def _receive(url: str, partial: Path) -> None:
    """Adds what `partial` lacks. A server that ignores the range sends the whole file."""
    held = partial.stat().st_size if partial.exists() else 0
    try:
        with urlopen(Request(url, headers={"Range": f"bytes={held}-"} if held else {}), timeout=TIMEOUT_S) as response:
            with partial.open("ab" if response.status == HTTPStatus.PARTIAL_CONTENT else "wb") as stream:
                shutil.copyfileobj(response, stream)
            if response.length:  # reading in pieces ends silently when the connection does
                raise DownloadError(f"{url}: the connection broke")
    except HTTPError as error:
        error.close()
        if not held or error.code != HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE:
            raise DownloadError(f"{url}: {error}") from error
    except (OSError, HTTPException) as error:
        raise DownloadError(f"{url}: {error}") from error


def fetch(url: str, path: Path, digest: str) -> None:
    """A file gets its name only once it is whole and right. One that is already there is never replaced."""
    if path.exists():
        if not _matches(path, digest):
            raise DownloadError(f"{path} differs from the published file; move it away")
        return
    partial = path.with_name(f"{path.name}.part")
    for _ in range(2):  # the second try starts afresh, in case the part from an earlier run was bad
        _receive(url, partial)
        if _matches(partial, digest):
            partial.replace(path)
            return
        partial.unlink()
    raise DownloadError(f"{url} does not match its checksum")


def download(source: str, database: str) -> None:
    release, folder = RELEASES[database], common.DATA / database
    files = checksums(address := f"{source.rstrip('/')}/{release.folder}", release)
    folder.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor(CONNECTIONS) as pool:
        done = pool.map(lambda name: fetch(f"{address}/{release.within}{name}", folder / name, files[name]), files)
        for _ in tqdm(done, database, len(files), unit="file", miniters=1):
            pass


def main(arguments: Sequence[str] | None = None) -> None:
    parser = ArgumentParser(prog="python -m tools.data", description=__doc__)
    parser.add_argument("--source", default=SOURCE, help="a mirror with the same layout (default: %(default)s)")
    source = parser.parse_args(arguments).source
    print(f"Downloading into {common.DATA}", flush=True)
    try:
        for database in RELEASES:
            download(source, database)
        excerpts.cut_alarms()
        excerpts.cut_motion()
    except (DownloadError, OSError) as error:
        raise SystemExit(f"{error}\nWhat has arrived is kept. Run this again to resume.") from error
    except KeyboardInterrupt:
        raise SystemExit("Stopped. Run this again to resume.") from None


if __name__ == "__main__":
    main()
