from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from PyQt6.QtCore import QTimer

from ecgview.analysis.templates import MEMBER, Group, ShapeSorter, grouped
from ecgview.review.editing.groups import GroupEdit, GroupLabel, label_group
from ecgview.review.model.measurements import beats_around
from ecgview.review.model.state import ReviewState
from ecgview.ui.state.jobs import Jobs
from ecgview.ui.state.session import Session
from ecgview.ui.state.tasks import Task, after_repaint, window_first
from ecgview.ui.widgets.qt import QObject, Signal

_WHILE_DETECTING_MS = 1000
_FIRST_SHOWING = 15
"""Chunks after which a long pass shows what it has so far."""


def _joined(parts: list[np.ndarray]) -> np.ndarray:
    return np.frombuffer(bytearray().join(np.ascontiguousarray(part).view(np.uint8).data for part in parts), MEMBER)


def _foreseen(groups: list[Group], labels: np.ndarray, symbol: str) -> list[Group]:
    """The groups once some beats have a new label, or none, without waiting for each chunk to be read again."""
    members = _joined([group.members for group in groups])
    changed = np.isin(members["at"], labels["at"])
    members["label"][changed], members["reviewed"][changed] = symbol, True
    return grouped(members if symbol else members[~changed])


class Templates(QObject):
    """Keeps the record's templates up to date in the background, and carries out verdicts on them."""

    changed = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session, self._sorter = session, ShapeSorter(session.record)
        self.leads = self._sorter.leads
        self.groups: list[Group] = []
        self.share_done = 0.0
        """How much of the record the groups cover."""
        self._watched = self._stale = self._stopped = False
        self._task: Task | None = None
        self._verdicts: list[GroupLabel] = []
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._start)
        session.waves_changed.connect(self._follow)

    @classmethod
    def of(cls, session: Session) -> Templates:
        return session.findChild(cls) or cls(session)

    @property
    def busy(self) -> bool:
        return self._timer.isActive() or self._task is not None or bool(self._verdicts)

    def prepare(self) -> None:
        """Keep pace with the detection of a long record, so that the groups are ready when it ends."""
        if not self._session.record.is_resting:
            self._schedule()

    def watch(self, watched: bool) -> None:
        """Edits are followed only while somebody looks."""
        self._watched = watched
        if watched:
            self._schedule(at_once=True)

    def stop(self) -> None:
        self._stopped = True
        self._timer.stop()
        if self._task:
            self._task.cancel()

    def _follow(self) -> None:
        if self._watched:
            self._schedule()

    def _schedule(self, at_once: bool = False) -> None:
        self._stale, state = True, self._session.state
        if self._task or self._stopped:
            return
        if at_once or len(state.suggested) == len(state.chunks):
            self._timer.start(0)
        elif not self._timer.isActive():
            self._timer.start(_WHILE_DETECTING_MS)

    def _start(self) -> None:
        review, self._stale = self._session.review, False
        state, steps, watched, first = review.state.snapshot(), len(review.log), self._watched, not self.groups

        def work() -> Iterator[tuple[list[Group], float] | None]:
            parts, showing = [], _FIRST_SHOWING
            for chunk in sorted(state.suggested):
                if steps != len(review.log):
                    return
                known = state.has_derived(chunk, self._sorter)
                parts.append(self._members(state, chunk))
                if not known and watched and first and len(parts) >= showing:
                    showing = 2 * len(parts)
                    yield grouped(_joined(parts)), len(parts) / len(state.chunks)
                elif not known:
                    yield None  # a chance to be cancelled
            if watched:
                yield grouped(_joined(parts)), len(parts) / len(state.chunks)

        def show(item: tuple[list[Group], float]) -> None:
            if steps == len(review.log):
                window_first()
                self.groups, self.share_done = item
                self.changed.emit()

        self._task = Task(work, show, self._end)

    def _members(self, state: ReviewState, chunk: int) -> np.ndarray:
        def compute(index: int) -> np.ndarray:
            around = beats_around(state, self._session.record, index)[0]
            return self._sorter.members(index, around.between(*state.chunks.bounds(index)))

        return state.derived(chunk, self._sorter, compute, labelled=True)

    def _end(self, error: str) -> None:
        self._task = None
        if error and self._watched:
            self._session.warned.emit(f"Grouping the beats failed: {error}")
        elif self._stale:
            self._schedule()

    def carry_out(self, verdict: GroupLabel, jobs: Jobs) -> None:
        """As one undo step. Verdicts that come faster than they are worked out wait their turn."""
        self._verdicts.append(verdict)
        if len(self._verdicts) == 1:
            self._judge_next(jobs)

    def _judge_next(self, jobs: Jobs) -> None:
        session, verdict, groups = self._session, self._verdicts[0], self.groups
        state, steps, title = session.state.snapshot(), len(session.review.log), "Changing the beats"

        def work() -> Iterator[float | tuple[GroupEdit, list[Group]]]:
            for item in label_group(session.record, state, verdict):
                yield item if isinstance(item, float) else (item, _foreseen(groups, item.edit.labels, verdict.symbol))

        def finish(item: tuple[GroupEdit, list[Group]]) -> None:
            if steps == len(session.review.log):
                session.attempt(lambda: self._apply(*item))
            else:
                session.said.emit("The review changed meanwhile, so the beats were left as they are.")

        def go_on() -> None:
            if not jobs.is_running(title):
                jobs.ended.disconnect(go_on)
                del self._verdicts[0]
                if self._verdicts and not self._stopped:
                    self._judge_next(jobs)

        jobs.ended.connect(go_on)
        jobs.run(title, work, finish)

    def _announce(self) -> None:
        if not self._stopped:
            window_first()
            self.changed.emit()

    def _apply(self, outcome: GroupEdit, groups: list[Group]) -> None:
        edit, spared = outcome
        if edit:
            self._session.do(edit)
            self.groups = groups
            after_repaint(self._announce)  # saving a day's edit and the paper have had this turn
        done = f"Done: {edit.action}. Ctrl+Z takes it back." if edit else "No beat changed."
        self._session.said.emit(done + f" Left alone, as reviewed before and not on screen: {spared}." * bool(spared))
