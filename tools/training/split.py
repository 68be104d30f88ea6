"""The split by patient, which split.json stores. Every model follows it."""

import json
import re
from pathlib import Path

STORED = Path(__file__).with_name("split.json")
_SAME_PATIENT = {
    ("mitdb", "202"): ("mitdb", "201"), ("qtdb", "sele0126"): ("qtdb", "sele0124"), ("qtdb", "sel36"): ("vfdb", "609"),
    ("qtdb", "sel37"): ("vfdb", "607"), ("qtdb", "sel41"): ("vfdb", "428"), ("qtdb", "sel48"): ("vfdb", "611"),
}  # fmt: skip


def patient(database: str, name: str) -> tuple[str, str]:
    """The QT Database is made of excerpts of others, and some patients have two records."""
    if database == "qtdb" and re.fullmatch(r"sel[128]\d\d", name):
        database, name = "svdb" if name[3] == "8" else "mitdb", name[3:]
    return _SAME_PATIENT.get((database, name), (database, name))


def split() -> dict[str, dict[str, list[str]]]:
    """Record names by side and database.

    Recipes are chosen by the `validation` patients, who then join the last training. The `test` patients shape nothing.
    """
    sides: dict[str, dict[str, list[str]]] = json.loads(STORED.read_text())
    return sides


def trained_on(with_validation: bool) -> dict[str, list[str]]:
    sides = split()
    return {name: own + sides["validation"][name] * with_validation for name, own in sides["training"].items()}
