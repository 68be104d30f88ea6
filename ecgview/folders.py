"""Where the program keeps its own files."""

import os
from pathlib import Path

from platformdirs import user_data_path


def user_folder() -> Path:
    """Holds settings, the log and the reviews of read-only recordings. `ECGVIEW_HOME` moves it."""
    return Path(os.environ.get("ECGVIEW_HOME") or user_data_path("ecgview", appauthor=False))
