"""Waves as a WFDB annotation file, in the QT Database's notation: `(`, then `p`, `N` or `t`, then `)`."""

import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ecgview.errors import EcgviewError
from ecgview.export.files import replacing
from ecgview.formats.wfdb import quality as wfdb_quality
from ecgview.formats.wfdb.labels import channel_names
from ecgview.record import Record
from ecgview.waves import ABSENT, Region, Waves, held_by

_SYMBOLS = np.array([["(", "p", ")"], ["(", "N", ")"], ["(", "t", ")"]])
_END_OF_FILE = bytes(2)
_MOST_CHANNELS = 256
_ROW = np.dtype([("sample", "i8"), ("symbol", "U1"), ("chan", "i2"), ("subtype", "i2"), ("aux_note", "O")])
"""One annotation, under the names of `wrann`'s arguments."""


def _wave_rows(waves: Waves, channels: Sequence[str]) -> np.ndarray:
    waves = waves.in_time_order()
    points = np.column_stack([waves.points[:, 0], waves.anchor, waves.points[:, 2]])
    given = points != ABSENT
    rows = np.zeros(given.sum(), _ROW)
    rows["sample"], rows["symbol"], rows["aux_note"] = points[given], _SYMBOLS[waves.kind][given], ""
    rows["chan"] = np.repeat(waves.lead_index(channels), given.sum(axis=1))
    return rows


def _quality_rows(unreadable: Sequence[Region], channels: Sequence[str]) -> np.ndarray:
    changes = wfdb_quality.changes_of(unreadable, channels)
    return np.array([(c.sample, wfdb_quality.SYMBOL, c.chan, c.subtype, c.text) for c in changes], _ROW)


def _write(path: Path, rows: np.ndarray, fs: float) -> None:
    import wfdb

    rows = rows[np.argsort(rows["sample"], kind="stable")]
    # wrann refuses an empty set and many file names, so it writes under a name of its own.
    with replacing(path) as partial, tempfile.TemporaryDirectory() as folder:
        if not len(rows):
            partial.write_bytes(_END_OF_FILE)
            return
        fields = {name: rows[name].astype(np.int64) for name in ("sample", "chan")}
        # wrann is slower for each field that it is given, even an empty one.
        if rows["subtype"].any():
            fields["subtype"] = rows["subtype"].astype(np.int64)
        notes = rows["aux_note"].tolist() if any(rows["aux_note"]) else None
        wfdb.wrann("waves", "ann", **fields, symbol=rows["symbol"].tolist(), aux_note=notes, fs=fs, write_dir=folder)
        shutil.copyfile(Path(folder) / "waves.ann", partial)


def write_wfdb(path: Path, record: Record, waves: Waves, unreadable: Sequence[Region] = ()) -> None:
    """`chan` is the lead's signal number in the recording. Leads that it does not store follow, `all` last."""
    if not path.suffix:
        raise EcgviewError(f"{path} needs an extension, which WFDB takes as the annotator; try {path.name}.waves")
    channels = list(dict.fromkeys([*channel_names(record), *waves.leads]))
    if len(channels) > _MOST_CHANNELS:
        raise EcgviewError(f"WFDB annotations hold at most {_MOST_CHANNELS} channels; export CSV instead")
    readable = waves.take(~held_by(unreadable, waves))
    _write(path, np.concatenate([_quality_rows(unreadable, channels), _wave_rows(readable, channels)]), record.fs)
