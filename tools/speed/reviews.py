"""Reviews of long recordings, as a detector and a busy reviewer would leave them."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from ecgview import open_record
from ecgview.beats import BeatLabels, Rhythm
from ecgview.detectors.runner import Runner
from ecgview.review.completion import PendingDetection, store
from ecgview.review.editing import beats, operations
from ecgview.review.model.state import Run
from ecgview.review.review import Review
from ecgview.waves import OFFSET, Region, T, Waves
from tools.benchmark import progress
from tools.speed.plan import timed

_PAGE_S = 10
_CHUNKS_AT_AN_END = 2
"""So many see the end of the record, in their waves or in their labels."""


def _shifted(labels: BeatLabels, samples: int) -> BeatLabels:
    rhythms = tuple(Rhythm(start + samples, stop + samples, name) for start, stop, name in labels.rhythms)
    return replace(labels, at=labels.at + samples, rhythms=rhythms)


def detect_repeats(path: Path, period: int) -> None:
    """Detects and labels each different chunk of a repeating record once, which gives a day in seconds."""
    record = open_record(path)
    with Review.open(record) as review:
        runner = Runner(record)
        run_id = review.begin_run(Run.of(runner))
        state, found, first_like, like = review.state, dict[int, Waves](), dict[int, int](), dict[int, int]()
        for index in progress(state.missing_chunks, f"Detecting {path.stem}"):
            start, stop = state.chunks.bounds(index)
            inside = _CHUNKS_AT_AN_END <= index < len(state.chunks) - _CHUNKS_AT_AN_END
            like[index] = first_like.setdefault(start % period, index) if inside else index
            if like[index] == index:
                found[index] = runner.chunk(start, stop).shifted(-start)
            review.add_chunk(run_id, index, found[like[index]].shifted(start))
        distinct = state.snapshot()
        distinct.suggested = {index: BeatLabels.of() for index in like if index not in found}
        for piece in PendingDetection(record, distinct, None).pieces():
            store(review, run_id, piece)
        for index, twin in like.items():
            review.add_labels(run_id, index, _shifted(state.suggested[twin], (index - twin) * state.chunks.length))


def edit_everywhere(review: Review, count: int) -> list[float]:
    """Spreads the edits over the record, and returns the time of each."""
    state, view = review.state, review.state.whole()
    ids = view.ids[(view.waves.kind == T) & ~view.waves.on_lead("all")]
    times = []
    for row in progress(np.linspace(0, len(ids) - 1, count).astype(int), "Edits"):
        wave_id = int(ids[row])
        edit = operations.move(state, wave_id, OFFSET, state.mark(wave_id).wave.last - 9)
        times.append(timed(partial(review.do, edit)))
    return times


def accept_everywhere(review: Review) -> None:
    """A page in every chunk, which is every two minutes."""
    state, record = review.state, review.record
    for chunk in progress(range(len(state.chunks)), "Pages"):
        start = state.chunks.bounds(chunk)[0]
        review.do(beats.accept_with_labels(state, [Region(start, start + round(_PAGE_S * record.fs), record.leads)]))
