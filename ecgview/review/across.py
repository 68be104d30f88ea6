"""One gesture for every lead, or for every beat of a span. Waves that were corrected by hand are left alone."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ecgview.analysis.matching import MATCH_S
from ecgview.errors import EditError
from ecgview.record import Record
from ecgview.review import operations, proposal
from ecgview.review.edits import Change, Edit
from ecgview.review.sheet import Sheet, State
from ecgview.waves import KINDS, POINTS, QRS, Region, Wave

_USUAL_DISTANCE_S = {"P": -0.15, "T": 0.28}
_SAME_BEAT_S = {"P": (-0.4, 0), "T": (0, 0.6)}
_CONTEXT_S = 30


def counterparts(sheet: Sheet, wave_id: int) -> list[int]:
    """The same wave in each other lead."""
    wave, reach = sheet.mark(wave_id).wave, round(MATCH_S * sheet.fs)
    view = sheet.view(wave.anchor - reach, wave.anchor + reach)
    distance = np.abs(view.waves.anchor - wave.anchor)
    like = (view.waves.kind == KINDS.index(wave.wave)) & (distance <= reach) & ~view.waves.on_lead(wave.lead)
    view = view.take(np.flatnonzero(like)[np.argsort(distance[like], kind="stable")])
    view = view.take(np.unique(view.waves.lead, return_index=True)[1])
    return view.ids[~np.isin(view.state, (State.EDITED, State.UNREADABLE))].tolist()


def moved_in_all_leads(sheet: Sheet, wave_id: int, point: int | None, to: int) -> dict[int, Wave]:
    """The others go to where the dragged marker ends up, as far as their own neighbours allow."""
    own = operations.moved(sheet, wave_id, point, to)
    at = own.anchor if point is None else own.points[point] or 0
    return {wave_id: own} | {other: operations.moved(sheet, other, point, at) for other in counterparts(sheet, wave_id)}


def move_in_all_leads(sheet: Sheet, wave_id: int, point: int | None, to: int) -> Edit:
    waves = moved_in_all_leads(sheet, wave_id, point, to)
    changes = (
        operations.reshape(sheet, i, wave, "direct" if i == wave_id else "propagated") for i, wave in waves.items()
    )
    name = "wave" if point is None else POINTS[point]
    return Edit(f"move {waves[wave_id].wave} {name} in all leads", sum(changes, ()))


def delete_in_all_leads(sheet: Sheet, wave_id: int) -> Edit:
    others = operations.delete(sheet, counterparts(sheet, wave_id), "propagated")
    return Edit("delete in all leads", operations.delete(sheet, [wave_id]).changes + others.changes)


def add_in_all_leads(record: Record, sheet: Sheet, wave: Wave) -> Edit:
    """With the same limits, and each lead's own peak. Leads that have such a wave there are skipped."""
    reach, span = round(MATCH_S * sheet.fs), Region(wave.first, wave.last)
    there = sheet.view(wave.anchor - reach, wave.anchor + reach).waves.between(wave.anchor - reach, wave.anchor + reach)
    leads = [*record.leads, *(lead for lead in sheet.leads if lead not in record.leads and there.on_lead(lead).any())]
    lacking = (lead for lead in leads if not len(there.select(lead, KINDS.index(wave.wave))))
    waves = (wave if lead == wave.lead else proposal.spanning(record, lead, span, wave.wave) for lead in lacking)
    edit = operations.add(sheet, waves, "propagated")
    changes = (
        Change(None, new._replace(edited="direct") if new.wave.lead == wave.lead else new) for _, new in edit.changes
    )
    return Edit(f"add {wave.wave} in all leads", tuple(changes))


def delete_in_span(sheet: Sheet, span: Region, kind: str) -> Edit:
    view = sheet.view(span.start, span.stop)
    chosen = span._replace(kinds=(kind,)).holds(view.waves) & ~np.isin(view.state, (State.EDITED, State.UNREADABLE))
    return replace(operations.delete(sheet, view.ids[chosen].tolist(), "propagated"), action=f"delete {kind} in a span")


def _for_each_beat(record: Record, sheet: Sheet, span: Region, lead: str, kind: str) -> Iterator[Wave]:
    reach, fs = round(_CONTEXT_S * sheet.fs), sheet.fs
    waves = sheet.view(span.start - reach, span.stop + reach).waves
    beats, others = waves.select(lead, QRS).anchor, waves.select(lead, KINDS.index(kind)).anchor
    distance = others - beats[:, None]
    belongs = (distance > _SAME_BEAT_S[kind][0] * fs) & (distance < _SAME_BEAT_S[kind][1] * fs)
    usual = round(np.median(distance[belongs]) if belongs.any() else _USUAL_DISTANCE_S[kind] * fs)
    for at in (beats[~belongs.any(axis=1)] + usual).tolist():
        if span.start <= at < span.stop:
            yield proposal.propose(record, sheet, lead, at, kind)


def add_in_span(record: Record, sheet: Sheet, span: Region, leads: Sequence[str], kind: str) -> Edit:
    """A P or T wave for each beat that lacks one, where the lead's other beats have theirs."""
    if kind == "QRS":
        raise EditError("Add one complex, then press A to add those like it.")
    waves = [wave for lead in leads for wave in _for_each_beat(record, sheet, span, lead, kind)]
    if not waves:
        raise EditError(f"Every beat in this span has a {kind} wave already.")
    return replace(operations.add(sheet, waves, "propagated"), action=f"add {kind} in a span")
