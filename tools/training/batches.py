"""Draws augmented batches from the training records."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ecgview.detectors.neural.method import FS, prepare
from ecgview.detectors.signal.filters import smoothed
from ecgview.detectors.tidy import runs_of
from tools.training import noise, recordings
from tools.training.network import MANY_LEADS
from tools.training.recordings import ANY, IS_P, IS_QRS, IS_T, NONE, UNKNOWN, Example, loosened, ms
from tools.training.rhythms import Pieces, above_chord, atrial_waves, compose, resampled, wave_spans

LENGTH = 1536
_STEP = recordings.FS / FS
# How many examples of each source a batch has, and the numbers of leads that they have.
_MENU = {
    "ludb": (12, 12, 12, 5, 2, 1),
    "rdb": (12, 8, 5, 4, 2),
    "composed": (6, 2, 2, 2, 2, 1, 1),
    "qtdb": (2, 2, 2, 2, 2, 2, 1),
    "mitdb": (2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 1, 1),
}


class Batches:
    def __init__(self, names: Mapping[str, Sequence[str]], seed: int) -> None:
        self.rng = np.random.default_rng(seed)
        self._records = {database: [getattr(recordings, database)(n) for n in names[database]] for database in names}
        self._pieces = [Pieces(example) for example in self._records["ludb"]]

    def draw(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """Signals and labels of every lead, the example that each lead belongs to, and each example's fused labels."""
        examples = [self._example(source, leads) for source in _MENU for leads in _MENU[source]]
        owner = np.repeat(np.arange(len(examples)), [len(example.signal) for example in examples])
        allowed, peak = (
            np.concatenate([*(getattr(e, name)[:-1] for e in examples), *(getattr(e, name)[-1:] for e in examples)])
            for name in ("allowed", "peak")
        )
        return prepare(np.concatenate([example.signal for example in examples])), owner, allowed, peak

    def _example(self, source: str, leads: int) -> Example:
        rng, t_waves = self.rng, True
        if source == "composed":
            t_waves = rng.random() > 0.08
            example = compose(rng, self._pieces, round(LENGTH * _STEP) + 2, t_waves)
            example = resampled(example.leads(rng.permutation(12)[:leads]), np.arange(LENGTH) * _STEP)
        else:
            whole = self._records[source][rng.integers(len(self._records[source]))]
            middle, reach = whole.places[rng.integers(len(whole.places))], round(LENGTH * _STEP)
            example = whole.part(max(0, middle - reach), middle + reach)
            if source == "ludb":
                self._vary_waves(example)
            example = self._warp(example.leads(rng.permutation(len(example.signal))[:leads]), source)
        if source != "mitdb" and (source == "rdb") != (leads >= MANY_LEADS):
            example.allowed[-1] = loosened(example.allowed[-1], FS)
        self._mix_leads(example)
        harsh = t_waves and rng.random() < (0.75 if source == "mitdb" else 0.15 if leads <= 2 else 0.04)
        self._spoil(example, harsh)
        return example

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

    def _warp(self, example: Example, source: str) -> Example:
        """Stretch time as a whole, and each type of wave and the pauses by a factor of their own."""
        rng, fused = self.rng, example.allowed[-1]
        duration = np.full(len(fused), np.exp(rng.uniform(-0.3, 0.25) if source == "mitdb" else rng.normal(0, 0.11)))
        if source != "mitdb":
            for bit, spread in ((NONE, 0.25), (IS_P, 0.1), (IS_QRS, 0.12), (IS_T, 0.1)):
                duration[fused == bit] *= np.exp(rng.normal(0, spread))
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

    def _spoil(self, example: Example, harsh: bool) -> None:
        rng, signal = self.rng, example.signal
        leads = len(signal)
        size = np.median(np.ptp(signal.reshape(leads, 3, -1), axis=2), axis=1, keepdims=True)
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
            np.clip(signal, -size * rng.uniform(0.3, 1), size * rng.uniform(0.3, 1), out=signal)
        if rng.random() < (0.12 if leads > 1 else 0.14):
            beats = runs_of(example.allowed[-1] == IS_QRS)[:, 0]
            lost = rng.permutation(leads)[
                : leads if rng.random() < 0.1 and leads < 4 else rng.integers(1, max(2, leads // 3))
            ]
            for lead in lost:
                signal[lead] = noise.impostor(rng, beats, LENGTH)
            rows = [*lost, *[-1] * (len(lost) == leads)]
            example.allowed[rows], example.peak[rows] = NONE, UNKNOWN
