"""How sharply the signal bends before and within each complex, which tells of pacing."""

import numpy as np

from ecgview.analysis.classifier.excerpts import Stretch
from ecgview.analysis.pacing import sharpness

_BORDERS_S = np.array([-0.32, -0.24, -0.17, -0.12, -0.08, -0.045, -0.015, 0.015, 0.06])


def spike_features(stretch: Stretch, centres: np.ndarray, sizes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(beats, leads, features) against the (leads, beats) `sizes` of the complexes, and (beats, features) of all leads
    together, in which a small spike stands out of the noise.
    """
    borders = np.round(_BORDERS_S * stretch.fs).astype(int)
    places = (np.round(centres).astype(int) - stretch.first)[:, None] + np.arange(borders[0], borders[-1] + 1)
    bends = sharpness(stretch.samples.take(places, axis=1, mode="clip").astype(np.float32), stretch.fs)
    bends, sharper = np.abs(bends), np.abs(sharpness(bends, stretch.fs))

    def tallest(values: np.ndarray) -> np.ndarray:
        return np.maximum.reduceat(values, borders[:-1] - borders[0], axis=-1)

    own = tallest(bends) + 0.002 * sizes[..., None] + 1e-12
    weights = 1 / own.min(axis=2) / len(own)
    together, finer = (tallest(np.einsum("lb,lbs->bs", weights, each)) + 0.3 for each in (bends, sharper))
    per_lead = np.log(own / (sizes[..., None] + own / 20)) / 1.5 + 2
    return per_lead.swapaxes(0, 1), np.hstack([np.log(together), 2 * np.log(finer / together)[:, 1:] - 1])
