"""Commands that change the review."""

from ecgview.errors import EditError
from ecgview.review.editing import beats, operations, proposal
from ecgview.review.model.marks import Judgement
from ecgview.ui.commands import suggestions
from ecgview.ui.paper.markers import Handle
from ecgview.ui.state.session import Session
from ecgview.waves import PEAK, Region

_OVERLAP_S = 0.4


def selected(session: Session) -> Handle:
    """The selected marker or the wave under the cursor, brought into view so that no edit is made unseen."""
    handle = session.selected or (session.cursor and session.wave_at(session.cursor))
    if not handle:
        raise EditError("Select a wave first: click one of its markers, or press Tab.")
    if not session.page.panel_showing(*session.spot_of(handle)):
        session.reveal(*session.spot_of(handle))
    return handle


def nudge(session: Session, ms: float) -> None:
    if session.nudge_caliper:
        session.nudge_caliper(ms)
        return
    handle = selected(session)
    step = session.samples(abs(ms) / 1000) * (1 if ms > 0 else -1)
    session.do(operations.move(session.state, *handle, session.spot_of(handle).at + step))


def add_wave(session: Session, kind: str | None = None) -> None:
    if not session.cursor:
        raise EditError("Click where the wave is, or move the cursor there with Ctrl+Left and Ctrl+Right.")
    lead, at = session.cursor
    if session.span and kind:
        wave = proposal.spanning(session.record, lead, session.span, kind)
    else:
        wave = proposal.propose(session.record, session.state, lead, at, kind)
    edit = operations.add(session.state, [wave])
    session.do(edit)
    session.select(Handle(edit.changes[0].after.id, PEAK))
    session.said.emit(f"Added a {wave.wave} wave. P, Q or T changes its type.")


def set_type(session: Session, kind: str) -> None:
    """Change the selected wave's type or, on empty paper, add a wave of that type."""
    if session.selected or (session.cursor and not session.span and session.wave_at(session.cursor)):
        session.do(operations.retype(session.state, selected(session).wave_id, kind))
    else:
        add_wave(session, kind)


def delete(session: Session) -> None:
    session.do(operations.delete(session.state, [selected(session).wave_id]))


def judge(session: Session, judgement: Judgement) -> None:
    session.do(operations.judge(session.state, [selected(session).wave_id], judgement))


def toggle_unreadable(session: Session, one_lead: bool) -> None:
    lead, at = session.cursor or session.focus
    span = (session.span or Region(at, at))._replace(leads=(lead,) if one_lead else ())
    edit = operations.toggle_unreadable(session.state, span)
    if edit.unreadable and not session.span:
        if suggestion := suggestions.in_focus(session):
            own = lead if session.has_selection else suggestion[0].lead
            suggestions.settle(session, [s for s in suggestion if s.lead == own or not one_lead], confirmed=True)
            return
        raise EditError("Select a span first: drag across empty paper, or hold Shift with Ctrl+Left and Ctrl+Right.")
    session.do(edit)
    session.select(cursor=session.cursor)


def accept_page(session: Session) -> bool:
    """Accept what is visible and move on: down to further leads, then on in time. False at the record's end."""
    page = session.page
    if page.zoomed_out:
        raise EditError("No markers are on show, so there is nothing to accept. Press 0 to zoom back in.")
    accept = beats.accept_with_labels if session.options.beat_row else operations.accept
    edit = accept(session.state, page.regions(session.options.shown_kinds))
    session.check_drawn(edit)
    if not session.is_painted:
        raise EditError("This page was not on screen yet, so it was not accepted. Look at it, then press Space.")
    session.do(edit)
    session.select()
    if page.top_row + page.rows_shown < page.rows:
        session.look(top_row=page.top_row + page.rows_shown)
        session.said.emit("Only the leads that were in sight are accepted. These are the next.")
    elif page.stop < session.record.n_samples:
        session.look(start=page.stop - min(session.samples(_OVERLAP_S), page.span // 10), top_row=0)
    else:
        return False
    return True
