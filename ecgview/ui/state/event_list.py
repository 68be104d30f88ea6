from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from ecgview.analysis.events.event import EXTREMES, STRIP
from ecgview.errors import EditError
from ecgview.export.holter_table import remarks
from ecgview.review.editing.decisions import pick_strip
from ecgview.review.model.decisions import EventKey
from ecgview.review.model.edits import Edit
from ecgview.review.results.holter import Holter, ReviewedEvent, analyse_holter, with_verdicts
from ecgview.ui.state.derived import Derived
from ecgview.ui.state.session import Session
from ecgview.ui.state.tasks import Work
from ecgview.ui.widgets.qt import QObject, Signal, single_shot
from ecgview.waves import Region

_UNNOTICED_MS = 400


class Row(NamedTuple):
    item: ReviewedEvent
    group: tuple[ReviewedEvent, ...] = ()
    """All of its kind, if this row heads them."""
    is_member: bool = False


class EventList(QObject):
    """The record's events as the list shows them, and the one being judged. They follow detection and edits."""

    changed = Signal()
    fell_behind = Signal()
    event_chosen = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self.holter: Holter | None = None
        self.rows: list[Row] = []
        self.by_time, self.unfolded = False, set[str]()
        self._opened = set[str]()
        """The kinds that the reviewer unfolded, to go through them."""
        self._span: Region | None = None
        self._moving_on: ReviewedEvent | None = None
        self.current: ReviewedEvent | None = None
        self.is_behind = False
        """Whether `holter` has lacked a change of the reviewer's for long enough to mislead."""
        self._revision, self._decisions = session.review.revision, session.review.decisions
        self._patience = single_shot(self, self._fall_behind)
        self.derived = Derived(self, self._prepare, self._keep)
        self.derived.follow(session)
        self.derived.ended.connect(self._end)
        session.waves_changed.connect(self._note_edit)
        self.derived.refresh()

    def _prepare(self) -> Work:
        state, record = self._session.state.snapshot(), self._session.review.record

        def work() -> Iterator[Holter | None]:
            for holter in analyse_holter(state, record):
                _ = holter and holter.by_kind  # sorted here, since thousands of events would hold up the window
                yield holter

        return work

    def _keep(self, holter: Holter) -> None:
        review = self._session.review
        self._patience.stop()
        self.holter, self.is_behind, self._revision, self._decisions = holter, False, review.revision, review.decisions
        self._tell()
        if judged := self._moving_on:
            self._moving_on = None
            self.go_to_next_open(judged)

    def _end(self, error: str) -> None:
        self._moving_on = None
        self._session.warn_of(error)

    def _note_edit(self) -> None:
        """A verdict shows at once. It need not wait for the events to be found again."""
        review = self._session.review
        if self.holter and self._revision != review.revision and not self._patience.isActive():
            self._patience.start(_UNNOTICED_MS)
        if self.holter and self._decisions is not review.decisions:
            self._decisions, events = review.decisions, [item.event for item in self.holter.events]
            self.holter = replace(self.holter, events=with_verdicts(events, review.decisions, review.record.heart_fs))
            self._tell()

    def _fall_behind(self) -> None:
        self.is_behind = True
        self.fell_behind.emit()

    def _arrange(self) -> None:
        events = self.holter.events if self.holter else []
        if self.by_time:
            self.rows = [Row(item) for item in events]
            return
        self.rows = []
        for kind, (worst, *rest) in self.holter.ranked.items() if self.holter else ():
            self.rows.append(Row(worst, (worst, *rest)))
            if kind in self.unfolded:
                self.rows += (Row(item, is_member=True) for item in rest)

    def set_order(self, by_time: bool) -> None:
        self.by_time = by_time
        self._tell()

    def toggle_fold(self, kind: str) -> None:
        self.unfolded ^= {kind}
        self._opened = self.unfolded & {*self._opened, kind}
        self._tell()

    def _tell(self) -> None:
        self._arrange()
        self.changed.emit()

    def is_current(self, item: ReviewedEvent) -> bool:
        current = self.current
        return bool(current and current.key.matches(item.event, self._session.record.heart_fs))

    def show(self, item: ReviewedEvent) -> None:
        session, event = self._session, item.event
        self.current = item
        if not any(self.is_current(row.item) for row in self.rows):
            self.unfolded.add(event.group)
            self._tell()
        session.reveal("", event.start)
        session.look(
            start=event.start - max((session.page.span - event.stop + event.start) // 2, session.page.span // 5)
        )
        session.make_room_for(session.global_beats(session.page.start, session.page.stop).samples)
        self._span = Region(event.start, event.stop + 1) if event.stop < session.page.stop else None
        session.select(span=self._span)
        what = f"{item.title}: {event.text}{remarks(event, session.record)}"
        session.said.emit(f"{what}. F4 confirms it, Shift+F4 rejects it, Ctrl+K picks it for the report.")
        self.event_chosen.emit()

    def step(self, direction: int) -> None:
        listed = [row.item for row in self.rows]
        if (row := next((row for row, item in enumerate(listed) if self.is_current(item)), None)) is not None:
            following = listed[row + direction] if 0 <= row + direction < len(listed) else None
        elif self.by_time:  # it has been edited away, or none was chosen yet
            at = self.current.event.start if self.current else self._session.page.start - 1
            following = next((item for item in listed[::direction] if direction * (item.event.start - at) > 0), None)
        else:
            following = next(iter(self.to_judge() or listed), None)
        if not following:
            raise EditError("There is no further event in the list.")
        self.show(following)

    def to_judge(self) -> list[ReviewedEvent]:
        """Every grave event, and the worst of each other kind. In the order of time, or of an unfolded kind, all."""
        if self.by_time:
            return [row.item for row in self.rows if row.item.is_open]
        every = (
            item
            for head in self.rows
            for item in (
                head.group if head.item.event.is_grave or head.item.event.group in self._opened else head.group[:1]
            )
            if item is head.item or item.event.is_grave or item.event.group in self._opened
        )
        return [item for item in every if item.is_open]

    def open_in_group(self) -> list[ReviewedEvent]:
        """Those like the chosen event that await a verdict, or else those like the next to judge. The worst first."""
        groups = self.holter.ranked if self.holter else {}
        for event in (item.event for item in filter(None, [self.current, *self.to_judge()[:1]])):
            if alike := [e for e in groups.get(event.group, ()) if e.is_open and e.event.is_grave == event.is_grave]:
                return alike
        return []

    def go_to_next_open(self, after: ReviewedEvent | None = None) -> None:
        def order(item: ReviewedEvent) -> tuple[float, ...]:
            return (item.event.start,) if self.by_time else item.event.gravity

        if waiting := self.to_judge():
            self.show(next((item for item in waiting if after and order(item) >= order(after)), waiting[0]))
        else:
            self._session.select()
            self._session.said.emit(
                "Every grave event is judged, and the worst of each other kind. Write the conclusion."
            )

    def decide(self, item: ReviewedEvent, edit: Edit) -> None:
        """And move on. An edit that may change the other events waits for them."""
        self._session.do(edit)
        if edit.rhythms or len(edit.labels) or item.event.kind in EXTREMES:
            self._moving_on = item
        else:
            self.go_to_next_open(item)

    def pick(self) -> None:
        """The span that the reviewer selected, or else the chosen event, or else the page."""
        session, item = self._session, self._current_now()
        span = session.rhythm or session.span
        if item and span in (None, self._span):
            session.do(pick_strip(session.state, item.key, not item.picked))
            return
        start, stop = (span or session.page).start, (span or session.page).stop
        session.do(pick_strip(session.state, EventKey(STRIP, start, stop, (stop - start) / session.record.fs), True))
        session.said.emit("This strip will be in the report.")

    def _current_now(self) -> ReviewedEvent | None:
        """Only while some of it is on the page."""
        page = self._session.page
        item = next(filter(self.is_current, self.holter.events if self.holter else ()), None)
        return item if item and item.event.start < page.stop and item.event.stop >= page.start else None

    def require_ready(self) -> None:
        """For a verdict."""
        if self._session.review.file.read_only:
            raise EditError("This review is read-only.")
        if self._moving_on:
            raise EditError("The events are being found anew. Try again in a moment.")

    def chosen(self) -> ReviewedEvent:
        self.require_ready()
        if not (item := self._current_now()):
            if away := next(filter(self.is_current, self.holter.events if self.holter else ()), None):
                self.show(away)
                raise EditError("The chosen event was not on the page. Look at it, then judge it.")
            raise EditError("Choose an event first: click one in the list, or press F3.")
        return item
