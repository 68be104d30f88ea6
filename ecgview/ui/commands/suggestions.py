"""Commands that confirm or dismiss a stretch that is suggested as unreadable."""

from ecgview.analysis.quality.faults import Fault
from ecgview.clock import format_length
from ecgview.errors import EditError
from ecgview.review.model import signal_faults
from ecgview.spans import Spans
from ecgview.ui.state.session import Session


def in_focus(session: Session) -> list[Fault]:
    """The suggestion at the cursor or the selected marker; with nothing selected, the first on the page."""
    state, page = session.state, session.page
    if session.has_selection:
        return signal_faults.suggestion_at(state, *session.focus)
    for each in signal_faults.signal_faults_between(state, page.start, page.stop, known_only=True):
        for panel in page.panels:
            if panel.lead == each.lead and each.start < panel.stop and each.stop > panel.start:
                return signal_faults.suggestion_at(state, each.lead, max(each.start, panel.start))
    return []


def settle(session: Session, suggestion: list[Fault], confirmed: bool) -> None:
    session.do(signal_faults.settle(session.state, suggestion, confirmed))
    session.select(cursor=session.cursor)
    length = format_length(Spans.of(suggestion).length / session.record.fs)
    what = f"{length} of {', '.join(dict.fromkeys(each.lead for each in suggestion))}"
    session.said.emit(f"Marked {what} unreadable." if confirmed else f"Dismissed: {what} will be measured.")


def dismiss(session: Session) -> None:
    if not (suggestion := in_focus(session)):
        raise EditError("No stretch here is suggested as unreadable. Click in a hatched one, or press Enter.")
    settle(session, suggestion, confirmed=False)
