"""Takes what two sides agree on, or one side of a dispute, into this review. Either is one undo step."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ecgview.analysis.grouping import events
from ecgview.analysis.matching import MATCH_S, match_waves, nearest
from ecgview.beats import BeatLabels, Rhythm, clipped
from ecgview.leads import FUSED
from ecgview.review.adjudication import waves
from ecgview.review.adjudication.differences import Differences
from ecgview.review.adjudication.disputes import BeatDispute, DecisionDispute, Dispute, ReadabilityDispute, WaveDispute
from ecgview.review.adjudication.sides import Side
from ecgview.review.adjudication.stretches import UNREADABLE
from ecgview.review.adjudication.unsettled import choices_made, open_differences, open_value, reference_subject
from ecgview.review.editing import beats, operations
from ecgview.review.model.decisions import ABOUT_EVENTS, Topic
from ecgview.review.model.edits import Edit
from ecgview.review.model.labelling import settled_rhythms
from ecgview.review.model.marks import DIRECT
from ecgview.review.model.state import ReviewState, WaveStatus
from ecgview.spans import Spans
from ecgview.waves import KINDS, Region, held_by

_AROUND_S = 0.5
"""What stays unaccepted on either side of a wave or a beat that is still open."""


def _with_fused_rows(state: ReviewState, edit: Edit) -> Edit:
    """A wave that is gone from every lead leaves no fused row behind."""
    if not len(gone := edit.after.take(edit.after["deleted"])):
        return edit
    reach = round(state.heart_fs)
    view = state.view(int(gone.waves.first.min()) - reach, int(gone.waves.last.max()) + reach)
    event = events(view.waves, state.heart_fs)
    is_fused = view.waves.on_lead(FUSED)
    is_gone = np.isin(view.ids, gone["id"])
    is_left = is_fused & ~is_gone & np.isin(event, event[is_gone]) & ~np.isin(event, event[~is_fused & ~is_gone])
    before = state.marks_of(view.ids[is_left & (view.status == WaveStatus.UNREVIEWED)])
    return Edit.joined("", [edit, Edit("", before, before.changed(deleted=True, edited=DIRECT, unseen=True))])


def _in_turn(action: str, state: ReviewState, steps: Iterable[Callable[[ReviewState], Edit]]) -> Edit:
    parts = []
    for step in steps:
        if part := _with_fused_rows(state, step(state)):
            parts.append(part)
            state = state.after(part)
    return Edit.joined(action, parts)


def _labels(agreed: BeatLabels, start: int, stop: int, state: ReviewState) -> Edit:
    own = beats.between(state, start, stop)
    rows = nearest(agreed.at, own.at, MATCH_S * state.heart_fs)
    symbols = np.where(own.reviewed, "", np.append(agreed.symbol, "")[rows])
    return Edit.joined(
        "", [beats.relabel(own.take(symbols == each), each) for each in sorted({*symbols.tolist()} - {""})]
    )


def _rhythms(found: Differences, state: ReviewState) -> Edit:
    settled = settled_rhythms(state)
    unsettled = Spans.of(found.agreed_labels.rhythms).without(settled)
    spans: Iterator[Rhythm] = (part for span in unsettled for part in clipped(found.agreed_labels.rhythms, *span))
    return Edit("", rhythms=tuple(spans))


def _is_settled_here(agreement: Dispute, state: ReviewState) -> bool:
    if isinstance(agreement, WaveDispute):
        return not all(
            state.view(agreement.wave.anchor, agreement.wave.anchor + 1).on_lead(agreement.wave.lead).status
            == WaveStatus.UNREVIEWED
        )
    if isinstance(agreement, DecisionDispute):
        own = state.decisions.about(agreement.topic)
        if agreement.topic in ABOUT_EVENTS:
            return any(key.matches(agreement.about, state.heart_fs) for key in own)
        return agreement.topic in (Topic.LIMIT, Topic.CONCLUSION) and agreement.about in own
    return False


def _notes(found: Differences, state: ReviewState) -> Edit:
    """A note is no verdict, so there is nothing to dispute: each comes along, under its writer's name."""
    sides, texts = [side for side in (found.first, found.second) if len(side.noted)], dict[int, list[str]]()
    for side in sides:
        view = state.view(int(side.noted.waves.first.min()), int(side.noted.waves.last.max()) + 1)
        theirs, own = match_waves(side.noted.waves, view.waves, state.heart_fs)
        for mark, wave_id in zip(side.noted.take(theirs), view.ids[own].tolist(), strict=True):
            texts.setdefault(wave_id, []).append(f"{side.name}: {mark.note}")
    fresh = ((wave_id, "; ".join(notes)) for wave_id, notes in texts.items() if not state.mark(wave_id).note)
    return Edit.joined("", [operations.annotate(state, wave_id, note) for wave_id, note in fresh])


def _accepted_in(pages: Iterable[Region], lead: str, kind: str) -> Spans:
    return Spans.of(page for page in pages if kind in page.kinds and (not page.leads or lead in page.leads))


def _parts(dispute: Dispute) -> tuple[Dispute, ...]:
    return dispute.parts if isinstance(dispute, DecisionDispute) else (dispute,)


def _pages(found: Differences, start: int, stop: int, state: ReviewState) -> Edit:
    """What both accepted is accepted here too, wherever nothing is left open."""
    around, view = round(_AROUND_S * state.heart_fs), state.view(start, stop)
    first, second, own = (
        [page for page in pages if page.start < stop and page.stop > start]
        for pages in (found.first.accepted, found.second.accepted, state.accepted)
    )
    places = [
        each.place.start
        for dispute in still_open(found, state, start - around, stop + around)
        for each in _parts(dispute)
        if isinstance(each, WaveDispute | BeatDispute)
    ]
    pages: dict[tuple[int, int], dict[str, list[str]]] = {}
    for lead in state.leads:
        unreviewed = view.waves.take(view.waves.on_lead(lead) & (view.status == WaveStatus.UNREVIEWED))
        left_open = unreviewed.anchor[held_by(first, unreviewed) & held_by(second, unreviewed)].tolist()
        holes = Spans.of((at - around, at + around) for at in (*places, *left_open))
        for kind in KINDS:
            shared = Spans.common(_accepted_in(each, lead, kind) for each in (first, second)).between(start, stop)
            for span in shared.without(holes).without(_accepted_in(own, lead, kind)):
                pages.setdefault(span, {}).setdefault(lead, []).append(kind)
    regions = (
        Region(*span, tuple(lead for lead in kinds_of if tuple(kinds_of[lead]) == kinds), kinds)
        for span, kinds_of in pages.items()
        for kinds in dict.fromkeys(map(tuple, kinds_of.values()))
    )
    return operations.accept(state, [region for region in regions if state.is_detected(region.start, region.stop)])


def still_open(found: Differences, state: ReviewState, start: int = 0, stop: float = np.inf) -> list[Dispute]:
    settled = choices_made(state.decisions)
    near = (each for each in (*found.disputes, *found.hidden) if each.place.stop >= start and each.place.start < stop)
    return [each for each in near if found.name_of(each) not in settled]


def _log_open(found: Differences, state: ReviewState) -> Edit:
    """Only between two reviews: against any other set, a difference ends as soon as the waves are corrected."""
    if not found.is_between_reviews:
        return Edit("")
    known = (each.name for each in open_differences(state.decisions) if each.name.startswith(f"{found.names}: "))
    left = {found.name_of(each): open_value(each.place) for each in still_open(found, state)}
    order = {reference_subject(found.names): found.first.name} if left else {}
    return Edit("", decisions=state.decisions.changes(Topic.DISPUTE, {**dict.fromkeys(known), **order, **left}))


def take_agreed(state: ReviewState, found: Differences) -> Edit:
    """What was settled here stays as it is."""
    steps: list[Callable[[ReviewState], Edit]] = [
        lambda now: waves.take_agreed(now, found.first.settled, found.second.settled),
        *(partial(each.take, side=0) for each in found.agreed_otherwise if not _is_settled_here(each, state)),
        partial(_labels, found.agreed_labels, 0, state.chunks.n_samples),
        *(partial(step, found) for step in (_rhythms, _notes)),
        partial(_pages, found, 0, state.chunks.n_samples),
        lambda now: Edit("", decisions=now.decisions.changes(Topic.DISPUTE, {f"{found.names}: the rest": "agreed"})),
        partial(_log_open, found),
    ]
    return _in_turn("take what both agree on", state, steps).prepared()


def _as_read_by(side: Side, place: Region) -> list[Callable[[ReviewState], Edit]]:
    """The other side gave the span up, so only this one has judged its waves and beats."""
    seen = (
        page._replace(start=max(page.start, place.start), stop=min(page.stop, place.stop), leads=leads)
        for page in side.settled.covered
        if (leads := tuple(lead for lead in page.leads or place.leads if lead in (place.leads or page.leads)))
        or not (page.leads or place.leads)
    )
    own = replace(side.settled, waves=side.settled.waves.take(place.holds(side.settled.waves)), covered=tuple(seen))
    labels = [] if place.leads else [partial(_labels, own.beats, place.start, place.stop)]
    return [lambda now: waves.take_agreed(now, own, own), *labels]


def take_side(state: ReviewState, found: Differences, dispute: Dispute, side: int) -> Edit:
    """The choice is logged even where this review already has that version."""
    choice = state.decisions.changes(Topic.DISPUTE, {found.name_of(dispute): (found.first, found.second)[side].name})
    read = (
        each for each in _parts(dispute) if isinstance(each, ReadabilityDispute) and each.version(side) != UNREADABLE
    )
    place, reach = dispute.place, round(4 * _AROUND_S * state.heart_fs)
    steps: list[Callable[[ReviewState], Edit]] = [
        lambda now: replace(edit := dispute.take(now, side), decisions=edit.decisions + choice),
        *(step for each in read for step in _as_read_by((found.first, found.second)[side], each.place)),
        partial(_pages, found, max(0, place.start - reach), place.stop + reach),
        partial(_log_open, found),
    ]
    return _in_turn("settle a difference", state, steps)
