"""The events CSV. Its first eight columns are a contract."""

from collections.abc import Iterator

import numpy as np

from ecgview.analysis.events import event as kinds
from ecgview.analysis.events.episodes import KIND_OF_RHYTHM
from ecgview.analysis.events.event import Event
from ecgview.beats import ASYSTOLE
from ecgview.export.holter_table import remarks
from ecgview.record import Record
from ecgview.review.model.state import ReviewState
from ecgview.review.results.holter import read_holter

COLUMNS = ("record", "kind", "start_s", "stop_s", "beats", "rate", "confidence", "status", "description")
_KIND_OF_SPAN = KIND_OF_RHYTHM | {ASYSTOLE: kinds.PAUSE}
_LABEL_OF_KIND = {
    **dict.fromkeys((kinds.VT, kinds.V_RUN, kinds.COUPLET, kinds.BIGEMINY, kinds.TRIGEMINY), "V"),
    **dict.fromkeys((kinds.SVT, kinds.S_RUN), "S"),
}


def _confidence(state: ReviewState, event: Event) -> float | None:
    """The model's mean belief in the event's rhythm, or else in the labels of its ectopic beats."""
    chunks = [state.suggested[c] for c in state.chunks.covering(event.start, event.stop + 1) if c in state.suggested]
    shares = [
        (belief, length)
        for labels in chunks
        for (start, stop, name), belief in labels.with_confidence()
        if _KIND_OF_SPAN.get(name) == event.kind and belief == belief
        if (length := min(stop, event.stop) - max(start, event.start)) > 0
    ]
    for labels in chunks if not shares and event.kind in _LABEL_OF_KIND else ():
        own = labels.between(event.start - 1, event.stop + 2)
        shares += [(belief, 1) for belief in own.confidence[own.symbol == _LABEL_OF_KIND[event.kind]].tolist()]
    return round(float(np.average(np.array(shares)[:, 0], weights=np.array(shares)[:, 1])), 3) if shares else None


def event_rows(name: str, record: Record, state: ReviewState) -> Iterator[tuple[object, ...]]:
    for item in read_holter(state, record).events:
        event = item.event
        times = (round(at / record.fs, 3) for at in (event.start, event.stop))
        rate = round(event.rate, 1) if event.rate == event.rate else None
        confidence = _confidence(state, event) if event.status == kinds.SUGGESTED else None
        description = f"{item.title}, {event.text}{remarks(event, record)}"
        yield name, event.kind, *times, event.beats, rate, confidence, item.status, description
