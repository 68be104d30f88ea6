"""Draws augmented batches from the training records."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ecgview.detectors.neural.method import FS, MANY_LEADS, PATCH, prepare
from ecgview.detectors.signal.filters import smoothed
from ecgview.detectors.signal.ordinary import ordinary_sizes
from ecgview.detectors.tidy import runs_of
from tools.training import emergencies, noise, recordings
from tools.training.long_recordings import long_recording
from tools.training.recordings import ANY, IS_P, IS_QRS, IS_T, NONE, UNKNOWN, Example, loosened, ms
from tools.training.rhythms import Pieces, above_chord, atrial_waves, compose, pick, resampled, size_of, wave_spans

LENGTH = 2048
_STEP = recordings.FS / FS
_DELINEATED, _LONG = ("ludb", "rdb", "qtdb"), ("mitdb", "svdb", "vfdb", "cudb")
# How many examples of each source a batch has, and the numbers of leads that they have.
_MENU = {
    "ludb": (12, 12, 4, 2, 1),
    "rdb": (12, 8, 5, 4, 4),
    "composed": (8, 4, 2, 2, 2, 1, 1),
    "qtdb": (2, 2, 2, 2, 2, 1),
    "beats": (2, 2, 2, 2, 2, 2, 2, 1, 1),
    "ventricular": (2, 2, 1, 1),
    "emergency": (4, 2, 2, 2, 1),
}
_EMERGENCIES = {
    emergencies.standstill: 0.38, emergencies.asystole: 0.34, emergencies.fibrillation: 0.18,
    emergencies.wide_tachycardia: 0.1,
}  # fmt: skip
_FLUTTER_KEPT = 0.7
"""Of RDB's flutter. At two to one it looks like sinus rhythm, and so teaches to miss P waves."""


class Batch(NamedTuple):
    """The leads of all examples, and for the labels each example's fused row after them."""

    signal: np.ndarray
    size: np.ndarray
    owner: np.ndarray
    allowed: np.ndarray
    peak: np.ndarray
    any_phase: np.ndarray


class Batches:
    def __init__(self, names: Mapping[str, Sequence[str]], seed: int) -> None:
        self.rng = np.random.default_rng(seed)
        self._records = {source: [getattr(recordings, source)(n) for n in names[source]] for source in _DELINEATED}
        self._is_flutter = [name.rstrip("0123456789") == "AF" for name in names["rdb"]]
        self._pieces = [Pieces(example) for example in self._records["ludb"]]
        self._long = {source: [long_recording(source, name) for name in names[source]] for source in _LONG}

    def draw(self) -> Batch:
        drawn = [self._example(source, leads) for source in _MENU for leads in _MENU[source]]
        owner = np.repeat(np.arange(len(drawn)), [len(example.signal) for example in drawn])
        allowed, peak = (
            np.concatenate([*(getattr(e, name)[:-1] for e in drawn), *(getattr(e, name)[-1:] for e in drawn)])
            for name in ("allowed", "peak")
        )
        signal, size = prepare(*(np.concatenate([getattr(e, name) for e in drawn]) for name in ("signal", "size")))
        return Batch(signal, size[:, ::PATCH].copy(), owner, allowed, peak, np.array([e.any_phase for e in drawn]))

    def _around(self, whole: Example, places: Sequence[int]) -> Example:
        middle, reach = pick(self.rng, places), round(LENGTH * _STEP * 0.8)
        return whole.part(max(0, middle - reach), middle + reach)

    def _delineated(self, source: str) -> Example:
        rng, records = self.rng, self._records[source]
        index = rng.integers(len(records))
        while source == "rdb" and self._is_flutter[index] and rng.random() > _FLUTTER_KEPT:
            index = rng.integers(len(records))
        example = self._around(records[index], records[index].places)
        if source == "ludb":
            self._vary_waves(example)
        return example

    def _of_long_recording(self, source: str, leads: int) -> Example:
        rng = self.rng
        if source == "ventricular":
            is_regular, episodes = rng.random() < 0.4, [*self._long["vfdb"], *self._long["cudb"] * (leads == 1)]
            choices = [
                (each, places) for each in episodes if (places := each.tachycardia if is_regular else each.chaos)
            ]
            weights = np.minimum([len(places) for _, places in choices], 60)
            recording, places = choices[rng.choice(len(choices), p=weights / weights.sum())]
            return replace(self._around(recording.example, places), any_phase=is_regular)
        database = "cudb" if source == "beats" and leads == 1 and rng.random() < 0.3 else pick(rng, _LONG[:2])
        recording = pick(rng, self._long[database])
        example = self._around(recording.example, recording.example.places)
        if source == "beats" and database != "cudb" and rng.random() < 0.13:
            emergencies.own_tachycardia(rng, example, recording)
        return example

    def _example(self, source: str, leads: int) -> Example:
        rng, t_waves = self.rng, True
        is_resting = source in ("ludb", "rdb") or (source == "emergency" and (leads > 2 or rng.random() < 0.25))
        if source == "composed":
            t_waves = rng.random() > 0.06
            example = compose(rng, self._pieces, round(LENGTH * _STEP) + 2, t_waves)
            example = resampled(example.leads(rng.permutation(12)[:leads]), np.arange(LENGTH) * _STEP)
        else:
            if has_limits := is_resting or source == "qtdb":
                example = self._delineated("ludb" if source == "emergency" else source)
            else:
                example = self._of_long_recording(source, leads)
            example = example.leads(rng.permutation(len(example.signal))[:leads])
            if source == "emergency":
                list(_EMERGENCIES)[rng.choice(len(_EMERGENCIES), p=list(_EMERGENCIES.values()))](rng, example)
            spread = 0.08 if source == "ventricular" else 0.11 if has_limits else 0.16
            example = self._warp(example, rng.normal(0, spread), has_limits and source != "emergency")
        if source in (*_DELINEATED, "composed") and (source == "rdb") != (leads >= MANY_LEADS):
            example.allowed[-1] = loosened(example.allowed[-1], FS)
        self._mix_leads(example)
        share = {"beats": 0.65, "emergency": 0.4}.get(source, 0.15) if leads <= 2 else 0.04
        ordinary = size_of(example.signal) if example.size is None else example.size
        # A beat that is drowned in noise cannot be told from none, so a standstill gets less of it.
        self._spoil(
            example, ordinary[:, None] * (0.4 if source == "emergency" else 1), t_waves and rng.random() < share
        )
        example.size = self._as_learned(example, ordinary)
        return example

    def _as_learned(self, example: Example, ordinary: np.ndarray) -> np.ndarray:
        """A short record is its own measure. In a long one, posture and loose electrodes change the size."""
        rng, leads = self.rng, len(ordinary)
        if rng.random() < (0.7 if leads > 2 else 0.25):
            return ordinary_sizes(example.signal[:, None], FS)
        spread = 0.2 if rng.random() < 0.75 else 0.8
        return ordinary * rng.lognormal(rng.normal(0, spread), spread, leads)

    def _vary_waves(self, example: Example) -> None:
        """Resize the P and T waves, or put fibrillation in the P waves' place."""
        rng = self.rng
        fibrillates = rng.random() < 0.04
        for bit, size in (
            (IS_P, 0 if fibrillates else np.exp(rng.normal(0, 0.3))),
            (IS_T, np.exp(rng.normal(0, 0.25))),
        ):
            for start, stop in wave_spans(example, bit, ms(6)):
                example.signal[:, start:stop] += (size - 1) * above_chord(example.signal[:, start:stop])
        if fibrillates:
            example.signal += atrial_waves(rng, *example.signal.shape)
            example.peak[example.allowed == IS_P] = UNKNOWN
            example.allowed[example.allowed == IS_P] = NONE
            example.allowed[example.allowed != ANY] &= ANY - IS_P

    def _warp(self, example: Example, slowing: float, has_limits: bool) -> Example:
        """Stretch time as a whole, and each type of wave and the pauses by a factor of their own."""
        rng, fused = self.rng, example.allowed[-1]
        duration = np.full(len(fused), np.exp(slowing))
        if has_limits:
            crowded = rng.random() < 0.12  # a wide complex, and a P wave on the heels of the T wave
            for bit, mean, spread in ((NONE, -0.6, 0.25), (IS_P, 0, 0.1), (IS_QRS, 0.3, 0.12), (IS_T, 0, 0.1)):
                duration[fused == bit] *= np.exp(rng.normal(mean * crowded, spread))
        clock = np.cumsum(smoothed(duration, 15))
        spare = clock[-1] - LENGTH * _STEP
        start = spare / 2 + rng.uniform(-0.5, 0.5) * min(abs(spare), LENGTH * _STEP * 0.6)
        wanted = start + np.arange(LENGTH) * _STEP
        example = resampled(example, np.interp(wanted, clock, np.arange(len(clock))))
        example.allowed[:, (wanted < 0) | (wanted > clock[-1])] = ANY
        return example

    def _mix_leads(self, example: Example) -> None:
        """New leads as blends of two, and reversed electrodes."""
        rng, leads = self.rng, len(example.signal)
        for lead in np.flatnonzero(rng.random(leads) < (0.35 if leads == 2 else 0.12) * (leads > 1)):
            other = (lead + rng.integers(1, leads)) % leads
            example.signal[lead] += rng.uniform(-0.6, 0.8) * example.signal[other]
            example.allowed[lead] |= example.allowed[other]
            example.peak[lead] = UNKNOWN
        flipped = np.flatnonzero(rng.random(leads) < (0.25 if leads <= 2 else 0.12))
        example.signal[flipped] *= -1
        # LUDB marks the R wave even where the S wave is larger, which an inverted lead would teach wrongly.
        example.peak[flipped] = np.where(example.allowed[flipped] & IS_QRS, UNKNOWN, example.peak[flipped])

    def _spoil(self, example: Example, size: np.ndarray, harsh: bool) -> None:
        rng, signal = self.rng, example.signal
        leads = len(signal)
        signal -= signal.mean(axis=1, keepdims=True)
        if harsh and rng.random() < 0.4:
            knots = np.exp(rng.normal(0, 0.6, 5))
            signal[rng.integers(leads)] *= np.interp(np.arange(LENGTH), np.linspace(0, LENGTH, 5), knots)
        if leads > 1 and rng.random() < 0.12:  # an electrode comes loose for a while, and the others carry on
            lead, start = rng.integers(leads), rng.integers(LENGTH - FS)
            loose = np.s_[lead, start : start + rng.integers(FS, 4 * FS)]
            signal[loose] -= above_chord(signal[loose][None], 1)[0] * rng.uniform(0.9, 1)
            example.allowed[loose] |= NONE
            example.peak[loose] = UNKNOWN
        if harsh and rng.random() < 0.65:
            signal += size * noise.electrode_motion(rng, signal.shape)
            harsh = False
        if rng.random() < 0.85:
            signal += size * noise.disturbance(rng, signal.shape, harsh)
        if rng.random() < 0.25:
            signal[:] = gaussian_filter1d(signal, rng.uniform(0.5, 1.3), axis=1)
        if rng.random() < 0.03:
            np.clip(signal, -size * rng.uniform(0.4, 1), size * rng.uniform(0.4, 1), out=signal)
        if rng.random() < (0.12 if leads > 1 else 0.14):
            beats = runs_of(example.allowed[-1] == IS_QRS)[:, 0]
            lost = rng.permutation(leads)[
                : leads if rng.random() < 0.1 and leads < 4 else rng.integers(1, max(2, leads // 3))
            ]
            for lead in lost:
                impostor = noise.impostor(rng, beats, LENGTH)
                signal[lead] = impostor / (np.ptp(impostor) + 1e-9) * size[lead] * rng.lognormal(-0.5, 1)
            rows = [*lost, *[-1] * (len(lost) == leads)]
            example.allowed[rows], example.peak[rows] = NONE, UNKNOWN
