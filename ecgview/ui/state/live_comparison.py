import math
import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Collection, Iterator
from dataclasses import asdict, dataclass, replace
from functools import cache, partial
from itertools import permutations
from pathlib import Path
from typing import Any

from ecgview.analysis.matching import MATCH_S
from ecgview.analysis.scoring import LEARNING_S, Comparison
from ecgview.annotation_set import AnnotationSet
from ecgview.errors import EditError
from ecgview.formats.references import load_file, references_beside
from ecgview.review import sets
from ecgview.review.adjudication.adoption import still_open
from ecgview.review.adjudication.differences import Differences, agreement, differences, pair_name, position
from ecgview.review.adjudication.disputes import BeatDispute, Dispute, WaveDispute
from ecgview.review.adjudication.sides import Side
from ecgview.review.adjudication.unsettled import choices_made, open_differences, reference_subject, unsettled_note
from ecgview.review.model.state import ReviewState
from ecgview.review.storage import location
from ecgview.review.storage.copies import cautions, others_began
from ecgview.ui.paper.markers import Handle
from ecgview.ui.paper.reference import Overlay
from ecgview.ui.state.derived import Derived
from ecgview.ui.state.session import Ghost, Session, Spot
from ecgview.ui.state.tasks import Work
from ecgview.ui.widgets.qt import QObject, Signal

CURRENT, DETECTED = "Current waves", "Detector's output"
_EXPORT = re.compile(r"(waves|beats)(_\w+|\.csv)?$")
_SETTLE_MS = 200
_BEFORE_ALL = (-1, -1, "")


def _title(reviewer: str) -> str:
    return f"Review by {reviewer}"


@dataclass(frozen=True)
class Choice:
    reference: str = ""
    test: str = CURRENT
    lead: str = ""
    skip_learning: bool = False


class LiveComparison(QObject):
    """Keeps the comparison of two sets of waves up to date, off the UI thread."""

    changed = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self.choice = Choice()
        self.sets: dict[str, Callable[[ReviewState], Side]] = {
            CURRENT: lambda state: Side.of_annotations(sets.current_waves(state, CURRENT)),
            DETECTED: lambda state: Side.of_annotations(sets.detected_waves(state, DETECTED)),
        }
        # An independent review is blind to the other reviews, and to what was exported from them.
        is_blind = bool(session.review.name)
        before = others_began(session.review.record, session.review.name) if is_blind else math.inf
        for name, load in references_beside(session.record, before).items():
            if not (is_blind and _EXPORT.search(name)):
                self._offer(name, load)
        self._reviewers = [] if is_blind else sorted(filter(None, location.saved_reviews(session.record)))
        for name in self._reviewers:
            self._offer(_title(name), partial(self._read_review, name))
        self.found: Differences | None = None
        self.reference: Side | None = None
        self.current: Dispute | None = None
        self._position: tuple[int, int, str] | None = None
        self._seeks_open = bool(open_differences(session.review.decisions))
        """The next step forward passes over what is settled."""
        self._is_step_due = False
        self._derived = Derived(self, self._prepare, self._show)
        self._derived.follow(session, _SETTLE_MS)
        self._derived.ended.connect(self._end)

    @property
    def beside(self) -> list[str]:
        return [name for name in self.sets if name not in (CURRENT, DETECTED)]

    @property
    def result(self) -> Comparison | None:
        return self.found.comparison if self.found else None

    def _read_review(self, name: str) -> Side:
        if warnings := cautions(self._session.record, name):
            self._session.said.emit(" ".join(warnings))
        return Side.of_review(self._session.record, name)

    def _offer(self, name: str, load: Callable[[], AnnotationSet | Side]) -> None:
        @cache
        def once() -> Side:
            if isinstance(loaded := load(), Side):
                return loaded
            for warning in loaded.warnings:
                self._session.warned.emit(warning)
            return Side.of_annotations(loaded)

        self.sets[name] = lambda state: once()

    def load(self, path: Path) -> None:
        record = self._session.record
        self._offer(path.name, lambda: load_file(path, record))
        self.choose(reference=path.name)

    def choose(self, **changes: Any) -> None:
        self.choice = replace(self.choice, **changes)
        self.reference = self.found = self.current = None
        self._is_step_due = False
        self._session.show_overlays([])
        self._session.show_ghosts([], "")
        self.changed.emit()
        self._derived.cancel()
        self._derived.refresh()

    def _prepare(self) -> Work | None:
        session, choice = self._session, self.choice
        if not choice.reference:
            return None
        state, record, tolerance = session.state.snapshot(), session.record, session.review.tolerance_ms
        loaders = self.sets[choice.reference], self.sets[choice.test]

        def work() -> Iterator[tuple[Side, Differences, list[Overlay]]]:
            reference, test = (load(state) for load in loaders)
            result = agreement(reference, test, record, choice.lead or None, tolerance, choice.skip_learning)
            found = differences(reference, test, result, record, tolerance)
            shown, hidden = list[Dispute](), list[Dispute]()
            for dispute in found.disputes:
                start, _, leads, _ = dispute.place
                is_elsewhere = choice.lead and leads and choice.lead not in leads
                is_early = choice.skip_learning and start < LEARNING_S * record.fs
                (hidden if is_elsewhere or is_early else shown).append(dispute)
            overlays = []
            for side in [reference] if choice.test == CURRENT else [reference, test]:
                # Between reviews, labels are disputed as each side shows them, settled or not.
                drawn = replace(side.settled, beats=side.shown.beats) if found.is_between_reviews else side.settled
                overlays.append(Overlay.of(drawn.on_leads(state.leads), side.unreadable, side.reviewer))
            yield reference, replace(found, disputes=shown, hidden=hidden), overlays

        return work

    def _show(self, outcome: tuple[Side, Differences, list[Overlay]]) -> None:
        self.reference, self.found, overlays = outcome
        self._session.show_overlays(overlays)
        self.changed.emit()
        if self._is_step_due:
            self._is_step_due = False
            self._session.attempt(partial(self.step, 1))

    def _end(self, error: str) -> None:
        if error:
            self._session.warned.emit(error)
            self.choose(reference="", test=CURRENT)

    def rewind(self) -> None:
        """The next step goes to the first dispute of the record, wherever the page is."""
        self._position, self._seeks_open = _BEFORE_ALL, False

    def resume(self, between: Collection[str]) -> bool:
        """Compare two reviews as they were compared when their differences were logged, if both are still there."""
        logged = choices_made(self._session.review.decisions)
        for first, second in permutations(self._reviewers, 2):
            if (names := pair_name(first, second)) in between and logged.get(reference_subject(names)) == first:
                if not (self.found and self.found.names == names and not self.found.hidden):
                    self.choose(**asdict(Choice(_title(first), _title(second))))
                self._seeks_open = True
                return True
        return False

    def require_settled_page(self) -> None:
        """Accepting the page would settle a difference for the detector, whose version may be neither side's."""
        page, every = self._session.page, open_differences(self._session.review.decisions)
        here = [each for each in every if each.place.start < page.stop and each.place.stop > page.start]
        if here and self.resume({each.between for each in here}):
            raise EditError(
                f"This page was not accepted. On it, {unsettled_note(here)} D goes there, and [ or ] takes a side."
            )

    def _first_open(self, found: Differences) -> int | None:
        """On the page or after it, or else anywhere."""
        left = {*map(id, still_open(found, self._session.state))}
        rows = [row for row, each in enumerate(found.disputes) if id(each) in left]
        onward = (row for row in rows if found.disputes[row].place.stop > self._session.page.start)
        return next(onward, rows[0] if rows else None)

    def _tally(self, found: Differences) -> str:
        if not found.second.is_review:
            return ""
        if left := still_open(found, self._session.state):
            self._seeks_open = True
            return f" {len(left)} of {len(found.disputes) + len(found.hidden)} are not settled."
        if any(each.between == found.names for each in open_differences(self._session.review.decisions)):
            return " The two no longer differ where they did. Take agreed adopts that."
        return " All are settled."

    def step(self, direction: int) -> None:
        """Go to the next or previous dispute, from the last one if that is still on the page."""
        found, session, here = self.found, self._session, self._position
        if not found:
            between = {each.between for each in open_differences(session.review.decisions)}
            if not (self.choice.reference or self.resume(between)):
                raise EditError("Choose a reference in the Compare panel first.")
            self._is_step_due = True
            session.said.emit("Comparing…")
            return
        if here is None or not (here == _BEFORE_ALL or session.page.start <= here[0] < session.page.stop):
            here = (session.page.start, -2, "")
        key = partial(position, record=session.record)
        index = (
            bisect_right(found.disputes, here, key=key)
            if direction > 0
            else bisect_left(found.disputes, here, key=key) - 1
        )
        if self._seeks_open and direction > 0 and found.is_between_reviews:
            index = index if (first := self._first_open(found)) is None else first
        self._seeks_open = False
        if not 0 <= index < len(found.disputes):
            raise EditError(f"There are no more disagreements in this direction.{self._tally(found)}")
        self.current = found.disputes[index]
        self._position = key(self.current)
        self._point_out(found, self.current, f"Disagreement {index + 1} of {len(found.disputes)}")

    def _point_out(self, found: Differences, dispute: Dispute, title: str) -> None:
        session, place, ghosts = self._session, dispute.place, []
        spot = Spot(place.leads[0] if place.leads else "", place.start)
        session.reveal(*spot)
        if isinstance(dispute, WaveDispute):
            handle = session.wave_at(spot) if dispute.waves[1] and self.choice.test == CURRENT else None
            if handle and (error := dispute.largest_error):
                handle = Handle(handle.wave_id, error[0])
            session.select(handle, None if handle else spot)
            ghosts = [Ghost(wave, key) for wave, key in zip(dispute.waves, "[]", strict=True) if wave]
            what = dispute.difference(session.record)
        else:
            margin = session.samples(MATCH_S) * isinstance(dispute, BeatDispute)
            span = place._replace(start=max(0, place.start - margin), stop=place.stop + margin)
            session.select(span=span if place.stop else None)
            length = f", for {(place.stop - place.start) / session.record.fs:.1f} s" * (place.stop - place.start > 1)
            what = f"{dispute.subject}{length}"
        names = self.choice.reference, self.choice.test
        session.show_ghosts(
            ghosts, "      ".join(f"{key} takes {names[i]}: {dispute.version(i)}" for i, key in enumerate("[]"))
        )
        chosen = choices_made(session.state.decisions).get(found.name_of(dispute))
        where = f" in {', '.join(place.leads)}" if place.leads else ""
        session.said.emit(f"{title}{where}: {what}" + (f". Settled for {chosen}" if chosen else ""))
        self.changed.emit()
