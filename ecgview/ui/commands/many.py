"""Commands that correct all leads, or all beats of a span, at once."""

from ecgview.errors import EditError
from ecgview.review.editing import across, proposal
from ecgview.ui.commands.editing import selected
from ecgview.ui.state.session import Session
from ecgview.waves import Region

_ONE_WAVE_S = 0.6


def align_leads(session: Session) -> None:
    handle = selected(session)
    session.do(across.move_in_all_leads(session.sheet, *handle, session.spot_of(handle).at, session.options.leads))


def delete_in_all_leads(session: Session) -> None:
    session.do(across.delete_in_all_leads(session.sheet, selected(session).wave_id, session.options.leads))


def add_in_all_leads(session: Session, kind: str) -> None:
    """The selected wave, or one at the cursor. In a span longer than a wave, one for each beat."""
    record, sheet, span = session.record, session.sheet, session.span
    if span and span.stop - span.start > session.samples(_ONE_WAVE_S):
        edit = across.add_in_span(record, sheet, span, session.options.leads, kind)
    elif session.selected and (wave := session.wave(selected(session).wave_id)).wave == kind:
        edit = across.add_in_all_leads(record, sheet, wave, session.options.leads)
    elif cursor := session.cursor:
        new = (
            proposal.spanning(record, cursor.lead, span, kind)
            if span
            else proposal.propose(record, sheet, *cursor, kind)
        )
        edit = across.add_in_all_leads(record, sheet, new, session.options.leads)
    else:
        raise EditError(f"Select a {kind} wave, or click where it is, first.")
    session.do(edit)
    session.said.emit(f"Added {edit.seen} {kind} waves.")


def delete_in_span(session: Session, kind: str) -> None:
    """With no span, on the page."""
    page = session.page
    if page.zoomed_out and not session.span:
        raise EditError("Select a span first, or zoom in.")
    edit = across.delete_in_span(
        session.sheet, session.span or Region(page.start, page.stop), session.options.leads, kind
    )
    session.do(edit)
    session.said.emit(f"Deleted {edit.seen} {kind} waves.")
