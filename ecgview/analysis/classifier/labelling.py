"""From the net's probabilities to labels and rhythms."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from scipy.ndimage import median_filter

from ecgview.analysis.classifier.block import (
    blocked_intervals,
    is_like_its_neighbours,
    p_wave_times,
    swing_between,
)
from ecgview.analysis.classifier.model import (
    LABELS,
    VENTRICULAR_RHYTHMS,
    WEIGHTS,
    Probabilities,
    evidence_of,
    probabilities,
)
from ecgview.analysis.classifier.ordinary_beat import OrdinaryBeat
from ecgview.analysis.classifier.ventricles import (
    has_atrial_waves_alone,
    salvos,
    standstills,
    ventricular_rhythms,
    widths_by_height,
)
from ecgview.analysis.classifier.waveform import BLOCK_S
from ecgview.analysis.events.ectopy import PACING_LAPSE_S
from ecgview.analysis.intervals import GLOBAL, beats_of
from ecgview.analysis.pacing import has_plain_spike
from ecgview.beats import (
    ASYSTOLE,
    COMPLETE_BLOCK,
    FIBRILLATION,
    FLUTTER,
    ORDINARY,
    PACING,
    QRS_OFF,
    QRS_ON,
    SECOND_DEGREE_BLOCK,
    SUPRAVENTRICULAR_TACHYCARDIA,
    VENTRICULAR_FIBRILLATION,
    VENTRICULAR_TACHYCARDIA,
    BeatLabels,
    Rhythm,
    painted,
    rhythm_at,
)
from ecgview.detectors.tidy import bridged, runs_of
from ecgview.record import Record
from ecgview.spans import Spans
from ecgview.waves import QRS, Waves

CONTEXT_S = 50
"""How far from a chunk beats matter. Their influence tapers, and is about 0.0001 in a confidence at this distance."""
_SMOOTHING_S = 8.0
_LONGEST_PAUSE_S = 10.0
_FEWEST_TO_COMPARE = 3
_FEWEST_IN_FIBRILLATION, _AF_LAPSE_S = 5, 25
_PLAIN_FLUTTER = 0.7
"""Of the two rhythms' probability. Where flutter waves cannot be seen, fibrillation is the commoner."""
_SUSTAINED_S = 8.0
"""A shorter tachycardia whose beats were all found needs no span: its labels tell it."""
_TACHYCARDIA_RR_S, _STEADY, _MOSTLY = 0.6, 0.08, 0.75
_S_ODDS = 1.4
"""On patients that it has not seen, the net misses more premature atrial beats than it invents."""
_PLAIN_FUSION, _PLAIN_PACING, _PLAIN_STANDSTILL = 0.6, 0.9, 0.9
_SLOWEST_PACING_RR_S = 1.25
_WIDE_S = (0.36, 0.44), (0.118, 0.13)
"""By the RR interval. In a very fast rhythm the detector's limits come out narrow."""
_NARROW_S, _WIDE_TACHYCARDIA_RR_S, _PR_S = 0.1, 0.53, (0.1, 0.28)
_FEWEST_BEATS = {
    SECOND_DEGREE_BLOCK: 2,
    COMPLETE_BLOCK: 2,
    SUPRAVENTRICULAR_TACHYCARDIA: 3,
    FIBRILLATION: 3,
    FLUTTER: 3,
}
_N, _S, _V, _Q, _PACED, _F = range(len(LABELS))


def _mean_near(times: np.ndarray, values: np.ndarray, reach_s: float) -> tuple[np.ndarray, np.ndarray]:
    """Over the beats nearby, so that a rhythm does not flicker. And their number."""
    first, last = np.searchsorted(times, [times - reach_s, times + reach_s])
    sums = np.r_[0, np.cumsum(values, dtype=float)]
    return (sums[last] - sums[first]) / (last - first), last - first


class _Labelling:
    """Lays one kind of rhythm over another, and brings the beats' labels into line with each."""

    def __init__(self, record: Record, at: np.ndarray, output: Probabilities, live: np.ndarray, first_block: int):
        self.record = record
        self.fs, self.end, self.at, self.times = record.fs, record.n_samples, at, at / record.fs
        self.output, self.live, self.first_block = output, live, first_block
        odds = output.labels * np.where(np.arange(len(LABELS)) == _S, _S_ODDS, 1)
        self.chances = odds / odds.sum(axis=1, keepdims=True)
        self.rhythms = [Rhythm(0, self.end, ORDINARY)]
        self._beliefs: dict[str, tuple[np.ndarray, np.ndarray]] = {}
        company = _mean_near(self.times, live, _LONGEST_PAUSE_S)[1]
        self.judged = live & (company >= _FEWEST_TO_COMPARE)
        is_plain, leans_to_v = self.chances[:, _F] > _PLAIN_FUSION, self.chances[:, _V] > self.chances[:, _N]
        self._merge(~is_plain & leans_to_v, _V, _F)
        self._merge(~is_plain & ~leans_to_v, _N, _F)

    @property
    def classes(self) -> np.ndarray:
        return np.where(self.judged, self.chances.argmax(axis=1), _Q)

    def _paint(self, name: str, spans: Spans, at: np.ndarray, belief: np.ndarray) -> None:
        self.rhythms = painted(self.rhythms, (Rhythm(start, stop, name) for start, stop in spans.between(0, self.end)))
        self._beliefs[name] = at, belief

    def _around(self, chosen: np.ndarray, reach_s: float) -> Spans:
        """They change midway between beats, and reach no farther from any."""
        reach, middles = round(reach_s * self.fs), np.r_[0, (self.at[:-1] + self.at[1:] + 1) // 2, self.end]
        starts, stops = np.maximum(middles[:-1], self.at - reach), np.minimum(middles[1:], self.at + reach)
        return Spans(*np.setxor1d(starts[chosen], stops[chosen]).reshape(-1, 2).T)

    def _merge(self, rows: np.ndarray, into: int, *others: int) -> None:
        for other in others:
            self.chances[rows, into] += self.chances[rows, other]
            self.chances[rows, other] = 0

    def _is_led(self, p_times: np.ndarray) -> np.ndarray:
        """Whether a P wave peaks at a usual distance before each beat."""
        pr = self.times - np.r_[p_times, np.inf][p_times.searchsorted(self.times) - 1]
        return (pr > _PR_S[0]) & (pr < _PR_S[1])

    def atria(self, p_times: np.ndarray) -> None:
        fibrillation, flutter = (self.output.atrial[:, column] * self.live for column in (1, 2))
        either, count = _mean_near(self.times, fibrillation + flutter, _SMOOTHING_S)
        is_either = (either > 0.5) & (count >= _FEWEST_IN_FIBRILLATION)
        # A steadier stretch does not end an episode, unless P waves come back.
        is_led = self._is_led(p_times)
        for first, stop in runs_of(~is_either).tolist():
            is_short = first > 0 and stop < len(self.at) and self.times[stop] - self.times[first - 1] < _AF_LAPSE_S
            if is_short and is_led[first:stop].mean() < 0.25 and either[first:stop].mean() > 0.15:
                is_either[first:stop] = True
        flutter, both = (
            _mean_near(self.times, each, 2 * _SMOOTHING_S)[0] for each in (flutter, fibrillation + flutter)
        )
        is_flutter = is_either & (flutter > _PLAIN_FLUTTER * both)
        for name, chosen in ((FIBRILLATION, is_either & ~is_flutter), (FLUTTER, is_flutter)):
            self._paint(name, self._around(chosen, _LONGEST_PAUSE_S / 2), self.at, either)
        self._merge(is_either, _N, _S)  # no beat is premature there

    def _sustained(self, own: int, longest_rr_s: float) -> np.ndarray:
        """The beats of long, quick runs of a class. A few others at the same pace do not end one."""
        classes, rr = self.classes, np.diff(self.times)
        is_quick = np.r_[rr < longest_rr_s, False] | np.r_[False, rr < longest_rr_s]
        if is_quick.sum() < _SUSTAINED_S / (1.3 * longest_rr_s) or self.chances[:, own].sum() < 2:
            return np.zeros(len(classes), bool)
        is_slow = np.r_[False, rr > 1.3 * longest_rr_s]
        is_steady = np.r_[False, np.abs(np.diff(np.log(rr + 1e-3))) < _STEADY, False][: len(classes)]
        is_own = (classes == own) | (is_steady & (_mean_near(self.times, self.chances[:, own], _SMOOTHING_S)[0] > 0.4))
        # In a quick bigeminy the others are half the beats, and do end it.
        is_among_own = is_own | (_mean_near(self.times, is_own, _SUSTAINED_S / 2)[0] > _MOSTLY)
        chosen = bridged(is_own & is_quick, 3, is_slow | ~is_quick) & is_among_own
        found = np.zeros(len(classes), bool)
        for first, last in runs_of(chosen[:-1] & chosen[1:] & ~is_slow[1:]):
            if self.times[last] - self.times[first] >= _SUSTAINED_S:
                found[first : last + 1] = True
        return found

    def supraventricular_tachycardia(self) -> None:
        chosen = self._sustained(_S, _TACHYCARDIA_RR_S)
        self._paint(SUPRAVENTRICULAR_TACHYCARDIA, self._around(chosen, 0.4), self.at, self.chances[:, _S].copy())
        self._merge(chosen, _S, _N)
        # A few beats that neither come early nor change the pace are not premature.
        is_even = np.r_[True, True, np.abs(np.diff(np.log(np.diff(self.times) + 1e-3))) < _STEADY / 2, True]
        for first, stop in runs_of((self.classes == _S) & ~chosen).tolist():
            if is_even[first : stop + 1].all() and self.times[stop - 1] - self.times[first] < _SUSTAINED_S / 2:
                self._merge(np.arange(first, stop), _N, _S)

    def _doubt_slow_pacing(self) -> None:
        """A steady, wide escape rhythm looks paced. Few pacemakers are set so slow, so there a spike must be seen."""
        rr = np.diff(self.times)
        is_slow = median_filter(np.r_[rr[:1], rr], 5, mode="mirror") > _SLOWEST_PACING_RR_S if len(rr) else False
        for row in np.flatnonzero((self.classes == _PACED) & is_slow).tolist():
            if not has_plain_spike(self.record, int(self.at[row])):
                self.chances[row, _PACED] = 0

    def pacing(self) -> None:
        is_alone = np.multiply(*_mean_near(self.times, self.classes == _PACED, 2 * PACING_LAPSE_S)) < 2.5
        self.chances[is_alone & (self.chances[:, _PACED] < _PLAIN_PACING), _PACED] = 0
        self._doubt_slow_pacing()
        paced, others = self.at[self.classes == _PACED], Spans.of(s for s in self.rhythms if s.name != ORDINARY)
        chosen = np.zeros(len(self.at), bool)
        for first, last in runs_of(np.diff(paced) <= PACING_LAPSE_S * self.fs):
            chosen |= (self.at >= paced[first]) & (self.at <= paced[last]) & (last - first >= 2)
        self._paint(
            PACING, self._around(chosen, 1).without(others), paced, self.chances[self.classes == _PACED, _PACED]
        )

    def block(self, p_times: np.ndarray) -> None:
        classes, rhythm = self.classes, rhythm_at(self.rhythms, self.at)
        is_real = partial(is_like_its_neighbours, self.record, p_times)
        is_blocked, is_complete = blocked_intervals(p_times, self.times, classes != _N, is_real)
        is_own = ~np.isin(classes, (_PACED, _Q)) & (rhythm == ORDINARY)
        is_blocked &= is_own[:-1] & is_own[1:]
        for first, stop in runs_of(is_blocked).tolist():
            is_blocked[first] = stop - first > 1 or swing_between(self.record, self.at[first], self.at[stop]) <= 1
        for name, chosen in ((SECOND_DEGREE_BLOCK, is_blocked), (COMPLETE_BLOCK, is_blocked & is_complete)):
            self._paint(name, Spans(*self.at[runs_of(chosen)].T), self.at[:0], np.empty(0))
        self._merge(1 + np.flatnonzero(is_blocked[:-1] & is_blocked[1:]), _N, _S)

    def wide_tachycardia(self, widths_s: np.ndarray, p_times: np.ndarray) -> None:
        """Where the ordinary beat is itself fast, nothing shows a wide complex to be the patient's own.

        A wide, steady tachycardia that no P waves lead is then ventricular until shown otherwise.
        """
        rr, widths_s = np.diff(self.times, prepend=-np.inf), np.fmax(widths_s, widths_by_height(self.record, self.at))
        is_steady = np.r_[False, False, np.abs(np.diff(np.log(rr[1:] + 1e-3))) < _STEADY][: len(rr)]
        fits = (widths_s >= np.interp(rr, *_WIDE_S)) & (rr < _WIDE_TACHYCARDIA_RR_S)
        wide, steady, led, paced = (
            _mean_near(self.times, each, _SMOOTHING_S / 2)[0]
            for each in (fits, is_steady, self._is_led(p_times), self.classes == _PACED)
        )
        chosen = (wide > 0.6) & (steady > 0.6) & (led < 0.6) & (paced < 0.5) & (widths_s >= _NARROW_S)
        self._merge(chosen, _V, _N, _S, _F)

    def ventricles(self) -> None:
        chances = self.output.ventricular
        edges = np.round((self.first_block + np.arange(len(chances) + 1)) * BLOCK_S * self.fs).astype(int)
        # Some detectors take P waves and spikes for beats. They do not outvote a plain standstill.
        is_real = self.judged & (
            chances[:, 3].take(edges.searchsorted(self.at, "right") - 1, mode="clip") < _PLAIN_STANDSTILL
        )
        is_conducted = is_real & (self.chances[:, [_N, _S, _PACED]].sum(axis=1) > 0.8)
        kinds = ventricular_rhythms(chances, np.searchsorted(edges, self.at[is_conducted], "right") - 1)
        still = chances[:, 3].copy()
        for first, stop in runs_of(kinds == VENTRICULAR_RHYTHMS.index(VENTRICULAR_FIBRILLATION)).tolist():
            fibrillating = self.at[is_conducted & np.isin(rhythm_at(self.rhythms, self.at), (FIBRILLATION, FLUTTER))]
            if has_atrial_waves_alone(self.record, edges[first], edges[stop], fibrillating):
                kinds[first:stop] = VENTRICULAR_RHYTHMS.index(ASYSTOLE)
                still[first:stop] = np.maximum(still[first:stop], 0.5)  # by rule, so as likely as not
        spans = {name: Spans(*edges[runs_of(kinds == kind)].T) for kind, name in enumerate(VENTRICULAR_RHYTHMS)}
        read = salvos(self.record, spans[VENTRICULAR_TACHYCARDIA], self.at, is_conducted)
        sustained = self._around(self._sustained(_V, _TACHYCARDIA_RR_S), 0.4)
        fast = Spans.of([*(span for span in read if not self._is_slow(span)), *sustained])
        inside = fast.touch(self.at, self.at)
        self._merge(inside, _V, _N, _S, _Q, _PACED, _F)
        self.judged |= inside & self.live
        grave, middles = chances[:, 1] + chances[:, 2], (edges[:-1] + edges[1:]) // 2
        # One that only its beats tell of is as likely as not, whatever was read in the signal.
        lasting = Spans.of(span for span in fast if self._needs_a_span(span))
        self._paint(VENTRICULAR_TACHYCARDIA, lasting, middles, np.maximum(grave, 0.5))
        self._paint(VENTRICULAR_FIBRILLATION, spans[VENTRICULAR_FIBRILLATION], middles, grave)
        others = Spans.of([*fast, *spans[VENTRICULAR_FIBRILLATION]])
        sure, likely = self.at[is_real & (self.chances[:, _Q] < 0.3)], self.at[is_real & (self.classes != _Q)]
        self._paint(ASYSTOLE, standstills(self.record, spans[ASYSTOLE], sure, likely, others), middles, still)
        # What a graver rhythm leaves of another, at its two ends, is no episode.
        ends = [
            span
            for span in self.rhythms
            if np.diff(self.at.searchsorted([span.start, span.stop + 1])) < _FEWEST_BEATS.get(span.name, 0)
        ]
        self.rhythms = painted(self.rhythms, (span._replace(name=ORDINARY) for span in ends))
        is_false = np.isin(rhythm_at(self.rhythms, self.at), (VENTRICULAR_FIBRILLATION, ASYSTOLE))
        self._merge(is_false, _Q, _N, _S, _V, _PACED, _F)

    def _is_slow(self, span: tuple[int, int]) -> bool:
        """Whether its beats were all found, and come too slowly for a tachycardia. Their own labels then stand."""
        rr = np.diff(self.at[slice(*np.searchsorted(self.at, span))]) / self.fs
        is_filled = len(rr) > 1 and rr.sum() > (span[1] - span[0]) / self.fs - 2 * _TACHYCARDIA_RR_S
        return bool(is_filled and rr.max() < 1.6 * _TACHYCARDIA_RR_S and rr.mean() > _TACHYCARDIA_RR_S)

    def _needs_a_span(self, span: tuple[int, int]) -> bool:
        own = self.at[slice(*np.searchsorted(self.at, span))]
        is_told = len(own) >= 3 and np.diff([span[0], *own, span[1]]).max() < 1.5 * _TACHYCARDIA_RR_S * self.fs
        return not is_told or span[1] - span[0] >= _SUSTAINED_S * self.fs

    def _confidence_in(self, span: Rhythm) -> float:
        at, belief = self._beliefs.get(span.name, (np.empty(0), np.empty(0)))
        own = belief[slice(*np.searchsorted(at, span[:2]))]
        return round(min(float(own.mean()), 1), 3) if len(own) else np.nan

    def between(self, start: int, stop: int) -> BeatLabels:
        confidence = np.where(self.judged, np.minimum(self.chances.max(axis=1), 1), 0)
        labels = BeatLabels.of(self.at, np.array(LABELS)[self.classes], confidence, self.rhythms).between(start, stop)
        return replace(labels, rhythm_confidence=tuple(map(self._confidence_in, labels.rhythms)))


def classify(
    record: Record, waves: Waves, start: int, stop: int, ordinary: OrdinaryBeat, weights: Path = WEIGHTS
) -> BeatLabels:
    """Label a chunk's beats and rhythms. `waves` are in time order, and reach `CONTEXT_S` beyond it on either side.

    An animal gets no rhythms, since what makes a rate fast or a rhythm irregular is known only for humans.
    """
    is_human, record = record.species.is_human, record.as_human()
    first_s, last_s = max(0, start / record.fs - CONTEXT_S), min(stop / record.fs + CONTEXT_S, record.duration_s)
    blocks = range(int(first_s / BLOCK_S), int(last_s / BLOCK_S) + 1)
    found = beats_of(waves.take(waves.kind == QRS), record.fs)[GLOBAL]
    found = found.take((found.samples >= first_s * record.fs) & (found.samples <= last_s * record.fs))
    at, p_times = found.samples, p_wave_times(waves, record.fs)
    # The net needs a beat, though it reads the signal without any.
    waveform, beats = evidence_of(record, at if len(at) else np.array([start]), blocks, ordinary)
    labels, atrial, ventricular = probabilities(waveform, beats, weights)
    output = Probabilities(labels[: len(at)], atrial[: len(at)], ventricular)
    labelling = _Labelling(record, at, output, beats.live[: len(at)].sum(axis=1) > 0, blocks.start)
    if is_human:
        if ordinary.rr_s < _TACHYCARDIA_RR_S:
            labelling.wide_tachycardia((found.limits[:, QRS_OFF] - found.limits[:, QRS_ON]) / record.fs, p_times)
        labelling.atria(p_times)
        labelling.supraventricular_tachycardia()
        labelling.pacing()
        labelling.block(p_times)
        labelling.ventricles()
    return labelling.between(start, stop)
