"""Labels from models that never saw the patient, and their scores."""

import csv
import json
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ecgview.analysis.classifier.labelling import label
from ecgview.beats import FIBRILLATION, BeatLabels, rhythm_at
from ecgview.detectors.chunks import Chunks
from tools.beat_training.recordings import detected, fold_of
from tools.common import SCORER, open_labelled, python


def fold_weights(work: Path, fold: int) -> Path:
    return work / f"fold{fold}.onnx"


def unseen_labels(header: Path, work: Path) -> BeatLabels:
    """The default detector's beats, labelled by the fold's model that did not train on this patient."""
    record, (at, _) = open_labelled(header), detected(header, work / "detections")
    chunks, weights = Chunks.of(record), fold_weights(work, fold_of(header))
    bounds = [chunks.bounds(index) for index in range(len(chunks))]
    return BeatLabels.join(
        label(record, at[(at >= start - chunks.length) & (at < stop + chunks.length)], weights).between(start, stop)
        for start, stop in bounds
    )


def write_labels(headers: Sequence[Path], work: Path, path: Path) -> None:
    with path.open("w", newline="") as file:
        table = csv.writer(file)
        table.writerow(["record", "sample", "label", "rhythm", "confidence"])
        for header in headers:
            labels = unseen_labels(header, work)
            rows = zip(labels.at, labels.symbol, rhythm_at(labels.rhythms, labels.at), labels.confidence, strict=True)
            table.writerows((header.stem, *row) for row in rows)


def scores(folder: Path, path: Path) -> dict[str, dict[str, float]]:
    return json.loads(python(SCORER.with_name("score_beats.py"), folder, path, "--json"))


def fibrillates(labels: BeatLabels) -> bool:
    return bool(2 * np.sum(rhythm_at(labels.rhythms, labels.at) == FIBRILLATION) > len(labels))
