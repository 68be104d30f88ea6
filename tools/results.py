"""Runs a method over labelled records, times it, and scores it as `ecgview score` does."""

import time
from collections.abc import Callable, Collection
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ecgview import delineate
from ecgview.analysis.scoring import Score, compare
from ecgview.annotation_set import AnnotationSet
from ecgview.formats.references import load_reference
from ecgview.leads import FUSED
from ecgview.record import Record
from ecgview.waves import QRS, Waves
from tools.benchmark import progress, share
from tools.common import ANNOTATORS, open_labelled
from tools.peers import PEERS


@dataclass(frozen=True)
class Results:
    waves: dict[Path, Waves]
    """By the record's header."""
    seconds_per_lead_hour: float
    """Of all records but the first, which pays for loading."""

    def score(self, names: Collection[str] | None = None, fused: bool = False) -> Score:
        """LUDB is scored lead by lead; the others on the first lead, or on the fused rows."""
        scores = []
        for header, waves in self.waves.items():
            if names is None or header.stem in names:
                record = open_labelled(header)
                reference = load_reference(ANNOTATORS[header.parent.name], record)
                lead = (FUSED if fused else record.leads[0]) if reference.is_shared else None
                scores.append(compare(reference, AnnotationSet("found", waves, claims_all=True), record, lead).score)
        return Score.total(scores)


def run(
    method: str,
    headers: Collection[Path],
    first_lead: bool = False,
    read: Callable[[Record], np.ndarray] = Record.read,
) -> Results:
    """`method` names a detector or a peer. Both get the samples in memory, so that reading is not timed."""
    found: dict[Path, Waves] = {}
    seconds = hours = 0.0
    for header in progress(headers, method):
        stored = open_labelled(header)
        leads = stored.leads[:1] if first_lead else stored.leads
        record = Record.from_samples(read(stored)[: len(leads)], stored.fs, leads, stored.name)
        start = time.perf_counter()
        found[header] = PEERS[method].delineate(record) if method in PEERS else delineate(record, method)
        if len(found) > 1:
            seconds += time.perf_counter() - start
            hours += len(leads) * record.duration_s / 3600
    return Results(found, seconds / hours if hours else np.nan)


def failure_rate(score: Score) -> str:
    beats = score.tallies[QRS]
    return share(beats.missed + beats.false, beats.labelled, 2)
