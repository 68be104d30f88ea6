from collections.abc import Iterator

import numpy as np
from PyQt6.QtCore import QTimer

from ecgview.analysis.shapes import QRS_HALF_S
from ecgview.errors import EditError
from ecgview.record import Record
from ecgview.review.editing.similar import can_spread, to_similar_beats
from ecgview.review.editing.similar_beats import is_relabelling, to_similar_labels
from ecgview.review.model.edits import Edit
from ecgview.review.model.state import ReviewState
from ecgview.ui.state.jobs import Jobs
from ecgview.ui.state.session import Ghost, Session
from ecgview.ui.state.tasks import Task
from ecgview.ui.widgets.qt import QObject
from ecgview.waves import Wave

NEARBY_S = 300
_SETTLE_MS = 150


def _search(record: Record, state: ReviewState, edit: Edit, start: int, stop: int) -> Iterator[float | Edit]:
    return (to_similar_labels if is_relabelling(edit) else to_similar_beats)(record, state, edit, start, stop)


def _how_many(edit: Edit) -> str:
    count, noun = (edit.seen, "wave") if len(edit.after) else (len(edit.labels), "beat")
    return f"{count} similar {noun}{'s' * (count != 1)}"


class Propagation(QObject):
    """After each correction, works out in the background what it would do to similar beats, and offers that."""

    def __init__(self, session: Session, jobs: Jobs) -> None:
        super().__init__(session)
        self._session, self._jobs = session, jobs
        self._correction: Edit | None = None
        self._steps = 0
        self._task: Task | None = None
        self._wanted = False
        self.offer: Edit | None = None
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._search_nearby)
        session.waves_changed.connect(self._withdraw_if_stale)
        session.edited.connect(self._consider)

    @property
    def busy(self) -> bool:
        return self._timer.isActive() or (self._task is not None and self._task.active)

    def withdraw(self) -> None:
        self._timer.stop()
        if self._task:
            self._task.cancel()
        if self.offer:
            self._session.show_ghosts([], "")
        self._correction, self.offer, self._wanted = None, None, False

    def _withdraw_if_stale(self) -> None:
        if self._steps != len(self._session.review.log):
            self.withdraw()

    def _consider(self, edit: Edit) -> None:
        if is_relabelling(edit) or can_spread(edit):
            self._correction, self._steps = edit, len(self._session.review.log)
            self._timer.start(_SETTLE_MS)

    def _search_nearby(self) -> None:
        if correction := self._correction:
            record, state = self._session.record, self._session.state.snapshot()
            at, reach = (
                int(np.r_[correction.labels["at"], correction.after.waves.anchor][0]),
                self._session.samples(NEARBY_S),
            )
            self._task = Task(lambda: _search(record, state, correction, at - reach, at + reach), self._show)

    def _show(self, item: float | Edit) -> None:
        if isinstance(item, float):
            return
        self.offer = item or None
        if item:
            session = self._session
            more = ". Shift+A searches the whole record" if session.record.duration_s > NEARBY_S else ""
            ghosts = [Ghost(new.wave, "✕" if new.deleted else "") for new in item.after]
            lead, half = session.page.panels[-1 if session.options.columns > 1 else 0].lead, session.samples(QRS_HALF_S)
            for at, _, symbol, *_ in item.labels.tolist():
                ghosts.append(Ghost(Wave(lead, "QRS", at - half, at, at + half), f"→ {symbol}"))
            session.show_ghosts(ghosts, f"A: {self._action()} in {_how_many(item)}, as previewed{more}")
        if self._wanted:
            self._session.attempt(lambda: self._apply(item))

    def _action(self) -> str:
        return self._correction.action if self._correction else ""

    def take(self) -> None:
        if self.offer:
            self._apply(self.offer)
        elif self.busy:  # a quick hand is ahead of the search
            self._wanted = True
        else:
            raise EditError(
                "No unreviewed beat is like the last correction." if self._correction else "Correct a wave first."
            )

    def take_everywhere(self) -> None:
        if not (correction := self._correction):
            raise EditError("Correct a wave first.")
        record, state, steps = self._session.record, self._session.state.snapshot(), self._steps

        def finish(edit: Edit) -> None:
            if steps == len(self._session.review.log):
                self._session.attempt(lambda: self._apply(edit))
            else:
                self._session.said.emit("The review changed during the search, so nothing was applied.")

        self._jobs.run("Finding similar beats", lambda: _search(record, state, correction, 0, record.n_samples), finish)

    def _apply(self, edit: Edit) -> None:
        if not edit:
            raise EditError("No unreviewed beat is like the last correction.")
        self._session.do(edit)
        self._session.said.emit(f"Applied to {_how_many(edit)}. Ctrl+Z takes all of it back.")
