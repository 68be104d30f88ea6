"""Time without a beat: a pause where the signal can be read, and `no-signal` where it cannot."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ecgview.analysis.events.event import NO_SIGNAL, PAUSE, Event
from ecgview.spans import Spans


class Silence(NamedTuple):
    """What is known about the time between the beats."""

    searched: Spans
    """Where every beat was sought, so that the lack of one means something. It includes labelled asystole."""
    unreadable: Spans
    flat: Spans
    """What is unreadable only since it seems a flat line. Beside a pause, it is more of that pause."""
    explained: Spans
    """Ventricular fibrillation or tachycardia, in which beats are missing for another reason."""
    is_turbulent: Callable[[int, int], bool]
    """Whether a stretch is full of large waves, so that the heart may not be still."""
    stated: Spans
    """Asystole that a reviewer or a file labelled. It is a pause, whatever the signal seems to be."""


def pauses(beats: np.ndarray, fs: float, least_s: float) -> Iterator[Event]:
    """The long RR intervals."""
    long = beats[beats["rr_ms"] >= np.float32(1000 * least_s)]
    for at, rr_ms in zip(long["at"].tolist(), long["rr_ms"].tolist(), strict=True):
        yield Event(PAUSE, at - round(rr_ms * fs / 1000), at, rr_ms / 1000)


def open_pauses(at: np.ndarray, told: Spans, silence: Silence, end: int, fs: float, least_s: float) -> Iterator[Event]:
    """Time without a beat that is no RR interval, since the record, its readable signal or a rhythm ends there.

    `at` are all the beats, measured or not, and `told` the pauses between them.
    """
    edges = np.r_[0, at, end]
    rows = np.flatnonzero(np.diff(edges) >= least_s * fs)
    for gap in zip(edges[rows].tolist(), edges[rows + 1].tolist(), strict=True):
        if told.touch(gap[0] + 1, gap[1] - 1):
            continue
        beatless = Spans.of([gap]).without(silence.explained.between(*gap))
        stated = Spans.common([beatless, silence.stated.between(*gap)])
        unread = Spans.common([beatless, silence.unreadable.between(*gap)]).without(stated)
        readable = Spans.common([beatless, silence.searched.between(*gap)]).without(unread)
        # What is too short to be a pause, beside unreadable signal, belongs to that.
        long = Spans.of(
            span for span in readable if span[1] - span[0] >= least_s * fs and not silence.is_turbulent(*span)
        )
        if long:
            joined = Spans.of([*readable, *Spans.common([unread, silence.flat.between(*gap)])])
            long = Spans.of(span for span in joined if long.touch(span[0], span[1] - 1))
        long = Spans.of([*long, *stated])
        rest = Spans.of([*unread, *readable]).without(long)
        for kind, spans in ((PAUSE, long), (NO_SIGNAL, rest)):
            for start, stop in (span for span in spans if span[1] - span[0] >= least_s * fs):
                last = min(stop, end - 1)
                yield Event(kind, start, last, (last - start) / fs, is_cut_off=start == 0 or stop >= end)
