"""Waves as a WFDB annotation file, in the QT Database's notation: `(`, then `p`, `N` or `t`, then `)`."""

import shutil
import tempfile
from pathlib import Path

import numpy as np

from ecgview.errors import EcgviewError
from ecgview.export.files import replacing
from ecgview.leads import FUSED
from ecgview.record import Record
from ecgview.waves import ABSENT, Waves

_SYMBOLS = np.array([["(", "p", ")"], ["(", "N", ")"], ["(", "t", ")"]])
_END_OF_FILE = bytes(2)
_MOST_CHANNELS = 256


def write_wfdb(path: Path, record: Record, waves: Waves) -> None:
    """`chan` is the lead's signal number in the recording. Leads that it does not store follow, `all` last."""
    import wfdb

    if not path.suffix:
        raise EcgviewError(f"{path} needs an extension, which WFDB takes as the annotator; try {path.name}.waves")
    channels = list(dict.fromkeys([*record.channels, *record.leads, FUSED, *waves.leads]))
    if len(channels) > _MOST_CHANNELS:
        raise EcgviewError(f"WFDB annotations hold at most {_MOST_CHANNELS} channels; export CSV instead")
    waves = waves.in_time_order()
    points = np.column_stack([waves.points[:, 0], waves.anchor, waves.points[:, 2]])
    given = points != ABSENT
    order = np.argsort(points[given], kind="stable")
    # wrann refuses an empty set and many file names, so it writes under a name of its own.
    with replacing(path) as partial, tempfile.TemporaryDirectory() as folder:
        if not len(waves):
            partial.write_bytes(_END_OF_FILE)
            return
        wfdb.wrann(
            "waves",
            "ann",
            points[given][order],
            symbol=_SYMBOLS[waves.kind][given][order].tolist(),
            chan=np.repeat(waves.lead_index(channels), given.sum(axis=1))[order].astype(np.int64),
            fs=record.fs,
            write_dir=folder,
        )
        shutil.copyfile(Path(folder) / "waves.ann", partial)
