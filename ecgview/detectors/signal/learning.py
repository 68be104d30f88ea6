"""The learning phase of the template methods: a typical QRS complex for each lead of a record."""

from collections.abc import Callable, Iterator
from typing import TypeVar

import numpy as np

from ecgview.detectors.base import Parameter, Params, Probe
from ecgview.detectors.signal.filters import beats_at, smoothed, windows
from ecgview.detectors.signal.picking import pick_beats
from ecgview.detectors.signal.resampling import Resampler
from ecgview.detectors.tidy import bridge_gaps
from ecgview.errors import DetectorError
from ecgview.record import Record

FS = 250
_LEARNING_S = 12
_PLACES = 12
_Lesson = TypeVar("_Lesson")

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


def _stretches(record: Record, params: Params) -> Iterator[tuple[int, int]]:
    """The picked beat, or the start of the record and then later places, for a lead that starts dead."""
    picked, length = params[PICKED_BEAT.name], round(_LEARNING_S * record.fs)
    if picked > record.duration_s:
        raise DetectorError(f"template_s is {picked:g} s, but the record lasts only {record.duration_s:g} s")
    if picked >= 0:
        yield round((picked - 1) * record.fs), round((picked + 1) * record.fs)
    else:
        for start in np.unique(np.linspace(0, max(0, record.n_samples - length), _PLACES).astype(int)):
            yield start, min(start + length, record.n_samples)


def _typical_complex(samples: np.ndarray, fs: float, params: Params) -> np.ndarray | None:
    bridged = bridge_gaps(samples)[0]
    if len(bridged) < 0.5 * fs or not np.ptp(bridged):
        return None
    x, half = Resampler(fs, FS).apply(bridged), half_width(params)
    if params[PICKED_BEAT.name] >= 0:
        beats = np.array([len(x) // 2])
    else:
        beats = pick_beats(smoothed(np.abs(np.gradient(x)), 11), FS, 0.5, "", Probe())
    complexes = windows(x, beats_at(x, beats, FS)[:, 1] - half, 2 * half + 1)
    if not len(complexes):
        return None
    complexes -= complexes.mean(axis=1, keepdims=True)
    # The beat most like the others: an average would blend normal and ectopic shapes.
    template = complexes[np.abs(complexes[:, None] - complexes).sum(axis=(1, 2)).argmin()]
    return template if np.ptp(template) > 1e-9 else None


def learner(study: Callable[[np.ndarray], _Lesson]) -> Callable[[Record, tuple[str, ...], Params], dict[str, _Lesson]]:
    """A detector's `learn`, from what it makes of a lead's typical complex."""

    def learn(record: Record, leads: tuple[str, ...], params: Params) -> dict[str, _Lesson]:
        lessons = {}
        for lead in leads:
            found = (_typical_complex(record.read(*s, [lead]), record.fs, params) for s in _stretches(record, params))
            if (template := next((each for each in found if each is not None), None)) is not None:
                lessons[lead] = study(template)
        if not lessons:
            raise DetectorError("there is no beat to learn a template from; pick one, or use another detector")
        return lessons

    return learn
