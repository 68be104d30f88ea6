"""The card's main tables, grouped by how much the recipe could learn of their patients."""

import csv
import re
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ecgview.annotation_set import AnnotationSet
from ecgview.formats.references import load_reference
from ecgview.leads import FUSED
from ecgview.record import Record
from ecgview.waves import OFFSET, ONSET, QRS, P, T, Waves
from tools import common
from tools.benchmark import TRIAL_RECORDS, Benchmark, progress, table
from tools.model_card.intervals import Statistic, cells
from tools.model_card.stress import with_motion
from tools.model_card.versions import Version
from tools.training.judging import judge, reference_of
from tools.training.split import patient, split

COMPLETE_BLOCK = "03"
_FOUND, _MISSED, _FALSE, _MISPLACED = range(4)


class Case(NamedTuple):
    patient: Hashable
    record: Record
    reference: AnnotationSet
    found: list[Waves]
    """By version."""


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


def _median_ms(record: Record, waves: Waves, last: int) -> float:
    """From each fused complex's onset to the end of the next wave of a type."""
    onsets, ends = waves.select(FUSED, QRS).points[:, ONSET], waves.select(FUSED, last).points[:, OFFSET]
    following = np.searchsorted(ends, onsets)
    spans = np.r_[ends, np.nan][following] - onsets
    return float(np.nanmedian(spans)) * 1000 / record.fs if np.isfinite(spans).any() else np.nan


def _excerpted(header: Path) -> tuple[str, str]:
    return patient("mitdb", re.findall(r"from mitdb (\d+)", header.read_text())[0])


class HeldOut:
    def __init__(self, benchmark: Benchmark, versions: Sequence[Version]) -> None:
        self._benchmark, self._versions = benchmark, versions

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
            given = prepared(record)
            cases.append(Case(who, record, reference, [version.delineate(given) for version in self._versions]))
        return cases

    def _side(self, side: str, database: str, prepared: Callable[[Record], Record] = Record.held) -> list[Case]:
        return self._cases(common.headers(database, split()[side][database]), prepared)

    def _row(
        self,
        label: str,
        cases: Sequence[Case],
        statistic: Statistic,
        rows_of: Callable[[Case, Waves], np.ndarray] = _counts,
        decimals: int = 1,
    ) -> list[object]:
        rows = [[(case.patient, rows_of(case, case.found[i])) for case in cases] for i in range(len(self._versions))]
        return [label, len({case.patient for case in cases}), *(cells(rows, statistic, decimals) if cases else ())]

    def _unseen(self) -> Iterator[list[object]]:
        rdb = self._side("test", "rdb")
        yield self._row("RDB, corrections", rdb, _corrections)
        yield self._row("RDB, corrections in lead I", rdb, _corrections, partial(_counts, lead=0))
        yield self._row("RDB, wrong waves in the least confident fifth, %", rdb, _in_least_confident_fifth, _doubts, 0)
        with (common.DATA / "chapman-cart.csv").open(newline="", encoding="utf-8-sig") as stream:
            cart = {row["record"]: row for row in csv.DictReader(stream)}
        chapman = self._cases(common.headers("chapman", cart))
        for name, column, last in (("QRS", "qrs_ms", QRS), ("QT", "qt_ms", T)):

            def off(case: Case, waves: Waves, column: str = column, last: int = last) -> np.ndarray:
                return np.array(_median_ms(case.record, waves, last) - float(cart[case.record.name][column] or "nan"))

            yield self._row(f"Chapman, median {name} less the cart's, mean in ms", chapman, np.nanmean, off)
            yield self._row("The same, SD", chapman, np.nanstd, off)
        yield self._row(
            "Chapman, P waves per 100 beats in fibrillation",
            [case for case in chapman if cart[case.record.name]["rhythm"] == "AFIB"],
            lambda pairs: 100 * pairs[:, 0].sum() / pairs[:, 1].sum(),
            lambda case, waves: np.array([len(waves.select(FUSED, kind)) for kind in (P, QRS)]),
        )

    def _partly_seen(self) -> Iterator[list[object]]:
        pdb = self._cases([header for header in common.headers("pdb") if header.with_suffix(".pwave").exists()])
        held_out = {patient("mitdb", name) for name in split()["validation"]["mitdb"]}
        yield self._row("BUT PDB, F1 of P waves", pdb, _f1)
        yield self._row("The same, validation patients", [case for case in pdb if case.patient in held_out], _f1)
        block = [case for case in pdb if case.record.name == COMPLETE_BLOCK]
        yield self._row("BUT PDB, P waves found in complete block, %", block, _share, decimals=0)
        for level_db in (6, 0, -6):
            noisy = self._side("validation", "mitdb", partial(with_motion, level_db=level_db))
            yield self._row(f"MIT-BIH in electrode motion at {level_db} dB, F1 of beats", noisy, _f1)

    def _validation(self) -> Iterator[list[object]]:
        ludb, qtdb, rdb, mitdb = (self._side("validation", name) for name in ("ludb", "qtdb", "rdb", "mitdb"))
        yield self._row("LUDB, corrections", ludb, _corrections)
        yield self._row("QT Database, corrections", qtdb, _corrections)
        yield self._row("RDB, corrections", rdb, _corrections)
        yield self._row("MIT-BIH, beats missed or false, %", mitdb, _failures, decimals=2)
        yield self._row(
            "LUDB, wrong waves in the least confident fifth, %", ludb, _in_least_confident_fifth, _doubts, 0
        )

    def publish(self) -> None:
        names = [f"Version {version.name}" for version in self._versions]
        header = ["", "Patients", *names, *["Change"] * (len(names) - 1)]
        for section, rows in (
            ("unseen", self._unseen),
            ("partly", self._partly_seen),
            ("validation", self._validation),
        ):
            self._benchmark.publish(section, table(header, rows()))
