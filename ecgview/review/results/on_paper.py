"""What the paper shows of rhythms, besides their spans: the runs of beats that are episodes, and pacing spikes."""

import numpy as np

from ecgview.analysis.classifier.excerpts import informative
from ecgview.analysis.events.episodes import with_runs
from ecgview.analysis.heart_rate import tabulate
from ecgview.analysis.pacing import pacing_spikes
from ecgview.beats import ASYSTOLE, COMPLETE_BLOCK, PACED, Rhythm, clipped, kinds_of, painted
from ecgview.record import Record
from ecgview.review.model.labelling import chunk_rhythms, rhythms_of, suggested_near
from ecgview.review.model.measurements import beats_around
from ecgview.review.model.signal_faults import faults_are_known
from ecgview.review.model.state import ReviewState

_FEWEST_SPIKES, _STILL_S = 4, 3


def _shown_in(state: ReviewState, record: Record, chunk: int) -> list[Rhythm]:
    near = range(max(chunk - 1, 0), min(chunk + 2, len(state.chunks)))
    limits, measured = state.decisions.thresholds, all(faults_are_known(state, each) for each in near)

    def compute(index: int) -> list[Rhythm]:
        beats = tabulate(beats_around(state, record, index, measured)[0], record)
        spans = painted(span for each in near for span in chunk_rhythms(state, each))
        return clipped(with_runs(spans, beats, record.fs, limits, record.species.is_human), *state.chunks.bounds(index))

    return state.derived(chunk, ("shown rhythms", limits, measured), compute, labelled=True)


def shown_rhythms(state: ReviewState, record: Record, start: int, stop: int) -> list[Rhythm]:
    """In time order, and cut to the window."""
    chunks = state.chunks.covering(start, stop)
    return clipped(painted(span for chunk in chunks for span in _shown_in(state, record, chunk)), start, stop)


def whole_rhythm(state: ReviewState, record: Record, part: Rhythm) -> Rhythm:
    """The span of which a page shows a part."""
    start, stop, name = next(
        (s for s in rhythms_of(state) if s.start <= part.start < s.stop and s.name == part.name), part
    )
    while True:
        near = shown_rhythms(state, record, start - state.chunks.length, start)
        near += shown_rhythms(state, record, stop, stop + state.chunks.length)
        if not (more := [s for s in near if s.name == name and (s.stop == start or s.start == stop)]):
            return Rhythm(start, stop, name)
        start, stop = min(start, more[0].start), max(stop, more[-1].stop)


def _spikes_in(state: ReviewState, record: Record, chunk: int) -> np.ndarray:
    """Sought only where something speaks of a pacemaker, since a sharp artefact looks the same."""
    (start, stop), beats = state.chunks.bounds(chunk), beats_around(state, record, chunk)[0]
    paced, near = beats.samples[kinds_of(beats.label) == PACED], suggested_near(state, chunk)
    may_lack_capture = any(span.name in (ASYSTOLE, COMPLETE_BLOCK) for span in near.rhythms)
    may_lack_capture |= bool((beats.at - beats.previous >= _STILL_S * record.fs).any())
    if not (len(paced) or may_lack_capture) or not record.species.is_human:
        return np.empty(0, int)
    first, margin = max(0, start - round(record.fs)), round(record.fs)
    samples = record.read(first, min(stop + margin, record.n_samples), informative(record.leads))
    found = first + pacing_spikes(samples, record.fs, paced - first)
    return found[(found >= start) & (found < stop) & (len(paced) > 0 or len(found) >= _FEWEST_SPIKES)]


def spikes_between(state: ReviewState, record: Record, start: int, stop: int) -> np.ndarray:
    parts = (
        state.derived(chunk, ("spikes",), lambda index: _spikes_in(state, record, index), labelled=True)
        for chunk in state.chunks.covering(start, stop)
    )
    found = np.concatenate([np.empty(0, int), *parts])
    return found[(found >= start) & (found < stop)]
