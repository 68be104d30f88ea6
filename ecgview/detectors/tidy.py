"""What holds for every detector's input and output, whatever the method."""

import numpy as np

from ecgview.waves import ABSENT, OFFSET, ONSET, PEAK, QRS, Waves

_BRIDGED_GAP_S = 0.02
_FLAT_S = 2.0


def bridge_gaps(samples: np.ndarray) -> np.ndarray:
    """Replace NaN by straight lines, so that filters can run across. A lead with no samples becomes zero."""
    filled = samples.astype(np.float64)
    for signal in filled:
        valid = np.isfinite(signal)
        if not valid.any():
            signal[:] = 0
        elif not valid.all():
            signal[~valid] = np.interp(np.flatnonzero(~valid), np.flatnonzero(valid), signal[valid])
    return filled


def runs_of(mask: np.ndarray) -> np.ndarray:
    """The (n, 2) starts and stops of the stretches in which a mask is true."""
    padded = np.concatenate(([False], mask, [False]))
    return np.flatnonzero(padded[1:] != padded[:-1]).reshape(-1, 2)


def lasting(mask: np.ndarray, length: float) -> np.ndarray:
    """The mask without its shorter runs."""
    runs, kept = runs_of(mask), np.zeros(len(mask), bool)
    for start, stop in runs[runs[:, 1] - runs[:, 0] >= min(length, len(mask))]:
        kept[start:stop] = True
    return kept


def bridged(mask: np.ndarray, length: float, barrier: np.ndarray | None = None) -> np.ndarray:
    """The mask without the gaps of up to a length between its runs, unless a `barrier` lies in them."""
    gaps, filled = runs_of(mask).ravel()[1:-1].reshape(-1, 2), mask.copy()
    for start, stop in gaps[gaps[:, 1] - gaps[:, 0] <= length]:
        filled[start:stop] = barrier is None or not barrier[start:stop].any()
    return filled


def outside_dead_stretches(waves: Waves, samples: np.ndarray, leads: tuple[str, ...], fs: float) -> Waves:
    """Drop the waves that lie in a gap or on a flat line. A fused wave needs one live lead."""
    dead = np.zeros(samples.shape, bool)
    for row, signal in zip(dead, samples, strict=True):
        for mask, shortest_s in ((~np.isfinite(signal), _BRIDGED_GAP_S), (signal[1:] == signal[:-1], _FLAT_S)):
            runs = runs_of(mask)
            for start, stop in runs[runs[:, 1] - runs[:, 0] > shortest_s * fs]:
                row[start:stop] = True
    dead = np.vstack([dead, dead.all(axis=0)])
    return waves.take(~dead[waves.lead_index(leads), waves.anchor])


def ordered(waves: Waves, n_samples: int) -> Waves:
    """Bring points into range and order, and end each wave before the next one in its lead begins."""
    waves = waves.take((waves.last >= 0) & (waves.anchor >= 0) & (waves.anchor < n_samples))
    waves = waves.take(np.lexsort((waves.kind != QRS, waves.anchor, waves.lead)))
    waves = waves.take((np.diff(waves.anchor, prepend=-1) != 0) | (np.diff(waves.lead, prepend=-1) != 0))
    anchor, points = waves.anchor, waves.points
    onset = np.clip(waves.first, 0, anchor)
    offset = np.clip(waves.last, anchor, n_samples - 1)

    clash = np.flatnonzero((waves.lead[1:] == waves.lead[:-1]) & (offset[:-1] > onset[1:]))
    after = clash + 1
    # QRS limits are the surer ones, so P and T give way to them. Other waves meet halfway.
    border = np.select(
        [waves.kind[after] == QRS, waves.kind[clash] == QRS],
        [onset[after], offset[clash]],
        (offset[clash] + onset[after]) // 2,
    )
    border = np.clip(border, anchor[clash], anchor[after])
    offset[clash] = np.minimum(offset[clash], border)
    onset[after] = np.maximum(onset[after], border)

    bounded = np.column_stack([onset, points[:, PEAK], offset])
    bounded[:, [ONSET, OFFSET]] = np.where(points[:, [ONSET, OFFSET]] == ABSENT, ABSENT, bounded[:, [ONSET, OFFSET]])
    return Waves(waves.leads, waves.lead, waves.kind, bounded, waves.confidence).in_time_order()
