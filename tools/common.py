"""Where the public recordings are, and how they are opened."""

import os
from collections.abc import Collection
from pathlib import Path

from ecgview import open_record
from ecgview.record import Record

ROOT = Path(__file__).parents[1]
DATA = Path(os.environ.get("ECGVIEW_DATA", ROOT.parent / "shared" / "data"))
ANNOTATORS = {
    "ludb": "leads",
    "qtdb": "q1c",
    "mitdb": "atr",
    "svdb": "atr",
    "vfdb": "atr",
    "cudb": "atr",
    "rdb": "waves",
}
"""The labels that each database is scored against."""
LUDB_LEADS = ("i", "ii", "iii", "avr", "avl", "avf", "v1", "v2", "v3", "v4", "v5", "v6")


def extensions(database: str) -> tuple[str, ...]:
    """The files that each record of a database has. LUDB keeps its labels in one file for each lead."""
    return "hea", "dat", *(LUDB_LEADS if database == "ludb" else [ANNOTATORS[database]])


def headers(database: str, names: Collection[str] | None = None) -> list[Path]:
    return [path for path in sorted((DATA / database).glob("*.hea")) if names is None or path.stem in names]


def open_labelled(header: Path) -> Record:
    """LUDB's headers scale every lead to 1 mV; its stored integers are microvolts."""
    return open_record(header, gain=1000 if header.parent.name == "ludb" else None)
