"""Commands that correct all leads, or all beats of a span, at once."""

import numpy as np

from ecgview.errors import EditError
from ecgview.review.editing import bulk, proposal
from ecgview.review.editing.on_median import MedianWaves, medians_around
from ecgview.ui.commands.editing import selected
from ecgview.ui.state.session import Session
from ecgview.waves import KINDS, PEAK, Region

_ONE_WAVE_S = 0.6


def align_leads(session: Session) -> None:
    handle = selected(session)
    session.do(bulk.move_in_all_leads(session.state, *handle, session.spot_of(handle).at, session.options.leads))


def delete_in_all_leads(session: Session) -> None:
    session.do(bulk.delete_in_all_leads(session.state, selected(session).wave_id, session.options.leads))


def add_in_all_leads(session: Session, kind: str) -> None:
    """The selected wave, or one at the cursor. In a span longer than a wave, one for each beat."""
    record, state, span = session.record, session.state, session.span
    if span and span.stop - span.start > session.samples(_ONE_WAVE_S):
        edit = bulk.add_in_span(record, state, span, session.options.leads, kind)
    elif session.selected and (wave := session.wave(selected(session).wave_id)).wave == kind:
        edit = bulk.add_in_all_leads(record, state, wave, session.options.leads)
    elif cursor := session.cursor:
        new = (
            proposal.spanning(record, cursor.lead, span, kind)
            if span
            else proposal.propose(record, state, *cursor, kind)
        )
        edit = bulk.add_in_all_leads(record, state, new, session.options.leads)
    else:
        raise EditError(f"Select a {kind} wave, or click where it is, first.")
    session.do(edit)
    session.said.emit(f"Added {edit.seen} {kind} waves.")


def delete_in_span(session: Session, kind: str) -> None:
    """With no span, on the page."""
    page = session.page
    if page.zoomed_out and not session.span:
        raise EditError("Select a span first, or zoom in.")
    edit = bulk.delete_in_span(
        session.state, session.span or Region(page.start, page.stop), session.options.leads, kind
    )
    session.do(edit)
    session.said.emit(f"Deleted {edit.seen} {kind} waves.")


def as_on_the_median(session: Session, all_leads: bool) -> None:
    """Put the selected limit at its place in the waveform in every beat of that shape."""
    handle, state = selected(session), session.state
    (lead, at), wave = session.spot_of(handle), session.wave(handle.wave_id)
    beat = session.beat_owning(wave.anchor).samples
    own = [
        median for median in medians_around(state, session.record, at) if np.isin(beat, median.members.samples).any()
    ]
    if handle.point is None or handle.point == PEAK or not own:
        raise EditError("Select the onset or the offset of a beat's wave first.")
    column = at - own[0].aligned[own[0].members.samples == beat][0] + own[0].origin
    leads = session.options.leads if all_leads else (lead,)
    edit = MedianWaves(state, session.record, own[0]).move(
        KINDS.index(wave.wave), handle.point, column, leads, all_leads
    )
    session.do(edit)
    session.said.emit(f"Moved {edit.seen} waves. Ctrl+Z takes it back.")
