"""The learning phase of the template methods: a typical QRS complex for each lead of a record."""

from collections.abc import Callable, Iterator

import numpy as np

from ecgview.detectors.base import Parameter, Params, Probe
from ecgview.detectors.signal.filters import beats_at, smoothed, windows
from ecgview.detectors.signal.flat import is_flat
from ecgview.detectors.signal.picking import pick_beats
from ecgview.detectors.signal.resampling import Resampler
from ecgview.detectors.tidy import bridge_gaps
from ecgview.errors import DetectorError
from ecgview.record import Record

FS = 250
_LEARNING_S = 12
_PLACES = 12
_STANDS_OUT = 3
"""A complex is this many times steeper than the second on either side. Peaks of noise are not."""
_ALIKE = 0.8
_FEWEST = 3

PICKED_BEAT = Parameter("template_s", "Time of the beat to use as the template; −1 learns one", -1, -1, 1e7, "s")
WIDTH = Parameter("width_ms", "Length of the template", 140, 40, 400, "ms")


def half_width(params: Params) -> int:
    return round(params.get(WIDTH.name, WIDTH.default) * FS / 2000)


def show_template(template: np.ndarray, x: np.ndarray, beats: np.ndarray, probe: Probe) -> None:
    """The template laid on each beat that it matched, or at the start if it matched none."""
    if probe:
        half = len(template) // 2
        probe.curve("Template", "signal", x, FS)
        starts = beats - half if len(beats) else np.zeros(1, int)
        for start, level in zip(starts, windows(x, starts, len(template)).mean(axis=1), strict=True):
            probe.line("Template", "template", start + np.arange(len(template)), template + level, FS)


def _stretches(record: Record) -> Iterator[tuple[int, int]]:
    """The start of the record, and then later places, for a lead that starts flat or noisy."""
    length = round(_LEARNING_S * record.fs)
    for start in np.unique(np.linspace(0, max(0, record.n_samples - length), _PLACES).astype(int)):
        yield start, min(start + length, record.n_samples)


def _read(record: Record, lead: str, start: int, stop: int) -> np.ndarray | None:
    bridged = bridge_gaps(record.read(start, stop, [lead]))[0]
    return Resampler(record.fs, FS).apply(bridged) if len(bridged) >= 0.5 * record.fs and np.ptp(bridged) else None


def _steepness(x: np.ndarray) -> np.ndarray:
    return smoothed(np.abs(np.gradient(x)), 11)


def fiducial_points(x: np.ndarray, share: float) -> np.ndarray:
    """The largest deflection in each stretch that is steeper than a share of the typical beat."""
    return beats_at(x, pick_beats(_steepness(x), FS, share, "", Probe()), FS)[:, 1]


def _complexes(x: np.ndarray, beats: np.ndarray, half: int) -> np.ndarray:
    complexes = windows(x, beats - half, 2 * half + 1)
    complexes = complexes[np.ptp(complexes, axis=1) > 1e-9]
    return complexes - complexes.mean(axis=1, keepdims=True)


def _most_typical(complexes: np.ndarray) -> np.ndarray | None:
    """The beat most like the others: an average would blend normal and ectopic shapes."""
    return complexes[np.abs(complexes[:, None] - complexes).sum(axis=(1, 2)).argmin()] if len(complexes) else None


def _recurs(template: np.ndarray, complexes: np.ndarray) -> bool:
    alike = complexes @ template >= _ALIKE * np.linalg.norm(complexes, axis=1) * np.linalg.norm(template)
    return alike.sum() >= max(_FEWEST, len(complexes) / 2)


def _picked(record: Record, lead: str, seconds: float, half: int) -> np.ndarray | None:
    if seconds > record.duration_s:
        raise DetectorError(f"template_s is {seconds:g} s, but the record lasts only {record.duration_s:g} s")
    x = _read(record, lead, round((seconds - 1) * record.fs), round((seconds + 1) * record.fs))
    return None if x is None else _most_typical(_complexes(x, beats_at(x, np.array([len(x) // 2]), FS)[:, 1], half))


def _learned(record: Record, lead: str, half: int) -> np.ndarray | None:
    """From the first stretch whose complexes stand out and recur, or failing that the first that has any."""
    fallback = None
    for stretch in _stretches(record):
        if (x := _read(record, lead, *stretch)) is None:
            continue
        beats = fiducial_points(x, 0.5)
        if lead not in record.uncalibrated:
            beats = beats[~is_flat(x, FS)[beats]]
        around = windows(_steepness(x), beats - FS, 2 * FS)
        height = around[:, FS - FS // 20 : FS + FS // 20].max(axis=1)
        clear = _complexes(x, beats[height > _STANDS_OUT * np.median(around, axis=1)], half)
        if (template := _most_typical(clear)) is not None and _recurs(template, clear):
            return template
        if fallback is None:
            fallback = _most_typical(_complexes(x, beats, half))
    return fallback


def learner[Lesson](
    study: Callable[[np.ndarray], Lesson],
) -> Callable[[Record, tuple[str, ...], Params], dict[str, Lesson]]:
    """A detector's `learn`, from what it makes of a lead's typical complex."""

    def learn(record: Record, leads: tuple[str, ...], params: Params) -> dict[str, Lesson]:
        lessons, picked, half = {}, params[PICKED_BEAT.name], half_width(params)
        for lead in leads:
            template = _picked(record, lead, picked, half) if picked >= 0 else _learned(record, lead, half)
            if template is not None:
                lessons[lead] = study(template)
        if not lessons:
            raise DetectorError("there is no beat to learn a template from; pick one, or use another detector")
        return lessons

    return learn
