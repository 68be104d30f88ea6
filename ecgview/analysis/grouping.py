"""Which waves of different leads are the same event."""

import numpy as np

from ecgview.waves import KINDS, QRS, Waves

_SAME_EVENT_S = (0.07, 0.1, 0.12)
_BARE_HALF_S = 0.08
"""Half the width that a complex is taken to have where only its peak is known."""
_REFRACTORY_S = 0.18


def _cuts(anchor: np.ndarray, lead: np.ndarray, fs: float) -> list[int]:
    """Where to cut a chain of overlapping complexes, in time order, so that no lead beats twice in one part."""
    for repeated in np.flatnonzero(np.bincount(lead) > 1):
        first, *_, last = np.flatnonzero(lead == repeated)
        if anchor[last] - anchor[first] > _REFRACTORY_S * fs:
            # The widest gap near the middle, so that a long tachycardia is halved and not nibbled at.
            gaps = np.diff(anchor[first : last + 1])
            cut = int(first + 1 + np.argmax(gaps * (1.001 - 0.001 * np.abs(np.linspace(-1, 1, len(gaps))))))
            later = _cuts(anchor[cut:], lead[cut:], fs)
            return [*_cuts(anchor[:cut], lead[:cut], fs), cut, *(cut + at for at in later)]
    return []


def _opens_a_beat(complexes: Waves, fs: float) -> np.ndarray:
    """Complexes, in time order, that overlap are one beat, however far apart the leads put its peak."""
    anchor, bare = complexes.anchor, _BARE_HALF_S * fs * (complexes.first == complexes.last)
    reached = np.maximum.accumulate(complexes.last + bare)
    begun = np.minimum.accumulate((complexes.first - bare)[::-1])[::-1]
    opens = np.r_[True, (begun[1:] > reached[:-1]) & (np.diff(anchor) > _SAME_EVENT_S[QRS] * fs)]
    starts = np.flatnonzero(opens)
    stops = np.r_[starts[1:], len(anchor)]
    for chain in np.flatnonzero(anchor[stops - 1] - anchor[starts] > _REFRACTORY_S * fs):
        rows = slice(starts[chain], stops[chain])
        opens[rows][_cuts(anchor[rows], complexes.lead[rows], fs)] = True
    return opens


def events(waves: Waves, fs: float) -> np.ndarray:
    """A number for each wave, shared by the complexes of one beat, or by P or T waves that follow closely."""
    anchor = waves.anchor
    order = np.lexsort((anchor, waves.kind))
    kind = waves.kind[order]
    opens = (np.diff(anchor[order], prepend=0) > np.array(_SAME_EVENT_S)[kind] * fs) | (
        np.diff(kind, prepend=len(KINDS)) != 0
    )
    if (kind == QRS).any():
        opens[kind == QRS] = _opens_a_beat(waves.take(order[kind == QRS]), fs)
    numbers = np.empty(len(waves), np.int64)
    numbers[order] = np.cumsum(opens) - 1
    return numbers


def quantile_by(group: np.ndarray, values: np.ndarray, count: int, share: float | np.ndarray) -> np.ndarray:
    """For each of `count` groups, a quantile of its values that are not NaN; NaN if it has none."""
    valid = ~np.isnan(values)
    group, values = group[valid], values[valid]
    ordered = np.append(values[np.lexsort((values, group))], [np.nan])
    sizes = np.bincount(group, minlength=count)
    place = np.where(sizes > 0, np.cumsum(sizes) - sizes + share * (sizes - 1), len(values))
    low = place.astype(int)
    return ordered[low] + (place - low) * (ordered[np.ceil(place).astype(int)] - ordered[low])
