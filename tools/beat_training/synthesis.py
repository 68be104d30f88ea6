"""New rhythms from a patient's own waves. The databases have few patients with ectopic beats or grave episodes."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.signal import butter, sosfilt

from tools.beat_training import recordings as labels
from tools.beat_training import rhythms
from tools.beat_training.pieces import Parts, Piece, atrial_focus, late_forces, ventricular_focus
from tools.beat_training.recordings import ATRIA, BEAT, VENTRICLES, N, Q, Recording, S, V
from tools.beat_training.rhythms import ATRIAL, CONDUCTED, FUSION, JUNCTIONAL, PACED, SINUS, VENTRICULAR, Event, steady
from tools.training import waveforms
from tools.training.waveforms import log_uniform, wobble

_LASTING = {"sinus": 0.56, "fibrillation": 0.2, "flutter": 0.06, "paced": 0.08, "fast_sinus": 0.1}
_EPISODES = {
    "tachycardia": 0.21, "supraventricular": 0.16, "chaos": 0.13, "smooth": 0.08, "standstill": 0.12, "escape": 0.13,
    "block": 0.04, "fibrillation": 0.06, "flutter": 0.04, "paced": 0.03,
}  # fmt: skip
_ALLOWED = {SINUS: N, ATRIAL: S, JUNCTIONAL: S, VENTRICULAR: V, CONDUCTED: N | S, PACED: labels.PACED, FUSION: labels.F}


class Borrowed(NamedTuple):
    """What other patients lend."""

    ventricular_beats: Sequence[Piece]
    episodes: Sequence[tuple[Piece, int]]
    """Real tachycardia and fibrillation, with their labels."""


def _one_of(rng: np.random.Generator, shares: dict[str, float]) -> str:
    return str(rng.choice(list(shares), p=list(shares.values())))


class Heart:
    """Writes one rhythm after another. Each method goes on from `time` to a given end."""

    def __init__(self, rng: np.random.Generator, parts: Parts, borrowed: Borrowed, fs: float, seconds: float) -> None:
        self.rng, self.parts, self.borrowed, self.fs, self.time = rng, parts, borrowed, fs, 0.0
        self.size = np.ptp(parts.complexes[0].samples, axis=1)[:, None]
        signal = np.zeros((len(self.size), round(seconds * fs)), np.float32)
        self.recording, self.beats = Recording.blank(signal, fs, np.empty(0, int)), list[tuple[int, int]]()
        self.foci = [ventricular_focus(rng, parts, borrowed.ventricular_beats) for _ in range(rng.integers(1, 3))]
        self.atrial = [atrial_focus(rng, parts.p_waves[index]) for index in range(rng.integers(1, 4))]
        self.p_gain, self.aberration = log_uniform(rng, 0.4, 1.3), rng.uniform(0, 0.25)
        self.late_forces, self.blocked = late_forces(rng, parts), rng.random() < 0.06
        self.complexes = (
            [ventricular_focus(rng, parts._replace(ventricular=[]))] if rng.random() < 0.05 else parts.complexes
        )
        self.paced_complex = ventricular_focus(rng, parts._replace(ventricular=[], half_width_s=0.08))
        self.toggling, self.aberrant = rng.uniform(0.03, 0.25) * (rng.random() < 0.06), 0.5 * (rng.random() < 0.15)
        self.purity = 1 if rng.random() < 0.75 else rng.uniform(0.45, 0.9)
        self.cycle, self.spike_lead_s = log_uniform(rng, 0.46, 1.45), rng.uniform(0.055, 0.12)
        self.spike_size = log_uniform(rng, 0.06, 2) * (fs >= 200 and rng.random() < 0.85)
        self.spike = waveforms.pacing_spike(rng, len(self.size), fs, 0.0005) * self.size * self.spike_size

    def _add(self, piece: Piece, time: float, gain: float = 1) -> None:
        piece.add_to(self.recording.signal, time, self.fs, gain)

    def _add_spike(self, time: float) -> None:
        if (start := round((time - waveforms.SPIKE_AT_S) * self.fs)) >= 0:
            target = self.recording.signal[:, start : start + self.spike.shape[1]]
            target += self.spike[:, : target.shape[1]] * self.rng.uniform(0.4, 1)

    def _fill(self, start_s: float, waves: np.ndarray) -> None:
        target = self.recording.signal[:, round(start_s * self.fs) :][:, : waves.shape[1]]
        target += waves[:, : target.shape[1]]

    def _p_waves(self, start: float, end: float) -> None:
        for time in np.arange(start + self.rng.random(), end, self.rng.uniform(0.55, 1.1)):
            self._add(self.parts.p_waves[self.rng.integers(len(self.parts.p_waves))], time, self.p_gain)

    def _beat(self, events: Iterator[Event], end: float, tracked: bool = False) -> None:
        rng, parts, recent = self.rng, self.parts, 0.0
        for rr, origin, unconducted in events:
            if self.time + rr > end:
                return
            time = self.time = self.time + rr
            recent, index = 0.7 * (recent or rr) + 0.3 * rr, rng.integers(len(parts.p_waves))
            conducted = self.paced_complex if origin == PACED else self.complexes[index % len(self.complexes)]
            beat = self.foci[rng.integers(len(self.foci))] if origin in (VENTRICULAR, FUSION) else conducted
            # The T wave ends sooner at faster rates, and the P wave comes closer.
            squeeze, hurry = min(1, 0.43 * np.sqrt(recent) / beat.times[-1]), min(1, (recent / 0.6) ** 0.4)
            beat = Piece(beat.samples, np.minimum(beat.times, 0.06 + (beat.times - 0.06) * squeeze))
            if origin == ATRIAL:
                gains = np.exp(rng.normal(0, self.aberration / 2, self.size.shape))
                beat = Piece(beat.samples * gains, beat.times).stretched(1 + self.aberration * rng.random() ** 2)
                self._add(self.atrial[rng.integers(len(self.atrial))], time, self.p_gain)
            elif origin in (SINUS, FUSION) or tracked:
                self._add(parts.p_waves[index].stretched(hurry), time - 0.05 * tracked, self.p_gain)
                self.blocked ^= rng.random() < self.toggling
            if unconducted is not None:
                self._add(parts.p_waves[index], time + unconducted, self.p_gain)
            gain, allowed = np.exp(rng.normal(0, 0.04)), _ALLOWED[origin]
            if origin in (VENTRICULAR, FUSION):
                purity = self.purity if origin == VENTRICULAR else rng.uniform(0.3, 0.65)
                self._add(conducted, time, 1 - purity)
                gain *= purity
            elif origin == PACED:
                self._add_spike(time - self.spike_lead_s)
                allowed |= N * (self.spike_size < 0.12)
            elif self.blocked or (origin == ATRIAL and rng.random() < self.aberrant):
                self._add(self.late_forces, time)
            self._add(beat, time, gain)
            self.beats.append((round(time * self.fs), allowed))

    def sinus(self, end: float) -> None:
        self._beat(rhythms.sinus(self.rng, self.cycle), end)

    def fast_sinus(self, end: float) -> None:
        self.p_gain = max(self.p_gain, self.rng.uniform(0.9, 1.5))
        self._beat(steady(self.rng, SINUS, log_uniform(self.rng, 0.33, 0.55), 0.006), end)

    def block(self, end: float) -> None:
        self._beat(rhythms.second_degree_block(self.rng), end)

    def fibrillation(self, end: float) -> None:
        """Now and then with a long pause, in which the same waves go on and are no ventricular fibrillation."""
        rng, events, pauses = self.rng, rhythms.fibrillation(self.rng), self.rng.random() < 0.3
        self._fibrillation_waves(self.time, end, least=0.2 if pauses else 0.04)
        if pauses:
            self._beat(events, rng.uniform(self.time, (self.time + end) / 2))
            self._still_until(min(self.time + log_uniform(rng, 3, 20), end))
        self._beat(events, end)

    def _fibrillation_waves(self, start: float, end: float, least: float = 0.04) -> None:
        rng, length = self.rng, round((end - start) * self.fs) + 1
        phase = np.cumsum(rng.uniform(4.5, 8) + 1.2 * wobble(rng, length, 0.2 * self.fs)) * 2 * np.pi / self.fs
        phase = phase + rng.uniform(0, 2 * np.pi, self.size.shape)
        waves = (np.sin(phase) + 0.3 * np.sin(2 * phase)) * (1 + 0.4 * wobble(rng, length, 0.4 * self.fs))
        if rng.random() < 0.35:  # with no one rate
            band = butter(2, (rng.uniform(3.5, 5), rng.uniform(7, 10)), "bandpass", fs=self.fs, output="sos")
            noise = rng.normal(size=(len(self.size), 2)) @ sosfilt(band, rng.normal(size=(2, length)))
            waves = 0.75 * noise / (noise.std(axis=1, keepdims=True) + 1e-9)
        self._fill(
            start, waves * np.ptp(self.parts.p_waves[0].samples, axis=1)[:, None] * log_uniform(rng, least, 0.55)
        )
        self.recording.paint(ATRIA, start, end, labels.FIBRILLATION)

    def flutter(self, end: float) -> None:
        self._flutter_waves(self.time, end, cycle := self.rng.uniform(0.18, 0.27))
        self._beat(rhythms.flutter(self.rng, cycle), end)

    def _flutter_waves(self, start: float, end: float, cycle: float) -> None:
        rng = self.rng
        phase = np.arange(round((end - start) * self.fs)) * 2 * np.pi / cycle / self.fs
        waves = sum(
            np.sin(k * phase + rng.uniform(0, 6.3, self.size.shape)) / k ** rng.uniform(1, 2) for k in (1, 2, 3)
        )
        self._fill(start, waves * self.size * log_uniform(rng, 0.025, 0.12) * rng.lognormal(0, 0.4, self.size.shape))
        self.recording.paint(ATRIA, start, end, labels.FLUTTER)

    def supraventricular(self, end: float) -> None:
        rng, self.atrial = self.rng, self.atrial[:1]
        cycle = min(log_uniform(rng, 0.26, 0.5), 0.68 * self.cycle)
        self._beat(steady(rng, rng.choice([ATRIAL, JUNCTIONAL]), cycle, log_uniform(rng, 0.003, 0.02)), end)

    def tachycardia(self, end: float) -> None:
        rng, start, self.purity = self.rng, self.time, 1
        self.foci = self.foci if rng.random() < 0.15 else [self.foci[0].stretched(rng.uniform(1, 1.3))]
        self._beat(steady(rng, VENTRICULAR, log_uniform(rng, 0.25, 0.56), log_uniform(rng, 0.004, 0.06)), end)
        self._p_waves(start, end if rng.random() < 0.5 else start)

    def escape(self, end: float) -> None:
        rng, start, self.purity, self.foci = self.rng, self.time, 1, self.foci[:1]
        origin, cycle = (
            (VENTRICULAR, log_uniform(rng, 0.7, 2.4)) if rng.random() < 0.7 else (CONDUCTED, rng.uniform(1.1, 1.8))
        )
        self._beat(steady(rng, origin, cycle, 0.012), end)
        if (atria := rng.random()) < 0.55:
            self._p_waves(start, end)
        elif atria < 0.75:
            self._fibrillation_waves(start, end, least=0.3)

    def paced(self, end: float) -> None:
        """The ventricles alone, after the patient's P waves or after paced ones; or the atria alone."""
        rng, start, first, mode = self.rng, self.time, len(self.beats), self.rng.integers(5)
        events = steady(rng, SINUS if mode == 4 else PACED, rng.uniform(0.65, 1.15), 0.015 if mode == 2 else 0.0005)
        self._beat(events, end, tracked=mode in (2, 3))
        self._p_waves(start, end if mode == 1 else start)
        for row, (at, allowed) in enumerate(self.beats[first:] if mode >= 3 else (), first):
            self._add_spike(at / self.fs + self.parts.p_waves[0].times[0] - 0.05 * (mode == 3))
            self.beats[row] = at, (allowed | labels.PACED if self.spike_size < 0.12 else labels.PACED)
        self.recording.paint(ATRIA, start, end, labels.ORDINARY | labels.FIBRILLATION * (mode == 0))

    def _without_baseline(self, waves: np.ndarray, end: float, rhythm: int) -> None:
        start, ramp = self.time + 0.35 * (self.time > 0), np.arange(waves.shape[1]) / (0.12 * self.fs)
        self._fill(start, waves * self.size * np.clip(np.minimum(ramp, (end - start) / 0.12 - ramp), 0, 1))
        self.recording.paint(VENTRICLES, start, end, rhythm)
        self.recording.paint(BEAT, start, end, V if rhythm == labels.VT else V | Q)
        self.recording.paint(ATRIA, start, end, labels.ANY_RHYTHM)
        self.time = end

    def _lent(self, rhythm: int, length: int) -> np.ndarray:
        rng, own = self.rng, [piece for piece, bits in self.borrowed.episodes if bits == rhythm]
        samples, times = own[rng.integers(len(own))]
        rows = rng.normal(size=(len(self.size), len(samples))) ** 3 @ samples
        clock = rng.uniform(0, times[-1]) + np.arange(length) / self.fs * rng.lognormal(0.05, 0.1)
        waves = np.array([np.interp(clock % times[-1], times, row) for row in rows])
        return waves / (np.ptp(waves, axis=1, keepdims=True) + 1e-9) * rng.lognormal(0, 0.3, self.size.shape)

    def chaos(self, end: float) -> None:
        rng, length = self.rng, round((end - self.time) * self.fs) + 9
        is_real = rng.random() < 0.55
        waves = (
            self._lent(labels.VF, length)
            if is_real
            else waveforms.ventricular_fibrillation(rng, len(self.size), length, self.fs)
        )
        self._without_baseline(waves * log_uniform(rng, 0.13, 2), end, labels.VF)

    def smooth(self, end: float) -> None:
        rng, length = self.rng, round((end - self.time) * self.fs) + 9
        waves = waveforms.smooth_tachycardia(rng, len(self.size), length, rng.uniform(0.26, 0.55) * self.fs)[0]
        waves = self._lent(labels.VT, length) if rng.random() < 0.6 else waves
        self._without_baseline(waves * log_uniform(rng, 0.5, 3), end, labels.VT)

    def standstill(self, end: float) -> None:
        start, kind = self.time, self.rng.integers(7)
        if kind == 3:
            self._flutter_waves(start, end, self.rng.uniform(0.18, 0.27))
        elif kind == 4:
            self._fibrillation_waves(start, end)
        self._p_waves(start, end if kind < 2 else start)
        for time in np.arange(start + 0.8, end, self.rng.uniform(0.6, 1.2)) if kind == 2 else ():
            self._add_spike(time)
        self._still_until(end)

    def _still_until(self, end: float) -> None:
        start, self.time = self.time, end
        self.recording.paint(VENTRICLES, start + 0.5, end + 0.5, labels.ORDINARY | labels.ASYSTOLE)
        self.recording.paint(VENTRICLES, start + 1.5, end - 0.5, labels.ASYSTOLE)

    def finished(self) -> Recording:
        recording = self.recording
        if beats := [beat for beat in self.beats if beat[0] < recording.signal.shape[1]]:
            at, allowed = np.array(beats).T
            (recording := replace(recording, at=at)).paint_beats(at, allowed)
            recording.paint_runs()
        return recording


def synthesised(rng: np.random.Generator, parts: Parts, borrowed: Borrowed, seconds: float) -> tuple[Recording, bool]:
    """And whether it has waves in which only a detector can say where the beats are."""
    fs, seed = rng.choice([100.0, 128.0, 250.0, 250.0, 360.0, 500.0]), rng.integers(1 << 32)
    heart, elsewhere = (Heart(np.random.default_rng(seed), parts, borrowed, fs, length) for length in (seconds, 24))
    heart.rng, lasting, episode = rng, _one_of(rng, _LASTING), _one_of(rng, _EPISODES) if rng.random() < 0.5 else ""
    if episode:
        start = max(0, rng.uniform(-0.6, 0.8) * seconds)
        stop = min(
            seconds,
            start + (log_uniform(rng, 2.5, 20) if start and rng.random() < 0.5 else rng.uniform(0.5, 2) * seconds),
        )
        getattr(heart, lasting)(start)
        getattr(heart, episode)(stop)
    getattr(heart, lasting)(seconds)
    elsewhere.cycle *= rng.lognormal(0, 0.15)
    getattr(elsewhere, lasting if rng.random() < 0.6 else "sinus")(24)
    probes = elsewhere.recording.signal
    probes += rng.standard_normal(probes.shape, np.float32) * elsewhere.size * 0.004
    return replace(heart.finished(), probes=probes.reshape(len(probes), 4, -1)), episode in ("chaos", "smooth")
