"""The spans of rhythms as events. With the runs of beats that they touch, they make one episode."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ecgview.analysis.events import event as kinds
from ecgview.analysis.events.ectopy import pacing, patterns, runs
from ecgview.analysis.events.event import Event, are_alike, event_over
from ecgview.analysis.events.thresholds import Thresholds
from ecgview.beats import (
    ASYSTOLE,
    COMPLETE_BLOCK,
    FIBRILLATION,
    FLUTTER,
    LABEL_IN_RHYTHM,
    ORDINARY,
    PACED,
    VENTRICULAR_CHAOS,
    Rhythm,
    painted,
)
from ecgview.spans import Spans

KIND_OF_RHYTHM = {
    **dict.fromkeys(VENTRICULAR_CHAOS, kinds.VF), "VT": kinds.VT, "IVR": kinds.V_RUN, "SVTA": kinds.SVT,
    "AFIB": kinds.AF, "AFL": kinds.A_FLUTTER, "BII": kinds.AV_BLOCK, COMPLETE_BLOCK: kinds.AV_BLOCK,
    "P": kinds.PACED_RHYTHM, "PM": kinds.PACED_RHYTHM, "B": kinds.BIGEMINY, "T": kinds.TRIGEMINY,
}  # fmt: skip
_NO_EVENT = (ORDINARY, "NSR", "", ASYSTOLE)
_RHYTHM_OF_KIND = {KIND_OF_RHYTHM[name]: name for name in LABEL_IN_RHYTHM}
_ABSORBING = (*_RHYTHM_OF_KIND, kinds.BIGEMINY, kinds.TRIGEMINY)
_NEAR_S, _SLOWEST_VT, _MISSED, _WHOLE, _FEWEST_FOR_A_RATE = 1.5, 100, 1.6, 0.95, 12
_ESCAPE_RR_MS, _EVEN_ESCAPES, _FEWEST_ESCAPES = 1200, 1.06, (4, 7)


def _snapped(start: int, stop: int, at: np.ndarray, fs: float) -> tuple[int, int]:
    """A run lasts from its first beat to its last."""
    own = at[slice(*np.searchsorted(at, [start, stop + 1]))]
    is_near = len(own) > 1 and max(own[0] - start, stop - own[-1]) < _NEAR_S * fs
    return (int(own[0]), int(own[-1])) if is_near else (start, stop)


def _slow_parts(run: Event, fast: Spans, beats: np.ndarray, fs: float, limits: Thresholds) -> list[Event]:
    """The slow runs before and after a tachycardia, which would lengthen it and lower its rate."""
    outside = Spans.of([(run.start, run.stop + 1)]).without(fast)
    parts = (beats[slice(*np.searchsorted(beats["at"], span))] for span in outside)
    return [own for part in parts for own in runs(part, fs, limits, True) if own.kind == kinds.V_RUN]


def _despite_lost_beats(event: Event, at: np.ndarray, fs: float, from_file: bool) -> Event:
    """A tachycardia of which many complexes are not marked gets no count, and the rate of its unbroken stretches."""
    rr = np.diff(at[slice(*np.searchsorted(at, [event.start, event.stop + 1]))]) / fs
    if len(rr) < 2:
        return event._replace(beats=0, rate=np.nan)
    unbroken = rr[rr <= _MISSED * np.quantile(rr, 0.3)]
    # A salvo may well be uneven.
    is_salvo = len(rr) < _FEWEST_FOR_A_RATE and event.rate >= _SLOWEST_VT and rr.sum() >= _WHOLE * event.size
    if from_file or is_salvo or unbroken.sum() >= _WHOLE * event.size:
        return event
    rate = 60 / float(unbroken.mean())
    is_told = len(unbroken) >= _FEWEST_FOR_A_RATE and unbroken.sum() >= event.size / 4 and rate >= _SLOWEST_VT
    return event._replace(beats=0, rate=rate if is_told else np.nan)


def _blocks_in_fibrillation(beats: np.ndarray, rhythms: Sequence[Rhythm], fs: float) -> Iterator[Event]:
    """Slow and even beats though the atria fibrillate or flutter. A short strip will do if it is even throughout."""
    spans = [span for span in rhythms if span.name in (FIBRILLATION, FLUTTER)]
    if not spans or len(beats) <= (count := int(np.clip(len(beats) - 1, *_FEWEST_ESCAPES))):
        return
    at, is_own = beats["at"], ~np.isin(beats["class"], (PACED, "Q"))
    rr = sliding_window_view(beats["rr_ms"][1:] * (is_own[:-1] & is_own[1:]), count)
    slow = np.flatnonzero(rr[:, 0] >= _ESCAPE_RR_MS)
    shortest, longest = rr[slow].min(axis=1), rr[slow].max(axis=1)
    even = slow[(shortest >= _ESCAPE_RR_MS) & (longest < _EVEN_ESCAPES * shortest)]
    even = even[sliding_window_view(Spans.of(spans).touch(at, at), count + 1)[even].mean(axis=1) >= 0.5]
    for start, stop in Spans.of(zip(at[even].tolist(), at[even + count].tolist(), strict=True)):
        atria = max(spans, key=lambda span: min(span.stop, stop) - max(span.start, start))
        yield event_over(kinds.AV_BLOCK, start, stop, beats, fs, atria.name)


def episodes(
    beats: np.ndarray, rhythms: Sequence[Rhythm], fs: float, limits: Thresholds, is_human: bool, from_file: bool
) -> Iterator[Event]:
    """A span of asystole is left to the pauses. Beats that come `from_file` are taken to be all there are."""
    of_beats = [*runs(beats, fs, limits, is_human), *pacing(beats, fs), *patterns(beats, fs, limits.bigeminy)]
    spans: dict[str, list[Rhythm]] = {}
    for span in (span for span in rhythms if span.name not in _NO_EVENT):
        if span.name in KIND_OF_RHYTHM:
            spans.setdefault(KIND_OF_RHYTHM[span.name], []).append(span)
        else:
            yield event_over(kinds.OTHER_RHYTHM, span.start, span.stop, beats, fs, span.name)
    for kind, own in spans.items():
        covered, absorbed = Spans.of(own), list[tuple[int, int]]()
        if kind in _ABSORBING:
            is_part = [are_alike(e.kind, kind) and bool(covered.touch(e.start, e.stop)) for e in of_beats]
            touching = [e for e, part in zip(of_beats, is_part, strict=True) if part]
            of_beats = [e for e, part in zip(of_beats, is_part, strict=True) if not part]
            for run in touching:
                slow = (
                    _slow_parts(run, covered, beats, fs, limits) if (kind, run.kind) == (kinds.VT, kinds.V_RUN) else []
                )
                of_beats += slow
                absorbed += [] if slow else [(run.start, run.stop)]
        starts, at = [span.start for span in own], beats["at"]
        at = at[beats["class"] == "V"] if kind in (kinds.BIGEMINY, kinds.TRIGEMINY) else at
        for start, stop in Spans.of([*covered, *absorbed]):
            # Complete block outranks second-degree block, and flutter gives way to fibrillation.
            names = {span.name for span in own[slice(*np.searchsorted(starts, [start, stop]))]}
            name = COMPLETE_BLOCK if COMPLETE_BLOCK in names else min(names)
            limits_in_time = _snapped(start, stop, at, fs) if kind in _ABSORBING else (start, stop)
            event = event_over(kind, *limits_in_time, beats, fs, name)
            if kind == kinds.VT:
                event = _despite_lost_beats(event, at, fs, from_file)
            yield event._replace(beats=0, rate=np.nan) if kind == kinds.VF else event
    blocks = list(_blocks_in_fibrillation(beats, rhythms, fs)) if is_human and not from_file else []
    yield from blocks
    # In complete block, slow ventricular beats are its escape rhythm.
    escapes = Spans.of(
        [*(span for span in rhythms if span.name == COMPLETE_BLOCK), *((e.start, e.stop) for e in blocks)]
    )
    slow_kinds = (kinds.V_RUN, kinds.COUPLET)
    yield from (
        e for e in of_beats if not (escapes and e.kind in slow_kinds and e.rate < 60 and escapes.touch(e.start, e.stop))
    )


def with_runs(
    rhythms: Sequence[Rhythm], beats: np.ndarray, fs: float, limits: Thresholds, is_human: bool
) -> list[Rhythm]:
    """For the paper: the rhythms, and over them a span for each run of beats that is an event."""
    margin, others = round(0.15 * fs), Spans.of(span for span in rhythms if span.name != ORDINARY)
    paced = Spans.of((event.start - margin, event.stop + margin) for event in pacing(beats, fs)).without(others)
    spans = [Rhythm(start, stop, _RHYTHM_OF_KIND[kinds.PACED_RHYTHM]) for start, stop in paced]
    for run in runs(beats, fs, limits, is_human) if is_human else ():
        is_told = any(
            span.name in (*LABEL_IN_RHYTHM, COMPLETE_BLOCK) and span.start < run.stop and span.stop > run.start
            for span in rhythms
        )
        if run.kind in _RHYTHM_OF_KIND and not is_told:
            spans.append(Rhythm(run.start - margin, run.stop + margin, _RHYTHM_OF_KIND[run.kind]))
    return painted(rhythms, spans)
