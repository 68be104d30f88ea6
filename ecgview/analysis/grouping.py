"""Which waves of different leads are the same event."""

import numpy as np

from ecgview.waves import KINDS, Waves

_SAME_EVENT_S = (0.07, 0.1, 0.12)


def events(waves: Waves, fs: float) -> np.ndarray:
    """A number for each wave, shared by the waves of one type that follow one another closely."""
    anchor = waves.anchor
    order = np.lexsort((anchor, waves.kind))
    kind = waves.kind[order]
    opens = (np.diff(anchor[order], prepend=0) > np.array(_SAME_EVENT_S)[kind] * fs) | (
        np.diff(kind, prepend=len(KINDS)) != 0
    )
    numbers = np.empty(len(waves), np.int64)
    numbers[order] = np.cumsum(opens) - 1
    return numbers


def quantile_by(group: np.ndarray, values: np.ndarray, count: int, share: float) -> np.ndarray:
    """For each of `count` groups, a quantile of its values that are not NaN; NaN if it has none."""
    valid = ~np.isnan(values)
    group, values = group[valid], values[valid]
    ordered = np.r_[values[np.lexsort((values, group))], np.nan]
    sizes = np.bincount(group, minlength=count)
    place = np.where(sizes > 0, np.cumsum(sizes) - sizes + share * (sizes - 1), len(values))
    low = place.astype(int)
    return ordered[low] + (place - low) * (ordered[np.ceil(place).astype(int)] - ordered[low])
