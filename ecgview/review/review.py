"""A review: detector runs and the log, from which the corrections, undo and redo all derive."""

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, replace
from datetime import UTC, datetime
from types import TracebackType
from typing import Any, Literal

from ecgview.analysis.quality.faults import Faults
from ecgview.annotation_set import SetOrigin
from ecgview.beats import BeatLabels
from ecgview.detectors.chunks import Chunks, stitch
from ecgview.errors import EditError, RecordError, ReviewError
from ecgview.formats import open_record
from ecgview.leads import Renaming
from ecgview.record import Record
from ecgview.review.editing.decisions import decide
from ecgview.review.model.corrections import Corrections
from ecgview.review.model.decisions import Decision, Decisions, Topic
from ecgview.review.model.edits import Edit
from ecgview.review.model.state import ReviewState, Run
from ecgview.review.storage.location import stored_name
from ecgview.review.storage.review_file import ReviewFile
from ecgview.review.storage.store import INHERITED, INITIAL, Entry, StoredRun, reporting_damage
from ecgview.review.storage.version1 import Translator
from ecgview.waves import Region, Waves

_NO_RUN = 0
_OTHER_RATE = "at another sampling rate or for another species"
_SWITCH = "switch to "


def _with_leads(view: dict[str, Any], names: Renaming) -> dict[str, Any]:
    leads = view.get("leads")
    return view | {"leads": list(names.of(map(str, leads)))} if isinstance(leads, list) else view


class Review:
    """One recording's detector runs and the log of what a reviewer did to them. Each step is saved as it is made.

    The file knows a lead by its channel, and everything in memory by its present name. This class translates.
    """

    def __init__(self, record: Record, file: ReviewFile, reviewer: str = "", name: str = "") -> None:
        self.record, self.file, self.name = record, file, name
        self.warnings: Sequence[str] = ()
        """About where its waves come from."""
        self.reviewer = name or reviewer
        """Who signs new steps. An independent review bears its reviewer's name."""
        self.log: list[Entry] = []
        self.done: list[Entry] = []
        self.undone: list[Entry] = []
        self._states: dict[int, ReviewState] = {}
        self._looked_at = _NO_RUN
        self._successors: dict[int, int] = {}
        """For a run that misread the signal, the one that is shown in its place."""
        self._faults = Faults(record)
        store = file.store
        try:
            with reporting_damage(store.path):
                self._settings, decisions, runs = store.settings(), store.decisions(), store.runs()
                self._inverted = store.inverted_channels()
                self._is_older_format = store.is_older_format
                self._stored = {run_id: store.stored_run(run_id) for run_id in runs}
                self._check_recording(is_new=not runs)
                self.inherited, self.initial = decisions.get(INHERITED, []), decisions.get(INITIAL, [])
                self._stored_as = self._names_in_file()
                self._from_file = self._stored_as.inverse().then(record.renamed)
                self._to_file = self._from_file.inverse()
                self._runs = {run_id: run.renamed(self._from_file) for run_id, run in runs.items()}
                self._corrections = Corrections(self._chunks, record.heart_fs, self._before_any_step())
                self._replay(decisions)
                self._find_successors()
                self.state_of(self.run_id)
        except BaseException:
            file.close()
            raise

    @classmethod
    def open(cls, record: Record, reviewer: str = "", name: str = "") -> Review:
        """Open or start a review for editing. `name` picks an independent review; the main one has none."""
        name = stored_name(record, name)
        return cls(record, ReviewFile(record, name), reviewer, name)

    @classmethod
    def read(cls, record: Record, name: str = "") -> Review:
        """A copy in memory of the saved review, which is empty if there is none. It needs no lock."""
        name = stored_name(record, name)
        return cls(record, ReviewFile(record, name, "This review was opened for reading."), name=name)

    def __enter__(self) -> Review:
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, traceback: TracebackType | None) -> None:
        self.close()

    def close(self) -> None:
        self.file.save_now()
        self.file.close()

    def _check_recording(self, is_new: bool) -> None:
        record = self.record
        this = {"fingerprint": record.fingerprint, "fs": record.fs, "chunk_length": Chunks.of(record).length}
        if is_new:
            self.set("recording", self.get("recording", {}) | this)
        known = self._settings["recording"]
        if known["fingerprint"] != record.fingerprint:
            raise ReviewError(f"The review {self.file.store.path} belongs to another recording; move it away.")
        # Points are samples, so they hold even if the user has since corrected the rate.
        self._chunks = Chunks(record.n_samples, int(known["chunk_length"]))

    def _names_in_file(self) -> Renaming:
        """By channel. Formats 1 and 2 stored the names that the leads had when the review was last opened."""
        if not self._is_older_format:
            return Renaming(dict(self._settings["recording"].get("names", {})).items())
        if "names" in (settings := self._before_any_step().signal_settings):
            try:
                return open_record(self.record.path, **settings).renamed
            except RecordError:
                return self.record.renamed
        return Renaming()

    def _before_any_step(self) -> Decisions:
        given = (((each.topic, each.subject), each.value) for each in (*self.inherited, *self.initial))
        return Decisions.defaults(self.record).updated(given)

    def _replay(self, decisions: Mapping[int, list[Decision]]) -> None:
        translator = Translator(self.state_of, self._from_file)
        for step, (time, reviewer, operation, run_id, action, stored) in enumerate(self.file.store.log(), 1):
            if operation != "do":
                edit = (self.done if operation == "undo" else self.undone)[-1].edit
            elif isinstance(stored, str):
                edit = translator.edit(action, stored, run_id, action.startswith(_SWITCH))
            else:
                edit = Edit.unpacked(action, stored).renamed(self._from_file)
                edit = replace(edit, decisions=tuple(decisions[step])) if step in decisions else edit
            self._play(Entry(time, reviewer, operation, run_id, edit))

    def get(self, key: str, default: Any = None) -> Any:
        """A setting. Where there is a default, a value of another type counts as none."""
        value = self._settings.get(key, default)
        return value if default is None or isinstance(value, type(default)) else default

    def set(self, key: str, value: object) -> None:
        """Only for what changes no figure."""
        if self._settings.get(key) != value:
            self._settings[key] = value
            self.file.store.put_setting(key, value)
            self.file.save()

    @property
    def view(self) -> dict[str, Any]:
        """How the record was last looked at."""
        return _with_leads(self.get("view", {}), self._from_file)

    @view.setter
    def view(self, options: dict[str, Any]) -> None:
        self.set("view", _with_leads(options, self._to_file))

    @property
    def pending_run(self) -> Run | None:
        """One that was asked for but is not yet on screen."""
        saved = self.get("pending_run", {})
        alike = (
            r
            for r in reversed(self._runs.values())
            if (r.detector, r.params) == (saved.get("detector"), saved.get("params"))
        )
        return next(alike, None)

    @pending_run.setter
    def pending_run(self, run: Run | None) -> None:
        self.set("pending_run", run and asdict(run.renamed(self._to_file)))

    @property
    def revision(self) -> int:
        """It rises with every step, undo and redo included. Whatever was derived at an earlier one is stale."""
        return len(self.log)

    @property
    def decisions(self) -> Decisions:
        return self._corrections.decisions

    @property
    def tolerance_ms(self) -> tuple[float, ...]:
        return self.decisions.tolerance_ms

    def begin_with(self, topic: Topic, values: Mapping[str, Any]) -> None:
        """Give a review that has no step yet the values that it starts from. They cannot be undone."""
        decided = {each.subject for each in (*self.inherited, *self.initial) if each.topic == topic}
        fresh = self.decisions.changes(topic, values)
        if not fresh or decided or self.log:
            return
        if not self.file.read_only:
            self._upgrade()
        self.initial += fresh
        self._corrections.begin_with(self._before_any_step())
        if not self.file.read_only:
            with self.file.store.together:
                self.file.store.put_decisions(INITIAL, fresh)
            self.file.save()

    def note_signal_settings(self, overrides: Mapping[str, Any]) -> None:
        """Those that the record was opened with. Once there are waves, a change is a step."""
        values = {"": json.loads(json.dumps(dict(overrides)))}
        if not self._runs:
            self.begin_with(Topic.SIGNAL, values)
        if not self.file.read_only:
            self.do(decide(self.state, Topic.SIGNAL, values))

    def _upgrade(self) -> None:
        if self._is_older_format:
            self._is_older_format = False
            with self.file.store.together:
                self.file.store.upgrade(self.inherited)
                self._settings["recording"] |= {"names": self._stored_as}
                self.file.store.put_setting("recording", self._settings["recording"])

    @property
    def has_judgements(self) -> bool:
        """Whether the reviewer has said something that the counts do not show."""
        spans = (entry.edit.unreadable or entry.edit.dismissed for entry in self.done if not entry.edit.switches)
        return self.decisions.judge_the_record or any(spans)

    @property
    def reviewers(self) -> tuple[str, ...]:
        """Those whose edits stand."""
        return tuple(dict.fromkeys(entry.reviewer for entry in self.done if entry.reviewer))

    @property
    def run_id(self) -> int:
        """The run on screen. Switching is itself an edit, so undo switches back."""
        last = self._looked_at or (self.done[-1].run if self.done else _NO_RUN) or min(self._runs, default=_NO_RUN)
        return self._successors.get(last, last)

    def _misreading(self, run_id: int) -> str:
        if not (fs := self._runs.get(run_id, Run()).fs):  # a set of annotations, which holds at any rate
            return ""
        if not math.isclose(fs, self.record.heart_fs):
            return _OTHER_RATE
        return "with a lead the other way up" * (self._inverted[run_id] != self.record.inverted)

    @property
    def misreading(self) -> str:
        """How the run on screen read the signal, if the record is now read otherwise. Its waves are then of no use."""
        return self._misreading(self.run_id)

    def leads_left(self, run: Run) -> tuple[str, ...]:
        """Those on which to repeat a run."""
        return tuple(lead for lead in run.leads if lead in self.record.leads) or self.record.leads

    def _repeats(self, new_id: int, old: Run) -> bool:
        """And far enough that nothing which was reviewed drops out of the counts."""
        new = self._runs[new_id]
        return (
            (new.detector, {*new.leads}) == (old.detector, {*self.leads_left(old)})
            and all(old.params.get(name, value) == value for name, value in new.params.items())
            and not self._misreading(new_id)
            and all(chunk in self.state_of(new_id).detected for chunk in self.state_of(new_id).reviewed_chunks)
        )

    def _find_successors(self) -> None:
        """This is no step, so that undo never brings back a misread run, and opening a record signs nothing."""
        for old_id in filter(self._misreading, self._runs):
            if new_id := next((each for each in reversed(self._runs) if self._repeats(each, self._runs[old_id])), None):
                self._successors[old_id] = new_id

    @property
    def state(self) -> ReviewState:
        return self.state_of(self.run_id)

    def state_of(self, run_id: int) -> ReviewState:
        if run_id not in self._states:
            run = Run() if run_id == _NO_RUN else self._runs[run_id]
            state = ReviewState(run_id, run, self._corrections, self.record)
            state.faults = self._faults
            stored = self._stored.get(run_id, StoredRun())
            with reporting_damage(self.file.store.path):
                for index, waves in stored.waves():
                    state.add_chunk(index, waves.renamed(self._from_file))
                state.suggested.update(stored.labels())
                state.source = (source := stored.source()) and source.renamed(self._from_file)
            self._states[run_id], self._stored[run_id] = state, StoredRun()
        return self._states[run_id]

    def begin_run(self, run: Run) -> int:
        """The id under which to store a run's chunks. An equal run resumes."""
        for run_id in (self.run_id, *self._runs):
            if run_id in self._runs and self._runs[run_id].is_like(run) and not self._misreading(run_id):
                return run_id
        run_id = max(self._runs, default=_NO_RUN) + 1
        self._runs[run_id], self._inverted[run_id] = run, self.record.inverted
        self.file.store.put_run(run_id, run.renamed(self._to_file), self.record.inverted)
        self.file.save()
        return run_id

    def add_chunk(self, run_id: int, index: int, waves: Waves) -> None:
        """Queued, not committed: a chunk can be detected again, so nobody need wait for the disk."""
        detected = self.state_of(run_id).detected
        neighbours = [detected[i] for i in (index - 1, index + 1) if i in detected]
        self.add_chunks(run_id, {index: stitch(waves, neighbours, self.record.heart_fs)})

    def add_chunks(self, run_id: int, chunks: Mapping[int, Waves]) -> None:
        """Queue chunks as they are."""
        state = self.state_of(run_id)
        for index in [index for index in chunks if index not in state.detected]:
            state.add_chunk(index, chunks[index])
            self.file.store.put_chunk(run_id, index, state.detected[index].renamed(self._to_file))

    def add_labels(self, run_id: int, index: int, labels: BeatLabels) -> None:
        """Queue a chunk's beat labels. Like its waves, they never change once they are there."""
        if index not in (state := self.state_of(run_id)).suggested:
            state.add_labels(index, labels)
            self.file.store.put_labels(run_id, index, labels)

    def add_source(self, run_id: int, source: SetOrigin) -> None:
        self.state_of(run_id).source = source
        self.file.store.put_source(run_id, source.renamed(self._to_file))

    def switch_to(self, run_id: int, unreadable: Iterable[Region] = ()) -> None:
        """Show another run under the same corrections, as one undo step. A set may bring unreadable spans."""
        self._find_successors()
        fresh = tuple(span for span in unreadable if span not in self._corrections.unreadable)
        if run_id != self.run_id or fresh:
            self._append("do", run_id, Edit(_SWITCH + self._runs[run_id].detector, unreadable=fresh, switches=True))

    def look_at(self, run_id: int) -> None:
        """Show another run in a read-only review, whose log can take no step."""
        assert self.file.read_only
        self._looked_at = run_id

    def do(self, edit: Edit) -> None:
        """Apply an edit and save it. One that changes nothing leaves no step."""
        if edit:
            self._append("do", self.run_id, edit.prepared())

    def _go_together(self, first: Entry, second: Entry) -> bool:
        """Another rate or other channels bring a new detection unasked, and the two are one action."""
        if not second.edit.switches or all(each.topic != Topic.SIGNAL for each in first.edit.decisions):
            return False
        old, new = self._runs.get(first.run, Run()), self._runs[second.run]
        return old.detector == new.detector and (old.fs, {*old.leads}) != (new.fs, {*new.leads})

    def undo(self) -> Edit | None:
        if len(self.done) > 1 and self._go_together(self.done[-2], self.done[-1]):
            self._append("undo", self.done[-1].run, self.done[-1].edit)
        return self._append("undo", self.done[-1].run, self.done[-1].edit) if self.done else None

    def redo(self) -> Edit | None:
        edit = self._append("redo", self.undone[-1].run, self.undone[-1].edit) if self.undone else None
        if edit is not None and self.undone and self._go_together(self.done[-1], self.undone[-1]):
            self._append("redo", self.undone[-1].run, self.undone[-1].edit)
        return edit

    def _append(self, operation: Literal["do", "undo", "redo"], run_id: int, edit: Edit) -> Edit:
        if self.file.read_only:
            raise EditError(self.file.read_only)
        entry = Entry(datetime.now(UTC).isoformat(timespec="microseconds"), self.reviewer, operation, run_id, edit)
        self._play(entry)
        affected = self._corrections.affected_by(edit), self._corrections.relabelled_by(edit)
        for state in self._states.values():
            state.forget(*affected)
        self._upgrade()
        with self.file.store.together:
            self.file.store.put_entry(len(self.log), entry._replace(edit=edit.renamed(self._to_file)))
        self.file.save()
        return edit

    def _has_stale_intervals(self, entry: Entry) -> bool:
        """Markers are samples and hold at any rate. An interval is in ms, and is wrong once the rate is corrected."""
        is_set = any(each.topic == Topic.LIMIT for each in entry.edit.decisions)
        return is_set and self._misreading(entry.run) == _OTHER_RATE

    @property
    def has_stale_intervals(self) -> bool:
        return any(map(self._has_stale_intervals, self.done))

    def _play(self, entry: Entry) -> None:
        edit = entry.edit
        if self._has_stale_intervals(entry):
            edit = replace(edit, decisions=tuple(each for each in edit.decisions if each.topic != Topic.LIMIT))
        (self._corrections.revert if entry.operation == "undo" else self._corrections.apply)(edit)
        self.log.append(entry)
        if entry.operation == "do":
            self.done.append(entry)
            self.undone.clear()
        elif entry.operation == "undo":
            self.undone.append(self.done.pop())
        else:
            self.done.append(self.undone.pop())
