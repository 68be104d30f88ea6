"""Scores the beat classifier on patients that it has not seen, times it, and rewrites the tables of its card."""

import time
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ecgview import delineate
from ecgview.analysis.beat_scoring import BeatScore, compare_beats
from ecgview.analysis.classifier import CONTEXT_S, classify
from ecgview.annotation_set import AnnotationSet
from ecgview.beats import FIBRILLATION, BeatLabels, rhythm_at
from ecgview.detectors.chunks import Chunks
from ecgview.formats.references import load_reference
from ecgview.record import Record
from ecgview.waves import Waves
from tools.beat_training.judging import unseen_labels, write_labels
from tools.beat_training.recordings import RESTING, UNKNOWN, detected, diagnosis, labelled_headers
from tools.benchmark import Benchmark, command_line, figure, hardware, progress, require, table
from tools.common import open_labelled

_NAMES = {"mitdb": "MIT-BIH", "qtdb": "QT Database", "rdb": "RDB", "chapman": "Chapman", "ludb": "LUDB"}
_TIMED_RECORDS = 4


def _with_leads(header: Path, count: int | None) -> Record:
    record = open_labelled(header)
    return Record.from_samples(record.read()[:count], record.fs, record.leads[:count])


def _found(headers: list[Path], work: Path, leads: int | None = None) -> dict[Path, BeatLabels]:
    return {
        header: unseen_labels(header, _with_leads(header, leads), detected(header, work)[0])
        for header in progress(headers, "labelling")
    }


def _holter_cells(found: Mapping[Path, BeatLabels]) -> list[str]:
    scores = []
    for header, beats in found.items():
        record, labels = open_labelled(header), AnnotationSet("found", Waves.empty(), claims_all=True, beats=beats)
        scores.append(compare_beats(load_reference("atr", record), labels, record))
    total = BeatScore.total(filter(None, scores))
    rates = [total.rates(event) for event in ("V", "S", "AF")]
    return ["-" if se is None else f"{figure(f1, 1)} ({figure(se, 1)} / {figure(ppv, 1)})" for se, ppv, f1 in rates]


def _resting_cells(found: Mapping[Path, BeatLabels]) -> list[str]:
    said: dict[int, list[bool]] = {1: [], 0: [], UNKNOWN: []}
    for header, beats in found.items():
        said[diagnosis(header)[1]].append(2 * np.sum(rhythm_at(beats.rhythms, beats.at) == FIBRILLATION) > len(beats))
    return [f"{sum(flags)} of {len(flags)}" for flags in said.values()]


def _added_time(headers: list[Path], leads: int | None) -> str:
    """Processor time as a share of the detection's. The first record pays for loading and does not count."""
    spent = []
    for record in (_with_leads(header, leads) for header in headers):
        chunks, reach, began = Chunks.of(record), round(CONTEXT_S * record.fs), time.process_time()
        waves = delineate(record).in_time_order()
        detected_at = time.process_time()
        for start, stop in map(chunks.bounds, range(len(chunks))):
            classify(record, waves.between(start - reach, stop + reach), start, stop)
        spent.append((detected_at - began, time.process_time() - detected_at))
    detecting, classifying = np.sum(spent[1:], axis=0)
    return f"{100 * classifying / detecting:.0f} %"


def main() -> None:
    parser = command_line("beat_training.evaluation", __doc__)
    parser.add_argument("work", type=Path, help="keeps the detections, and gets the labels as CSV")
    arguments = parser.parse_args()
    require(["mitdb", "qtdb", "ludb"])
    card, work = Benchmark("resources/beat-model-card.md", arguments.trial), arguments.work
    headers = {name: labelled_headers(name)[: 2 if card.trial else None] for name in _NAMES}
    rows = []
    for name, leads in (("mitdb", None), ("mitdb", 1), ("qtdb", None)):
        found = _found(headers[name], work, leads)
        write_labels(found, work / f"{name}{'-first-lead' * bool(leads)}.csv")
        rows.append([_NAMES[name] + ", first lead" * bool(leads), len(found), *_holter_cells(found)])
    card.publish("holter", table(["", "Records", "V", "S", "Fibrillation"], rows))
    rows = [[_NAMES[name], *_resting_cells(_found(headers[name], work))] for name in RESTING]
    card.publish("resting", table(["", "Fibrillation", "Other rhythms", "Flutter, atrial tachycardia"], rows))
    long, short = headers["mitdb"][:_TIMED_RECORDS], headers["ludb"][: 10 * _TIMED_RECORDS]
    added = [_added_time(long, 1), _added_time(long, None), _added_time(short, None)]
    speed = table(["30 min, one lead", "30 min, two leads", "10 s, twelve leads"], [added])
    card.publish("speed", f"{speed}\n\nMeasured on {hardware()}.")


if __name__ == "__main__":
    main()
