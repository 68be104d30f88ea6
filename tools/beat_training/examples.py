"""The training set: evidence and labels for real, disturbed and synthetic recordings."""

import pickle
import re
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import numpy as np
from scipy.signal import butter, sosfiltfilt
from tqdm import tqdm

from ecgview.analysis.classifier.excerpts import STEP_S
from ecgview.analysis.classifier.model import evidence_of
from ecgview.analysis.classifier.ordinary_beat import ordinary_beat_in
from ecgview.analysis.classifier.waveform import BLOCK, BLOCK_S, PATCH
from ecgview.beats import Beats
from ecgview.detectors.signal.filters import smoothed
from ecgview.detectors.tidy import runs_of
from tools.beat_training import mishaps
from tools.beat_training import recordings as labels
from tools.beat_training.pieces import Piece, drawn_parts, parts_of
from tools.beat_training.recordings import ATRIA, BEAT, VENTRICLES, N, Recording, S, V, detected
from tools.beat_training.synthesis import Borrowed, synthesised
from tools.common import DATA
from tools.training.split import trained_on

LONG_BLOCKS, SHORT_BLOCKS = 160, 32
_SLOWEST_FIBRILLATION_HZ, _SLOWEST_TACHYCARDIA_HZ = 2.3, 1.7
_LEADS = {LONG_BLOCKS: 2, SHORT_BLOCKS: 6}
_COUNTS = {
    "mitdb": (150, 20, 40), "svdb": (150, 20, 40), "qtdb": (40, 6, 40), "vfdb": (170, 40, 0), "cudb": (80, 20, 0),
    "alarms": (22, 2, 0), "ludb": (0, 10, 16), "rdb": (0, 7, 10),
}  # fmt: skip
"""For each record: long and short excerpts, and synthetic rhythms."""
Example = dict[str, np.ndarray]


def headers_of(with_validation: bool) -> list[Path]:
    """Without the QT Database's excerpts of the other sets, and those of its records that have no beat labels."""
    every = (DATA / folder / f"{name}.hea" for folder, names in trained_on(with_validation).items() for name in names)
    return [
        path
        for path in every
        if path.parent.name != "qtdb"
        or (path.with_suffix(".atr").exists() and not re.fullmatch(r"sel\d{3}", path.stem))
    ]


def _loaded(header: Path, work: Path) -> tuple[Recording, Beats]:
    if not (path := work / f"{header.parent.name}-{header.stem}.recording").exists():
        path.write_bytes(pickle.dumps(labels.load(header)))
    recording, beats = pickle.loads(path.read_bytes())
    return recording, beats


@cache
def _borrowed(work: Path) -> Borrowed:
    """From the training patients alone, so that the same examples serve with and without the validation patients."""
    rng, borrowed = np.random.default_rng(0), Borrowed(beats := list[Piece](), episodes := list[tuple[Piece, int]]())
    for header in (path for path in headers_of(False) if _COUNTS[path.parent.name][0]):
        recording, found = _loaded(header, work)
        for _ in range(3):
            beats += parts.ventricular if (parts := parts_of(rng, recording, found)) else []
        for rhythm in (labels.VT, labels.VF):
            spans = runs_of(recording.labels[VENTRICLES] == rhythm)
            for start, stop in rng.permutation(spans[spans[:, 1] - spans[:, 0] > 6 * recording.fs])[:4]:
                samples = recording.signal[:, start : min(stop, start + round(90 * recording.fs))]
                samples = samples - smoothed(samples, round(1.5 * recording.fs) | 1)
                episodes.append((Piece(samples, np.arange(samples.shape[1]) / recording.fs), rhythm))
    return borrowed


def _disturbed(rng: np.random.Generator, recording: Recording, share_harsh: float, unmarked: bool = False) -> Recording:
    recording = mishaps.drifted(rng, recording)
    if len(recording.signal) > 1 and rng.random() < 0.08:
        recording = mishaps.with_loose_lead(rng, recording)
    if rng.random() < 0.06:
        recording = mishaps.faded(rng, recording)
    if is_shaken := rng.random() < 0.09:
        recording = mishaps.shaken(rng, recording)
    is_harsh = rng.random() < share_harsh and not is_shaken
    recording = mishaps.noisy(rng, recording, rng.uniform(0.4, 2.2) if is_harsh else np.exp(rng.uniform(-4.5, -0.7)))
    if is_harsh or is_shaken or unmarked:
        return replace(
            recording, at=detected(recording.record, "neural" if rng.random() < 0.8 else "pan-tompkins").samples
        )
    return mishaps.carelessly_marked(rng, recording)


def _notable(rng: np.random.Generator, recording: Recording) -> int:
    """A sample, most often one of a rare kind."""
    beats, rhythms = recording.labels[BEAT, recording.at], recording.labels[VENTRICLES, ::25]
    kinds = [recording.at, recording.at[beats == S], recording.at[beats == V], recording.at[beats > labels.NO_RUN]]
    kinds += [25 * np.flatnonzero(rhythms & bits == 0) for bits in (labels.ORDINARY, labels.ORDINARY | labels.ASYSTOLE)]
    # Where beats are lacking and yet it is no fibrillation.
    gaps = ((recording.at[1:] + recording.at[:-1]) // 2)[np.diff(recording.at) > 1.8 * recording.fs]
    kinds.append(gaps[recording.labels[VENTRICLES, gaps] & labels.VF == 0])
    shares = np.minimum([len(kind) for kind in kinds], 10) + np.r_[1e-9, np.zeros(len(kinds) - 1)]
    places = kinds[rng.choice(len(kinds), p=shares / shares.sum())]
    return int(rng.choice(places)) if len(places) else 0


def _variants(rng: np.random.Generator, header: Path, work: Path) -> Iterator[tuple[Recording, int]]:
    (whole, found), (long, short, synthetic) = _loaded(header, work), _COUNTS[header.parent.name]
    is_rare = (whole.labels[BEAT] == labels.PACED).any() and not long
    if header.parent.name in ("mitdb", "svdb") and np.isin(whole.labels[BEAT, whole.at], (N,)).mean() > 0.985:
        long //= 3
    for blocks in [LONG_BLOCKS] * long + [SHORT_BLOCKS] * short * (8 if is_rare else 1):
        pace = rng.lognormal(0, 0.09)
        part = mishaps.excerpt(rng, whole, _notable(rng, whole), blocks * BLOCK_S * pace)
        part = mishaps.with_some_leads(rng, part, _LEADS[blocks] if rng.random() < 0.7 else 2)
        if len(part.signal) <= 2 and header.parent.name == "rdb":  # few leads may not show the flutter waves
            part = replace(part, labels=part.labels.copy())
            part.labels[ATRIA, part.labels[ATRIA] == labels.FLUTTER] = labels.ANY_RHYTHM
        part = mishaps.resampled(part, rng.choice([100, 128, 250, 360])) if rng.random() < 0.3 else part
        part = replace(part, fs=round(part.fs * pace), probes=None if blocks == SHORT_BLOCKS else part.probes)
        yield _disturbed(rng, part, {"mitdb": 0.25, "svdb": 0.25, "qtdb": 0.35}.get(header.parent.name, 0.06)), blocks
    for _ in range(synthetic):
        blocks = SHORT_BLOCKS if rng.random() < 0.3 else LONG_BLOCKS
        if parts := parts_of(rng, mishaps.with_some_leads(rng, whole, _LEADS[blocks]), found):
            parts = drawn_parts(rng, len(parts.complexes[0].samples)) if rng.random() < 0.12 else parts
            made, unmarked = synthesised(rng, parts, _borrowed(work), blocks * BLOCK_S)
            made = replace(made, probes=None) if rng.random() < (0.7 if blocks == SHORT_BLOCKS else 0.1) else made
            yield _disturbed(rng, made, 0.1, unmarked), blocks


def _example(recording: Recording, blocks: int) -> Example:
    probes = recording.signal[:, None] if recording.probes is None else recording.probes
    at = recording.at[recording.at < min(blocks * BLOCK_S * recording.fs, recording.signal.shape[1])]
    ordinary = ordinary_beat_in(probes, recording.fs)
    waveform, beats = evidence_of(recording.record, at if len(at) else np.zeros(1, int), range(blocks), ordinary)
    middles = ((np.arange(blocks) + 0.5) * BLOCK_S * recording.fs).astype(int)
    known = np.pad(recording.labels, ((0, 0), (0, 1)), constant_values=labels.ANY_BEAT)
    at = at if len(at) else np.array([-1])
    return {
        "waveform": waveform.astype(np.float16), **beats._asdict(), "shapes": beats.shapes.astype(np.float16),
        "labels": known[BEAT, at], "atrial": known[ATRIA, at],
        "ventricular": known[VENTRICLES].take(middles, mode="clip"),
    }  # fmt: skip


def _without_slow_fibrillation(example: Example) -> Example:
    """The databases' fibrillation goes on through chest compressions, whose slow waves must not be learned as such."""
    leads = example["waveform"][..., :PATCH].reshape(len(example["waveform"]), -1).astype(np.float32)

    def share_below(hz: float) -> np.ndarray:
        """Of each block's power, in the lead where that is least."""
        slow, every = (
            smoothed(sosfiltfilt(butter(4, top, fs=1 / STEP_S, output="sos"), leads) ** 2, 401) for top in (hz, 12)
        )
        return ((slow + 1e-6) / (every + 1e-6)).min(axis=0)[BLOCK // 2 :: BLOCK]

    bits = example["ventricular"]
    if (is_fibrillation := np.isin(bits, (labels.VF, labels.VT | labels.VF))).any():
        bits[is_fibrillation & (share_below(_SLOWEST_FIBRILLATION_HZ) > 0.6)] = labels.ANY_RHYTHM
    if (is_open := bits == labels.ANY_RHYTHM - labels.VF).any():
        bits[is_open & (share_below(_SLOWEST_TACHYCARDIA_HZ) > 0.5)] -= labels.VT
    return example


def _examples_of(seed: int, work: Path, header: Path) -> Path:
    if not (path := work / f"{header.parent.name}-{header.stem}.examples-{seed}").exists():
        rng = np.random.default_rng([seed, *path.stem.encode()])
        path.write_bytes(pickle.dumps([_example(*variant) for variant in _variants(rng, header, work)]))
    return path


def examples(seed: int, work: Path, with_validation: bool, jobs: int) -> list[Example]:
    work.mkdir(parents=True, exist_ok=True)
    headers = headers_of(with_validation)
    _borrowed(work)
    with ProcessPoolExecutor(jobs) as pool:
        paths = list(tqdm(pool.map(partial(_examples_of, seed, work), headers), "examples", len(headers), disable=None))
    return [_without_slow_fibrillation(each) for path in paths for each in pickle.loads(path.read_bytes())]
