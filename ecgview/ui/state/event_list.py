from dataclasses import replace
from functools import partial

from ecgview.errors import EditError
from ecgview.review.editing.decisions import judge_event, pick_strip
from ecgview.review.results.holter import Holter, ReviewedEvent, analyse_holter, with_verdicts
from ecgview.ui.state.derived import Derived
from ecgview.ui.state.session import Session
from ecgview.ui.state.tasks import Work
from ecgview.ui.widgets.qt import QObject, Signal, single_shot
from ecgview.waves import Region

_UNNOTICED_MS = 400


class EventList(QObject):
    """Keeps the whole record's beats and events up with detection and edits, in the background."""

    changed = Signal()
    fell_behind = Signal()
    event_chosen = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self.holter: Holter | None = None
        self.listed: list[ReviewedEvent] = []
        """The events in the order of the list, which the keys go through."""
        self.current: ReviewedEvent | None = None
        self.is_behind = False
        """Whether `holter` has lacked a change of the reviewer's for long enough to mislead."""
        self._is_wanted, self._revision, self._decisions = False, session.review.revision, session.review.decisions
        self._patience = single_shot(self, self._fall_behind)
        self.derived = Derived(self, self._prepare, self._keep)
        self.derived.follow(session)
        self.derived.ended.connect(session.warn_of)
        session.waves_changed.connect(self._note_edit)

    def start(self) -> None:
        """Not before something shows the result."""
        if not self._is_wanted:
            self._is_wanted = True
            self.derived.refresh()

    def _prepare(self) -> Work | None:
        review = self._session.review
        return partial(analyse_holter, review.state.snapshot(), review.record) if self._is_wanted else None

    def _keep(self, holter: Holter) -> None:
        review = self._session.review
        self._patience.stop()
        self.holter, self.is_behind, self._revision, self._decisions = holter, False, review.revision, review.decisions
        self.changed.emit()

    def _note_edit(self) -> None:
        """A verdict shows at once. It need not wait for the events to be found again."""
        review = self._session.review
        if self.holter and self._revision != review.revision and not self._patience.isActive():
            self._patience.start(_UNNOTICED_MS)
        if self.holter and self._decisions is not review.decisions:
            self._decisions, events = review.decisions, [item.event for item in self.holter.events]
            self.holter = replace(self.holter, events=with_verdicts(events, review.decisions, review.record.heart_fs))
            self.changed.emit()

    def _fall_behind(self) -> None:
        self.is_behind = True
        self.fell_behind.emit()

    def is_current(self, item: ReviewedEvent) -> bool:
        return bool(self.current and self.current.key.matches(item.event, self._session.record.heart_fs))

    def show(self, item: ReviewedEvent) -> None:
        session, event = self._session, item.event
        self.current = item
        session.reveal("", event.start)
        session.look(
            start=event.start - max((session.page.span - event.stop + event.start) // 2, session.page.span // 5)
        )
        session.select(span=Region(event.start, event.stop + 1) if event.stop < session.page.stop else None)
        session.said.emit(
            f"{item.title}: {event.text}. F4 confirms it, Shift+F4 rejects it, Ctrl+K picks it for the report."
        )
        self.event_chosen.emit()

    def step(self, direction: int) -> None:
        row = next((row for row, item in enumerate(self.listed) if self.is_current(item)), None)
        if row is None:  # it has been edited away, or none was chosen yet
            at = self.current.event.start if self.current else self._session.page.start - 1
            later = [item for item in self.listed if direction * (item.event.start - at) > 0]
            following = min(later, key=lambda item: direction * item.event.start, default=None)
        else:
            following = self.listed[row + direction] if 0 <= row + direction < len(self.listed) else None
        if not following:
            raise EditError("There is no further event in the list.")
        self.show(following)

    def judge(self, said: str) -> None:
        """Saying the same again takes it back."""
        item = self._chosen()
        self._session.do(judge_event(self._session.state, item.key, "" if item.said == said else said))

    def pick(self) -> None:
        item = self._chosen()
        self._session.do(pick_strip(self._session.state, item.key, not item.picked))

    def _chosen(self) -> ReviewedEvent:
        if self._session.review.file.read_only:
            raise EditError("This review is read-only.")
        if not (item := next(filter(self.is_current, self.holter.events if self.holter else ()), None)):
            raise EditError("Choose an event first: click one in the list, or press F3.")
        return item
