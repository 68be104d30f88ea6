"""Commands that move the page, the cursor or the selection."""

import numpy as np

from ecgview.ui.commands import beats
from ecgview.ui.commands.targets import Workspace
from ecgview.ui.paper.markers import Handle
from ecgview.ui.state.session import Session, Spot
from ecgview.waves import ABSENT, KINDS, Region

_SEARCH_S = 60
_SAME_WAVE_S = 0.15
_CURSOR_STEP_MM = 1


def scroll(session: Session, pages: float) -> None:
    session.look(start=session.page.start + round(pages * session.page.span))


def select_page(session: Session) -> None:
    page = session.page
    session.select(cursor=Spot(session.focus.lead, page.start), span=Region(page.start, page.stop))


def choose(session: Session, handle: Handle) -> None:
    session.select(handle)
    session.reveal(*session.spot_of(handle))


def step_marker(session: Session, direction: int, whole_waves: bool = False) -> None:
    """Select the next or the previous marker of the lead, or the same point of the next or previous wave."""
    lead, at = session.focus
    reach = session.samples(_SEARCH_S)
    view = session.state.view(at - reach, at + reach).on_lead(lead)
    view = view.take(np.array([kind in session.options.shown_kinds for kind in KINDS])[view.waves.kind])
    rows, points = np.nonzero(view.waves.points != ABSENT)
    current = session.selected
    if whole_waves and current and current.point is not None:
        rows, points = rows[points == current.point], points[points == current.point]
    handles = [Handle(*pair) for pair in zip(view.ids[rows].tolist(), points.tolist(), strict=True)]
    if current in handles and session.spot_of(current) == (lead, at):
        index = handles.index(current) + direction
    else:
        index = int(np.searchsorted(view.waves.points[rows, points], at)) - (direction < 0)
    if 0 <= index < len(handles):
        choose(session, handles[index])


def step_selection(workspace: Workspace, direction: int, whole_waves: bool = False) -> None:
    if workspace.session.beat is None:
        step_marker(workspace.session, direction, whole_waves)
    else:
        beats.step(workspace, "beat", direction)


def step_lead(session: Session, direction: int) -> None:
    """Go to the same marker in the next lead; with nothing selected, scroll the leads."""
    if not session.selected and not session.cursor:
        session.look(top_row=session.page.top_row + direction)
        return
    leads, (lead, at) = session.options.ordered_leads, session.focus
    index = leads.index(lead) + direction
    if not 0 <= index < len(leads):
        return
    if session.selected:
        wave, reach = session.wave(session.selected.wave_id), session.samples(_SAME_WAVE_S)
        view = session.state.view(wave.anchor - reach, wave.anchor + reach).on_lead(leads[index])
        view = view.take(view.waves.kind == KINDS.index(wave.wave))
        if len(view):
            nearest = np.abs(view.waves.anchor - wave.anchor).argmin()
            choose(session, Handle(int(view.ids[nearest]), session.selected.point))
            return
    session.select(cursor=Spot(leads[index], at), span=session.span)
    session.reveal(leads[index], at)


def step_cursor(session: Session, direction: int, extend: bool = False) -> None:
    lead, at = session.focus
    step = max(1, round(_CURSOR_STEP_MM / session.options.speed * session.record.fs))
    to = min(max(at + direction * step, 0), session.record.n_samples - 1)
    span = session.span or Region(at, at)
    fixed = span.stop if at == span.start else span.start
    session.select(
        cursor=Spot(lead, to), span=Region(min(fixed, to), max(fixed, to)) if extend and to != fixed else None
    )
    session.reveal(lead, to)
