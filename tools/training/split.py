"""The split by patient. split.json stores it, and is made afresh only if it is missing."""

import json
import re
from collections import defaultdict
from pathlib import Path

from tools.common import headers

STORED = Path(__file__).with_name("split.json")
DATABASES = ("ludb", "qtdb", "mitdb")
_EVERY = 6


def patient(database, name):
    """The QT Database's sel1xx and sel2xx are excerpts of MIT-BIH, whose records 201 and 202 are one man's."""
    if database == "qtdb" and re.fullmatch(r"sel[12]\d\d", name):
        database, name = "mitdb", name[3:]
    return database, "201" if (database, name) == ("mitdb", "202") else name


def _stratum(database, header):
    if database != "ludb":
        return database
    text = header.read_text()
    return "no P" if re.search("fibrillation|flutter", text) else "paced" if "pacing" in text.lower() else "sinus"


def _make():
    """Every sixth patient of each stratum, in order of name, is held out."""
    strata = defaultdict(list)
    for database in DATABASES:
        for header in headers(database):
            if (who := patient(database, header.stem))[0] == database and who not in strata[_stratum(database, header)]:
                strata[_stratum(database, header)].append(who)
    held_out = {who for patients in strata.values() for who in patients[_EVERY // 2 :: _EVERY]}
    return {
        side: {
            database: [h.stem for h in headers(database) if (patient(database, h.stem) in held_out) == is_held_out]
            for database in DATABASES
        }
        for side, is_held_out in (("training", False), ("validation", True))
    }


def split():
    if not STORED.exists():
        sides = (
            f' "{side}": {{\n' + ",\n".join(f'  "{name}": {json.dumps(records)}' for name, records in sets.items())
            for side, sets in _make().items()
        )
        STORED.write_text("{\n" + "\n },\n".join(sides) + "\n }\n}\n")
    return json.loads(STORED.read_text())
