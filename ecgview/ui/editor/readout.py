"""The words for a selected marker or span."""

from ecgview.beats import RHYTHMS, SYMBOLS
from ecgview.review.model import signal_faults
from ecgview.review.model.measurements import beats_around
from ecgview.ui.paper.markers import Handle
from ecgview.ui.state.session import Session

_POINTS = ("onset", "peak", "end")


def name_handle(session: Session, handle: Handle) -> str:
    wave = session.wave(handle.wave_id)
    return f"{wave.wave} {'wave' if handle.point is None else _POINTS[handle.point]} in {wave.lead}"


def describe_handle(session: Session, handle: Handle) -> str:
    wave, spot = session.wave(handle.wave_id), session.spot_of(handle)
    parts = [f"{name_handle(session, handle)} at {session.record.clock.text(spot.at, 3)}"]
    if original := session.state.original(handle.wave_id):
        was = original.anchor if handle.point is None else original.points[handle.point]
        if was is not None and was != spot.at:
            parts.append(f"{session.ms(spot.at - was):+.0f} ms from where it was found")
    if wave.onset is not None and wave.offset is not None:
        parts.append(f"{wave.wave} lasts {session.ms(wave.offset - wave.onset):.0f} ms")
    return "  ·  ".join(parts)


def _describe_beat(session: Session, at: int) -> str:
    state = session.state
    beat = beats_around(state, None, state.chunks.index_of(at))[0].owning(at, state.heart_fs)
    parts = [f"Beat at {session.record.clock.text(at, 2)}"]
    for (_, label, _, confidence), reviewed in zip(beat, beat.reviewed, strict=True):
        suggested = "from the file" if state.source and state.source.classifies else "suggested by the model"
        sureness = "" if confidence is None else f", confidence {confidence:.2f}"
        parts += [f"{label}: {SYMBOLS[label].lower()}", "reviewed" if reviewed else suggested + sureness]
    return "  ·  ".join([*parts, "N, S or V labels it", "right-click for more"])


def describe_selection(session: Session) -> str:
    if session.selected:
        mark = session.state.mark(session.selected.wave_id)
        is_detectors = mark.wave.confidence is not None and not mark.edited
        confidence = f"confidence {mark.wave.confidence:.2f}" if is_detectors else ""
        extras = [confidence, mark.judged and f"marked {mark.judged}", mark.note]
        return "  ·  ".join(filter(None, [describe_handle(session, session.selected), *extras]))
    if session.beat is not None:
        return _describe_beat(session, session.beat)
    if span := session.rhythm:
        start, stop = (session.record.clock.text(at, 1) for at in (span.start, span.stop))
        return f"{RHYTHMS.get(span.name, span.name)}, {start} to {stop}  ·  drag an end  ·  Shift+O changes it  ·  Del"
    if session.span:
        length = session.ms(session.span.stop - session.span.start)
        return (
            f"Span of {length:.0f} ms  ·  N, S or V labels its beats  ·  U marks it unreadable  ·  Shift+O gives it a"
            " rhythm  ·  right-click for more"
        )
    if session.cursor and (suggestion := signal_faults.describe(session.state, *session.cursor)):
        return f"{suggestion}  ·  U confirms it  ·  Ctrl+U dismisses it"
    if session.cursor:
        time = session.record.clock.text(session.cursor.at, 3)
        return f"{session.cursor.lead}  {time}  ·  P, Q or T adds a wave here"
    return "Drag a marker to correct it  ·  double-click adds a wave  ·  right-click a beat's letter to relabel it"
