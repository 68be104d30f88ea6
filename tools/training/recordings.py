"""The training records, with each sample's label as the set of classes that it may have.

Sets let unlabelled stretches, missing T onsets and beat-only labels all train one net. Row -1 is the fused row.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d

from ecgview.detectors.signal.filters import smoothed
from ecgview.detectors.signal.resampling import Resampler
from ecgview.detectors.tidy import bridge_gaps
from ecgview.formats.references import load_reference
from ecgview.record import Record
from ecgview.waves import ABSENT, QRS, P, T
from tools.common import DATA, open_labelled

FS = 500
"""Twice the net's rate, so that stretching in time blurs nothing."""
NONE, IS_P, IS_QRS, IS_T = 1, 2, 4, 8
ANY = 15
BITS = {P: IS_P, QRS: IS_QRS, T: IS_T}
UNKNOWN = -1.0
_PEAK_SD_MS = {P: 10, QRS: 5, T: 14}
_CONVENTIONS_DIFFER_MS = {IS_P: 16, IS_QRS: 14, IS_T: 32}


def ms(milliseconds: float) -> int:
    return round(milliseconds * FS / 1000)


@dataclass
class Example:
    signal: np.ndarray  # (leads, n)
    allowed: np.ndarray  # (leads + 1, n) sets of classes
    peak: np.ndarray  # (leads + 1, n) from 0 to 1, or UNKNOWN
    places: list[int] = field(default_factory=list)
    """Samples around which a crop holds labels."""
    size: np.ndarray | None = None
    """That of each lead's ordinary beat, where the example may not show it."""
    any_phase: bool = False
    """The complexes are smooth waves, so the labels give their rate but not where in the cycle they lie."""

    @classmethod
    def blank(cls, signal: np.ndarray, allowed: int = ANY) -> Example:
        shape = (len(signal) + 1, signal.shape[1])
        return cls(signal.astype(np.float32), np.full(shape, allowed, np.uint8), np.full(shape, UNKNOWN, np.float16))

    def part(self, start: int, stop: int) -> Example:
        signal, allowed, peak = (rows[:, start:stop].copy() for rows in (self.signal, self.allowed, self.peak))
        return Example(signal, allowed, peak, [], self.size, self.any_phase)

    def leads(self, rows: np.ndarray) -> Example:
        size = None if self.size is None else self.size[rows]
        return Example(self.signal[rows], self.allowed[[*rows, -1]], self.peak[[*rows, -1]], [], size, self.any_phase)


def opened(database: str, name: str) -> tuple[Record, np.ndarray, float]:
    record = open_labelled(DATA / database / name)
    resampler = Resampler(record.fs, FS)
    return record, resampler.apply(bridge_gaps(record.read())), FS / record.fs


def _mark_peak(row: np.ndarray, kind: int, start: int, peak: int, stop: int) -> None:
    start, stop = max(start, 0), min(stop, len(row))
    row[start:stop] = np.exp(-0.5 * ((np.arange(start, stop) - peak) / ms(_PEAK_SD_MS[kind])) ** 2)


def _paint(row: np.ndarray, kind: int, points: np.ndarray, inside: int = 0, outside: int = 0) -> tuple[int, int, int]:
    """A wave whose limits may lie up to `inside` samples within the given ones, or `outside` beyond them."""
    onset, peak, offset = points
    reach = ms(260 if kind == T else 90)
    first = max(0, peak - reach if onset == ABSENT else onset - outside)
    last = peak + reach if offset == ABSENT else offset + outside
    row[first : last + 1] |= BITS[kind]
    sure = (
        peak - ms(16) if onset == ABSENT else onset + inside,
        peak + ms(16) if offset == ABSENT else offset - inside,
    )
    return kind, max(sure[0], 0), sure[1] + 1


def _settle(row: np.ndarray, cores: Iterable[tuple[int, int, int]]) -> None:
    for kind, start, stop in cores:
        row[start:stop] = BITS[kind]


def loosened(row: np.ndarray, fs: float = FS) -> np.ndarray:
    """Labels that say which waves there are, but leave their exact limits to another database's convention."""
    loose = row.copy()
    for bit, reach_ms in _CONVENTIONS_DIFFER_MS.items():
        wave, width = row == bit, 2 * round(reach_ms * fs / 1000) + 1
        edges = maximum_filter1d(wave, width) & ~minimum_filter1d(wave, width)
        loose[edges & (wave | (row != IS_QRS))] |= bit | NONE
    return loose


def ludb(name: str) -> Example:
    record, signal, _ = opened("ludb", name)
    example, labels = Example.blank(signal), load_reference("leads", record).waves
    notes = record.path.read_text()
    # In complete block and in pacing, LUDB leaves P waves unlabelled although they are there.
    unlabelled_p = "Sinus" in notes and not (labels.kind == P).any()
    for row, peaks, lead in zip(example.allowed, example.peak, record.leads, strict=False):
        waves = labels.take(labels.on_lead(lead))
        if len(waves):
            row[waves.first.min() : waves.last.max()] = NONE | IS_P * unlabelled_p
            _settle(row, [_paint(row, kind, points) for kind, points in zip(waves.kind, waves.points, strict=True)])
        for kind, first, peak, last in zip(waves.kind, waves.first, waves.anchor, waves.last, strict=True):
            _mark_peak(peaks, kind, first, peak, last + 1)
    _fuse(example)
    example.places = [signal.shape[1] // 2]
    return example


def _fuse(example: Example) -> None:
    """A wave is there where most leads have it, and may be where a few do."""
    leads, fused = example.allowed[:-1], example.allowed[-1]
    fused[:] = NONE
    for bit in (IS_P, IS_T, IS_QRS):
        share = (leads == bit).mean(axis=0)
        fused[((leads & bit) > 0).mean(axis=0) > 0.2] |= bit
        fused[share >= 0.45] = bit
    known = (example.peak[:-1] >= 0).mean(axis=0) >= 0.45
    heat = smoothed(np.maximum(example.peak[:-1], 0).astype(float).mean(axis=0), 3)
    example.peak[-1] = np.where(known, np.minimum(1.5 * heat, 1), UNKNOWN)


def rdb(name: str) -> Example:
    record, signal, _ = opened("rdb", name)
    example, waves = Example.blank(signal), load_reference("waves", record).waves
    row = example.allowed[-1]
    row[waves.first.min() : waves.last.max()] = NONE
    for beat in np.flatnonzero((waves.kind[:-1] == QRS) & (waves.kind[1:] != T)):
        row[waves.last[beat] : waves.first[beat + 1]] |= IS_T
    _settle(row, [_paint(row, kind, points) for kind, points in zip(waves.kind, waves.points, strict=True)])
    # Its tachycardias leave plain P waves unlabelled, so only flutter and fibrillation are known to have none.
    for before, after in pairwise([] if name.startswith("AF") else np.flatnonzero(waves.kind == QRS)):
        if P not in waves.kind[before:after]:
            # Only a sinus P wave may take the place of a T wave's end. Other tachycardias would lose their T waves.
            if name.startswith("S"):
                row[(waves.last[before] + waves.first[after]) // 2 - ms(40) : waves.first[after]] |= IS_P
            between = row[waves.last[before] : waves.first[after]]
            between[between == NONE] |= IS_P
    example.allowed[:-1] = loosened(row)
    example.places = [signal.shape[1] // 2]
    return example


def qtdb(name: str) -> Example:
    record, signal, scale = opened("qtdb", name)
    example, waves = Example.blank(signal), load_reference("q1c", record).waves
    points = np.where(waves.points == ABSENT, ABSENT, np.round(waves.points * scale)).astype(int)
    beats = np.flatnonzero(waves.kind == QRS)
    typical_rr = np.quantile(np.diff(points[beats, 1]), 0.25)
    has_t = (waves.kind == T).any()
    for number, row in enumerate(example.allowed):
        fused = number == len(signal)
        for beat, following in zip(beats, [*beats[1:], None], strict=True):
            has_p = beat > 0 and waves.kind[beat - 1] == P
            start = points[beat - has_p].clip(0)[points[beat - has_p] != ABSENT].min() - ms(50)
            ends_in_t = beat + 1 < len(points) and waves.kind[beat + 1] == T
            stop = points[beat + ends_in_t].max() + ms(80 if ends_in_t else 20)
            if following is not None and points[following, 1] - points[beat, 1] < 1.4 * typical_rr:
                stop = points[following, 1]
            # The readers marked at most one P wave a beat, so others may lie between.
            row[start:stop] = NONE | IS_P * (not has_p) | IS_T * (not has_t or not ends_in_t)
        # The labels were set on both leads at once, so a single lead's limits may differ a little.
        slack = {kind: (0, 0) if fused else (ms(14 if kind == T else 8), ms(4)) for kind in BITS}
        _settle(row, [_paint(row, kind, at, *slack[kind]) for kind, at in zip(waves.kind, points, strict=True)])
    for kind, (onset, peak, offset) in zip(waves.kind, points, strict=True):
        _mark_peak(example.peak[-1], kind, peak - ms(80) if onset == ABSENT else onset, peak, max(offset, peak) + 1)
    example.places = points[beats, 1].tolist()
    return example
