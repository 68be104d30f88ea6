"""One open record: its review, how it is being looked at, and what is selected."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from PyQt6 import QtCore

from ecgview.analysis.display_filters import filtered
from ecgview.analysis.matching import MATCH_S
from ecgview.beats import Beats, Rhythm
from ecgview.errors import EcgviewError, EditError
from ecgview.review.editing.bulk import as_one_set
from ecgview.review.model.decisions import ABOUT_EVENTS
from ecgview.review.model.edits import Edit
from ecgview.review.model.measurements import beats_around, beats_between, global_beats
from ecgview.review.model.state import ReviewState, View
from ecgview.review.review import Review
from ecgview.ui.paper.beat_row import BeatRow
from ecgview.ui.paper.calipers import Calipers
from ecgview.ui.paper.fit import fitted, paper_size
from ecgview.ui.paper.layout import Page, lay_out, measure_extents, rows_of, to_scale, with_room_for
from ecgview.ui.paper.markers import Handle
from ecgview.ui.paper.options import ViewOptions
from ecgview.ui.paper.reference import Overlay
from ecgview.ui.state.tasks import window_first
from ecgview.ui.widgets.qt import QObject, Signal, single_shot
from ecgview.ui.widgets.theme import Theme
from ecgview.waves import KINDS, Region, Wave, held_by

_SAVE_VIEW_AFTER_MS = 400
_EDGE_S = 0.3


class Spot(NamedTuple):
    lead: str
    at: int


class Ghost(NamedTuple):
    """A wave that is proposed, or is somebody else's version, drawn faintly with a short label."""

    wave: Wave
    label: str


class Session(QObject):
    """What the widgets and commands of an open record share. Edits go through it, and its signals tell the rest."""

    waves_changed = Signal()
    page_detected = Signal()
    """Waves have arrived for the page on screen. Repainting it for every chunk of a day would hold up the window."""
    view_changed = Signal()
    selection_changed = Signal()
    """Also sent after each edit, and at each step of a drag."""
    overlay_changed = Signal()
    edited = Signal(Edit)
    said = Signal(str)
    """A passing remark, for the status bar."""
    warned = Signal(str)
    """Something that stays on screen until it is dismissed."""

    def __init__(
        self, review: Review, theme: Theme, parent: QtCore.QObject, view_defaults: Mapping[str, Any] | None = None
    ) -> None:
        """`view_defaults` are the view of a record that has none of its own yet."""
        super().__init__(parent)
        self.review, self.record = review, to_scale(review.record)
        species = self.record.species
        usual = dict(view_defaults or {}) | ({} if species.is_human else {"speed": species.paper_speed})
        self.options = ViewOptions.from_saved(review.view or usual, self.record.leads, review.state.leads)
        self.theme = theme
        self.seen = filtered(self.record, self.options.filters)
        """The record through the display filters."""
        self.calipers: Calipers | None = None
        self.ghosts: Sequence[Ghost] = ()
        self.hint = ""
        self.extents = self._usual_extents = measure_extents(self.record)
        self.selected: Handle | None = None
        self.cursor: Spot | None = None
        self.span: Region | None = None
        self.beat: int | None = None
        """The time of the selected beat."""
        self.rhythm: Rhythm | None = None
        self.nudge_caliper: Callable[[float], None] | None = None
        """Moves the caliper of the median beat that was dragged last by some ms, until something else is selected."""
        self.picked = np.empty(0, np.int64)
        """The times of the beats that were selected together, on a plot."""
        self.overlays: Sequence[Overlay] = ()
        self.preview: dict[int, Wave] = {}
        """Waves as they would be if the gesture in progress ended now."""
        self.check_drawn: Callable[[Edit], None] = lambda edit: None
        """Set by the paper, which refuses an edit to a signal that it cannot draw."""
        self._painted: object = None
        self._size = (1060, 700)
        self.page = self._lay_out()
        self._save_view = single_shot(self, self.save_view)

    @property
    def state(self) -> ReviewState:
        return self.review.state

    def samples(self, seconds: float) -> int:
        """In so many seconds of a human heart."""
        return max(1, round(seconds * self.record.heart_fs))

    def ms(self, samples: float) -> float:
        return 1000 * samples / self.record.fs

    def _lay_out(self) -> Page:
        mm = paper_size(self.record, self.options, *self._size)
        self.options = fitted(self.options, self.extents, self._size[1] / mm)
        return lay_out(
            self.record, self.options, self.extents, *self._size, mm, sum(each.has_row for each in self.overlays)
        )

    def make_room_for(self, beats: np.ndarray, for_good: bool = False) -> None:
        """Rare tall beats escape the places from which the rows' heights and the fitted gain were taken."""
        extents = with_room_for(self._usual_extents, self.record, beats)
        self._usual_extents = extents if for_good else self._usual_extents
        if extents != self.extents:
            self.extents = extents
            self.resize(*self._size)

    def resize(self, width: int, height: int) -> None:
        self._size = (width, height)
        self.page = self._lay_out()
        self.view_changed.emit()

    def look(self, **changes: Any) -> None:
        """Change some of the view's options. The position is kept within the record."""
        window_first()
        if "gain" in changes:
            changes.setdefault("fit", False)
        self.options = replace(self.options, **changes)
        if "filters" in changes:
            self.seen = filtered(self.record, self.options.filters)
        is_scroll = changes.keys() == {"start"} and 0 <= changes["start"] <= self.record.n_samples - self.page.span
        self.page = self.page.shifted(changes["start"] - self.page.start) if is_scroll else self._lay_out()
        self.options = replace(self.options, start=self.page.start, top_row=self.page.top_row)
        self._save_view.start(_SAVE_VIEW_AFTER_MS)
        self.view_changed.emit()

    def _page_content(self) -> object:
        state, page = self.state, self.page
        found = [
            (chunk in state.detected, chunk in state.suggested)
            for chunk in state.chunks.covering(page.start, page.stop)
        ]
        return page.regions(self.options.shown_kinds), self.options.beat_row, state.run_id, self.review.revision, found

    def note_painted(self) -> None:
        self._painted = self._page_content()

    @property
    def is_painted(self) -> bool:
        """Whether the screen shows this page with the waves and labels that it has now."""
        return self._painted == self._page_content()

    def save_view(self) -> None:
        self._save_view.stop()
        self.review.view = self.options.to_saved()

    def reveal(self, lead: str, at: int) -> None:
        """Scroll only as far as is needed to show a place."""
        if self.page.zoomed_out:
            self.look(speed=self.record.species.paper_speed)
        if lead in self.state.leads and lead not in self.options.leads:
            self.look(leads=tuple(name for name in self.state.leads if name in (*self.options.leads, lead)))
        edge = min(self.samples(_EDGE_S), self.page.span // 20)
        if not self.page.start + edge <= at < self.page.stop - edge:
            self.look(start=at - self.page.span // 2)
        if self.options.columns > 1 and lead and not self.page.panel_showing(lead, at):
            self.look(rhythm_lead=lead)  # only the rhythm strip shows a lead at every time
        rows = [index for index, row in enumerate(rows_of(self.options)) if lead in row][::-1]
        if rows and not self.page.panel_showing(lead, at):
            self.look(top_row=min(rows[0], max(self.page.top_row, rows[0] - self.page.rows_shown + 1)))
            if not self.page.panel_showing(lead, at):
                self.look(top_row=rows[0])

    def visible(self, start: int, stop: int) -> View:
        """The current waves of a window, with any gesture in progress applied."""
        return self.state.view(start, stop).previewing(self.preview)

    def beats(self, start: int, stop: int) -> dict[str, Beats]:
        """The beats of each lead and of all in a window, with any gesture in progress applied."""
        return beats_between(self.state, self.record, start, stop, self.preview)

    def global_beats(self, start: int, stop: int) -> Beats:
        return Beats.join(global_beats(self.state, self.record, start, stop))

    def beat_owning(self, at: int) -> Beats:
        """The beat that a place belongs to, or none."""
        return self.global_beats(at - self.samples(2), at + self.samples(2)).owning(at, self.record.heart_fs)

    def beat_rows(self) -> list[BeatRow]:
        """The review's and then those of the overlays, as far as they are on show."""
        if not self.options.beat_row:
            return []
        rows = [BeatRow.on_page(self.page, self.state, self.record)]
        for overlay, title in zip(self.overlays, ("Ref.", "Test"), strict=False):
            rows += (
                [BeatRow.of_overlay(self.page, overlay, len(rows), overlay.reviewer or title)]
                if overlay.has_row
                else []
            )
        return rows

    def show_overlays(self, overlays: Sequence[Overlay]) -> None:
        """Lay a reference, and perhaps a test, over the page."""
        self.overlays = overlays
        self.page = self._lay_out()
        self.view_changed.emit()

    def wave(self, wave_id: int) -> Wave:
        return self.preview.get(wave_id) or self.state.mark(wave_id).wave

    def wave_at(self, spot: Spot) -> Handle | None:
        ids = self.state.view(spot.at, spot.at + 1).on_lead(spot.lead).ids
        return Handle(int(ids[0]), None) if len(ids) else None

    def spot_of(self, handle: Handle) -> Spot:
        wave = self.wave(handle.wave_id)
        at = None if handle.point is None else wave.points[handle.point]
        return Spot(wave.lead, wave.anchor if at is None else at)

    @property
    def focus(self) -> Spot:
        """Where the keyboard acts: the selected marker, else the cursor, else the start of the page."""
        spot = self.spot_of(self.selected) if self.selected else self.cursor
        if self.beat is not None:
            spot = next((Spot(p.lead, self.beat) for p in self.page.panels if p.start <= self.beat < p.stop), None)
        return spot if spot and self.page.panel_showing(*spot) else Spot(self.page.panels[0].lead, self.page.start)

    def select(self, handle: Handle | None = None, cursor: Spot | None = None, span: Region | None = None) -> None:
        self.selected, self.cursor, self.span, self.preview = handle, cursor, span, {}
        self.beat = self.rhythm = self.nudge_caliper = None
        self.selection_changed.emit()

    @property
    def has_selection(self) -> bool:
        return bool(self.selected or self.cursor or self.rhythm or self.beat is not None)

    def select_beat(self, at: int) -> None:
        """And bring it into view, with its label."""
        if not self.options.beat_row:
            self.look(beat_row=True)
        if self.page.zoomed_out or not self.page.start <= at < self.page.stop or at != self.beat:
            self.reveal("", at)
        self.selected, self.cursor, self.span, self.rhythm, self.beat = None, None, None, None, at
        self.selection_changed.emit()

    def select_rhythm(self, span: Rhythm) -> None:
        self.selected, self.cursor, self.span, self.rhythm, self.beat = None, None, None, span, None
        self.selection_changed.emit()

    def pick_beats(self, times: np.ndarray) -> None:
        self.picked = times
        self.overlay_changed.emit()

    def set_calipers(self, calipers: Calipers | None) -> None:
        self.calipers = calipers
        self.overlay_changed.emit()

    def show_ghosts(self, ghosts: Sequence[Ghost], hint: str) -> None:
        self.ghosts, self.hint = sorted(ghosts, key=lambda ghost: ghost.wave.anchor), hint
        self.overlay_changed.emit()

    def show_preview(self, waves: dict[int, Wave]) -> None:
        self.preview = waves
        self.selection_changed.emit()

    def attempt(self, command: Callable[[], object]) -> None:
        """Run a command, and show why if it is refused."""
        try:
            command()
        except EditError as error:
            self.said.emit(str(error))
        except EcgviewError as error:
            self.warned.emit(str(error))

    def unless_edited(self, command: Callable[[Any], object]) -> Callable[[Any], None]:
        """For the result of work that starts now, which fits the review only as it is now."""
        revision = self.review.revision

        def refuse(result: object) -> None:
            raise EditError("The review changed meanwhile, so nothing was done. Try again.")

        return lambda result: self.attempt(lambda: (command if revision == self.review.revision else refuse)(result))

    def warn_of(self, error: str) -> None:
        """For the end of background work, whose error may be empty."""
        if error:
            self.warned.emit(error)

    def do(self, edit: Edit) -> None:
        self.check_drawn(edit)
        if edit := as_one_set(self.state, edit, self.options.leads):
            self._step(lambda: self.review.do(edit))
            self.edited.emit(edit)

    def undo(self) -> None:
        self._retrace(self.review.undo, "Undid")

    def redo(self) -> None:
        self._retrace(self.review.redo, "Redid")

    def switch_to(self, run_id: int, unreadable: Sequence[Region] = ()) -> None:
        self._step(lambda: self.review.switch_to(run_id, unreadable))

    def _retrace(self, step: Callable[[], Edit | None], verb: str) -> None:
        run_id = self.review.run_id
        if (edit := self._step(step)) is None:
            return
        self.said.emit(f"{verb}: {edit.action.replace('offset', 'end')}")
        if run_id != self.review.run_id:
            return
        # A page that is zoomed out shows no marks, so its middle may stand for it.
        middle = (self.page.start + self.page.stop) // 2
        near = (middle, middle + 1) if self.page.zoomed_out else (self.page.start, self.page.stop)
        changed = edit.after.sample(self.state.chunks_near(*near)).waves
        if len(changed) and not held_by(self.page.regions(KINDS), changed).any():
            self.reveal(changed.row(0).lead, changed.row(0).anchor)
        elif not edit.accepted and (places := edit.labels["at"].tolist() or [span.start for span in edit.rhythms]):
            if not any(self.page.start <= at < self.page.stop for at in places):
                self.reveal("", places[0])
        elif events := [each.subject for each in edit.decisions if each.topic in ABOUT_EVENTS]:
            self.reveal("", events[-1].start)
        elif edit.accepted:
            self.look(start=(first := edit.accepted[0]).start)
            self.reveal(first.leads[0] if first.leads else "", (first.start + min(first.stop, self.page.stop)) // 2)

    def _step(self, step: Callable[[], Edit | None]) -> Edit | None:
        window_first()
        run_id, spot = self.review.run_id, self.selected and self.spot_of(self.selected)
        self.preview = {}
        edit = step()
        if self.selected and (run_id != self.review.run_id or not self.state.exists(self.selected.wave_id)):
            self.selected, self.cursor = None, spot
        if self.beat is not None:
            beats = beats_around(self.state, None, self.state.chunks.index_of(self.beat))[0]
            reach = self.samples(MATCH_S)
            self.beat = next(iter(beats.between(self.beat - reach, self.beat + reach).samples.tolist()), None)
        self.rhythm = None
        self.waves_changed.emit()
        self.selection_changed.emit()
        return edit
