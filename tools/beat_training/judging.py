"""Labels from models that never saw the patient. This needs neither training nor the `train` extra."""

import csv
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ecgview.analysis.classifier.labelling import CONTEXT_S, label
from ecgview.beats import BeatLabels, rhythm_at
from ecgview.detectors.chunks import Chunks
from ecgview.record import Record
from tools.beat_training.recordings import fold_of


def fold_weights(fold: int) -> Path:
    return Path(__file__).with_name("folds") / f"without-{fold}.onnx"


def unseen_labels(header: Path, record: Record, at: np.ndarray) -> BeatLabels:
    """Labels for the beats at some samples, chunk by chunk, by the model of the fold that left this patient out."""
    chunks, weights, reach = Chunks.of(record), fold_weights(fold_of(header)), round(CONTEXT_S * record.fs)
    return BeatLabels.join(
        label(record, at[(at >= start - reach) & (at < stop + reach)], weights).between(start, stop)
        for start, stop in map(chunks.bounds, range(len(chunks)))
    )


def write_labels(found: Mapping[Path, BeatLabels], path: Path) -> None:
    """With the columns of `ecgview beats` that another scorer needs."""
    with path.open("w", newline="") as file:
        table = csv.writer(file)
        table.writerow(["record", "sample", "label", "rhythm", "confidence"])
        for header, labels in found.items():
            rows = zip(labels.at, labels.symbol, rhythm_at(labels.rhythms, labels.at), labels.confidence, strict=True)
            table.writerows((header.stem, *row) for row in rows)
