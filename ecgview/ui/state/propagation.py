from collections.abc import Iterator
from functools import partial

import numpy as np

from ecgview.analysis.shapes import QRS_HALF_S
from ecgview.errors import EditError
from ecgview.record import Record
from ecgview.review.editing.similar import can_spread, to_similar_beats
from ecgview.review.editing.similar_beats import is_relabelling, to_similar_labels
from ecgview.review.model.edits import Edit
from ecgview.review.model.state import ReviewState
from ecgview.ui.state.derived import Derived
from ecgview.ui.state.jobs import Jobs
from ecgview.ui.state.session import Ghost, Session
from ecgview.ui.state.tasks import Work
from ecgview.ui.widgets.qt import QObject, Signal
from ecgview.waves import Wave

NEARBY_S = 300
_SETTLE_MS = 150


def _search(record: Record, state: ReviewState, edit: Edit, start: int, stop: int) -> Iterator[float | Edit]:
    return (to_similar_labels if is_relabelling(edit) else to_similar_beats)(record, state, edit, start, stop)


def _leads_of(correction: Edit) -> list[str]:
    seen = correction.after.take(~correction.after["unseen"]).waves
    return [] if is_relabelling(correction) else [seen.leads[index] for index in np.unique(seen.lead).tolist()]


def _how_many(edit: Edit) -> str:
    count, noun = (edit.seen, "wave") if len(edit.after) else (len(edit.labels), "beat")
    return f"{count} similar {noun}{'s' * (count != 1)}"


class Propagation(QObject):
    """After each correction, works out in the background what it would do to similar beats, and offers that."""

    changed = Signal()

    def __init__(self, session: Session, jobs: Jobs) -> None:
        super().__init__(session)
        self._session, self._jobs = session, jobs
        self._correction: Edit | None = None
        self._revision, self._wanted = 0, False
        self.offer: Edit | None = None
        self._nearby = Derived(self, self._prepare, self._show)
        session.waves_changed.connect(self._withdraw_if_stale)
        session.edited.connect(self._consider)

    def withdraw(self) -> None:
        self._nearby.cancel()
        if self.offer:
            self._session.show_ghosts([], "")
        self._correction, self.offer, self._wanted = None, None, False
        self.changed.emit()

    def _withdraw_if_stale(self) -> None:
        if self._revision != self._session.review.revision:
            self.withdraw()

    def _consider(self, edit: Edit) -> None:
        if is_relabelling(edit) or can_spread(edit):
            self._correction, self._revision = edit, self._session.review.revision
            self._nearby.refresh(_SETTLE_MS)

    def _prepare(self) -> Work | None:
        if not (correction := self._correction):
            return None
        session, at = self._session, int(np.r_[correction.labels["at"], correction.after.waves.anchor][0])
        reach = session.samples(NEARBY_S)
        return partial(_search, session.record, session.state.snapshot(), correction, at - reach, at + reach)

    def _show(self, item: float | Edit) -> None:
        if isinstance(item, float):
            return
        self.offer = item or None
        if item:
            session = self._session
            ghosts = [Ghost(new.wave, "✕" if new.deleted else "") for new in item.after]
            lead, half = session.page.panels[-1 if session.options.columns > 1 else 0].lead, session.samples(QRS_HALF_S)
            for at, _, symbol, *_ in item.labels.tolist():
                ghosts.append(Ghost(Wave(lead, "QRS", at - half, at, at + half), f"→ {symbol}"))
            session.show_ghosts(ghosts, "")
        self.changed.emit()
        if self._wanted:
            self._session.attempt(lambda: self._apply(item))

    @property
    def question(self) -> str:
        """Empty while nothing is on offer."""
        if not (self.offer and self._correction):
            return ""
        leads = _leads_of(self._correction)
        where = "" if not leads else f" of lead {leads[0]}" if len(leads) == 1 else f" of {len(leads)} leads"
        where += f" within {NEARBY_S // 60} minutes" * (self._session.record.duration_s > NEARBY_S)
        return f"Also {self._correction.action.replace('offset', 'end')} in {_how_many(self.offer)}{where}?"

    def _require_in_sight(self) -> None:
        """A lead that is not on the page is brought there first, so that nothing changes unseen."""
        session, correction = self._session, self._correction
        leads = _leads_of(correction) if correction else []
        if correction and leads and not any(panel.lead in leads for panel in session.page.panels):
            session.reveal(leads[0], int(correction.after.waves.anchor[0]))
            raise EditError(f"The offer is for lead {leads[0]}, which is now on show. Apply it again to take it.")

    def take(self) -> None:
        self._require_in_sight()
        if self.offer:
            self._apply(self.offer)
        elif self._correction and self._nearby.busy:  # a quick hand is ahead of the search
            self._wanted = True
        else:
            raise EditError(
                "No unreviewed beat is like the last correction." if self._correction else "Correct a wave first."
            )

    def take_everywhere(self) -> None:
        self._require_in_sight()
        if not (correction := self._correction):
            raise EditError("Correct a wave first.")
        session = self._session
        work = partial(_search, session.record, session.state.snapshot(), correction, 0, session.record.n_samples)
        self._jobs.run("Finding similar beats", work, session.unless_edited(self._apply))

    def _apply(self, edit: Edit) -> None:
        if not edit:
            raise EditError("No unreviewed beat is like the last correction.")
        self._session.do(edit)
        self._session.said.emit(f"Applied to {_how_many(edit)}. Ctrl+Z takes all of it back.")
