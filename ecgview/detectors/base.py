"""What a detector is given, what it declares, and how it shows its work."""

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ecgview.errors import DetectorError
from ecgview.record import Record
from ecgview.waves import Waves

Params = Mapping[str, float]
LeadWaves = Mapping[int, ArrayLike]
"""The (n, 3) onsets, peaks and offsets of one lead, by kind of wave."""


@dataclass(frozen=True)
class Parameter:
    """A number that the user may set."""

    name: str
    label: str
    default: float
    low: float
    high: float
    unit: str = ""
    choices: tuple[float, ...] = ()

    def checked(self, given: object) -> float:
        try:
            value = float(str(given))
        except ValueError:
            value = math.nan
        if self.choices and value not in self.choices:
            allowed = " or ".join(f"{choice:g}" for choice in self.choices)
            raise DetectorError(f"{self.name} must be {allowed}, not {given}")
        if not self.low <= value <= self.high:
            raise DetectorError(f"{self.name} must be a number from {self.low:g} to {self.high:g}, not {given}")
        return value


@dataclass(frozen=True, eq=False)
class Strip:
    """A stretch of at least half a second of signal. Gaps are bridged and flat leads left out."""

    samples: np.ndarray  # (leads, n) float64 millivolts
    fs: float
    leads: tuple[str, ...]
    start_s: float
    """Where in the record it begins."""
    learned: Any = None
    """What `Detector.learn` returned for the whole record."""
    uncalibrated: Collection[str] = ()
    """The leads whose samples are in unknown units."""

    def __iter__(self) -> Iterator[tuple[str, np.ndarray]]:
        return zip(self.leads, self.samples, strict=True)

    def table(self, found: Iterable[LeadWaves]) -> Waves:
        """The waves of each lead in turn as one table."""
        parts = (Waves.of(self.leads, lead, *kind) for lead, waves in enumerate(found) for kind in waves.items())
        return Waves.join(parts, self.leads)


@dataclass(frozen=True, eq=False)
class StageSignal:
    """One intermediate signal, or one set of points, of a detector."""

    stage: str
    label: str
    times_s: np.ndarray  # from the start of the strip
    values: np.ndarray
    is_curve: bool


@dataclass
class Probe:
    """Collects the intermediate signals for one lead. Traces that share a stage share a plot."""

    lead: str | None = None
    traces: list[StageSignal] = field(default_factory=list)

    def __bool__(self) -> bool:
        """False when nobody is looking, so that work done only for show can be skipped."""
        return self.lead is not None

    def on(self, lead: str) -> Probe:
        """This probe if it watches that lead, else one that discards everything."""
        return self if lead == self.lead else Probe()

    def curve(self, stage: str, label: str, values: ArrayLike, fs: float) -> None:
        if self:
            samples = np.array(values, dtype=float)
            self.traces.append(StageSignal(stage, label, np.arange(len(samples)) / fs, samples, is_curve=True))

    def line(self, stage: str, label: str, at: ArrayLike, values: ArrayLike, fs: float) -> None:
        """A curve through unevenly spaced samples, such as a threshold or a chord. NaN breaks it."""
        if self:
            self.traces.append(
                StageSignal(stage, label, np.divide(at, fs), np.array(values, dtype=float), is_curve=True)
            )

    def pulses(self, stage: str, label: str, spans: np.ndarray, length: int, fs: float, height: float = 1) -> None:
        """A rectangular pulse for each (onset, offset), in a signal of `length` samples."""
        if self:
            at = [0, *np.repeat(spans, 2), length]
            self.line(stage, label, at, [0, *np.tile([0, height, height, 0], len(spans)), 0], fs)

    def points(self, stage: str, label: str, at: ArrayLike, values: ArrayLike, fs: float) -> None:
        if self:
            self.traces.append(
                StageSignal(stage, label, np.divide(at, fs), np.array(values, dtype=float), is_curve=False)
            )


@dataclass(frozen=True, eq=False)
class Filter:
    """A linear filter of a detector, for plots of its response."""

    name: str
    numerator: np.ndarray
    fs: float
    denominator: np.ndarray = field(default_factory=lambda: np.ones(1))


@dataclass(frozen=True)
class Detector:
    """One method. `run` returns waves in the strip's own samples; the runner orders and bounds them."""

    name: str
    summary: str
    finds: tuple[str, ...]
    gives_boundaries: bool
    run: Callable[[Strip, Params, Probe], Waves]
    parameters: tuple[Parameter, ...] = ()
    version: str = "1"
    learn: Callable[[Record, tuple[str, ...], Params], Any] | None = None
    """Derives what every chunk of a record must share, such as a template, from the record and the leads in use."""
    filters: Callable[[Params], list[Filter]] = lambda params: []

    def settings(self, given: Mapping[str, object] | None = None) -> dict[str, float]:
        """Every parameter's value: the given ones, checked, and the defaults."""
        known = {parameter.name: parameter for parameter in self.parameters}
        given = given or {}
        for name in given.keys() - known.keys():
            raise DetectorError(f"{self.name} has no parameter {name}; it has {', '.join(known) or 'none'}")
        return {name: parameter.checked(given.get(name, parameter.default)) for name, parameter in known.items()}


def lead_by_lead(find: Callable[[np.ndarray, float, Params, Probe], LeadWaves]) -> Callable[..., Waves]:
    """Turn a single-lead method into a detector's `run`."""

    def run(strip: Strip, params: Params, probe: Probe) -> Waves:
        return strip.table(find(signal, strip.fs, params, probe.on(lead)) for lead, signal in strip)

    return run


def taught_lead_by_lead(find: Callable[[Any, np.ndarray, float, Params, Probe], LeadWaves]) -> Callable[..., Waves]:
    """The same for a method that learned something about each lead. A lead that taught it nothing has no waves."""

    def run(strip: Strip, params: Params, probe: Probe) -> Waves:
        return strip.table(
            find(strip.learned[lead], signal, strip.fs, params, probe.on(lead)) if lead in strip.learned else {}
            for lead, signal in strip
        )

    return run
