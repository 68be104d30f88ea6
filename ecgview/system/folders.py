"""Where the program keeps its own files."""

import os
from pathlib import Path

from platformdirs import user_data_path


def user_folder() -> Path:
    """Holds settings, the log and the reviews of read-only recordings. `ECGVIEW_HOME` moves it."""
    return Path(os.environ.get("ECGVIEW_HOME") or user_data_path("ecgview", appauthor=False))


def resource(name: str) -> Path:
    """A file of `resources/`, which lies beside the package in a checkout and inside it in a wheel or bundle."""
    package = Path(__file__).parents[1]
    return (package if (package / "resources").is_dir() else package.parent) / "resources" / name
