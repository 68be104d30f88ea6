"""Scores beat labels and events on patients that no model was trained on, and rewrites the tables of the card."""

import csv
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ecgview.analysis.beat_scoring import BeatScore, compare_beats
from ecgview.analysis.events import event as kinds
from ecgview.analysis.events.event import Event
from ecgview.annotation_set import AnnotationSet
from ecgview.beats import FIBRILLATION, FLUTTER, PACING, classes_of, rhythm_at
from ecgview.formats.references import load_reference
from ecgview.record import Record
from ecgview.review.results.holter import read_holter
from ecgview.review.sets import current_waves
from ecgview.review.sources import completed, review_from
from ecgview.spans import Spans
from tools import common
from tools.benchmark import TRIAL_RECORDS, Benchmark, command_line, figure, progress, require, share, table
from tools.training.annotations import VENTRICULAR, rhythms_in
from tools.training.split import split

_HOLTERS = {"mitdb": "MIT-BIH Arrhythmia", "svdb": "Supraventricular Arrhythmia"}
_MALIGNANT = {"vfdb": "Malignant Ventricular Ectopy", "cudb": "Creighton University"}
_RESTING = {"AFIB": "Atrial fibrillation", "AF": "Atrial flutter", "VT": "Supraventricular tachycardia"}
_UNCLEAR = ("NOISE", "HGEA", "VER", "IVR")
_EPISODE_S, _ALARM_S, _ASYSTOLE_S, _GRAVE_PAUSE_S = 10, 16, 3.5, 3


class Result(NamedTuple):
    record: Record
    found: AnnotationSet
    events: list[Event]

    @classmethod
    def of(cls, header: Path) -> Result:
        record = common.open_labelled(header).held()
        with completed(review_from(record, detector="neural")) as review:
            events = [item.event for item in read_holter(review.state, record).events]
            return cls(record, current_waves(review.state, "found"), events)

    def time_of(self, *wanted: str) -> Spans:
        return Spans.of((event.start, event.stop) for event in self.events if event.kind in wanted)

    def labelled(self, names: Sequence[str]) -> Spans:
        spans = (times for name, *times in rhythms_in(self.record.path) if name in names)
        return Spans.of([round(at * self.record.fs) for at in times] for times in spans)

    @property
    def rhythm(self) -> str:
        """That of most beats."""
        beats = self.found.beats
        return next((name for name, _ in Counter(rhythm_at(beats.rhythms, beats.at)).most_common(1)), "")


def false_grave_events(result: Result) -> int:
    """Those that the cardiologists' beat labels contradict."""
    beats, fs, count = load_reference("atr", result.record).beats, result.record.fs, 0
    flutter = result.labelled(["VFL"])
    for kind, start, stop, *_ in result.events:
        if flutter.touch(middle := (start + stop) // 2, middle):
            continue
        own = classes_of(beats.between(round(start - 0.15 * fs), round(stop + 0.15 * fs)).symbol)
        is_beating = len(beats.between(round(start + fs / 2), round(stop - fs / 2))) > 0
        count += kind == kinds.VF or (kind == kinds.VT and 2 * np.isin(own, ("V", "F")).sum() < len(own))
        count += kind in (kinds.PAUSE, kinds.NO_SIGNAL) and stop - start >= _GRAVE_PAUSE_S * fs and is_beating
    return int(count)


def _holter_cells(results: list[Result]) -> list[object]:
    scores = (compare_beats(load_reference("atr", each.record), each.found, each.record) for each in results)
    total = BeatScore.total(filter(None, scores))
    rates = [total.rates(event) for event in ("V", "S", "AF")]
    cells = ["-" if se is None else f"{figure(f1, 1)} ({figure(se, 1)} / {figure(ppv, 1)})" for se, ppv, f1 in rates]
    hours = sum(each.record.duration_s for each in results) / 3600
    return [len(results), *cells, f"{sum(map(false_grave_events, results))} in {hours:.1f} h"]


def episode_cells(results: list[Result]) -> list[object]:
    found, right, labelled, said = list[bool](), 0, 0, 0
    for each in results:
        truth, told = each.labelled(VENTRICULAR), each.time_of(kinds.VT, kinds.VF).without(each.labelled(_UNCLEAR))
        found += [2 * told.within(a, b) >= b - a for a, b in truth if b - a >= _EPISODE_S * each.record.fs]
        right, labelled, said = right + Spans.common([truth, told]).length, labelled + truth.length, said + told.length
    return [len(results), f"{sum(found)} of {len(found)}", share(right, labelled, 0), share(right, said, 0)]


def _alarm_rows(results: list[Result]) -> Iterator[list[str]]:
    raised: dict[tuple[bool, bool], list[bool]] = {}
    for record, _, events in results:
        notes, late = record.path.read_text(), [e for e in events if e.stop >= record.n_samples - _ALARM_S * record.fs]
        is_asystole, is_true = "Asystole" in notes, "True alarm" in notes
        # Unreadable signal does not claim asystole, but it does not hide one either.
        wanted = (kinds.PAUSE, *[kinds.NO_SIGNAL] * is_true) if is_asystole else (kinds.VT, kinds.VF)
        is_raised = any(event.kind in wanted and event.size >= _ASYSTOLE_S * is_asystole for event in late)
        raised.setdefault((is_asystole, is_true), []).append(is_raised)
    for is_asystole, name in ((False, "Ventricular tachycardia or fibrillation"), (True, "Asystole")):
        both = (raised.get((is_asystole, is_true), []) for is_true in (True, False))
        yield [name, *(f"{sum(flags)} of {len(flags)}" for flags in both)]


def _resting_rows(hospital: str, diagnoses: Sequence[str], results: list[Result]) -> Iterator[list[object]]:
    for name in (name for name in (*_RESTING.values(), "Paced", "Other") if name in diagnoses):
        said = Counter(each.rhythm for each, own in zip(results, diagnoses, strict=True) if own == name)
        named = [said[rhythm] for rhythm in (FIBRILLATION, FLUTTER, "SVTA", "VT", PACING)]
        yield [f"{hospital}: {name.lower()}", said.total(), *named]


def main() -> None:
    parser = command_line("beat_training.evaluation", __doc__)
    parser.add_argument("--validation", action="store_true", help="only print the tables, for those patients")
    args = parser.parse_args()
    require([*_HOLTERS, *_MALIGNANT, "ludb"])
    card = Benchmark("resources/beat-model-card.md", args.trial or args.validation)
    names = split()["validation" if args.validation else "test"]

    def results(database: str) -> list[Result]:
        headers = common.headers(database, names.get(database))[: TRIAL_RECORDS if args.trial else None]
        return list(map(Result.of, progress(headers, database)))

    rows = [[name, *_holter_cells(results(database))] for database, name in _HOLTERS.items()]
    card.publish("holter", table(["Database", "Patients", "V", "S", "Atrial fibrillation", "False grave events"], rows))
    rows = [[name, *episode_cells(results(database))] for database, name in _MALIGNANT.items()]
    card.publish("episodes", table(["Database", "Patients", "Episodes found", "Sensitivity", "Predictivity"], rows))
    card.publish("alarms", table(["Alarm", "True ones raised", "False ones raised"], _alarm_rows(results("alarms"))))
    if not (path := common.DATA / "chapman-cart.csv").exists():
        raise SystemExit(f"{common.DATA} lacks RDB and Chapman, so the last table stays as it is. See {card.page}")
    with path.open(newline="", encoding="utf-8-sig") as stream:
        cart = {row["record"]: row["rhythm"] for row in csv.DictReader(stream)}
    rdb, chapman, ludb = map(results, ("rdb", "chapman", "ludb"))
    rows = [
        *_resting_rows("RDB", [_RESTING.get(each.record.name.rstrip("0123456789"), "Other") for each in rdb], rdb),
        *_resting_rows("Chapman", [_RESTING.get(cart[each.record.name], "Other") for each in chapman], chapman),
        *_resting_rows(
            "LUDB", ["Paced" if "pacing" in each.record.path.read_text() else "Other" for each in ludb], ludb
        ),
    ]
    called = ["Called fibrillation", "Flutter", "Supraventricular tachycardia", "Ventricular tachycardia", "Paced"]
    card.publish("resting", table(["Diagnosis", "ECGs", *called], rows))


if __name__ == "__main__":
    main()
