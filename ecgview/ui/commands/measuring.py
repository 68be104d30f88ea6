"""Commands for the calipers."""

from ecgview.errors import EditError
from ecgview.ui.paper.calipers import Calipers
from ecgview.ui.state.session import Session


def place_calipers(session: Session) -> None:
    """On the span or the selected wave. With neither, put them away."""
    if session.span and session.cursor:
        calipers = Calipers(session.cursor.lead, session.span.start, session.span.stop)
    elif session.selected:
        wave = session.wave(session.selected.wave_id)
        calipers = Calipers(wave.lead, wave.first, wave.last)
    elif session.calipers:
        calipers = None
    else:
        raise EditError("Shift+drag on the paper for calipers, or select a span or a wave and press C.")
    session.select()
    session.set_calipers(calipers)


def march_out(session: Session) -> None:
    if not session.calipers:
        place_calipers(session)
    if session.calipers:
        session.set_calipers(session.calipers._replace(marching=not session.calipers.marching))
