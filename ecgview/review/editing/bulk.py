"""One gesture for every lead, or for every beat of a span. Waves that were corrected by hand are left alone.

"Every lead" means the leads on show. The fused rows stand for those, so they follow, but count only once seen.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from ecgview.analysis.grouping import events
from ecgview.analysis.matching import MATCH_S, match_waves
from ecgview.errors import EditError
from ecgview.leads import FUSED
from ecgview.record import Record
from ecgview.review.editing import operations, proposal
from ecgview.review.model.edits import Change, Edit
from ecgview.review.model.state import ReviewState, WaveStatus
from ecgview.waves import KINDS, POINTS, QRS, Region, Wave, Waves

_USUAL_DISTANCE_S = {"P": -0.15, "T": 0.28}
_SAME_BEAT_S = {"P": (-0.4, 0), "T": (0, 0.6)}
_CONTEXT_S = 30


def _edit(action: str, changes: Iterable[Change], leads: Sequence[str]) -> Edit:
    return Edit.of(action, (Change(old, new._replace(unseen=new.wave.lead not in leads)) for old, new in changes))


def counterparts(state: ReviewState, wave_id: int, leads: Sequence[str]) -> list[int]:
    """The same wave in each other lead."""
    wave, reach = state.mark(wave_id).wave, round(state.heart_fs)
    view = state.view(wave.anchor - reach, wave.anchor + reach)
    distance, event = np.abs(view.waves.anchor - wave.anchor), events(view.waves, state.heart_fs)
    like = (distance <= MATCH_S * state.heart_fs) | ((wave.wave == "QRS") & (event == event[view.ids == wave_id]))
    like &= Region(0, 1 << 62, (*leads, FUSED), (wave.wave,)).holds(view.waves) & ~view.waves.on_lead(wave.lead)
    view = view.take(np.flatnonzero(like)[np.argsort(distance[like], kind="stable")])
    view = view.take(np.unique(view.waves.lead, return_index=True)[1])
    return view.ids[~np.isin(view.status, (WaveStatus.EDITED, WaveStatus.UNREADABLE))].tolist()


def moved_in_all_leads(
    state: ReviewState, wave_id: int, point: int | None, to: int, leads: Sequence[str]
) -> dict[int, Wave]:
    """The others go to where the dragged marker ends up, as far as their own neighbours allow."""
    own = operations.moved(state, wave_id, point, to)
    at = own.anchor if point is None else own.points[point] or 0
    others = counterparts(state, wave_id, leads)
    return {wave_id: own} | {other: operations.moved(state, other, point, at) for other in others}


def move_in_all_leads(state: ReviewState, wave_id: int, point: int | None, to: int, leads: Sequence[str]) -> Edit:
    waves = moved_in_all_leads(state, wave_id, point, to, leads)
    changes = (
        operations.reshape(state, i, wave, "direct" if i == wave_id else "propagated") for i, wave in waves.items()
    )
    name = "wave" if point is None else POINTS[point]
    return _edit(f"move {waves[wave_id].wave} {name} in all leads", sum(changes, ()), leads)


def delete_in_all_leads(state: ReviewState, wave_id: int, leads: Sequence[str]) -> Edit:
    others = operations.delete(state, counterparts(state, wave_id, leads), "propagated")
    return _edit("delete in all leads", operations.delete(state, [wave_id]).changes + others.changes, leads)


def add_in_all_leads(record: Record, state: ReviewState, wave: Wave, leads: Sequence[str]) -> Edit:
    """With the same limits, and each lead's own peak. Leads that have such a wave there are skipped."""
    reach, span = round(MATCH_S * state.heart_fs), Region(wave.first, wave.last)
    there = state.view(wave.anchor - reach, wave.anchor + reach).waves.between(wave.anchor - reach, wave.anchor + reach)
    wanted = dict.fromkeys([*leads, *[FUSED] * state.has_fused_rows])
    lacking = (lead for lead in wanted if not len(there.select(lead, KINDS.index(wave.wave))))
    waves = (wave if lead == wave.lead else proposal.spanning(record, lead, span, wave.wave) for lead in lacking)
    edit = operations.add(state, waves, "propagated")
    changes = (Change(None, new._replace(edited="direct") if new.wave.lead == wave.lead else new) for new in edit.after)
    return _edit(f"add {wave.wave} in all leads", changes, leads)


def delete_in_span(state: ReviewState, span: Region, leads: Sequence[str], kind: str) -> Edit:
    view = state.view(span.start, span.stop)
    chosen = Region(span.start, span.stop, (*leads, FUSED), (kind,)).holds(view.waves)
    ids = view.ids[chosen & ~np.isin(view.status, (WaveStatus.EDITED, WaveStatus.UNREADABLE))]
    return _edit(f"delete {kind} in a span", operations.delete(state, ids.tolist(), "propagated").changes, leads)


def _for_each_beat(record: Record, state: ReviewState, span: Region, lead: str, kind: str) -> Iterator[Wave]:
    reach, fs = round(_CONTEXT_S * state.heart_fs), state.heart_fs
    waves = state.view(span.start - reach, span.stop + reach).waves
    beats, others = waves.select(lead, QRS).anchor, waves.select(lead, KINDS.index(kind)).anchor
    distance = others - beats[:, None]
    belongs = (distance > _SAME_BEAT_S[kind][0] * fs) & (distance < _SAME_BEAT_S[kind][1] * fs)
    usual = round(np.median(distance[belongs]) if belongs.any() else _USUAL_DISTANCE_S[kind] * fs)
    for at in (beats[~belongs.any(axis=1)] + usual).tolist():
        if span.start <= at < span.stop:
            yield proposal.propose(record, state, lead, at, kind)


def add_in_span(record: Record, state: ReviewState, span: Region, leads: Sequence[str], kind: str) -> Edit:
    """A P or T wave for each beat that lacks one, where the lead's other beats have theirs."""
    if kind == "QRS":
        raise EditError("Add one complex, then press A to add those like it.")
    waves = [wave for lead in leads for wave in _for_each_beat(record, state, span, lead, kind)]
    if not waves:
        raise EditError(f"Every beat in this span has a {kind} wave already.")
    return _edit(f"add {kind} in a span", operations.add(state, waves, "propagated").changes, leads)


def as_one_set(state: ReviewState, edit: Edit, leads: Sequence[str]) -> Edit:
    """A set that belongs to no lead is shown in each, so what an edit does in one lead it does in them all."""
    changed = edit.changes if state.source and state.source.is_shared else ()
    if not (corrections := [change for change in changed if change.after.edited or change.after.judged]):
        return edit
    leader = min(corrections, key=lambda change: change.after.edited != "direct").after.wave.lead
    own, reach = [change for change in corrections if change.after.wave.lead == leader], round(state.heart_fs)
    changes, added = [change for change in own if change.before], [new.wave for old, new in own if not old]
    olds = Waves.from_rows(old.wave for old, _ in changes if old)
    near = state.view(olds.first.min() - reach, olds.last.max() + reach) if changes else state.view(0, 0)
    followers = [lead for lead in state.leads if lead not in (leader, FUSED)]
    for lead in followers:
        i, j = match_waves(Waves.of([lead], 0, olds.kind, olds.points), near.waves, state.heart_fs)
        marks = {mark.id: mark for mark in state.marks_of(near.ids[j])}
        for (_, new), mark in zip(
            (changes[row] for row in i), map(marks.__getitem__, near.ids[j].tolist()), strict=True
        ):
            same = new._replace(
                id=mark.id, wave=new.wave._replace(lead=lead), note=mark.note, partner=mark.partner, was=mark.was
            )
            changes.append(Change(mark, same._replace(edited=new.edited and "propagated")))
    copies = state.additions(
        [*added, *(wave._replace(lead=lead) for lead in followers for wave in added)], "propagated"
    )
    origins = [new.edited for old, new in own if not old]
    changes += [Change(None, new._replace(edited=origin)) for (_, new), origin in zip(copies, origins, strict=False)]
    shared = _edit("", [*changes, *copies[len(added) :]], leads)
    return replace(edit, before=shared.before, after=shared.after)
