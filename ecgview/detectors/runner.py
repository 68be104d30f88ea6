"""Runs a detector over a record of any length, one chunk at a time."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ecgview.detectors import DEFAULT, load_detector
from ecgview.detectors.base import Probe, StageSignal, Strip
from ecgview.detectors.chunks import FRAME_S, SEAM_S, Chunks, stitch
from ecgview.detectors.tidy import bridge_gaps, ordered, outside_dead_stretches
from ecgview.errors import DetectorError, EcgviewError, describe
from ecgview.record import Record
from ecgview.system.allocator import reuse_memory
from ecgview.waves import Waves

LOWEST_FS = 50
_SHORTEST_S = 0.5
# Adaptive thresholds settle during the lead-in, and search-back looks into the lead-out.
_LEAD_IN_S = 2 * FRAME_S
_LEAD_OUT_S = FRAME_S


@dataclass(frozen=True)
class _Stretch:
    """Samples with all that it takes to find their waves, which another process can therefore do."""

    detector: str
    params: Mapping[str, float]
    learned: object
    samples: np.ndarray
    first: int
    fs: float
    leads: tuple[str, ...]
    uncalibrated: frozenset[str]

    def waves(self, start: int, stop: int, probe: Probe | None = None) -> Waves:
        samples, fs = self.samples, self.fs
        bridged = bridge_gaps(samples)
        if samples.shape[1] < _SHORTEST_S * fs or not (live := np.ptp(bridged, axis=1) > 0).any():
            return Waves.empty(self.leads)
        names = tuple(name for name, is_live in zip(self.leads, live, strict=True) if is_live)
        strip = Strip(bridged[live], fs, names, self.first / fs, self.learned, self.uncalibrated)
        try:
            waves = load_detector(self.detector).run(strip, self.params, probe or Probe())
        except EcgviewError:
            raise
        except Exception as error:
            raise DetectorError(f"{self.detector} failed ({describe(error)}); try another detector") from error
        waves = outside_dead_stretches(ordered(waves, samples.shape[1]), samples[live], names, fs)
        return Waves.join([waves], self.leads).shifted(self.first).between(start, stop)


class Runner:
    """One detector, with its settings, on the chosen leads of one record."""

    def __init__(
        self,
        record: Record,
        detector: str = DEFAULT,
        params: Mapping[str, object] | None = None,
        leads: Sequence[str] | None = None,
    ) -> None:
        reuse_memory()
        self.record = record
        self.detector = load_detector(detector)
        self.params = self.detector.settings(params)
        self.leads = record.leads if leads is None else record.find_leads(leads)
        if record.heart_fs < LOWEST_FS:
            least = LOWEST_FS * record.species.pace
            raise DetectorError(f"{record.fs:g} Hz is too low a rate to find waves; {least:g} Hz is the least")
        learn = self.detector.learn
        self._learned = learn(record.as_human(), self.leads, self.params) if learn else None

    def chunk(self, start: int, stop: int) -> Waves:
        """The waves of one chunk, with those just beyond its ends, which `stitch` sorts out."""
        return self.portable_chunk(start, stop)()

    def portable_chunk(self, start: int, stop: int) -> Callable[[], Waves]:
        """The work of `chunk` with its samples read, ready to be pickled."""
        seam = round(SEAM_S * self.record.heart_fs)
        return partial(self._stretch(start, stop).waves, start - seam, stop + seam)

    def stream(self) -> Iterator[Waves]:
        """The record's waves in time order, a chunk at a time."""
        chunks = Chunks.of(self.record)
        waves = Waves.empty()
        for index in range(len(chunks)):
            waves = stitch(self.chunk(*chunks.bounds(index)), [waves], self.record.heart_fs)
            yield waves

    def explain(self, start: int, stop: int, lead: str) -> tuple[Waves, list[StageSignal]]:
        """The waves of a stretch, and the intermediate signals of one lead timed from the record's start."""
        probe, stretch = Probe(lead), self._stretch(start, stop)
        waves, first = stretch.waves(start, stop, probe), stretch.first
        pace, fs = self.record.species.pace, self.record.fs
        traces = [replace(trace, times_s=trace.times_s / pace + first / fs) for trace in probe.traces]
        return waves, traces

    def _stretch(self, start: int, stop: int) -> _Stretch:
        record, second = self.record, round(self.record.heart_fs)
        # Starting on a whole frame keeps frames, and any resampled grid, the same in every chunk.
        first = max(0, (start // (FRAME_S * second) * FRAME_S - _LEAD_IN_S) * second)
        samples = record.read(first, min(record.n_samples - record.padding, stop + _LEAD_OUT_S * second), self.leads)
        return _Stretch(
            self.detector.name,
            self.params,
            self._learned,
            samples,
            first,
            record.heart_fs,
            self.leads,
            record.uncalibrated,
        )


def delineate(
    record: Record,
    detector: str = DEFAULT,
    *,
    params: Mapping[str, object] | None = None,
    leads: Sequence[str] | None = None,
) -> Waves:
    """Find the waves of a record. The result iterates as rows of lead, wave, onset, peak, offset and confidence."""
    runner = Runner(record, detector, params, leads)
    return Waves.join(runner.stream(), runner.leads)
