"""Turns a file's channels into a record: which are ECG, their names, order, rate and scale."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ecgview import leads
from ecgview.errors import RecordError
from ecgview.formats.annotations.fiducials import rescaled
from ecgview.formats.checks import check_limits, signal_warnings
from ecgview.formats.choice import ecg_channels, left_out, question_about
from ecgview.formats.source import DIRECTIONS, TIME_UNITS, UNCALIBRATED, Channel, Overrides, Source, millivolts_per
from ecgview.record import Record
from ecgview.species import HUMAN, SPECIES

_FROM_I_AND_II = {"III": (-1, 1), "aVR": (-0.5, -0.5), "aVL": (1, -0.5), "aVF": (-0.5, 1)}
_DRAFT_FS = 250.0
_Read = Callable[[Sequence[int], int, int], np.ndarray]


class QuestionError(RecordError):
    """The file can be read once the user has supplied something."""

    def __init__(self, message: str, needs: Sequence[str], draft: Record) -> None:
        super().__init__(message)
        self.needs = tuple(needs)
        """Fields of `Overrides`."""
        self.draft = draft
        """The record with stand-ins for the answers, fit only for a preview."""

    def __reduce__(self) -> tuple[type, tuple[str]]:
        """Only the message crosses to another process."""
        return RecordError, (str(self),)


@dataclass(frozen=True)
class _StoredLeads:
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
                with np.errstate(over="ignore", invalid="ignore"):
                    samples[position, : len(signal)] = signal * self.scales[rows[position]]
        samples[np.isinf(samples)] = np.nan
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


def _with_derived(read: _Read, stored: Sequence[str], names: Sequence[str]) -> _Read:
    """Reads the leads `names`, computing those that are not stored from I and II."""
    recipes = [
        {stored.index(name): 1}
        if name in stored
        else dict(zip(map(stored.index, ("I", "II")), _FROM_I_AND_II[name], strict=True))
        for name in names
    ]

    def read_leads(rows: Sequence[int], start: int, stop: int) -> np.ndarray:
        needed = list(dict.fromkeys(index for row in rows for index in recipes[row]))
        samples = read(needed, start, stop)
        if all(names[row] in stored for row in rows) and len(needed) == len(rows):
            return samples
        return np.array([sum(w * samples[needed.index(i)] for i, w in recipes[row].items()) for row in rows])

    return read_leads


def _picked(source: Source, names: Sequence[str], wanted: Sequence[str]) -> list[int]:
    known = {channel.name.lower(): i for i, channel in enumerate(source.channels)}
    known |= {channel.lead.lower(): i for i, channel in enumerate(source.channels) if channel.lead}
    known |= {name.lower(): index for index, name in enumerate(names)}
    wanted = [name if name.lower() in known else leads.standard_name(name) for name in wanted]
    if unknown := [name for name in wanted if name.lower() not in known]:
        raise RecordError(f"it has no channel {unknown[0]}; choose from {', '.join(names)}")
    return list(dict.fromkeys(known[name.lower()] for name in wanted))


def _scale(channel: Channel, overrides: Overrides) -> tuple[float, bool]:
    """Millivolts per stored value, and whether that is known."""
    if overrides.gain:
        return 1 / overrides.gain, True
    unit = millivolts_per(overrides.unit or channel.unit)
    return (unit or 1) / channel.gain, unit is not None and channel.calibrated


def check_overrides(overrides: Overrides) -> None:
    for name, value in (("fs", overrides.fs), ("gain", overrides.gain)):
        if value is not None and not 1e-12 < value < 1e15:
            raise RecordError(f"--{name} must be a positive number, not {value:g}")
    if overrides.unit not in (None, UNCALIBRATED) and not millivolts_per(overrides.unit or ""):
        raise RecordError(f"--unit must be V, mV, uV, nV or {UNCALIBRATED}, not {overrides.unit}")
    if overrides.species not in (None, *SPECIES):
        raise RecordError(f"--species must be one of {', '.join(SPECIES)}, not {overrides.species}")
    if overrides.decimal not in (None, ".", ","):
        raise RecordError(f"--decimal must be a point or a comma, not {overrides.decimal}")
    if overrides.direction not in (None, *DIRECTIONS):
        raise RecordError(f"--direction must be columns or rows, not {overrides.direction}")
    if overrides.time_unit not in (None, *TIME_UNITS):
        raise RecordError(f"--time-unit must be one of {', '.join(TIME_UNITS)}, not {overrides.time_unit}")


def _renamed(stored: list[str], names: Sequence[str] | None) -> list[str]:
    """An empty name keeps the old one."""
    if not names:
        return stored
    if len(names) != len(stored):
        raise RecordError(f"--names gives {len(names)} names for {len(stored)} channels ({', '.join(stored[:20])})")
    new = [leads.standard_name(name) or old for name, old in zip(names, stored, strict=True)]
    if clash := [name for name, distinct in zip(new, leads.distinct(new), strict=True) if name != distinct]:
        raise RecordError(f"the name {clash[0]} is taken; give each lead its own with --names")
    return new


def _renaming(channels: list[str], stored: list[str], derived: list[str]) -> leads.Renaming:
    """A derived lead is known by the two channels that it comes from. Swapping those swaps aVL and aVF."""
    pairs, channel_of = list(zip(channels, stored, strict=True)), dict(zip(stored, channels, strict=True))
    for name in derived:
        first, second = sorted((channel_of["I"], channel_of["II"]))
        own = name if first == channel_of["I"] else {"aVL": "aVF", "aVF": "aVL"}.get(name, name)
        is_plain = (first, second) == ("I", "II") and own not in channels
        pairs.append((own if is_plain else f"{own} of {first} and {second}", name))
    return leads.Renaming(pairs)


def assemble(path: Path, source: Source, overrides: Overrides) -> Record:
    if not source.channels:
        raise RecordError("it holds no signal")
    every = leads.distinct([leads.standard_name(c.name) or f"signal {i}" for i, c in enumerate(source.channels)])
    questions = {"decimal": f"{source.doubt}; say which with --decimal , or --decimal ."} if source.doubt else {}
    questions |= source.questions
    chosen = ecg_channels(source.channels)
    if overrides.channels:
        chosen = _picked(source, every, overrides.channels)
    elif not chosen:
        questions["channels"] = question_about(every)
        chosen = [0]
    if lacks_rate := any(math.isnan(channel.fs) for channel in source.channels):
        source = replace(source, channels=tuple(replace(channel, fs=_DRAFT_FS) for channel in source.channels))
        if not overrides.fs and "time_unit" not in questions:
            questions["fs"] = "its sampling rate is unknown; give it in Hz with --fs"
    if overrides.fs:
        questions.pop("time_unit", None)
    if questions and len(overrides.names or ()) != len(chosen):  # the answers may change the channels
        overrides = replace(overrides, names=None)
    overrides = replace(overrides, invert=None) if questions else overrides
    record = _build(path, source, chosen, every, overrides)
    record = replace(record, stated_fs=None) if lacks_rate else record
    if doubt := questions.get("time_column"):  # the draft alone does not show it
        record = replace(record, warnings=(doubt, *record.warnings))
    if questions:
        raise QuestionError("; ".join(questions.values()), list(questions), record)
    return record


def _build(path: Path, source: Source, chosen: list[int], every: list[str], overrides: Overrides) -> Record:
    channels = [source.channels[index] for index in chosen]
    stored = _renamed([source.channels[index].lead or every[index] for index in chosen], overrides.names)
    if not all(0 < channel.fs < math.inf and 0 < abs(channel.gain) < math.inf for channel in channels):
        raise RecordError("it states a rate or a gain that is zero or no number; export it again")
    native_fs = max(channel.fs for channel in channels)
    n_samples = max(round(channel.n_samples * native_fs / channel.fs) for channel in channels)
    fs = float(overrides.fs or native_fs)
    check_limits(len(channels), fs, n_samples)

    scales, known = zip(*(_scale(channel, overrides) for channel in channels), strict=True)
    # A channel's own name goes first, since it stays when the lead is renamed.
    by_lead = {name.lower(): every[i] for name, i in zip(stored, chosen, strict=True)} | {n.lower(): n for n in every}
    inverted = _picked(source, every, [by_lead.get(name.lower(), name) for name in overrides.invert or ()])
    scales = tuple(-scale if index in inverted else scale for index, scale in zip(chosen, scales, strict=True))
    uncalibrated = {name for name, is_known in zip(stored, known, strict=True) if not is_known}
    derived = [name for name in _FROM_I_AND_II if name not in stored and {"I", "II"} <= {*stored}]
    uncalibrated |= {*derived} if uncalibrated & {"I", "II"} else set()
    names = [*stored, *derived]
    names = [names[index] for index in leads.standard_order(names)]
    renamed, ratio = _renaming([every[i] for i in chosen], stored, derived), native_fs / (source.labels_fs or native_fs)
    record = Record(
        path,
        source.format,
        fs,
        n_samples,
        tuple(names),
        warnings=(),
        _reader=_with_derived(_StoredLeads(source, chosen, scales, native_fs), stored, names),
        _signal_files=source.signal_files,
        channels=tuple(every),
        chosen=tuple(every[index] for index in chosen),
        inverted=frozenset(every[index] for index in inverted),
        renamed=renamed,
        table=source.table,
        uncalibrated=frozenset(uncalibrated),
        derived=frozenset(derived),
        labels=tuple(rescaled(labels, ratio).renamed(renamed) for labels in source.labels),
        padding=source.padding,
        cart=source.cart,
        species=SPECIES.get(overrides.species or source.species, HUMAN),
        start_s=source.start_s,
        _unpacked=source.unpacked,
        patient=source.patient,
        stated_fs=native_fs,
        samples_per_frame=native_fs / (source.frame_rate or native_fs),
        lacks_unit=not (overrides.unit or overrides.gain) and not all(channel.unit for channel in channels),
    )
    return replace(record, warnings=(*source.warnings, *left_out(every, chosen), *signal_warnings(record)))
