"""Keeps the comparison of two sets of waves up to date, off the UI thread."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from PyQt6.QtCore import QTimer

from ecgview.analysis.scoring import Comparison, compare
from ecgview.errors import EditError
from ecgview.formats.references import load_file, references_beside
from ecgview.labels import Labels
from ecgview.review import sets
from ecgview.review.model.sheet import Sheet
from ecgview.review.storage import location
from ecgview.review.storage.copies import cautions
from ecgview.ui.paper.markers import Handle
from ecgview.ui.state.session import Ghost, Session, Spot
from ecgview.ui.state.tasks import Task
from ecgview.ui.widgets.qt import QObject, Signal
from ecgview.waves import OFFSET, ONSET, Wave, Waves

CURRENT, DETECTED = "Current waves", "Detector's output"
_SETTLE_MS = 200


@dataclass(frozen=True)
class Choice:
    reference: str = ""
    test: str = CURRENT
    lead: str = ""
    skip_learning: bool = False


class Disagreement(NamedTuple):
    reference: Wave | None
    test: Wave | None


class Comparing(QObject):
    changed = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self.choice = Choice()
        self.sets: dict[str, Callable[[Sheet], Labels]] = {
            CURRENT: lambda sheet: sets.current_waves(sheet, CURRENT),
            DETECTED: lambda sheet: sets.detected_waves(sheet, DETECTED),
        }
        for name, load in references_beside(session.record).items():
            self._offer(name, load)
        for name in sorted(location.saved_reviews(session.record).keys() - {session.review.name}):
            self._offer(f"Review by {name}" if name else "Main review", partial(self._read_review, name))
        self.reference: Labels | None = None
        self.test: Labels | None = None
        self.result: Comparison | None = None
        self.current: Disagreement | None = None
        self._place = (-1, 0)
        self._task: Task | None = None
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._compute)
        session.waves_changed.connect(self._compute_soon)

    @property
    def beside(self) -> list[str]:
        return [name for name in self.sets if name not in (CURRENT, DETECTED)]

    @property
    def busy(self) -> bool:
        return self._timer.isActive()

    def _read_review(self, name: str) -> Labels:
        if warnings := cautions(self._session.record, name):
            self._session.said.emit(" ".join(warnings))
        return sets.saved_review(self._session.record, name)

    def _offer(self, name: str, load: Callable[[], Labels]) -> None:
        once = cache(load)
        self.sets[name] = lambda sheet: once()

    def load(self, path: Path) -> None:
        record = self._session.record
        self._offer(path.name, lambda: load_file(path, record))
        self.choose(reference=path.name)

    def choose(self, **changes: Any) -> None:
        self.choice = replace(self.choice, **changes)
        self.reference = self.result = self.current = None
        self._session.show_reference(None)
        self._session.show_ghosts([], "")
        self.changed.emit()
        self._compute()

    def stop(self) -> None:
        self._timer.stop()
        if self._task:
            self._task.cancel()

    def _compute_soon(self) -> None:
        if self.choice.reference and not self._timer.isActive():
            self._timer.start(_SETTLE_MS)

    def _compute(self) -> None:
        self.stop()
        session, choice = self._session, self.choice
        if not choice.reference:
            return
        sheet, record, tolerance = session.sheet.snapshot(), session.record, session.review.tolerance_ms
        loaders = self.sets[choice.reference], self.sets[choice.test]

        def work() -> Iterator[tuple[Labels, Labels, Waves, Comparison]]:
            reference, test = (load(sheet) for load in loaders)
            result = compare(reference, test, record, choice.lead or None, tolerance, choice.skip_learning)
            yield reference, test, reference.on_leads(sheet.leads).waves.in_time_order(), result

        self._task = Task(work, self._show, self._end)

    def _show(self, outcome: tuple[Labels, Labels, Waves, Comparison]) -> None:
        self.reference, self.test, overlay, self.result = outcome
        self._session.show_reference(overlay, self.reference)
        self.changed.emit()

    def _end(self, error: str) -> None:
        if error:
            self._session.warned.emit(error)
            self.choose(reference="", test=CURRENT)

    def step(self, direction: int) -> None:
        """Go to the next or previous disagreement, in order of time and then of lead."""
        result, session = self.result, self._session
        if not result:
            raise EditError("Choose a reference in the Compare panel first.")
        faults = Waves.join([result.missed, result.false, result.misplaced], session.sheet.leads)
        order = np.lexsort((faults.lead, faults.anchor))
        keys = faults.anchor[order] * len(faults.leads) + faults.lead[order]
        at, lead = self._place if session.page.start <= self._place[0] < session.page.stop else (session.page.start, -1)
        index = int(np.searchsorted(keys, at * len(faults.leads) + lead, "right" if direction > 0 else "left"))
        index -= direction < 0
        if not 0 <= index < len(order):
            raise EditError("There are no more disagreements in this direction.")
        row, unpaired = int(order[index]), len(result.missed) + len(result.false)
        wave = faults.row(row)
        if row < len(result.missed):
            self.current = Disagreement(wave, None)
        else:
            self.current = Disagreement(result.misplaced_from.row(row - unpaired) if row >= unpaired else None, wave)
        self._place = (wave.anchor, int(faults.lead[row]))
        self._point_out(self.current, Spot(wave.lead, wave.anchor), f"{index + 1} of {len(order)}")

    def _point_out(self, fault: Disagreement, spot: Spot, position: str) -> None:
        session, (reference, test) = self._session, fault
        handle = session.wave_at(spot) if test and self.choice.test == CURRENT else None
        if reference and test:
            limits = zip((ONSET, OFFSET), test.points[::2], reference.points[::2], strict=True)
            errors = {point: session.ms(a - b) for point, a, b in limits if a is not None and b is not None}
            point = max(errors, key=lambda each: abs(errors[each]), default=None)
            name = "onset" if point == ONSET else "offset"
            what = f"{test.wave} has no limits" if point is None else f"{test.wave} {name} {errors[point]:+.0f} ms"
            handle = Handle(handle.wave_id, point) if handle else None
        else:
            what = f"{reference.wave} missed" if reference else f"false {test.wave if test else ''}"
        session.reveal(*spot)
        session.select(handle, None if handle else spot)
        versions = [Ghost(wave, key) for wave, key in ((reference, "["), (test, "]")) if wave]
        session.show_ghosts(versions, f"[ takes: {self.choice.reference}      ] takes: {self.choice.test}")
        session.said.emit(f"Disagreement {position} in {spot.lead}: {what}")
        self.changed.emit()
