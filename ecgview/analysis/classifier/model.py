"""The net that weighs the evidence. resources/beat-model-card.md describes it."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from ecgview.analysis.classifier.excerpts import excerpts_of
from ecgview.analysis.classifier.frames import Frames
from ecgview.analysis.classifier.morphology import morphology_of
from ecgview.analysis.classifier.timing import timing_features
from ecgview.record import Record
from ecgview.system.folders import resource
from ecgview.system.inference import load_net

WEIGHTS = resource("beat-classifier.onnx")
OUTPUTS = ("N", "S", "V", "Q")
"""The net gives a probability for each of these, and then one for fibrillation."""


class Evidence(NamedTuple):
    """The net's inputs. Each has one row a beat."""

    shapes: np.ndarray  # (beats, leads, features)
    live: np.ndarray  # (beats, leads)
    timing: np.ndarray  # (beats, features)
    times: np.ndarray  # seconds


def evidence_of(record: Record, at: np.ndarray) -> Evidence:
    """From the signal and the beats' samples alone, so that every detector's beats are judged alike."""
    times = at / record.fs
    frames = Frames.of(times)
    excerpts, shifts, live = excerpts_of(record, at)
    shapes, trust, ordinary = morphology_of(excerpts, live, times, frames)
    timing = timing_features(times + (trust * shifts).sum(axis=0), frames, ordinary)
    return Evidence(shapes, live.T.astype(np.float32), timing, times)


def probabilities(evidence: Evidence, weights: Path) -> np.ndarray:
    return load_net(weights).run(None, {name: rows[None] for name, rows in evidence._asdict().items()})[0][0]
