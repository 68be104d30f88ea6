from collections.abc import Iterator

from ecgview.errors import EditError
from ecgview.review.adjudication.unsettled import open_differences, unsettled_note
from ecgview.review.editing import queue
from ecgview.review.editing.queue import NO_WAVE, REASONS, Doubt, Reason
from ecgview.review.model.signal_faults import describe
from ecgview.ui.paper.markers import Handle
from ecgview.ui.state.jobs import Jobs
from ecgview.ui.state.session import Session, Spot
from ecgview.waves import KINDS

_CHUNKS_AT_ONCE = 3


class DoubtQueue:
    """Takes the reviewer from one doubtful wave to the next."""

    def __init__(self, session: Session, jobs: Jobs) -> None:
        self._session, self._jobs = session, jobs
        self._seen: list[Doubt] = []
        self._run_id = 0

    def forward(self) -> None:
        state = self._session.state
        stale = [chunk for chunk in state.detected if not state.has_derived(chunk, queue.KEY)]
        if len(stale) <= _CHUNKS_AT_ONCE:
            self._advance()
        elif not self._jobs.is_running("Ranking the waves"):
            snapshot = state.snapshot()

            def rank() -> Iterator[float | None]:
                for number, chunk in enumerate(stale):
                    queue.shortlist(snapshot, chunk)  # kept where the live state finds it
                    yield number / len(stale)
                yield None

            self._jobs.run("Ranking the waves", rank, lambda _: self._session.attempt(lambda: self._advance(False)))

    def _advance(self, complete: bool = True) -> None:
        """Unless `complete`, chunks that arrived during the ranking wait for the next step."""
        session, state = self._session, self._session.state
        if self._run_id != session.review.run_id:
            self._run_id, self._seen = session.review.run_id, []
        lists = [queue.shortlist(state, c) for c in state.detected if complete or state.has_derived(c, queue.KEY)]
        leads = [state.leads.index(lead) for lead in session.options.leads]
        if (doubt := queue.most_doubtful(lists, leads, session.options.shown_kinds, self._seen)) is None:
            self._seen = []
            unsettled = unsettled_note(open_differences(state.decisions))
            advice = f"{unsettled} D steps through the differences." if unsettled else "Space accepts the page."
            raise EditError(f"No doubtful wave is left in the leads on show. {advice}")
        self._seen.append(doubt)
        self._show(doubt, f" ({sum(each.size for each in lists)} doubtful)")

    def back(self) -> None:
        if len(self._seen) < 2 or self._run_id != self._session.review.run_id:
            raise EditError("This is the start of the queue.")
        self._seen.pop()
        self._show(self._seen[-1], "")

    def _show(self, doubt: Doubt, tally: str) -> None:
        session, spot = self._session, Spot(self._session.state.leads[doubt.lead], doubt.at)
        session.reveal(*spot)
        if doubt.reason == Reason.UNREADABLE:
            session.select(cursor=spot)
            session.said.emit(
                f"{describe(session.state, *spot) or 'Settled'}{tally}. U confirms it, Ctrl+U dismisses it."
            )
            return
        if doubt.id != NO_WAVE and session.state.exists(doubt.id):
            session.select(Handle(doubt.id, doubt.point))
            keys = "Drag it, R if it is right, Del if it is false"
        else:
            session.select(cursor=spot)
            keys = f"{KINDS[doubt.kind][0]} adds it"
        session.said.emit(
            f"{spot.lead} {KINDS[doubt.kind]}: {REASONS[Reason(doubt.reason)]}{tally}. {keys}, Enter goes on."
        )
