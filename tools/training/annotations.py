"""The rhythms that the databases' own labellers gave."""

from itertools import pairwise
from pathlib import Path

import wfdb

CHAOTIC = ("VF", "VFIB")
VENTRICULAR = ("VT", "VFL", *CHAOTIC)


def rhythms_in(header: Path) -> list[tuple[str, float, float]]:
    """Names with their starts and stops in seconds. Brackets, which mean flutter or fibrillation, give `VFL`."""
    stem = str(header.with_suffix(""))
    notes, facts = wfdb.read_annotations(stem, annotator="atr"), wfdb.read_header(stem)
    changes = [
        ({"[": "VFL", "]": "N"}.get(symbol) or note.strip("(\0 "), at / facts.fs)
        for at, symbol, note in zip(notes.sample.tolist(), notes.symbol, notes.aux_note, strict=True)
        if symbol in "[]+"
    ]
    return [(name, start, stop) for (name, start), (_, stop) in pairwise([*changes, ("", facts.n_frames / facts.fs)])]
