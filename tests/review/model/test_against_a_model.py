"""Plays edits, undo, changes of detector and of leads, and reopening against a model that shares no code with them.

The model knows a wave by its slot: a lead, a beat and a type. Each detector fills some slots, a little early or late.
"""

import random
import shutil
import tempfile
from pathlib import Path
from typing import NamedTuple

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from ecgview import open_record
from ecgview.review.editing import operations as ops
from ecgview.review.model.counts import count
from ecgview.review.model.coverage import coverage
from ecgview.review.model.state import Run
from ecgview.review.review import Review
from ecgview.waves import KINDS, OFFSET, Region, Wave, Waves
from tests.signals import ecg, write_wfdb

FS, LEADS, BEATS = 100, ("II", "V5"), range(118, 122)  # the chunks meet at 120 s
CENTRE, TOLERANCE = {"P": 20, "QRS": 45, "T": 75}, {"P": 2.5, "QRS": 2, "T": 4}
SLOTS = [(lead, beat, kind) for lead in LEADS for beat in BEATS for kind in KINDS]
CORRECT, MISPLACED, UNDETECTED, FALSE = range(4)


def points(slot, late=0):
    at = FS * slot[1] + CENTRE[slot[2]]
    return at - 4, at, at + 4 + late


def output(seed):
    rng = random.Random(seed)
    return {slot: points(slot, rng.choice([0, 0, 2, 3, 5])) for slot in SLOTS if rng.random() < 0.8}


DETECTORS = {name: output(name) for name in "abc"}


class Said(NamedTuple):
    """`points` is None for a wave that was deleted."""

    points: tuple | None
    wrong_in: str = ""


class Model(NamedTuple):
    detector: str = "a"
    said: dict = {}  # noqa: RUF012
    accepted: frozenset = frozenset()
    unreadable: frozenset = frozenset()

    def judge(self, slot):
        """The points on screen, and the verdict."""
        found, said = DETECTORS[self.detector].get(slot), self.said.get(slot)
        if not said:
            return (None, FALSE) if found and slot[:2] in self.accepted else (found, None)
        if not said.points:
            return None, FALSE if found else None
        if said.wrong_in and said.wrong_in != self.detector and said.points != found:
            return found, None
        if not found:
            return said.points, UNDETECTED
        off = said.wrong_in or abs(found[2] - said.points[2]) > TOLERANCE[slot[2]]
        return said.points, MISPLACED if off else CORRECT


class Reviewing(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = Path(tempfile.mkdtemp())
        self.header = write_wfdb(self.folder, [ecg(FS, 125)] * 2, FS, LEADS)
        self.history, self.undone, self.leads = [Model()], [], LEADS
        self.review = Review.open(open_record(self.header))
        self.runs = {name: self.review.begin_run(Run(name)) for name in DETECTORS}
        for name, found in DETECTORS.items():
            waves = Waves.from_rows(Wave(slot[0], slot[2], *at) for slot, at in found.items()).in_time_order()
            self.review.add_chunks(self.runs[name], {0: waves.between(0, 12_000), 1: waves.between(12_000, 12_500)})

    def teardown(self):
        self.review.close()
        shutil.rmtree(self.folder)

    @property
    def model(self):
        return self.history[-1]

    def slots(self, shown):
        return [slot for slot in SLOTS if slot[0] in self.leads and bool(self.model.judge(slot)[0]) == shown]

    def pick(self, data):
        slot = data.draw(st.sampled_from(self.slots(shown=True)))
        view = self.review.state.view(points(slot)[1], points(slot)[1] + 1).on_lead(slot[0])
        return slot, view.ids.item()

    def step(self, edit, said=(), **changes):
        self.review.do(edit)
        expected = self.model._replace(said=self.model.said | dict(said), **changes)
        if edit:
            self.history, self.undone = [*self.history, expected], []
        else:
            assert list(map(expected.judge, SLOTS)) == list(map(self.model.judge, SLOTS))

    @precondition(lambda self: self.slots(shown=True))
    @rule(data=st.data(), gesture=st.sampled_from(["move", "delete", "right", "wrong", "note"]), late=st.integers(0, 6))
    def correct(self, data, gesture, late):
        (slot, number), state = self.pick(data), self.review.state
        shown = self.model.judge(slot)[0]
        if gesture == "move":
            to = points(slot, late)
            self.step(ops.move(state, number, OFFSET, to[2]), {slot: Said(to)} if to != shown else {})
        elif gesture == "delete":
            self.step(ops.delete(state, [number]), {slot: Said(None)})
        elif gesture == "note":
            if self.model.judge(slot)[1] is not None:  # a note's own anchoring is left to the test of notes
                self.step(ops.annotate(state, number, str(late)))
        elif edit := ops.judge(state, [number], gesture):
            self.step(edit, {slot: Said(shown, self.model.detector if gesture == "wrong" else "")})

    @rule(data=st.data())
    def add_a_missed_wave(self, data):
        known = {**DETECTORS[self.model.detector], **self.model.said}
        if missed := [slot for slot in self.slots(shown=False) if slot not in known]:
            slot = data.draw(st.sampled_from(missed))
            self.step(ops.add(self.review.state, [Wave(slot[0], slot[2], *points(slot))]), {slot: Said(points(slot))})

    @rule(beat=st.sampled_from(BEATS), one_lead=st.booleans())
    def accept(self, beat, one_lead):
        leads = self.leads[: 2 - one_lead]
        judged = {slot: self.model.judge(slot) for slot in SLOTS if slot[0] in leads and slot[1] == beat}
        self.step(
            ops.accept(self.review.state, [Region(FS * beat, FS * beat + FS, leads)]),
            {slot: Said(shown) for slot, (shown, verdict) in judged.items() if shown and verdict is None},
            accepted=self.model.accepted | {(lead, beat) for lead in leads},
        )

    @rule(beat=st.sampled_from(BEATS), lead=st.sampled_from(LEADS))
    def toggle_unreadable(self, beat, lead):
        edit = ops.toggle_unreadable(self.review.state, Region(FS * beat, FS * beat + FS, (lead,)))
        self.step(edit, unreadable=self.model.unreadable ^ {(lead, beat)})

    @rule(name=st.sampled_from(list(DETECTORS)))
    def change_detector(self, name):
        self.review.switch_to(self.runs[name])
        if name != self.model.detector:
            self.history, self.undone = [*self.history, self.model._replace(detector=name)], []

    @rule()
    def undo(self):
        if self.review.undo():
            self.undone.append(self.history.pop())

    @rule()
    def redo(self):
        if self.review.redo():
            self.history.append(self.undone.pop())

    @rule(leads=st.sampled_from([LEADS, LEADS, LEADS[:1], LEADS[1:]]))
    def reopen(self, leads):
        self.review.close()
        self.review, self.leads = Review.open(open_record(self.header, channels=leads)), leads

    @invariant()
    def waves_counts_and_coverage_agree(self):
        model, table, shown = self.model, [[0] * 4 for _ in KINDS], set()
        for slot in (slot for slot in SLOTS if slot[0] in self.leads):
            at, verdict = model.judge(slot)
            shown |= {(slot[0], slot[2], *at)} if at else set()
            if verdict is not None and slot[:2] not in model.unreadable:
                table[KINDS.index(slot[2])][verdict] += 1
        seen = [(lead, beat) for lead, beat in model.accepted - model.unreadable if lead in self.leads]
        state = self.review.state
        assert sorted(wave[:5] for wave in state.whole().waves) == sorted(shown)
        assert count(state, self.review.tolerance_ms).table.tolist() == table
        assert coverage(state)[:2] == (len({beat for _, beat in seen}), len(seen) / len(self.leads))


TestReviewing = Reviewing.TestCase
TestReviewing.settings = settings(settings.get_profile("seeded"), max_examples=30, stateful_step_count=40)
