"""Intervals of each beat: in each lead, and over all leads."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from ecgview.analysis.grouping import events, quantile_by
from ecgview.beats import FIBRILLATION, FLUTTER, P_ON, QRS_ON, Beats, classes_of
from ecgview.leads import FUSED
from ecgview.spans import Spans
from ecgview.waves import OFFSET, QRS, P, Region, T, Waves

GLOBAL = "global"
MEASURES = (
    "RR",
    "Heart rate",
    "P duration",
    "PR",
    "QRS",
    "QT",
    "QTc Bazett",
    "QTc Fridericia",
    "QTc Framingham",
    "QTc Hodges",
)
"""In ms, but the heart rate in beats a minute."""
SAME_BEAT_S = 0.2
"""How far one lead may put a complex from the time of its beat."""
_STANDSTILL = 2.5
"""Times the median RR. One such interval would pass for a slow rate, and shorten QTc."""
_ECTOPIC = ("S", "V", "F")
_LONGEST_PR_S = 0.45
_LONGEST_RT_S = 0.7
_OUTER_SHARE = 0.2
_NEIGHBOURS = 5
_ATRIAL = ("P duration", "PR")
_QT = MEASURES.index("QT")


def disturbed(beats: Beats) -> np.ndarray:
    """Ectopic and unclassifiable beats, and the next. QT follows the rate over minutes, so they would miscorrect it."""
    is_ectopic = np.isin(beats.classes, _ECTOPIC) | np.isin(classes_of(beats.previous_label), _ECTOPIC)
    return is_ectopic | (beats.label == "Q") | (beats.previous_label == "Q")


def _corrected(qt: np.ndarray, rr_s: np.ndarray) -> tuple[np.ndarray, ...]:
    return qt / np.sqrt(rr_s), qt / np.cbrt(rr_s), qt + 154 * (1 - rr_s), qt + 1.75 * (60 / rr_s - 60)


def _rr_s(beats: Beats, fs: float) -> np.ndarray:
    return np.where(beats.at > beats.previous, beats.at - beats.previous, np.nan) / fs


def _durations(beats: Beats, fs: float) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """P duration, PR, QRS and QT in ms."""
    p_on, p_off, qrs_on, qrs_off, t_off = beats.limits.T * 1000 / fs
    p_on = np.where((beats.rhythm == FIBRILLATION) | (beats.rhythm == FLUTTER), np.nan, p_on)
    return p_off - p_on, qrs_on - p_on, qrs_off - qrs_on, t_off - qrs_on


def measures(beats: Beats, fs: float, is_human: bool = True) -> np.ndarray:
    """An (n, MEASURES) table. QT is corrected with the RR interval before the beat, by formulas for humans only."""
    rr, (p, pr, qrs, qt) = _rr_s(beats, fs), _durations(beats, fs)
    corrected = _corrected(qt, np.where(disturbed(beats) | (not is_human), np.nan, rr))
    return np.column_stack([1000 * rr, 60 / rr, p, pr, qrs, qt, *corrected])


def dominant(beats: Beats) -> np.ndarray:
    """Which beats bear the commonest label. In bigeminy that is the ordinary one, even if it is outnumbered."""
    if not len(beats):
        return np.zeros(0, bool)
    labels, counts = np.unique(beats.label, return_counts=True)
    classes = classes_of(labels)
    return beats.label == labels[np.argmax(counts * np.select([classes == "N", classes == "Q"], [3, 0.01], 1))]


def typical(
    beats: Beats, fs: float, usual: Beats | None = None, is_human: bool = True, given: Mapping[str, float] | None = None
) -> np.ndarray:
    """The `MEASURES` of a page or a record: the mean rate of all beats, and the medians of the dominant ones.

    `usual` are the dominant ones, where their shape has had a say as well as their label. QTc comes from the median
    QT and the mean RR, both without the `disturbed` beats, so that it can be checked by hand where there are none.
    What is `given` stands in for the median of that name.
    """
    usual = beats.take(dominant(beats)) if usual is None else usual
    rr, (p, pr, qrs, qt) = 1000 * _rr_s(beats, fs), _durations(usual, fs)
    values = np.full(len(MEASURES), np.nan)
    for name, own in {"P duration": p, "PR": pr, "QRS": qrs, "QT": qt}.items():
        # A few P waves among many beats with none are more likely false than typical.
        if len(known := own[np.isfinite(own)]) and (name not in _ATRIAL or 2 * len(known) >= len(own)):
            values[MEASURES.index(name)] = np.median(known)
    if len(known := rr[np.isfinite(rr)]):
        values[:2] = known.mean(), 60_000 / known.mean()
    steady, qt = rr[np.isfinite(rr) & ~disturbed(beats)], qt[np.isfinite(qt) & ~disturbed(usual)]
    steady = steady[steady <= _STANDSTILL * np.median(steady)] if len(steady) else steady
    for name, value in (given or {}).items():
        values[MEASURES.index(name)], qt = value, np.array([value]) if name == "QT" else qt
    values[_QT + 1 :] = (
        _corrected(np.median(qt), steady.mean() / 1000) if len(steady) and len(qt) and is_human else np.nan
    )
    return values


def owners(waves: Waves, beats: np.ndarray, fs: float) -> np.ndarray:
    """For each wave, the index of its beat among some beat times, or -1, as for a blocked P wave."""
    anchor, times = waves.anchor, np.r_[beats, np.nan]
    after = np.searchsorted(beats, anchor)
    to_next, since = times[after] - anchor, anchor - times[after - 1]
    is_next = (waves.kind == P) | ((waves.kind == QRS) & ~(since < np.nan_to_num(to_next, nan=np.inf)))
    reach = np.array([_LONGEST_PR_S, SAME_BEAT_S, _LONGEST_RT_S])[waves.kind] * fs
    owner = np.where(np.where(is_next, to_next, since) <= reach, after - ~is_next, -1)
    # Of several waves of one type in a lead, the nearest is the beat's.
    order = np.lexsort((np.abs(anchor - times[owner]), waves.kind, waves.lead, owner))
    series = np.column_stack([owner, waves.lead, waves.kind])[order]
    owner[order[1:][(series[1:] == series[:-1]).all(axis=1) & (series[1:, 2] != QRS)]] = -1
    return owner


def _of_leads(waves: Waves, was: np.ndarray, wrong: np.ndarray, fs: float) -> Beats:
    """`waves` are ordered by lead, then time. A beat's P wave is the one just before it, and its T the one after."""
    anchor, lead, kind = np.append(waves.anchor, [np.nan]), np.append(waves.lead, [-1]), np.append(waves.kind, [-1])
    # A wave that begins at sample 0 began before the record did.
    points = np.vstack([np.where((waves.points <= 0) | wrong[:, None], np.nan, waves.points), [np.nan] * 3])
    beats = np.flatnonzero(waves.kind == QRS)

    def own(rows: np.ndarray, wanted: int, reach_s: float) -> np.ndarray:
        fits = (kind[rows] == wanted) & (lead[rows] == lead[beats])
        return points[np.where(fits & (np.abs(anchor[rows] - anchor[beats]) <= reach_s * fs), rows, -1)]

    # A blocked P wave may lie on the ST segment.
    t = own(np.minimum(beats + 1 + (kind[beats + 1] == P), len(waves)), T, _LONGEST_RT_S)
    limits = np.hstack([own(beats - 1, P, _LONGEST_PR_S)[:, ::2], points[beats, ::2], t[:, [OFFSET]]])
    found = Beats.in_turn(anchor[beats], was[beats].astype(float), ~wrong[beats], limits)
    found.previous[np.diff(lead[beats], prepend=-1) != 0] = np.nan
    return found


def _readable(beats: Beats, lost: Spans) -> Beats:
    """Drop the beats in lost spans, and forget every limit and interval that touches one."""
    if not lost:
        return beats
    beats = beats.take(~lost.touch(beats.at, beats.at))
    beats.previous[lost.touch(beats.previous, beats.at)] = np.nan
    at = beats.at[:, None]
    beats.limits[lost.touch(np.minimum(beats.limits, at), np.maximum(beats.limits, at))] = np.nan
    return beats


def _outer(event: np.ndarray, limits: np.ndarray, votes: np.ndarray) -> np.ndarray:
    """Near the extreme of the leads' limits. Of three or more, the most extreme has no weight: it may be a stray."""
    columns, shape = np.arange(limits.shape[1]), (len(votes), limits.shape[1])
    group, values = (event[:, None] * len(columns) + columns).ravel(), limits.ravel()
    seen = np.bincount(group, ~np.isnan(values), len(votes) * len(columns)).reshape(shape)
    share = np.where(seen > 2, np.maximum(_OUTER_SHARE, 1 / np.maximum(seen - 1, 1)), _OUTER_SHARE)
    share = np.where((columns == P_ON) | (columns == QRS_ON), share, 1 - share)
    outer = quantile_by(group, values, seen.size, share.ravel()).reshape(shape)
    return np.where(4 * seen >= votes[:, None], outer, np.nan)


def _over_leads(every: Beats, event: np.ndarray, vouched: np.ndarray, lost: Iterable[Spans]) -> Beats:
    """From the beats of the leads, and the number that those of one heartbeat share."""
    votes = np.bincount(event)
    if not (count := len(votes)):
        return every
    limits = _outer(event, every.limits, votes)
    timed = np.bincount(event, every.timed) > 0
    at = quantile_by(event, np.where(every.timed | ~timed[event], every.at, np.nan), count, 0.5)
    # What few leads show is noise in those leads, unless the others cannot be read or a reviewer put it there.
    around = np.lib.stride_tricks.sliding_window_view(np.pad(votes, _NEIGHBOURS, "reflect"), 2 * _NEIGHBOURS + 1)
    witnesses = np.minimum(np.sort(around)[:, -3], sum(~spans.touch(at, at) if spans else 1 for spans in lost))
    kept = (3 * votes >= witnesses) | (np.bincount(event, vouched) > 0)
    return Beats.in_turn(at[kept], quantile_by(event, every.was, count, 0.5)[kept], timed[kept], limits[kept])


def lost_spans(waves: Waves, unreadable: Sequence[Region]) -> dict[str, Spans]:
    """What cannot be read in each lead. For `GLOBAL`, what no lead that shows beats can read."""
    lost = {lead: Spans.of(s for s in unreadable if not s.leads or lead in s.leads) for lead in waves.leads}
    voters = _voters(waves) or [lead for lead in waves.leads if lead != FUSED]
    return {GLOBAL: Spans.common(lost[lead] for lead in voters), **lost}


def _voters(waves: Waves) -> list[str]:
    beating = [waves.leads[index] for index in np.unique(waves.lead[waves.kind == QRS])]
    return [lead for lead in beating if lead != FUSED] or beating


def beats_of(
    waves: Waves,
    fs: float,
    unreadable: Sequence[Region] = (),
    wrong: np.ndarray | None = None,
    vouched: np.ndarray | None = None,
    was: np.ndarray | None = None,
) -> dict[str, Beats]:
    """The beats of `GLOBAL` and of each lead, from waves in time order. Global ones follow the leads' corrections.

    `wrong` marks the waves that must not be measured, and `vouched` those that a reviewer placed. `was` is where
    each lay before any correction.
    """
    wrong, vouched = (np.zeros(len(waves), bool) if flags is None else flags for flags in (wrong, vouched))
    was = waves.anchor if was is None else was
    lost, voters, order = lost_spans(waves, unreadable), _voters(waves), np.argsort(waves.lead, kind="stable")
    every, rows = _of_leads(waves.take(order), was[order], wrong[order], fs), order[waves.kind[order] == QRS]
    edges, found, voting = np.searchsorted(waves.lead[rows], np.arange(len(waves.leads) + 1)), {}, [np.empty(0, int)]
    for index in np.unique(waves.lead):
        lead, own = waves.leads[index], slice(*edges[index : index + 2])
        found[lead] = _readable(every.take(own), lost[lead])
        if lead in voters:
            voting.append(rows[own][~lost[lead].touch(every.at[own], every.at[own])] if lost[lead] else rows[own])
    rows, every = np.concatenate(voting), Beats.join(found[lead] for lead in voters)
    overall = _over_leads(every, events(waves.take(rows), fs), vouched[rows], [lost[lead] for lead in voters])
    return {GLOBAL: _readable(overall, lost[GLOBAL]), **found}
