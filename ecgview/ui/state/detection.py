from collections.abc import Mapping, Sequence

from ecgview.detectors import DEFAULT
from ecgview.detectors.runner import Runner
from ecgview.errors import EditError
from ecgview.review.completion import (
    UNTOLD,
    ChunkResult,
    PendingDetection,
    misreading_notices,
    new_version_notices,
    newer_version,
    store,
)
from ecgview.review.model.state import ReviewState, Run
from ecgview.review.sets import recover_source
from ecgview.ui.state.session import Session
from ecgview.ui.state.tasks import Task
from ecgview.ui.widgets.qt import QObject, Signal, single_shot

_SUPERSEDED = "superseded_run"
"""The setting that holds an older version's unfinished run, once the record has been detected afresh for it."""
_ANNOUNCE_MS = 250
"""Chunks come far more often, and what follows each announcement takes longer the longer the record is."""
_SAVE_EVERY_MS = 1000


class Detection(QObject):
    """Runs a detector behind the window, the visible page first, and stores its waves and labels as they arrive."""

    progressed = Signal()
    finished = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session, self._review = session, session.review
        self._task: Task | None = None
        self._run_id = 0
        self._switching = False
        self._urgent: list[int] = []
        self.name = ""
        self.share_done = 0.0
        self._unsaved = single_shot(self, self._review.file.save_soon)
        self._unannounced = single_shot(self, self._announce)
        self._shown, self._opened_with = self._review.run_id, self._review.decisions.signal_settings
        session.waves_changed.connect(self._follow_run)

    def _follow_run(self) -> None:
        """Undo can lead back to another detector's run that misread the signal. Other settings reopen the record."""
        review, was, self._shown = self._review, self._shown, self._review.run_id
        if was != self._shown and review.misreading and review.decisions.signal_settings == self._opened_with:
            self.resume()

    @property
    def running(self) -> bool:
        return self._task is not None and self._task.active

    def begin(self) -> None:
        """Resume unasked, unless the user has gone back to what an older version left."""
        review = self._review
        if untold := review.get(UNTOLD, ""):
            review.set(UNTOLD, "")
            if not review.misreading:
                self._session.warned.emit(untold)
        is_left = review.get(_SUPERSEDED) == review.run_id and not review.pending_run and not review.misreading
        if is_left and (new := newer_version(review.state)):
            self._session.warned.emit(
                f"Detection by {review.state.run.detector} version {review.state.run.version} is unfinished. "
                f"F5 detects the whole record afresh with version {new}."
            )
        else:
            self.resume()

    def resume(self) -> None:
        """Finish what was cancelled or cut short, or make the first run."""
        pending, state = self._review.pending_run, self._review.state
        recover_source(self._review)
        run = pending if pending and not self._review.file.read_only else state.run
        if notices := misreading_notices(self._review):
            self._session.warned.emit(*notices)
            self.start(run.detector, run.params, self._review.leads_left(run))
            return
        if run is state.run and newer_version(state):
            self._session.warned.emit(*new_version_notices(state))
            self._review.set(_SUPERSEDED, state.run_id)
        if run is not state.run or state.missing_chunks:
            self.start(run.detector or DEFAULT, run.params, run.leads or None)
        elif state.unlabelled_chunks:
            self._stop()
            self.name, self._run_id = run.detector, state.run_id
            self._work_on(state, None)

    def start(self, detector: str, params: Mapping[str, float], leads: Sequence[str] | None = None) -> None:
        self._stop()
        record = self._review.record
        self.name, self.share_done = detector, 0.0
        self._task = Task(self, lambda: [Runner(record, detector, params, leads)], self._begin, self._end)
        self.progressed.emit()

    def cancel(self) -> None:
        self._stop()
        self.progressed.emit()

    def _stop(self) -> None:
        if self._task:
            self._task.cancel()
        if self._unannounced.isActive():
            self._announce()
        if self._switching:
            self._review.pending_run = None
        self._switching = False

    def abandon(self) -> None:
        """Stop, so that the run resumes when the record is next opened."""
        self._switching = False
        self._unsaved.stop()
        self.cancel()

    def _begin(self, runner: Runner) -> None:
        self._stop()
        review, run = self._review, Run.of(runner)
        self._run_id = review.begin_run(run)
        self._switching = self._run_id != review.run_id
        review.pending_run = run if self._switching else None
        state = review.state_of(self._run_id)
        self._switch_if_ready()
        self._work_on(state, runner)

    def _work_on(self, state: ReviewState, runner: Runner | None) -> None:
        pending = PendingDetection(self._review.record, state, runner)

        def priority() -> tuple[int, list[int]]:
            return state.chunks.index_of(self._session.page.start), self._urgent

        self._task = Task(self, lambda: pending.pieces(priority, threads=None, worker=True), self._store, self._end)
        self._session.waves_changed.emit()
        self._session.page_detected.emit()
        self.progressed.emit()

    def _store(self, piece: ChunkResult) -> None:
        store(self._review, self._run_id, piece)
        state = self._review.state_of(self._run_id)
        self.share_done = (len(state.detected) + len(state.suggested)) / 2 / len(state.chunks)
        self._switch_if_ready()
        if not self._unsaved.isActive():
            self._unsaved.start(_SAVE_EVERY_MS)
        page = self._session.page
        if piece.chunk in state.chunks_near(page.start, page.stop) and not page.zoomed_out:
            self._announce()
            self._session.page_detected.emit()
        elif not self._unannounced.isActive():
            self._unannounced.start(_ANNOUNCE_MS)

    def _announce(self) -> None:
        self._unannounced.stop()
        self._session.waves_changed.emit()
        self.progressed.emit()

    def _switch_if_ready(self) -> None:
        """The old run stays on screen until the new one covers everything that has been reviewed."""
        if not self._switching:
            return
        review = self._review
        new = review.state_of(self._run_id)
        self._urgent = [chunk for chunk in new.reviewed_chunks if chunk not in new.detected]
        if not self._urgent:
            self._switching = False
            try:
                if review.file.read_only and newer_version(review.state):
                    review.look_at(self._run_id)
                else:
                    self._session.switch_to(self._run_id)
            except EditError as error:
                self._session.warned.emit(str(error))
            review.pending_run = None

    def _end(self, error: str) -> None:
        self._review.file.save()
        if self._unannounced.isActive():
            self._announce()
        if error:
            self.cancel()
            self._session.warned.emit(f"Detection stopped: {error}")
        self.progressed.emit()
        self.finished.emit()
