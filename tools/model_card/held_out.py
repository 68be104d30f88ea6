"""The card's main table, of patients that the net was not trained on."""

import csv
import re
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ecgview import delineate, measure
from ecgview.annotation_set import AnnotationSet
from ecgview.formats.references import load_reference
from ecgview.leads import FUSED
from ecgview.record import Record
from ecgview.waves import QRS, P, Waves
from tools import common
from tools.benchmark import TRIAL_RECORDS, Benchmark, progress, table
from tools.model_card.intervals import Statistic, cell
from tools.model_card.stress import with_motion
from tools.training.judging import judge, reference_of
from tools.training.split import patient, split

_SINUS = ("SB", "SR", "ST")
_FOUND, _MISSED, _FALSE, _MISPLACED = range(4)


class Case(NamedTuple):
    patient: Hashable
    record: Record
    reference: AnnotationSet
    found: Waves


def _counts(case: Case, waves: Waves, lead: int | None = None) -> np.ndarray:
    """Shared labels meet the fused rows, or the lead of that number."""
    name = None if not case.reference.is_shared else FUSED if lead is None else case.record.leads[lead]
    tallies = judge(case.reference, waves, case.record, name)[0].tallies
    return np.array([[tally.found, tally.missed, tally.false, tally.misplaced] for tally in tallies])


def _doubts(case: Case, waves: Waves) -> np.ndarray:
    _, rows, wrong = judge(case.reference, waves, case.record, FUSED if case.reference.is_shared else None)
    return np.column_stack([waves.confidence[rows], wrong])


def _corrections(counts: np.ndarray) -> float:
    return 100 * counts[:, _MISSED:].sum() / counts[:, :_FALSE].sum()


def _failures(counts: np.ndarray) -> float:
    return 100 * counts[:, [_MISSED, _FALSE]].sum() / counts[:, :_FALSE].sum()


def _f1(counts: np.ndarray) -> float:
    return 200 * counts[:, _FOUND].sum() / (counts[:, _FOUND].sum() + counts[:, :_MISPLACED].sum())


def _share(pairs: np.ndarray) -> float:
    return 100 * pairs[:, 0].sum() / pairs[:, :2].sum()


def _in_least_confident_fifth(doubts: np.ndarray) -> float:
    wrong = doubts[np.argsort(doubts[:, 0]), 1]
    return 100 * wrong[: len(wrong) // 5].sum() / wrong.sum()


def _excerpted(header: Path) -> tuple[str, str]:
    return patient("mitdb", re.findall(r"from mitdb (\d+)", header.read_text())[0])


class HeldOut:
    def __init__(self, benchmark: Benchmark, side: str) -> None:
        self._benchmark, self._names = benchmark, split()[side]

    def _cases(self, headers: Sequence[Path], prepared: Callable[[Record], Record] = Record.held) -> list[Case]:
        cases = []
        for header in progress(headers[: TRIAL_RECORDS if self._benchmark.trial else None], "detecting"):
            database, record = header.parent.name, common.open_labelled(header)
            who = _excerpted(header) if database == "pdb" else patient(database, header.stem)
            reference = (
                reference_of(database, record) if database in common.ANNOTATORS else AnnotationSet("", Waves.empty())
            )
            if database == "pdb":
                reference = replace(load_reference("pwave", record), kinds=("P",))
            cases.append(Case(who, record, reference, delineate(prepared(record), "neural")))
        return cases

    def _of(self, database: str, prepared: Callable[[Record], Record] = Record.held) -> list[Case]:
        return self._cases(common.headers(database, self._names[database]), prepared)

    def _row(
        self,
        label: str,
        cases: Sequence[Case],
        statistic: Statistic,
        rows_of: Callable[[Case, Waves], np.ndarray] = _counts,
        decimals: int = 1,
    ) -> list[object]:
        rows = [(case.patient, rows_of(case, case.found)) for case in cases]
        return [label, len({case.patient for case in cases}), cell(rows, statistic, decimals) if cases else "-"]

    def waves(self) -> Iterator[list[object]]:
        ludb, qtdb, rdb = map(self._of, ("ludb", "qtdb", "rdb"))
        yield self._row("Corrections: LUDB", ludb, _corrections)
        yield self._row("Corrections: QT Database", qtdb, _corrections)
        yield self._row("Corrections: RDB", rdb, _corrections)
        yield self._row("Corrections: RDB, lead I", rdb, _corrections, partial(_counts, lead=0))
        yield self._row(
            "Wrong waves among the least confident fifth, %: LUDB", ludb, _in_least_confident_fifth, _doubts, 0
        )
        pdb = [header for header in common.headers("pdb") if header.with_suffix(".pwave").exists()]
        unseen = {patient("mitdb", name) for name in self._names["mitdb"]}
        yield self._row("F1 of P waves: BUT PDB", self._cases([h for h in pdb if _excerpted(h) in unseen]), _f1)

    def beats(self) -> Iterator[list[object]]:
        yield self._row("Beats missed or false, %: MIT-BIH", self._of("mitdb"), _failures, decimals=2)
        for level_db in (6, 0, -6):
            noisy = self._of("mitdb", partial(with_motion, level_db=level_db))
            yield self._row(f"F1 of beats in electrode motion at {level_db} dB", noisy, _f1)

    def another_hospital(self) -> Iterator[list[object]]:
        with (common.DATA / "chapman-cart.csv").open(newline="", encoding="utf-8-sig") as stream:
            rhythms = {row["record"]: row["rhythm"] for row in csv.DictReader(stream)}
        chapman = self._cases(common.headers("chapman", rhythms))
        yield self._row(
            "Sinus ECGs that get no PR interval, %: Chapman",
            [case for case in chapman if rhythms[case.record.name] in _SINUS],
            lambda lacks: 100 * lacks.mean(),
            lambda case, _: np.array(measure(case.record)["pr_ms"] is None),
        )
        yield self._row(
            "P waves per 100 beats in atrial fibrillation: Chapman",
            [case for case in chapman if rhythms[case.record.name] == "AFIB"],
            lambda pairs: 100 * pairs[:, 0].sum() / pairs[:, 1].sum(),
            lambda case, waves: np.array([len(waves.select(FUSED, kind)) for kind in (P, QRS)]),
        )

    def table(self) -> str:
        return table(["", "Patients", "Result"], [*self.waves(), *self.beats(), *self.another_hospital()])
