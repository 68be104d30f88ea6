"""Compares two sets' beat classes and fibrillation, by the rules of ANSI/AAMI EC57."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from ecgview.analysis.beat_tally import NO_BEAT, BeatTally, class_numbers
from ecgview.analysis.matching import match_times, scoring_window
from ecgview.annotation_set import AnnotationSet
from ecgview.beats import CLASSES, FIBRILLATION, FLUTTER, rhythm_at
from ecgview.record import Record
from ecgview.spans import Spans

EVENTS = ("V", "S", "AF", "AF time", "S as in bxb")
"""Ventricular and supraventricular beats, beats in fibrillation, and seconds of it. Then S beats in any rhythm."""
_N, _S, _V, _F, _Q = range(len(CLASSES))


@dataclass(frozen=True, eq=False)
class BeatScore:
    tally: BeatTally = field(default_factory=BeatTally)
    events: np.ndarray = field(default_factory=lambda: np.zeros((len(EVENTS), 3)))
    """For each of `EVENTS`, how much was found, missed, and falsely reported."""

    @classmethod
    def total(cls, scores: Iterable[BeatScore]) -> BeatScore:
        every = [cls(), *scores]
        return cls(BeatTally.total(score.tally for score in every), np.sum([score.events for score in every], axis=0))

    def rates(self, event: str) -> tuple[float | None, ...]:
        """Sensitivity, predictivity and F1, in percent."""
        found, missed, false = self.events[EVENTS.index(event)].tolist()
        wholes = (found + missed, found + false, found + (missed + false) / 2)
        return tuple(100 * found / whole if whole else None for whole in wholes)


def _outcomes(true: np.ndarray, said: np.ndarray, weight: np.ndarray) -> list[float]:
    return [weight[cases].sum() for cases in (true & said, true & ~said, ~true & said)]


def compare_beats(
    reference: AnnotationSet, test: AnnotationSet, record: Record, from_sample: int = 0
) -> BeatScore | None:
    """None unless both sets classify their beats.

    A V on a fusion or unclassifiable beat is neither right nor wrong. S beats do not count in the reference's
    fibrillation or flutter, and fibrillation does not count in its flutter or where it names no rhythm.
    """
    if not len(reference.beats) or not (len(test.beats) or test.beats.rhythms or not len(test.waves)):
        return None
    ignored = Spans.of(
        [(-1, from_sample), *(span for span in (*reference.ignored, *test.unreadable) if not span.leads)]
    )
    truth, found = (labels.beats.take(~ignored.touch(labels.beats.at, labels.beats.at)) for labels in (reference, test))
    found = found.take(~Spans.of(test.flutter).touch(found.at, found.at))
    looked = Spans.of(reference.covered)
    claimed = Spans.of([(0, record.n_samples)] if test.claims_all else test.covered)
    i, j = match_times(truth.at, found.at, scoring_window(record.heart_fs))
    missed, false = np.delete(np.arange(len(truth)), i), np.delete(np.arange(len(found)), j)
    missed = missed[claimed.touch(truth.at[missed], truth.at[missed])]
    false = false[looked.touch(found.at[false], found.at[false]) & (not reference.selective)]

    true = np.append(class_numbers(truth.symbol), [NO_BEAT])[np.r_[i, missed, np.full(len(false), -1)]]
    partners = np.r_[j, np.full(len(missed), -1), false]
    said = np.append(class_numbers(found.symbol), [NO_BEAT])[partners]
    true_rhythm = rhythm_at(truth.rhythms, np.r_[truth.at[i], truth.at[missed], found.at[false]])
    said_rhythm = np.append(rhythm_at(found.rhythms, found.at), "")[partners]
    known = (true_rhythm != "") & (true_rhythm != FLUTTER)

    spans = (*truth.rhythms, *found.rhythms, *ignored, *claimed)
    edges = np.unique(np.clip([0, *(at for first, last, *_ in spans for at in (first, last))], 0, record.n_samples))
    starts, (in_truth, in_test) = edges[:-1], (rhythm_at(each.rhythms, edges[:-1]) for each in (truth, found))
    seconds = (
        np.diff(edges) / record.fs * ((in_truth != "") & claimed.touch(starts, starts) & ~ignored.touch(starts, starts))
    )
    events = [
        _outcomes(true == _V, said == _V, (true != _F) & (true != _Q)),
        _outcomes(true == _S, said == _S, (true != _Q) & (true_rhythm != FIBRILLATION) & (true_rhythm != FLUTTER)),
        _outcomes(true_rhythm == FIBRILLATION, said_rhythm == FIBRILLATION, known & (true != NO_BEAT)),
        _outcomes(in_truth == FIBRILLATION, in_test == FIBRILLATION, seconds * (in_truth != FLUTTER)),
        _outcomes(true == _S, said == _S, true != _Q),
    ]
    return BeatScore(
        BeatTally.of(true, said, seconds.sum(), seconds[in_truth != in_test].sum()), np.array(events, float)
    )
