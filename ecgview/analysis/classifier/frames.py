"""The beats that each beat is compared with."""

from dataclasses import dataclass

import numpy as np

_FRAME_S = 10
_AROUND_S = 20
_MOST = 48


@dataclass(frozen=True)
class Frames:
    """Beats share the peers of their ten seconds. These count from the record's start, so every chunk has the same."""

    of_beat: np.ndarray
    peers: np.ndarray  # (frames, places): beats, nearest to the frame's middle first
    present: np.ndarray  # False for the places that are left over

    @classmethod
    def of(cls, times: np.ndarray) -> Frames:
        numbers, of_beat = np.unique(times // _FRAME_S, return_inverse=True)
        distance = np.abs(times - (numbers[:, None] + 0.5) * _FRAME_S)
        peers = np.argsort(distance, axis=1, kind="stable")[:, :_MOST]
        return cls(of_beat, peers, np.take_along_axis(distance, peers, 1) <= _AROUND_S)

    def quantiles(self, values: np.ndarray, *shares: float) -> np.ndarray:
        """For (..., beats) values, (shares, ..., beats) quantiles of each beat's peers, leaving out NaN."""
        ordered = np.sort(np.where(self.present, values[..., self.peers], np.nan))
        last = np.maximum((ordered == ordered).sum(axis=-1, keepdims=True) - 1, 0)
        picked = np.take_along_axis(ordered, (last * np.array(shares) + 0.5).astype(int), -1)
        return np.moveaxis(picked, -1, 0)[..., self.of_beat]

    def products(self, waves: np.ndarray) -> np.ndarray:
        """For (leads, beats, steps) waves, the (leads, beats, places) dot products of each beat with its peers."""
        firsts = np.searchsorted(self.of_beat, np.arange(len(self.peers)))
        places = np.arange(len(self.of_beat)) - firsts[self.of_beat]
        members = waves.take(firsts[:, None] + np.arange(places.max() + 1), axis=1, mode="clip")
        return (members @ waves[:, self.peers].swapaxes(2, 3))[:, self.of_beat, places]
