"""Turns a file's channels into a record: which are ECG, their names, order, rate and scale."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ecgview import leads
from ecgview.errors import RecordError
from ecgview.formats.source import Channel, Source, millivolts_per
from ecgview.record import Record

_CHECKED_S = 10


@dataclass(frozen=True)
class _LeadReader:
    """Reads chosen channels in millivolts, at the rate of the fastest."""

    source: Source
    channels: Sequence[int]
    scales: Sequence[float]
    fs: float

    def __call__(self, rows: Sequence[int], start: int, stop: int) -> np.ndarray:
        samples = np.full((len(rows), stop - start), np.nan, np.float32)
        alike: dict[tuple[float, int], list[int]] = {}
        for position, row in enumerate(rows):
            channel = self.source.channels[self.channels[row]]
            alike.setdefault((channel.fs, channel.n_samples), []).append(position)
        for (fs, length), positions in alike.items():
            values = self._read([self.channels[rows[p]] for p in positions], fs, length, start, stop)
            for position, signal in zip(positions, values, strict=True):
                samples[position, : len(signal)] = signal * self.scales[rows[position]]
        return samples

    def _read(self, channels: list[int], fs: float, length: int, start: int, stop: int) -> np.ndarray:
        ratio = fs / self.fs
        first, last = int(start * ratio), min(length, stop if ratio == 1 else int(stop * ratio) + 2)
        if first >= last:
            return np.empty((len(channels), 0))
        values = self.source.read(channels, first, last)
        if ratio == 1:
            return values
        at = np.arange(start, stop) * ratio
        return np.array([np.interp(at[at < length], np.arange(first, last), signal) for signal in values])


def _is_ecg(channel: Channel) -> bool:
    named = leads.names_an_ecg(channel.name)
    return millivolts_per(channel.unit) is not None if named is None else named


def assemble(path: Path, source: Source, gain: float | None) -> Record:
    chosen = [index for index, channel in enumerate(source.channels) if _is_ecg(channel)]
    if not chosen:
        raise RecordError(f"none of its channels is an ECG ({', '.join(c.name for c in source.channels)})")
    stored = leads.distinct([leads.standard_name(channel.name) for channel in source.channels])
    names = [stored[index] for index in chosen]
    order = leads.standard_order(names)
    chosen, names = [chosen[i] for i in order], [names[i] for i in order]
    channels = [source.channels[index] for index in chosen]
    fs = max(channel.fs for channel in channels)
    n_samples = max(round(channel.n_samples * fs / channel.fs) for channel in channels)
    if not n_samples:
        raise RecordError("it holds no samples; copy the recording again")

    scales = [1 / gain if gain else (millivolts_per(channel.unit) or 1) / channel.gain for channel in channels]
    reader = _LeadReader(source, chosen, scales, fs)
    uncalibrated = [
        name for name, c in zip(names, channels, strict=True) if not c.calibrated or not millivolts_per(c.unit)
    ]
    opening = reader(range(len(names)), 0, min(n_samples, round(_CHECKED_S * fs)))
    warnings = [*source.warnings, *_signal_warnings(opening, names, fs, n_samples)]
    if uncalibrated:
        warnings.append(f"Uncalibrated, so amplitudes are not millivolts: {', '.join(uncalibrated)}.")
    return Record(
        path, source.format, fs, n_samples, tuple(names), tuple(warnings), reader, source.signal_files,
        tuple(stored), frozenset(uncalibrated),
    )  # fmt: skip


def _signal_warnings(opening: np.ndarray, names: Sequence[str], fs: float, n_samples: int) -> list[str]:
    """What the first seconds show to be amiss. Reading more would delay the opening of a long record."""
    where = "" if opening.shape[1] == n_samples else f" in the first {_CHECKED_S} s"
    flat = np.fmax.reduce(opening, axis=1) == np.fmin.reduce(opening, axis=1)
    warnings = [
        f"{text}{where}: {', '.join(np.array(names)[affected])}."
        for text, affected in (("Flat line", flat), ("Invalid samples, shown as gaps", np.isnan(opening).any(axis=1)))
        if affected.any()
    ]
    if n_samples < fs:
        warnings.append(f"The record lasts only {1000 * n_samples / fs:.0f} ms, which may be less than one beat.")
    return warnings
