"""Reads the edits of format version 1, which were differences from one run, as edits that belong to no run."""

import json
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ecgview.leads import Renaming
from ecgview.review.model.edits import Edit
from ecgview.review.model.marks import FIRST_ADDED_ROW, Mark, Marks, chunk_of, row_of, wave_id
from ecgview.review.model.state import ReviewState
from ecgview.waves import KINDS, Region, Wave, held_by


class Translator:
    """It must be given the log's edits in order, with the corrections as they stood before each."""

    def __init__(self, state_of: Callable[[int], ReviewState], names: Renaming) -> None:
        self._state_of, self._names = state_of, names
        self._added: dict[tuple[int, int], tuple[int, int]] = {}

    def edit(self, action: str, text: str, run: int, switches: bool) -> Edit:
        """A change of detector restated, in the new run's terms, everything that had been settled."""
        fields, state = json.loads(text), self._state_of(run)
        accepted, unreadable, readable = (
            tuple(Region(r["start"], r["stop"], self._names.of(r["leads"]), tuple(r["kinds"])) for r in fields[name])
            for name in ("accepted", "unreadable", "readable")
        )
        after = Marks.of(self._mark(new, state, is_new=not old) for old, new in fields["changes"])
        before = Marks.of(self._mark(old, state) for old, _ in fields["changes"] if old)
        edit = Edit(
            action, before, after, Marks.of(), accepted, unreadable, readable, switches=switches, afresh=switches
        )
        for row in np.flatnonzero(~after.reviewed):  # only a note, which must not take a wave off its accepted page
            pages = () if switches else state.corrections.pages_near(chunk_of(after["id"][row]))
            after["accepted"][row] = held_by(pages, after.waves.take(np.array([row])))[0]
        return replace(edit, confirmed=_on_pages(state, edit)) if accepted else edit

    def _mark(self, fields: list[Any], state: ReviewState, is_new: bool = False) -> Mark:
        """Detected waves had their chunk and row as id, and added ones counted down from -1."""
        old_id, wave, run = fields[0], Wave(self._names[fields[1]], *fields[2:7]), state.run_id
        if wave.wave not in KINDS or not isinstance(wave.anchor, int):
            raise ValueError(f"not a wave: {wave}")
        if old_id >= 0:
            number = partner = wave_id(run, chunk_of(old_id), row_of(old_id))
            was = state.detected[chunk_of(old_id)].row(row_of(old_id)).anchor
        else:
            if is_new:
                number = wave_id(run, state.chunks.index_of(wave.anchor), FIRST_ADDED_ROW - old_id)
                self._added[run, old_id] = number, wave.anchor
            (number, was), partner = self._added[run, old_id], -run
        return Mark(number, wave, *fields[7:])._replace(partner=partner, was=was)


def _on_pages(state: ReviewState, edit: Edit) -> Marks:
    """An accepted page stood for every wave of its run that had no verdict of its own."""
    parts = []
    for chunk in {chunk for page in edit.accepted for chunk in state.chunks_near(page.start, page.stop)}:
        if chunk in state.detected:
            waves = state.detected[chunk]
            plain = Marks.untouched(waves, wave_id(state.run_id, chunk, np.arange(len(waves))))
            said = edit.by_chunk.get(chunk, Marks.of()) if edit.afresh else state.corrections.marks(chunk)
            both = Marks.join([plain.take(~np.isin(plain["id"], said["id"])), said.take(~said.reviewed)])
            parts.append(both.take(held_by(edit.accepted, both.waves)))
    marks = Marks.join(parts)
    marks["accepted"][:] = True
    return marks
