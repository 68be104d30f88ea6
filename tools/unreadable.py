"""Compares the suggestions of unreadable stretches with MIT-BIH's noise marks. Regenerates docs/unreadable.md."""

from collections import Counter
from pathlib import Path

import numpy as np
import wfdb

from ecgview.analysis.quality.faults import Faults
from ecgview.detectors.chunks import Chunks
from tools import common
from tools.benchmark import Benchmark, command_line, progress, require, share, table

PAGE = "docs/unreadable.md"
TUNED_ON = {100, 102, 104, 107, 111, 113, 115, 117, 121, 123, 203, 207, 209, 213, 219, 221, 230, 232, 234}
"""The records that the constants were chosen on. No other record is of the same patient."""
_UNREADABLE_BIT = 4
_PAUSE_S = 2
_BEATS = set("NLRaVFJASEj/Qef!")
_MARKS = {
    "clean": "Marked clean",
    "noisy": "Marked noisy",
    "unreadable": "Marked unreadable",
    "ventricular": "Ventricular tachycardia or flutter",
    "pause": "Pauses of 2 s or more",
}


def _marked(header: Path, shape: tuple[int, int], fs: float) -> dict[str, np.ndarray]:
    """Masks by lead and sample. Each change of quality or rhythm holds until the next."""
    marks = wfdb.rdann(str(header.with_suffix("")), "atr")
    quality, ventricular, pause = np.zeros(shape[1], np.uint8), np.zeros(shape, bool), np.zeros(shape, bool)
    for at, symbol, subtype, text in zip(marks.sample, marks.symbol, marks.subtype, marks.aux_note, strict=True):
        if symbol == "~":
            quality[at:] = int(subtype) & 0xFF
        elif symbol == "+":
            ventricular[:, at:] = text.rstrip("\0") in ("(VT", "(VFL")
    beats = marks.sample[[symbol in _BEATS for symbol in marks.symbol]]
    for row in np.flatnonzero(np.diff(beats) >= _PAUSE_S * fs):
        pause[:, beats[row] : beats[row + 1]] = True
    leads = np.arange(shape[0], dtype=np.uint8)[:, None]
    noisy, unreadable = ((quality >> (leads + bit)) & 1 > 0 for bit in (0, _UNREADABLE_BIT))
    masks = (~noisy & ~unreadable, noisy & ~unreadable, unreadable, ventricular, pause)
    return dict(zip(_MARKS, masks, strict=True))


def tally(header: Path) -> Counter[tuple[str, str]]:
    """Milliseconds of single leads: under each mark, and of those the suggested ones and those lost in every lead."""
    record = common.open_labelled(header)
    faults, chunks = Faults(record), Chunks.of(record)
    suggested = np.zeros((len(record.leads), record.n_samples), bool)
    for chunk in range(len(chunks)):
        for fault in faults.between(*chunks.bounds(chunk)):
            suggested[record.leads.index(fault.lead), fault.start : fault.stop] = True
    found = Counter[tuple[str, str]]()
    for mark, mask in _marked(header, (len(record.leads), record.n_samples), record.fs).items():
        for name, part in (("all", mask), ("suggested", mask & suggested), ("lost", mask & suggested.all(axis=0))):
            found[mark, name] = round(1000 * part.sum() / record.fs)
    return found


def main() -> None:
    benchmark = Benchmark(PAGE, command_line("unreadable", __doc__).parse_args().trial)
    require(["mitdb"])
    tallies = {int(header.stem): tally(header) for header in progress(benchmark.headers("mitdb"), "mitdb")}
    rows = []
    for side, tuned in (("Other", False), ("Tuning", True)):
        own = [each for name, each in tallies.items() if (name in TUNED_ON) == tuned]
        total = sum(own, Counter[tuple[str, str]]())
        for mark, text in _MARKS.items():
            whole, suggested, lost = (total[mark, name] for name in ("all", "suggested", "lost"))
            seconds = (f"{ms / 1000:,.0f}" for ms in (whole, suggested))
            rows.append([f"{side} ({len(own)})", text, *seconds, share(suggested, whole, 2), f"{lost / 1000:.0f}"])
    head = ["Records", "The cardiologists' marks", "Seconds", "Suggested", "%", "Of those, in both leads"]
    benchmark.publish("unreadable", table(head, rows))


if __name__ == "__main__":
    main()
