"""The words for a selected marker or span."""

from ecgview.clock import format_time
from ecgview.ui.paper.markers import Handle
from ecgview.ui.state.session import Session
from ecgview.waves import POINTS


def describe_handle(session: Session, handle: Handle) -> str:
    wave, spot = session.wave(handle.wave_id), session.spot_of(handle)
    name = "wave" if handle.point is None else POINTS[handle.point]
    parts = [f"{wave.lead}  {wave.wave} {name}  {format_time(spot.at / session.record.fs, 3)}"]
    if original := session.sheet.original(handle.wave_id):
        was = original.anchor if handle.point is None else original.points[handle.point]
        if was is not None and was != spot.at:
            parts.append(f"{session.ms(spot.at - was):+.0f} ms")
    if wave.onset is not None and wave.offset is not None:
        parts.append(f"lasts {session.ms(wave.offset - wave.onset):.0f} ms")
    return "  ·  ".join(parts)


def describe_selection(session: Session) -> str:
    if session.selected:
        mark = session.sheet.mark(session.selected.wave_id)
        confidence = "" if mark.wave.confidence is None else f"confidence {mark.wave.confidence:.2f}"
        extras = [confidence, mark.judged and f"marked {mark.judged}", mark.note]
        return "  ·  ".join(filter(None, [describe_handle(session, session.selected), *extras]))
    if session.span:
        length = session.ms(session.span.stop - session.span.start)
        return f"Span of {length:.0f} ms  ·  U marks it unreadable  ·  P, Q or T adds a wave with these limits"
    if session.cursor:
        time = format_time(session.cursor.at / session.record.fs, 3)
        return f"{session.cursor.lead}  {time}  ·  P, Q or T adds a wave here"
    return "Drag a marker to correct it  ·  double-click adds a wave  ·  Space accepts the page  ·  F1 lists the keys"
