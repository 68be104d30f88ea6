"""Says which of a detector's waves need a correction."""

from dataclasses import replace

import numpy as np

from ecgview.analysis.matching import match_waves
from ecgview.analysis.scoring import Score, compare
from ecgview.annotation_set import AnnotationSet
from ecgview.formats.references import load_reference
from ecgview.record import Record
from ecgview.waves import P, Waves
from tools.common import ANNOTATORS


def reference_of(database: str, record: Record) -> AnnotationSet:
    """RDB's tachycardias leave plain P waves unlabelled, so only flutter and fibrillation are known to have none."""
    labels = load_reference(ANNOTATORS[database], record)
    if database == "rdb" and not record.name.startswith("AF") and not (labels.waves.kind == P).any():
        return replace(labels, kinds=("QRS", "T"))
    return labels


def judge(
    reference: AnnotationSet, waves: Waves, record: Record, lead: str | None
) -> tuple[Score, np.ndarray, np.ndarray]:
    """The score, the rows of the waves that the labels speak for, and whether each is false or misplaced."""
    # The comparison returns waves and not rows, so each carries its row in place of its confidence.
    numbered = replace(waves, confidence=np.arange(len(waves), dtype=np.float32))
    result = compare(reference, AnnotationSet("found", numbered, claims_all=True), record, lead)
    paired = match_waves((reference.on_leads([lead]) if lead else reference).waves, waves, record.fs)[1]
    rows = np.r_[paired, result.false.confidence].astype(int)
    return result.score, rows, np.isin(rows, np.r_[result.false.confidence, result.misplaced.confidence])
