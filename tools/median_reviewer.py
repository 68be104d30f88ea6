"""The simulated reviewer's drags in the median editor."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product

import numpy as np

from ecgview.analysis.intervals import owners
from ecgview.analysis.matching import TOLERANCE_MS, match_waves
from ecgview.review.editing.on_median import MedianWaves, medians_around
from ecgview.review.model.edits import Edit
from ecgview.review.model.state import ReviewState
from ecgview.review.review import Review
from ecgview.waves import ABSENT, KINDS, OFFSET, ONSET, Waves

Aim = Callable[[np.ndarray, float], int]
"""Where to drop a limit, from where each beat's label wants it and the tolerance, both in samples."""


def at_the_middle(wanted: np.ndarray, tolerance: float) -> int:
    return round(float(np.median(wanted)))


def at_the_best_place(wanted: np.ndarray, tolerance: float) -> int:
    """Where the most labels are within tolerance, which only someone who knows every label can find."""
    places = np.arange(wanted.min(), wanted.max() + 1)
    content = (np.abs(places[:, None] - wanted) <= tolerance).sum(axis=1)
    best = places[content == content.max()]
    return int(best[len(best) // 2])


def _drags(review: Review, labels: Waves, aim: Aim) -> Iterator[Edit]:
    """On each median, for each limit that is wrong twice or more: in each lead, in all to one time, and by as much."""
    state, leads = review.state, review.record.leads
    found = state.whole().waves
    rows, partners = match_waves(labels, found, state.heart_fs)
    for median in medians_around(state, review.record, 0):
        family = MedianWaves(state, review.record, median)
        member = owners(labels, median.members.at, state.heart_fs)[rows]
        matched = labels.take(rows)
        for kind, point in product(range(len(KINDS)), (ONSET, OFFSET)):
            tolerance, wanted = TOLERANCE_MS[kind] * state.heart_fs / 1000, matched.points[:, point]
            own = (member >= 0) & (matched.kind == kind) & (wanted != ABSENT)
            columns, errors = wanted - median.aligned[member] + median.origin, wanted - found.points[partners, point]
            wrong = own & (np.abs(errors) > tolerance)
            if wrong.sum() < 2:
                continue
            yield family.move(kind, point, aim(columns[own], tolerance), leads, all_leads=True)
            if len(known := errors[own & (found.points[partners, point] != ABSENT)]):
                yield family.shift(kind, point, aim(known, tolerance), leads)
            for lead in leads:
                if (wrong & (in_lead := matched.on_lead(lead))).sum() >= 2:
                    yield family.move(kind, point, aim(columns[own & in_lead], tolerance), (lead,))


def drag_medians(review: Review, labels: Waves, aim: Aim, faults_in: Callable[[ReviewState], int]) -> int:
    """Makes the drag whose preview leaves the fewest faults, for as long as one saves an action. Returns how many."""

    def faults_after(state: ReviewState, edit: Edit) -> int:
        return faults_in(state.after(edit))

    drags = 0
    while best := min(filter(None, _drags(review, labels, aim)), key=partial(faults_after, review.state), default=None):
        if faults_after(review.state, best) + 1 >= faults_in(review.state):
            break
        review.do(best)
        drags += 1
    return drags
