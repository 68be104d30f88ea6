"""The signal, and each beat in each lead, on one time grid whatever the record's rate."""

from typing import NamedTuple

import numpy as np

from ecgview.detectors.tidy import runs_of

STEP_S = 0.01
_BEFORE, _AFTER = 40, 40
_SEARCH = 13
_REDUNDANT = ("III", "aVR", "aVL", "aVF")
MARGIN_S = 1.5
"""How much signal an excerpt needs on either side of its beat."""


def part(first_s: float, last_s: float, stride: int = 1) -> slice:
    """The steps of an excerpt between two times from its beat."""
    return slice(_BEFORE + round(first_s / STEP_S), _BEFORE + round(last_s / STEP_S) + 1, stride)


def informative(leads: tuple[str, ...]) -> list[str]:
    """Two limb leads determine the other four. III stays, in case I or II has come off."""
    return [lead for lead in leads if lead not in _REDUNDANT[1:] or not {"I", "II"} <= set(leads)]


def _hold_over_gaps(signal: np.ndarray) -> None:
    """Fill from the nearer end. A line across would depend on samples that only some chunks read."""
    for start, stop in runs_of(~np.isfinite(signal)):
        middle = start if start == 0 else stop if stop == len(signal) else (start + stop) // 2
        signal[start:middle] = signal[start - 1]
        signal[middle:stop] = signal[stop] if stop < len(signal) else 0


def _sampled(sums: np.ndarray, centres: np.ndarray, before: int, after: int, fs: float) -> np.ndarray:
    """Means over two steps, which cancel most mains hum, from the running sums of leads."""
    places = centres[:, None] + (np.arange(-before - 1, after + 2) * (STEP_S * fs) + 0.5)
    whole = places.astype(np.intp)
    low = sums.take(whole, axis=-1)
    edges = low + (sums.take(whole + 1, axis=-1) - low) * (places - whole)
    return (edges[..., 2:] - edges[..., :-2]) / (2 * STEP_S * fs)


def _to_the_middle(near: np.ndarray) -> np.ndarray:
    """Steps to the centre of a complex's slopes. Detectors mark R in one beat and S in the next; this stays put."""
    energy, steps = np.diff(near) ** 2, np.arange(-_SEARCH, _SEARCH) + 0.5
    shift = np.zeros(len(near))
    for _ in range(2):
        weights = energy * np.maximum(1 - ((steps - shift[:, None]) / _SEARCH) ** 2, 0)
        shift = weights @ steps / (weights.sum(axis=1) + 1e-30)
    return shift


class Excerpts(NamedTuple):
    waves: np.ndarray  # (leads, beats, steps), centred on each complex's slopes
    shifts: np.ndarray  # (leads, beats): seconds from the beat to that centre
    live: np.ndarray  # (leads, beats): whether there is any signal


class Stretch:
    """Some leads' samples, from a sample `first` of their record on. Gaps are filled in place."""

    def __init__(self, samples: np.ndarray, fs: float, first: int = 0) -> None:
        self.samples, self.fs, self.first = samples, fs, first
        self._sums = np.zeros((len(samples), samples.shape[1] + 1))
        for signal in samples:
            _hold_over_gaps(signal)
        self._sums[:, 1:] = samples
        np.cumsum(self._sums, axis=1, out=self._sums)

    def steps(self, first: int, count: int) -> np.ndarray:
        """(leads, count) values, from a step that is counted from the record's start."""
        start = np.array([first * STEP_S * self.fs - self.first])
        return _sampled(self._sums, start, 0, count - 1, self.fs)[:, 0]

    def around(self, at: np.ndarray) -> Excerpts:
        places, excerpts, shifts, live = (at - self.first).astype(float), [], [], []
        for sums, near in zip(self._sums, _sampled(self._sums, places, _SEARCH, _SEARCH, self.fs), strict=True):
            # The running sum's rounding leaves a ripple on a flat line that is not at zero.
            live.append(np.ptp(near, axis=1) > 1e-7 * np.abs(near[:, 0]) + 1e-9 * np.abs(sums[-1]) / len(sums))
            shifts.append(_to_the_middle(near) * STEP_S * live[-1])
            excerpt = _sampled(sums, places + shifts[-1] * self.fs, _BEFORE, _AFTER, self.fs)
            excerpts.append((excerpt - excerpt[:, _BEFORE, None]) * live[-1][:, None])
        return Excerpts(np.array(excerpts, np.float32), np.array(shifts), np.array(live))
