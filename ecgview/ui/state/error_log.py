"""The log of exceptions that nothing expected."""

import platform
import sys
import traceback
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from ecgview.system.folders import user_folder
from ecgview.version import __version__

_LONGEST_LOG_BYTES = 1 << 20


def log_path() -> Path:
    return user_folder() / "faults.log"


def _entry(error: BaseException | None) -> str:
    """Types and code locations only. A message or a path may hold a patient's name or samples."""
    versions = f"ecgview {__version__}, Python {platform.python_version()}, {sys.platform}"
    lines = [f"{datetime.now(UTC):%Y-%m-%d %H:%M:%S} {versions}"]
    seen = set()
    while error and id(error) not in seen:
        seen.add(id(error))
        lines.append(type(error).__name__)
        for frame, number in traceback.walk_tb(error.__traceback__):
            lines.append(f"  {frame.f_globals.get('__name__')}:{number} in {frame.f_code.co_name}")
        error = error.__cause__ or error.__context__
    return "\n".join(lines) + "\n\n"


def write_log(error: BaseException) -> None:
    with suppress(OSError):  # a full disk may be the cause itself
        path = log_path()
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open(
            "w" if path.exists() and path.stat().st_size > _LONGEST_LOG_BYTES else "a", encoding="utf-8"
        ) as log:
            log.write(_entry(error))
