"""The net that weighs the evidence. resources/beat-model-card.md describes it."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from ecgview.analysis.classifier.excerpts import MARGIN_S, Stretch, informative
from ecgview.analysis.classifier.frames import Frames
from ecgview.analysis.classifier.likeness import COMPLEX
from ecgview.analysis.classifier.morphology import morphology_of
from ecgview.analysis.classifier.ordinary_beat import OrdinaryBeat
from ecgview.analysis.classifier.spikes import spike_features
from ecgview.analysis.classifier.timing import timing_features
from ecgview.analysis.classifier.waveform import BLOCK, BLOCK_S, waveform_of
from ecgview.beats import (
    ASYSTOLE,
    FIBRILLATION,
    FLUTTER,
    ORDINARY,
    PACED,
    VENTRICULAR_FIBRILLATION,
    VENTRICULAR_TACHYCARDIA,
)
from ecgview.record import Record
from ecgview.system.folders import resource
from ecgview.system.inference import load_net

WEIGHTS = resource("beat-classifier.onnx")
LABELS = ("N", "S", "V", "Q", PACED, "F")
ATRIAL_RHYTHMS = (ORDINARY, FIBRILLATION, FLUTTER)
VENTRICULAR_RHYTHMS = (ORDINARY, VENTRICULAR_TACHYCARDIA, VENTRICULAR_FIBRILLATION, ASYSTOLE)


class BeatEvidence(NamedTuple):
    """The net's inputs that have a row for each beat."""

    shapes: np.ndarray  # (beats, leads, features)
    live: np.ndarray  # (beats, leads)
    timing: np.ndarray  # (beats, features)
    times: np.ndarray  # seconds from the start of the waveform


class Probabilities(NamedTuple):
    labels: np.ndarray  # (beats, LABELS)
    atrial: np.ndarray  # (beats, ATRIAL_RHYTHMS)
    ventricular: np.ndarray  # (blocks, VENTRICULAR_RHYTHMS), from the signal alone


def beat_evidence(stretch: Stretch, at: np.ndarray, ordinary: OrdinaryBeat, origin_s: float) -> BeatEvidence:
    """From the signal and the beats' samples alone, so that every detector's beats are judged alike."""
    times = at / stretch.fs
    frames, (excerpts, shifts, live) = Frames.of(times), stretch.around(at)
    shapes, trust, is_dominant = morphology_of(excerpts, live, times, frames, ordinary)
    centres = times + (trust * shifts).sum(axis=0)
    own_spikes, spikes = spike_features(stretch, centres * stretch.fs, np.ptp(excerpts[..., COMPLEX], axis=2))
    timing = np.hstack([timing_features(centres, frames, is_dominant, ordinary.rr_s), spikes], dtype=np.float32)
    shapes = np.concatenate([own_spikes * live.T[..., None], shapes], axis=2, dtype=np.float32)
    return BeatEvidence(shapes, live.T.astype(np.float32), timing, (times - origin_s).astype(np.float32))


def evidence_of(
    record: Record, at: np.ndarray, blocks: range, ordinary: OrdinaryBeat
) -> tuple[np.ndarray, BeatEvidence]:
    """The waveform of some blocks, and what is known of the beats in them, of which there must be one."""
    margin = round(MARGIN_S * record.fs) + 2
    first, last = (round(block * BLOCK_S * record.fs) for block in (blocks.start, blocks.stop))
    stretch = Stretch(record.read(first - margin, last + margin, informative(record.leads)), record.fs, first - margin)
    waveform = waveform_of(stretch.steps(blocks.start * BLOCK, len(blocks) * BLOCK), ordinary)
    return waveform, beat_evidence(stretch, at, ordinary, blocks.start * BLOCK_S)


def probabilities(waveform: np.ndarray, beats: BeatEvidence, weights: Path = WEIGHTS) -> Probabilities:
    inputs = {name: rows[None] for name, rows in (("waveform", waveform), *beats._asdict().items())}
    return Probabilities(*(rows[0] for rows in load_net(weights).run(None, inputs)))
