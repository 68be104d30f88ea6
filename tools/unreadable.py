"""Compares the suggestions of unreadable stretches with MIT-BIH's noise marks. Regenerates docs/unreadable.md."""

from collections import Counter
from pathlib import Path

import numpy as np
import wfdb

from ecgview import open_record
from ecgview.analysis.quality.faults import Faults
from ecgview.detectors.chunks import Chunks
from ecgview.record import Record
from tools import common
from tools.benchmark import Benchmark, command_line, progress, require, share, table

PAGE = "docs/unreadable.md"
TUNED_ON = {100, 102, 104, 107, 111, 113, 115, 117, 121, 123, 203, 207, 209, 213, 219, 221, 230, 232, 234}
"""The records that the constants were chosen on. No other record is of the same patient."""
_UNREADABLE_BIT = 4
_PAUSE_S = 2
_BEATS = set("NLRaVFJASEj/Qef!")
_NOISES = {"ma": "Muscle", "em4": "Electrode motion", "bw": "Baseline wander"}
_NOISE_S, _DECIBELS = 100, (12, 6, 0, -6, -12)
_MARKS = {
    "clean": "Marked clean",
    "noisy": "Marked noisy",
    "unreadable": "Marked unreadable",
    "ventricular": "Ventricular tachycardia or flutter",
    "pause": "Pauses of 2 s or more",
}


def _marked(header: Path, shape: tuple[int, int], fs: float) -> dict[str, np.ndarray]:
    """Masks by lead and sample. Each change of quality or rhythm holds until the next."""
    marks = wfdb.read_annotations(str(header.with_suffix("")), annotator="atr")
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


def in_recorded_noise(header: Path, noise: np.ndarray, db: int) -> float:
    """The share of 100 s of added noise that is suggested. A beat has the power of a sine wave of its height."""
    record = common.open_labelled(header)
    second, length = round(record.fs), noise.shape[1]
    samples = record.read(0, 6 * length)
    height = np.median(np.ptp(samples.reshape(len(samples), -1, 3 * second // 2), axis=2), axis=1)
    rms = np.sqrt(noise.reshape(len(noise), -1, second).var(axis=2).mean(axis=1))
    scale = height / np.sqrt(8) / rms / 10 ** (db / 20)
    samples[:, 2 * length : 3 * length] += (noise - noise.mean(axis=1, keepdims=True)) * scale[:, None]
    found = Faults(Record.from_samples(samples, record.fs, record.leads)).between(2 * length, 3 * length)
    return sum(fault.stop - fault.start for fault in found) / noise.size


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
    if not (common.DATA / "noise").is_dir():
        raise SystemExit(f"{common.DATA / 'noise'} is missing; `make data` does not bring it. See {PAGE}")
    others = [header for header in benchmark.headers("mitdb") if benchmark.trial or int(header.stem) not in TUNED_ON]
    rows = []
    for name, text in progress(_NOISES.items(), "noise"):
        record = open_record(common.DATA / "noise" / f"{name}.hea")
        noise = record.read(0, _NOISE_S * round(record.fs))
        shares = (np.mean([in_recorded_noise(header, noise, db) for header in others]) for db in _DECIBELS)
        rows.append([text, *(f"{100 * part:.0f} %" for part in shares)])
    benchmark.publish("recorded", table(["Added noise", *(f"{db} dB" for db in _DECIBELS)], rows))


if __name__ == "__main__":
    main()
