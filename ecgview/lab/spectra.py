"""Power spectra of the parts of an ECG (Afonso, section 12.1), and the responses of a detector's filters."""

from typing import NamedTuple

import numpy as np
from scipy.signal import freqz, lfilter

from ecgview.detectors.base import Filter
from ecgview.waves import QRS, Waves

_PADDED_S = 2
_BEAT_HALF_S = 0.05
_SHORTEST_PAUSE_S = 0.08
_RINGING_LEVEL = 0.05


def power_spectra(signal: np.ndarray, waves: Waves, fs: float) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """Frequencies, and each part's share of the power of one lead in dB below the whole signal's peak.

    Each wave is cut out, levelled and padded with zeros. Noise is what lies between the waves.
    """
    size = round(_PADDED_S * fs)
    bare = (waves.first == waves.last) * round(_BEAT_HALF_S * fs)
    spans = np.clip(np.column_stack([waves.first - bare, waves.last + bare + 1]), 0, len(signal))
    pauses = np.column_stack([spans[:-1, 1], spans[1:, 0]])
    parts = {
        "ECG": [(start, start + size) for start in range(0, len(signal), size)],
        "QRS": spans[waves.kind == QRS].tolist(),
        "P and T": spans[waves.kind != QRS].tolist(),
        "Noise": pauses[pauses[:, 1] - pauses[:, 0] > _SHORTEST_PAUSE_S * fs].tolist(),
    }
    power = {}
    for name, stretches in parts.items():
        pieces = [piece for start, stop in stretches if len(piece := np.nan_to_num(signal[start:stop][:size])) > 1]
        levelled = (piece - np.linspace(piece[0], piece[-1], len(piece)) for piece in pieces)
        if pieces:
            power[name] = np.sum([np.abs(np.fft.rfft(piece, size)) ** 2 for piece in levelled], axis=0) + 1e-30
    peak = power["ECG"][1:].max()
    return np.fft.rfftfreq(size, 1 / fs), {name: 10 * np.log10(values / peak) for name, values in power.items()}


class Response(NamedTuple):
    hertz: np.ndarray
    gain_db: np.ndarray
    phase_degrees: np.ndarray
    zeros: np.ndarray
    poles: np.ndarray
    impulse: np.ndarray
    ringing_ms: float
    """Until the impulse response stays under 5 % of its peak."""


def response_of(linear: Filter, most_roots: int = 130) -> Response:
    """A filter with more than `most_roots` zeros gets none: they would be slow to find and a blur to look at."""
    # Just off each round frequency, where a pole on the unit circle may cancel a zero.
    hertz, values = freqz(
        linear.numerator, linear.denominator, (np.arange(2000) + 0.37) * linear.fs / 4000, fs=linear.fs
    )
    kick = np.zeros(max(round(linear.fs), len(linear.numerator)))
    kick[0] = 1
    impulse = lfilter(linear.numerator, linear.denominator, kick)
    loud = np.flatnonzero(np.abs(impulse) > _RINGING_LEVEL * np.abs(impulse).max())
    return Response(
        hertz,
        20 * np.log10(np.maximum(np.abs(values), 1e-4 * np.abs(values).max())),
        np.degrees(np.angle(values)),
        np.roots(linear.numerator) if len(linear.numerator) <= most_roots else np.empty(0),
        np.roots(linear.denominator),
        impulse,
        1000 * (loud[-1] - loud[0] + 1) / linear.fs,
    )
