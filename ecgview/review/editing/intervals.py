"""The five calipers with which a reviewer sets a record's reported intervals. No marker moves with them."""

import numpy as np

from ecgview.beats import P_OFF, P_ON, QRS_OFF, QRS_ON
from ecgview.review.model.decisions import Topic
from ecgview.review.model.edits import Edit
from ecgview.review.model.state import ReviewState
from ecgview.review.results.findings import BETWEEN_LIMITS, ONSET_SHIFT, Findings

NAMES = ("P onset", "P end", "QRS onset", "QRS end", "T end")
_USUAL_MS = np.array([-160, -60, 0, 90, 400])
_LEAST_MS = 4


def caliper_places(found: Findings, pace: float) -> tuple[np.ndarray, np.ndarray]:
    """In ms from the markers' QRS onset, and which are measured. The others stand where such limits are usual."""
    places = found.limits_ms.copy()
    is_known, usual = np.isfinite(places), np.nan_to_num(places[QRS_ON]) + _USUAL_MS / pace
    places[~is_known] = usual[~is_known]
    return places, is_known


def moved(places: np.ndarray, is_known: np.ndarray, limit: int, to_ms: float) -> np.ndarray:
    """Calipers keep their order, and an interval that changes is a whole number of ms."""
    bounds = is_known | np.isin(np.arange(len(places)), [QRS_ON, *[P_ON, P_OFF] * (limit < QRS_ON)])
    low = max(places[:limit][bounds[:limit]], default=-np.inf) + _LEAST_MS
    high = min(places[limit + 1 :][bounds[limit + 1 :]], default=np.inf) - _LEAST_MS
    result, origin = places.copy(), places[{P_OFF: P_ON, QRS_ON: QRS_OFF}.get(limit, QRS_ON)]
    result[limit] = origin + round(float(np.clip(to_ms, low, high)) - origin)
    return result


def intervals_between(places: np.ndarray, is_known: np.ndarray, limit: int) -> dict[str, float]:
    """Those that a caliper bounds. A P wave is given both its limits at once."""
    bounded = {limit, *[P_ON, P_OFF] * (limit < QRS_ON and not is_known[:QRS_ON].all())}
    usable = is_known | np.isin(np.arange(len(places)), [*bounded, QRS_ON])
    return {
        name: round(float(places[last] - places[first]), 1)
        for name, (first, last) in BETWEEN_LIMITS.items()
        if bounded & {first, last} and usable[[first, last]].all()
    }


def set_limit(state: ReviewState, places: np.ndarray, is_known: np.ndarray, limit: int) -> Edit:
    values = intervals_between(places, is_known, limit) | (
        {ONSET_SHIFT: float(places[QRS_ON])} if limit == QRS_ON else {}
    )
    return Edit(f"set the {NAMES[limit]} of the record", decisions=state.decisions.changes(Topic.LIMIT, values))


def deny_p_wave(state: ReviewState) -> Edit:
    return Edit("report no P wave", decisions=state.decisions.changes(Topic.LIMIT, {"PR": 0, "P duration": 0}))


def reset(state: ReviewState) -> Edit:
    withdrawn = dict.fromkeys(state.decisions.about(Topic.LIMIT))
    return Edit("measure the intervals from the markers", decisions=state.decisions.changes(Topic.LIMIT, withdrawn))
