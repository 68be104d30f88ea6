"""Each beat in each lead, on one time grid whatever the record's rate."""

import numpy as np

from ecgview.detectors.tidy import runs_of
from ecgview.record import Record

STEP_S = 0.01
_BEFORE, _AFTER = 40, 40
_SEARCH = 13
_REDUNDANT = ("III", "aVR", "aVL", "aVF")
_MARGIN_S = 1.5


def part(first_s: float, last_s: float, stride: int = 1) -> slice:
    """The steps of an excerpt between two times from its beat."""
    return slice(_BEFORE + round(first_s / STEP_S), _BEFORE + round(last_s / STEP_S) + 1, stride)


def _informative(leads: tuple[str, ...]) -> list[str]:
    """Two limb leads determine the other four. III stays, in case I or II has come off."""
    return [lead for lead in leads if lead not in _REDUNDANT[1:] or not {"I", "II"} <= set(leads)]


def _hold_over_gaps(signal: np.ndarray) -> None:
    """Fill from the nearer end. A line across would depend on samples that only some chunks read."""
    for start, stop in runs_of(~np.isfinite(signal)):
        middle = start if start == 0 else stop if stop == len(signal) else (start + stop) // 2
        signal[start:middle] = signal[start - 1]
        signal[middle:stop] = signal[stop] if stop < len(signal) else 0


def _sampled(sums: np.ndarray, centres: np.ndarray, before: int, after: int, fs: float) -> np.ndarray:
    """Means over two steps, which cancel most mains hum, from a lead's running sum."""
    places = centres[:, None] + (np.arange(-before - 1, after + 2) * (STEP_S * fs) + 0.5)
    whole = places.astype(np.intp)
    low = sums.take(whole)
    edges = low + (sums.take(whole + 1) - low) * (places - whole)
    return (edges[:, 2:] - edges[:, :-2]) / (2 * STEP_S * fs)


def _to_the_middle(near: np.ndarray) -> np.ndarray:
    """Steps to the centre of a complex's slopes. Detectors mark R in one beat and S in the next; this stays put."""
    energy, steps = np.diff(near) ** 2, np.arange(-_SEARCH, _SEARCH) + 0.5
    shift = np.zeros(len(near))
    for _ in range(2):
        weights = energy * np.maximum(1 - ((steps - shift[:, None]) / _SEARCH) ** 2, 0)
        shift = weights @ steps / (weights.sum(axis=1) + 1e-30)
    return shift


def excerpts_of(record: Record, at: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """(leads, beats, steps) excerpts; the seconds from `at` to their centres; and which of them hold any signal."""
    margin = round(_MARGIN_S * record.fs) + 2
    first, places = int(at[0]) - margin, (at - at[0] + margin).astype(float)
    excerpts, shifts, live = [], [], []
    for signal in record.read(first, int(at[-1]) + margin, _informative(record.leads)):
        _hold_over_gaps(signal)
        sums = np.zeros(len(signal) + 1)
        sums[1:] = signal
        np.cumsum(sums, out=sums)
        near = _sampled(sums, places, _SEARCH, _SEARCH, record.fs)
        # The running sum's rounding leaves a ripple on a flat line that is not at zero.
        live.append(np.ptp(near, axis=1) > 1e-7 * np.abs(near[:, 0]) + 1e-9 * np.abs(sums[-1]) / len(sums))
        shifts.append(_to_the_middle(near) * STEP_S * live[-1])
        excerpt = _sampled(sums, places + shifts[-1] * record.fs, _BEFORE, _AFTER, record.fs)
        excerpts.append((excerpt - excerpt[:, _BEFORE, None]) * live[-1][:, None])
    return np.array(excerpts, np.float32), np.array(shifts), np.array(live)
