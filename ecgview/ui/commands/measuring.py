"""Commands for the calipers."""

from ecgview.ui.paper.calipers import Calipers
from ecgview.ui.state.session import Session


def _in_the_middle(session: Session) -> Calipers:
    page = session.page
    panel = max(page.panels, key=lambda each: (each.stop - each.start, each.lead == "II"))
    middle, beats = (panel.start + panel.stop) // 2, session.global_beats(panel.start, panel.stop).samples.tolist()
    pair = beats[max(len(beats) // 2 - 1, 0) :][:2]
    return Calipers(
        panel.lead, *(pair if len(pair) == 2 and not page.zoomed_out else (middle, (middle + panel.stop) // 2))
    )


def place_calipers(session: Session) -> None:
    """On the span or the selected wave. With neither, put them away, or else on an RR interval of the page."""
    if session.span and session.cursor:
        calipers = Calipers(session.cursor.lead, session.span.start, session.span.stop)
    elif session.selected:
        wave = session.wave(session.selected.wave_id)
        calipers = Calipers(wave.lead, wave.first, wave.last)
    elif session.calipers:
        calipers = None
    else:
        calipers = _in_the_middle(session)
        session.said.emit("Drag either leg by its top, or both by the bar. Shift+drag draws new calipers anywhere.")
    session.select()
    session.set_calipers(calipers)


def march_out(session: Session) -> None:
    if not session.calipers:
        place_calipers(session)
    if session.calipers:
        session.set_calipers(session.calipers._replace(marching=not session.calipers.marching))
