"""The split by patient, which split.json stores."""

import json
import re
from pathlib import Path

STORED = Path(__file__).with_name("split.json")


def patient(database: str, name: str) -> tuple[str, str]:
    """The QT Database's sel1xx and sel2xx are excerpts of MIT-BIH, whose records 201 and 202 are one man's."""
    if database == "qtdb" and re.fullmatch(r"sel[12]\d\d", name):
        database, name = "mitdb", name[3:]
    return database, "201" if (database, name) == ("mitdb", "202") else name


def split() -> dict[str, dict[str, list[str]]]:
    """Record names by side and database.

    Patients were taken in order of name, LUDB's within sinus rhythm, pacing and no P waves. Every sixth is for
    validation; of RDB, every twentieth is for validation and three in twenty are for the test.
    """
    sides: dict[str, dict[str, list[str]]] = json.loads(STORED.read_text())
    return sides
