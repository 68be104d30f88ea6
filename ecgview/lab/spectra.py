"""Power spectra of the parts of an ECG (Afonso, section 12.1), and the responses of a detector's filters."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.signal import freqz, lfilter, welch

from ecgview.detectors.afonso import bandpass
from ecgview.detectors.base import Filter
from ecgview.waves import QRS, Waves

_PADDED_S = 2
_BEAT_HALF_S = 0.05
_SHORTEST_PAUSE_S = 0.08
_RINGING_LEVEL = 0.05
_HIGHEST_CENTRE_HZ = 40
_LINES_HZ, _LINES_PADDED_S = (0.4, 10), 120
_FASTEST_HZ = 4.2
NEXT_BEAT_MS = 200


def power_spectra(
    signal: np.ndarray, waves: Waves, fs: float, added: Mapping[str, np.ndarray] | None = None
) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """Frequencies, and each part's share of the power of one lead in dB below the signal's peak.

    Each wave is cut out, levelled and padded with zeros. The signal's own noise is what lies between the waves.
    `added` are noises that are known apart from the signal.
    """
    size = round(_PADDED_S * fs)
    bare = (waves.first == waves.last) * round(_BEAT_HALF_S * fs)
    spans = np.clip(np.column_stack([waves.first - bare, waves.last + bare + 1]), 0, len(signal))
    pauses = np.column_stack([spans[:-1, 1], spans[1:, 0]])
    parts = {
        "QRS": spans[waves.kind == QRS].tolist(),
        "P and T": spans[waves.kind != QRS].tolist(),
        "Between the waves": pauses[pauses[:, 1] - pauses[:, 0] > _SHORTEST_PAUSE_S * fs].tolist(),
    }

    def of_whole(samples: np.ndarray) -> np.ndarray:
        """On the scale of the pieces' summed squares."""
        density = welch(np.nan_to_num(samples), nperseg=min(size, len(samples)), nfft=size)[1]
        return density * len(samples) / 2 + 1e-30

    power = {"ECG": of_whole(signal)}
    for name, stretches in parts.items():
        pieces = [piece for start, stop in stretches if len(piece := np.nan_to_num(signal[start:stop][:size])) > 1]
        levelled = (piece - np.linspace(piece[0], piece[-1], len(piece)) for piece in pieces)
        if pieces:
            power[name] = np.sum([np.abs(np.fft.rfft(piece, size)) ** 2 for piece in levelled], axis=0) + 1e-30
    power |= {name: of_whole(noise) for name, noise in (added or {}).items()}
    peak = power["ECG"][1:].max()
    return np.fft.rfftfreq(size, 1 / fs), {name: 10 * np.log10(values / peak) for name, values in power.items()}


def signal_to_noise(hertz: np.ndarray, spectra: Mapping[str, np.ndarray], q: float) -> tuple[np.ndarray, np.ndarray]:
    """Centre frequencies, and the dB by which the complexes outweigh all else after the two-pole filter at each."""
    rest = [10 ** (power / 10) for name, power in spectra.items() if name not in ("ECG", "QRS")]
    if "QRS" not in spectra or not rest:
        return np.empty(0), np.empty(0)
    centres, passed = np.arange(2.0, min(_HIGHEST_CENTRE_HZ, hertz[-1]) + 1), hertz < bandpass.FS / 2
    filters = (bandpass.design({"q": q, "centre_hz": centre}) for centre in centres)
    gains = np.abs([freqz(f.numerator, f.denominator, hertz[passed], fs=f.fs)[1] for f in filters]) ** 2
    return centres, 10 * np.log10((gains @ 10 ** (spectra["QRS"][passed] / 10)) / (gains @ np.sum(rest, 0)[passed]))


class Lines(NamedTuple):
    """The low end of a whole strip's spectrum, where a regular rhythm gives evenly spaced lines."""

    hertz: np.ndarray
    size: np.ndarray
    """Against the strongest."""
    first_hz: float
    strongest_hz: float


def spectral_lines(signal: np.ndarray, fs: float) -> Lines:
    """The chapter reads the heart rate from the strongest line. That is often a multiple, so the first is given too."""
    size = round(_LINES_PADDED_S * fs)
    hertz, signal = np.fft.rfftfreq(size, 1 / fs), np.nan_to_num(signal - np.nanmean(signal))
    shown = (hertz >= _LINES_HZ[0]) & (hertz <= _LINES_HZ[1])
    hertz, sizes = hertz[shown], np.abs(np.fft.rfft(signal * np.hanning(len(signal)), size))[shown]
    sizes /= sizes.max() or 1

    def evenness(first: float) -> float:
        """Wander gives a line too, but no others at its multiples."""
        multiples = np.arange(first, _LINES_HZ[1] + 1e-9, first)
        heights = np.interp(multiples, hertz, sizes) - np.interp(multiples - first / 2, hertz, sizes)
        return float(heights.sum() / np.sqrt(len(heights)))

    first_hz, strongest_hz = float(max(hertz[hertz <= _FASTEST_HZ], key=evenness)), float(hertz[sizes.argmax()])
    # Noise moves a line's top a little. Within the strip's resolution, it is still that line.
    is_same = abs(strongest_hz - first_hz) < fs / len(signal)
    return Lines(hertz, sizes, first_hz, first_hz if is_same else strongest_hz)


class Response(NamedTuple):
    hertz: np.ndarray
    gain_db: np.ndarray
    phase_degrees: np.ndarray
    zeros: np.ndarray
    poles: np.ndarray
    impulse: np.ndarray
    ringing_ms: float
    """From the impulse response's first sample to its last over 5 % of the peak."""
    left_percent: float
    """The largest swing, against the peak, once the next beat could come."""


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
    late = impulse[np.flatnonzero(impulse)[0] + round(NEXT_BEAT_MS * linear.fs / 1000) + 1 :]
    return Response(
        hertz,
        20 * np.log10(np.maximum(np.abs(values), 1e-4 * np.abs(values).max())),
        np.degrees(np.angle(values)),
        np.roots(linear.numerator) if len(linear.numerator) <= most_roots else np.empty(0),
        np.roots(linear.denominator),
        impulse,
        1000 * (loud[-1] - np.flatnonzero(impulse)[0]) / linear.fs,
        100 * np.abs(late).max(initial=0) / np.abs(impulse).max(),
    )
