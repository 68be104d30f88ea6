"""Atrioventricular block that no span of block tells of."""

from collections.abc import Iterator

import numpy as np

from ecgview.analysis.classifier.block import has_p_waves
from ecgview.analysis.events import event as kinds
from ecgview.analysis.events.event import Event, event_over
from ecgview.beats import ASYSTOLE, FIBRILLATION, FLUTTER, ORDINARY, Rhythm, rhythm_at
from ecgview.record import Record
from ecgview.review.model.decisions import CONFIRMED, Topic
from ecgview.review.model.labelling import suggested_near
from ecgview.review.model.state import ReviewState
from ecgview.spans import Spans

_ATRIAL = (FIBRILLATION, FLUTTER)
_ATRIA_S = 8
"""How much of a standstill is searched for P waves."""


def confirmed(state: ReviewState, beats: np.ndarray, found: list[Event], rhythms: list[Rhythm]) -> Iterator[Event]:
    """Complete block that was confirmed in a suggested fibrillation stays, though the fibrillation is denied."""
    for key, said in state.decisions.about(Topic.VERDICT).items():
        if said == CONFIRMED and key.kind == kinds.AV_BLOCK and not any(map(key.overlaps, found)):
            middle = (key.start + key.stop) // 2
            suggested = suggested_near(state, state.chunks.index_of(middle)).rhythms
            was, now = (rhythm_at(spans, np.array([middle]))[0] for spans in (suggested, rhythms))
            if was in _ATRIAL and now not in _ATRIAL:
                yield event_over(key.kind, key.start, key.stop, beats, state.heart_fs, ORDINARY)


def with_p_waves(state: ReviewState, record: Record, events: list[Event], rhythms: list[Rhythm]) -> list[Event]:
    """They tell block from sinus arrest, where a standstill has taken the place of a span of block."""
    still = Spans.of(span for span in rhythms if span.name == ASYSTOLE)

    def with_them(event: Event) -> Event:
        start, stop = event.start + round(record.fs / 2), min(event.stop, event.start + round(_ATRIA_S * record.fs))
        found = state.derived(
            state.chunks.index_of(start), ("has P waves", start, stop),
            lambda _: has_p_waves(record, state.view(start, stop).in_time_order().waves),
        )  # fmt: skip
        return event._replace(has_p_waves=found)

    return [with_them(e) if still and e.kind == kinds.PAUSE and still.within(e.start, e.stop) else e for e in events]
