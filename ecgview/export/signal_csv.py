"""The leads themselves as CSV, which opens again as the same recording."""

from pathlib import Path

import numpy as np

from ecgview.export.files import text_output, write_rows
from ecgview.record import Record

_BLOCK = 50_000


def write_signal(path: Path, record: Record) -> None:
    """A gap is an empty cell. An uncalibrated lead has no unit in its title."""
    with text_output(path) as stream:
        write_rows(stream, [["time_s", *(lead + " (mV)" * (lead not in record.uncalibrated) for lead in record.leads)]])
        line = ",".join(["%.7f", *["%.7g"] * len(record.leads)]) + "\r\n"
        for start in range(0, record.n_samples, _BLOCK):
            samples = record.read(start, min(start + _BLOCK, record.n_samples))
            table = np.vstack([(start + np.arange(samples.shape[1])) / record.fs, samples]).T
            stream.write((line * len(table) % tuple(table.ravel().tolist())).replace("nan", ""))
