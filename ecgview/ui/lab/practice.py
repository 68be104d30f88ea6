from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from PyQt6.QtWidgets import QFileDialog, QHBoxLayout, QVBoxLayout

from ecgview.annotation_set import AnnotationSet
from ecgview.errors import EcgviewError
from ecgview.export.files import write_csv
from ecgview.lab import clues, strips
from ecgview.lab.heart import SINUS, SINUS_AND_MORE
from ecgview.lab.lessons import Settings
from ecgview.lab.practice import BEATS, TASKS, WAVES, Exercise, with_slips
from ecgview.lab.scorebook import Scorebook
from ecgview.review.sets import beat_labels
from ecgview.ui.lab.bench import Setup
from ecgview.ui.lab.clues import paint_clues
from ecgview.ui.lab.controls import picker
from ecgview.ui.lab.page import LabPage
from ecgview.ui.lab.paper import Paper
from ecgview.ui.lab.practice_results import PracticeResults
from ecgview.ui.lab.saving import save_as
from ecgview.ui.paper.options import STANDARD_SPEED
from ecgview.ui.paper.reference import Overlay
from ecgview.ui.widgets.basic import button, plain_label
from ecgview.ui.widgets.theme import Theme
from ecgview.waves import Waves

GENERATOR, OWN_SIGNAL, FOLDER = _SOURCES = ("Synthetic strips", "The lab's signal", "A folder…")
_ACTIONS = {
    WAVES: ("type_", "delete", "undo", "redo", "earlier", "later", "much_", "cursor_", "span_", "next_marker",
            "previous_marker"),
    BEATS: ("undo", "redo"),
}  # fmt: skip
_HOW = {
    WAVES: "Drag across each wave, then press {keys}. Drag a marker to adjust it; Del deletes.",
    BEATS: "For each beat in turn press S (supraventricular ectopic), V (ventricular) or N (any other).",
}
_NO_RHYTHM = "Your diagnosis…"


class PracticePage(LabPage):
    """The student marks the waves of a strip or labels its beats, and then sees the errors and the running score."""

    def __init__(self, theme: Theme, on_change: Callable[[], object]) -> None:
        super().__init__(theme)
        self._on_change, self.rng = on_change, np.random.default_rng()
        self._folder: Path | None = None
        self._example: list[str] | None = None
        """The slips of a lesson's worked example, which is the start of the lab's signal."""
        self._scored = False
        self.errors: list[clues.Clue] = []
        self.signs: list[clues.Clue] = []
        """Drawn above and below the trace once the strip is checked."""
        self.exercise: Exercise | None = None
        self.book, self.paper, self.verdicts = Scorebook(), Paper(theme, may_double=False), PracticeResults()
        self.heading, self.hint, self.score = plain_label(wrap=True), plain_label(wrap=True), plain_label(wrap=True)
        self.task = picker(["Mark waves", "Label beats"], "Task", self.next_strip)
        self.source, self.rhythm = picker(_SOURCES, "Source", lambda: None), picker([], "Rhythm", self._focus)
        self.source.activated.connect(self._choose_source)
        self.paper.said.connect(self.hint.setText)
        top, middle, bottom, column = QHBoxLayout(), QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        for box in (self.task, self.source):
            top.addWidget(box, 1)
        top.addWidget(self.paper.speed)
        top.addWidget(button("&New strip", self.next_strip))
        top.addWidget(button("&Check", self.check))
        middle.addWidget(self.heading, 3)
        middle.addWidget(self.rhythm, 2)
        bottom.addWidget(self.score, 1)
        bottom.addWidget(button("E&xport the score…", self.export))
        column.setContentsMargins(4, 4, 4, 4)
        column.setSpacing(3)
        column.addLayout(top)
        column.addLayout(middle)
        column.addWidget(self.paper, 3)
        column.addWidget(self.hint)
        column.addWidget(self.verdicts)
        column.addLayout(bottom)
        self.verdicts.hide()
        self.score.setText(self.book.summary)

    def caption(self, setup: Setup) -> str:
        return self.heading.text()

    def set_up(self, settings: Settings) -> None:
        self.task.setCurrentIndex(TASKS.index(settings.get("task", WAVES)))
        self.source.setCurrentText(GENERATOR)
        self.next_strip()
        self._example = settings["slips"].split() if "slips" in settings else None

    def _choose_source(self) -> None:
        if self.source.currentText() == FOLDER:
            name = QFileDialog.getExistingDirectory(self, "Reviewed or labelled records", str(self._folder or ""))
            self._folder = Path(name) if name else self._folder
            if not self._folder:
                self.source.setCurrentText(GENERATOR)
        self.next_strip()

    def next_strip(self) -> None:
        self.exercise = self._example = None
        self.paper.end()
        for widget in (self.verdicts, self.rhythm):
            widget.hide()
        for label in (self.heading, self.hint):
            label.clear()
        self._on_change()

    def _request(self) -> tuple[str, str, Path | None, list[str] | None]:
        return TASKS[self.task.currentIndex()], self.source.currentText(), self._folder, self._example

    def prepare(self, setup: Setup) -> Callable[[], Callable[[], None]]:
        """The student's marks stay until another strip is asked for."""
        if self.exercise:
            return lambda: self._focus
        task, source, folder, example = request = self._request()

        def draw() -> Exercise | None:
            if example is not None:
                return strips.strip_at(setup.specimen.record, setup.specimen.reference, setup.lead, task, 0)
            if source == FOLDER and folder:
                return strips.from_folder(folder, task, self.rng)
            if source == OWN_SIGNAL:
                return strips.from_specimen(setup.specimen, setup.lead, task, self.rng)
            return strips.from_generator(task, self.rng)

        return lambda: partial(self._begin, request, draw())

    def _begin(self, request: object, exercise: Exercise | None) -> None:
        if not exercise or request != self._request():
            return
        self.exercise, self._scored, reference = exercise, self._example is not None, exercise.reference
        marks = None if self._example is None else with_slips(reference.waves, self._example, exercise.record.fs)
        looks = {"beat_row": False} if exercise.task == WAVES else {"markers": (), "pulses": ()}
        seconds = exercise.record.duration_s

        def length_mm(speed: float) -> float:
            """Every wave must be in sight. Beats scroll into it as they are labelled."""
            return seconds * (speed if exercise.task == WAVES else STANDARD_SPEED)

        self.paper.begin(exercise.review(marks), length_mm, _ACTIONS[exercise.task], **looks)
        assert self.paper.view
        for shown, above in ((self.errors, True), (self.signs, False)):
            shown.clear()
            self.paper.view.add_overlay(partial(paint_clues, shown, above, self))
        aim = f"mark every {', '.join(reference.kinds)}" if exercise.task == WAVES else "label every beat"
        self.heading.setText(f"{exercise.veiled_origin}: {aim if marks is None else 'a worked example'}")
        self.hint.setText(_HOW[exercise.task].format(keys="/".join(kind[0] for kind in reference.kinds)))
        self.rhythm.clear()
        self.rhythm.addItems([_NO_RHYTHM, *exercise.rhythms])
        self.rhythm.setVisible(bool(exercise.rhythms) and marks is None)
        if exercise.task == BEATS:
            self.paper.label_in_turn("NSV")
        self._focus()

    @property
    def _asks_rhythm(self) -> bool:
        return bool(self.exercise and self.exercise.rhythm) and self._example is None

    def _focus(self) -> None:
        if self.paper.view:
            self.paper.view.setFocus()

    def check(self) -> None:
        """Only a strip's first check goes into the score."""
        if not (exercise := self.exercise) or not (session := self.paper.session):
            return
        reference = exercise.reference_in_words
        named = self.rhythm.currentText() if self.rhythm.currentIndex() > 0 else ""
        sign, self.signs[:] = clues.of_rhythm(exercise) if self._asks_rhythm and named != exercise.rhythm else ("", [])
        if exercise.task == WAVES:
            counts, findings = exercise.mark(session.state.whole().waves)
            session.show_overlays([Overlay.of(AnnotationSet("", reference.waves))])
        else:
            counts, findings = None, exercise.mark_beats(beat_labels(session.state, reviewed_only=True))
            session.show_overlays(
                [Overlay.of(AnnotationSet("", Waves.empty(), beats=replace(reference.beats, rhythms=())))]
            )
        # A student who came only to name the rhythm needs no tag on every wave.
        self.errors[:] = clues.of_findings(exercise, findings) if session.review.log or not self._asks_rhythm else []
        self.verdicts.show_findings(counts, findings, exercise.record.fs)
        if not self._scored:
            self.book.add(exercise, named, counts, () if counts else findings)
        self._scored = True
        self.heading.setText(exercise.origin)
        verdict = "Right: " if named == exercise.rhythm else "No, it is: " if named else "It is: "
        if named == SINUS and exercise.rhythm in SINUS_AND_MORE:
            verdict = "No. The rhythm is sinus, but the diagnosis is: "
        shown = "crosses and hanging pulses" if counts else "lower row"
        rhythm = f"{verdict}{exercise.rhythm}. {sign} " if self._asks_rhythm else ""
        if counts and any(region.kinds == ("T",) for region in reference.unvouched):
            rhythm += "Buried T waves are not counted. "
        self.hint.setText(f"{rhythm}Reference ({shown}): {reference.name}." + " Times are in ms." * bool(counts))
        self.score.setText(self.book.summary)

    def export(self) -> None:
        def write() -> list[str]:
            if not self.book:
                raise EcgviewError("There is no score yet; check a strip first.")
            return save_as(self, "practice-score.csv", ["CSV (*.csv)"], lambda path: write_csv(path, self.book.rows()))

        self.attempt(write)
