"""The training set: evidence and labels for real, disturbed and synthetic recordings."""

import pickle
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from tqdm import tqdm

from ecgview.analysis.classifier.model import evidence_of
from tools.beat_training import mishaps
from tools.beat_training.recordings import (
    HOLTER,
    RESTING,
    N,
    Recording,
    S,
    V,
    detected,
    fold_of,
    labelled_headers,
    load,
)
from tools.beat_training.synthesis import parts_of, synthesised

_APART_S = 100
Columns = dict[str, np.ndarray]
"""Each has one row a beat."""


def _disturbed(rng: np.random.Generator, recording: Recording, redetect: float) -> Recording:
    recording = mishaps.with_some_leads(rng, recording)
    recording = replace(recording, fs=round(recording.fs * np.exp(rng.normal(0, 0.08))))
    if rng.random() < redetect:
        detector = "neural" if rng.random() < 0.75 else "pan-tompkins"
        return mishaps.redetected(mishaps.noisy(rng, recording, rng.uniform(0.4, 1.5)), detector)
    return mishaps.carelessly_marked(rng, mishaps.noisy(rng, recording, np.exp(rng.uniform(-3.5, -0.2))))


def _variants(rng: np.random.Generator, whole: Recording, limits: np.ndarray, holter: bool) -> Iterator[Recording]:
    if holter:
        yield whole
        eventful = np.isin(whole.allowed, (S, V, N | S)).sum() > 15
        for seconds in [120] * (20 if eventful else 4) + [10] * 10:
            yield _disturbed(rng, mishaps.excerpt(rng, whole, seconds), redetect=0.25)
    else:
        yield mishaps.with_some_leads(rng, whole)
        for _ in range(4 if whole.fibrillation[0] == 1 else 1):
            yield _disturbed(rng, whole, redetect=0)
    for _ in range(16 if holter else 4):
        if parts := parts_of(rng, mishaps.with_some_leads(rng, whole), limits):
            yield _disturbed(rng, synthesised(rng, parts, 10 if rng.random() < 0.2 else 80), redetect=0.06)


def _columns(recording: Recording, fold: int) -> Columns:
    shapes, live, timing, times = evidence_of(recording.record, recording.at)
    absent = (0, mishaps.LEADS - live.shape[1])
    return {
        "shapes": np.pad(shapes, ((0, 0), absent, (0, 0))),
        "live": np.pad(live, ((0, 0), absent)),
        "timing": timing,
        "times": np.diff(times, prepend=times[0] - _APART_S),
        "allowed": recording.allowed,
        "fibrillation": recording.fibrillation,
        "fold": np.full(len(times), fold),
    }


def _examples_of(header: Path, seed: int, work: Path) -> list[Columns]:
    path = work / f"examples-{seed}" / f"{header.parent.name}-{header.stem}.pickle"
    if not path.exists():
        rng, (at, limits) = np.random.default_rng([seed, *path.stem.encode()]), detected(header, work)
        variants = _variants(rng, load(header, at), limits, header.parent.name in HOLTER) if len(at) > 2 else ()
        made = [_columns(variant, fold_of(header)) for variant in variants if len(variant.at) > 2]
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(pickle.dumps(made))
    return pickle.loads(path.read_bytes())


def joined(made: list[Columns], seed: int) -> Columns:
    """Recordings follow one another, too far apart in time for the net to link them."""
    order = np.random.default_rng(seed).permutation(len(made))
    columns = {name: np.ascontiguousarray(np.concatenate([made[index][name] for index in order])) for name in made[0]}
    return {**columns, "times": np.cumsum(columns["times"])}


def examples(seed: int, work: Path) -> Columns:
    headers = tqdm([path for name in HOLTER + RESTING for path in labelled_headers(name)], disable=None)
    return joined([made for header in headers for made in _examples_of(header, seed, work)], seed)
