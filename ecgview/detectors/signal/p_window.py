"""How far before a complex its P wave is sought. No paper says, so the window follows the rhythm."""

import numpy as np

from ecgview.detectors.signal.filters import frames, smoothed

_USUAL_S = 0.26
_LONGEST_S, _HALF_P_S = 0.46, 0.05
_LATEST_LONG_PEAK_S, _PEAK_TO_START_S = 0.18, 0.09
_OUTWEIGHS = 4
_LEAST_MV = 0.02


def p_window_starts(signal: np.ndarray, fs: float, onsets: np.ndarray, previous_ends: np.ndarray) -> np.ndarray:
    """260 ms before each onset, or earlier if the median beat's one clear hump lies there, as in first-degree block.

    No window reaches back beyond the end of the wave before.
    """
    length, half = round(_LONGEST_S * fs), round(_HALF_P_S * fs)
    signal, reach = smoothed(signal, half // 2 | 1), np.full(len(onsets), round(_USUAL_S * fs))
    for frame in frames(len(signal), fs):
        if len(own := np.flatnonzero((onsets >= frame.start) & (onsets < frame.stop))) < 3:
            continue
        back = np.clip(np.arange(-half, length + half), half // 3, None)
        stretches = signal.take(np.maximum(onsets[own, None] - back, previous_ends[own, None]), mode="clip")
        usual = np.median(stretches - stretches[:, :1], axis=0)
        prominence = (usual[half:-half] - usual[: -2 * half]) * (usual[half:-half] - usual[2 * half :])
        near = max(prominence[: round((_LATEST_LONG_PEAK_S - _HALF_P_S) * fs)].max(), _LEAST_MV**2)
        if (peak := int(prominence.argmax())) > _LATEST_LONG_PEAK_S * fs and prominence[peak] > _OUTWEIGHS * near:
            reach[own] = peak + round(_PEAK_TO_START_S * fs)
    return np.maximum(onsets - reach, previous_ends)
