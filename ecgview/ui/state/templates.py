from collections.abc import Iterator
from typing import Any

import numpy as np

from ecgview.analysis.templates import MEMBER, Group, grouped, telling_leads
from ecgview.review.editing.groups import GroupEdit, GroupLabel, label_group
from ecgview.review.results.shapes import members_in
from ecgview.ui.state.derived import Derived
from ecgview.ui.state.jobs import Jobs
from ecgview.ui.state.session import Session
from ecgview.ui.state.tasks import Work, after_repaint, window_first
from ecgview.ui.widgets.qt import QObject, Signal

_FIRST_SHOWING = 15
"""Chunks after which a long pass shows what it has so far."""


def _joined(parts: list[Any]) -> np.ndarray:
    return np.frombuffer(bytearray().join(parts), MEMBER)


def _foreseen(groups: list[Group], labels: np.ndarray, symbol: str) -> list[Group]:
    """The groups once some beats have a new label, or none, without waiting for each chunk to be read again."""
    members = _joined([group.beats.view(np.uint8).data for group in groups])
    changed = np.isin(members["at"], labels["at"])
    members["label"][changed], members["reviewed"][changed] = symbol, True
    return grouped(members if symbol else members[~changed])


class Templates(QObject):
    """Keeps the record's templates up to date in the background, and carries out verdicts on them."""

    changed = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session, self.leads = session, telling_leads(session.record)
        self.groups: list[Group] = []
        self.share_done = 0.0
        """How much of the record the groups cover."""
        self._is_watched = False
        self._waiting: list[GroupLabel] = []
        self.derived = Derived(self, self._prepare, self._show)
        self.derived.follow(session)
        self.derived.ended.connect(self._end)
        self.derived.refresh()

    @classmethod
    def of(cls, session: Session) -> Templates:
        return session.findChild(cls) or cls(session)

    def watch(self, is_watched: bool) -> None:
        """The beats of a long record are given their shapes in any case, but grouped only while somebody looks."""
        self._is_watched = is_watched
        if is_watched:
            self.derived.refresh()

    def _prepare(self) -> Work | None:
        record, is_watched, is_first = self._session.record, self._is_watched, not self.groups
        if not (is_watched or record.is_long):
            return None
        state = self._session.state.snapshot()

        def work() -> Iterator[tuple[list[Group], float] | None]:
            parts, showing = [], _FIRST_SHOWING
            for chunk in sorted(state.suggested):
                is_new = not state.has_derived(chunk, "shapes")
                parts.append(members_in(state, record, chunk))
                if is_new and is_watched and is_first and len(parts) >= showing:
                    showing = 2 * len(parts)
                    yield grouped(_joined(parts)), len(parts) / len(state.chunks)
                elif is_new:
                    yield None
            if is_watched:
                yield grouped(_joined(parts)), len(parts) / len(state.chunks)

        return work

    def _show(self, item: tuple[list[Group], float]) -> None:
        self.groups, self.share_done = item
        self.changed.emit()

    def _end(self, error: str) -> None:
        if error and self._is_watched:
            self._session.warned.emit(f"Grouping the beats failed: {error}")

    def carry_out(self, verdict: GroupLabel, jobs: Jobs) -> None:
        """As one undo step. Verdicts that come faster than they are worked out wait their turn."""
        self._waiting.append(verdict)
        if len(self._waiting) == 1:
            self._judge_next(jobs)

    def _judge_next(self, jobs: Jobs) -> None:
        session, verdict, groups = self._session, self._waiting[0], self.groups
        state, title = session.state.snapshot(), "Changing the beats"

        def work() -> Iterator[float | tuple[GroupEdit, list[Group]]]:
            for item in label_group(session.record, state, verdict):
                yield item if isinstance(item, float) else (item, _foreseen(groups, item.edit.labels, verdict.symbol))

        def go_on() -> None:
            if not jobs.is_running(title):
                jobs.ended.disconnect(go_on)
                del self._waiting[0]
                if self._waiting and not self.derived.is_stopped:
                    self._judge_next(jobs)

        jobs.ended.connect(go_on)
        jobs.run(title, work, session.unless_edited(lambda item: self._apply(*item)))

    def _announce(self) -> None:
        if not self.derived.is_stopped:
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
