"""The signal as the net reads it for rhythms. It needs no beats."""

import numpy as np
from scipy.ndimage import correlate1d, maximum_filter1d, median_filter, minimum_filter1d

from ecgview.analysis.classifier.excerpts import STEP_S
from ecgview.analysis.classifier.likeness import COMPLEX, TINY, centred, norm
from ecgview.analysis.classifier.ordinary_beat import OrdinaryBeat
from ecgview.detectors.signal.filters import smoothed

PATCH, BLOCK = 4, 32
"""Steps that the net takes in at a time, and that it gives a rhythm for."""
BLOCK_S = BLOCK * STEP_S
CHANNELS = PATCH + 2
_BASELINE = 121
_BEAT_BLOCKS, _LEVEL_BLOCKS = 7, 21
_LEAST_LEVEL = 0.1


def waveform_of(steps: np.ndarray, ordinary: OrdinaryBeat) -> np.ndarray:
    """(leads, patches, channels) from whole blocks: the levelled samples, and how the signal there compares with the
    ordinary beat in size and in shape.
    """
    x = (steps - smoothed(steps, _BASELINE, passes=2)).astype(np.float32)
    leads, usual = len(x), ordinary.size[:, None].astype(np.float32)
    blocks = np.arange(0, x.shape[1], BLOCK)
    top = maximum_filter1d(np.maximum.reduceat(x, blocks, axis=1), _BEAT_BLOCKS, mode="nearest")
    sizes = top - minimum_filter1d(np.minimum.reduceat(x, blocks, axis=1), _BEAT_BLOCKS, mode="nearest")
    level = np.array([median_filter(row, _LEVEL_BLOCKS, mode="mirror") for row in sizes])
    # Rounding leaves a ripple on a flat line that is not at zero.
    level = level.repeat(BLOCK // PATCH, axis=1) + (1e-6 * np.abs(steps[:, ::PATCH])).astype(np.float32) + TINY
    level = smoothed(level, 2 * BLOCK // PATCH + 1).clip(TINY)
    template = centred(ordinary.excerpt[:, COMPLEX])
    width, unit = template.shape[1], template / norm(template)[:, None]
    spread = np.sqrt(np.maximum(smoothed(x * x, width) - smoothed(x, width) ** 2, 0) * width)
    likeness = np.array([correlate1d(row, own, mode="nearest") for row, own in zip(x, unit, strict=True)])
    scale = np.maximum(level, _LEAST_LEVEL * usual)
    likeness /= spread + 0.03 * scale.repeat(PATCH, axis=1)
    channels = np.empty((leads, x.shape[1] // PATCH, CHANNELS), np.float32)
    channels[..., :PATCH] = np.arcsinh(x.reshape(leads, -1, PATCH) * (5 / scale)[..., None])
    channels[..., PATCH] = np.clip(np.log(level / np.where(usual > 0, usual, level)), -3, 3)
    channels[..., PATCH + 1] = 3 * np.maximum.reduce([likeness[:, at::PATCH] for at in range(PATCH)]).clip(0, 1) ** 4
    return channels
