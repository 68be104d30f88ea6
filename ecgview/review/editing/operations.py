"""The reviewer's gestures, each as a function from a state to an edit. None of them changes the review."""

from collections.abc import Iterable, Sequence

import numpy as np

from ecgview.errors import EditError
from ecgview.review.model.edits import Change, Edit
from ecgview.review.model.marks import Judgement, Mark, Marks, Origin, chunk_of
from ecgview.review.model.state import ReviewState
from ecgview.waves import POINTS, Region, Wave, held_by

_REACH_S = 4
"""How far one step may take a marker, and so how far neighbours are looked for."""


def room_around(state: ReviewState, lead: str, at: int, ignoring: int | None = None) -> tuple[int, int]:
    """The first and last sample around `at` that no other wave of the lead covers."""
    reach = round(_REACH_S * state.heart_fs)
    view = state.view(at - reach, at + reach).on_lead(lead)
    waves = view.waves.take(view.ids != ignoring)
    earlier = waves.anchor < at
    low = np.max(waves.last[earlier] + 1, initial=max(0, at - reach))
    high = np.min(waves.first[~earlier] - 1, initial=min(state.chunks.n_samples - 1, at + reach))
    return int(low), int(high)


def _room_of(state: ReviewState, mark: Mark) -> tuple[int, int]:
    low, high = room_around(state, mark.wave.lead, mark.wave.anchor, mark.id)
    # A wave is looked for only so far beyond the chunk that holds it.
    (start, stop), leeway = state.chunks.bounds(chunk_of(mark.id)), state.corrections.reach - round(state.heart_fs)
    return min(max(low, start - leeway), mark.wave.first), max(min(high, stop + leeway), mark.wave.last)


def moved(state: ReviewState, wave_id: int, point: int | None, to: int) -> Wave:
    """A wave with one point as near `to` as order and neighbours allow. With no point, all of it follows its peak."""
    mark = state.mark(wave_id)
    wave, (low, high) = mark.wave, _room_of(state, mark)
    if point is None:
        shift = min(max(to - wave.anchor, low - wave.first), high - wave.last)
        return wave.with_points([None if at is None else at + shift for at in wave.points])
    points = list(wave.points)
    low = max([low, *(at for at in points[:point] if at is not None)])
    high = min([high, *(at for at in points[point + 1 :] if at is not None)])
    points[point] = min(max(to, low), high)
    return wave.with_points(points)


def fitted(state: ReviewState, wave_id: int, points: Sequence[int | None]) -> Wave:
    """A wave with all its points as near to those given as order and neighbours allow."""
    mark = state.mark(wave_id)
    return _within(mark.wave.with_points(points), *_room_of(state, mark))


def _within(wave: Wave, low: int, high: int) -> Wave:
    given = [at for at in wave.points if at is not None]
    first = min(max(given[0], low), high)
    last = min(max(given[-1], first), high)
    return wave.with_points([None if at is None else min(max(at, first), last) for at in wave.points])


def reshape(state: ReviewState, wave_id: int, wave: Wave, origin: Origin = "direct") -> tuple[Change, ...]:
    before = state.mark(wave_id)
    judged: Judgement = "" if before.judged == "wrong" else before.judged  # that verdict was on the old position
    return () if wave == before.wave else (Change(before, before._replace(wave=wave, edited=origin, judged=judged)),)


def move(state: ReviewState, wave_id: int, point: int | None, to: int) -> Edit:
    wave = moved(state, wave_id, point, to)
    return Edit.of(f"move {wave.wave} {'wave' if point is None else POINTS[point]}", reshape(state, wave_id, wave))


def placed(state: ReviewState, wave: Wave) -> Wave | None:
    """A new wave cut to the room that there is, or None if its peak lies on another wave."""
    low, high = room_around(state, wave.lead, wave.anchor)
    return _within(wave, low, high) if low <= wave.anchor <= high else None


def add(state: ReviewState, waves: Iterable[Wave], origin: Origin = "direct") -> Edit:
    """Add those of the waves for which there is room."""
    added: list[Wave] = []
    latest: dict[str, int] = {}
    for wave in sorted(waves, key=lambda wave: wave.anchor):
        _require_detected(state, wave.first, wave.last + 1)
        if (new := placed(state, wave)) and new.first > latest.get(new.lead, -1):
            added.append(new)
            latest[new.lead] = new.last
    if not added:
        raise EditError("There is already a wave here. Move or delete it first.")
    return Edit.of(f"add {added[0].wave}", state.additions(added, origin))


def _update(state: ReviewState, action: str, ids: Iterable[int], **fields: object) -> Edit:
    marks = state.marks_of(np.fromiter(ids, np.int64))
    return Edit.of(action, (Change(mark, mark._replace(**fields)) for mark in marks))  # type: ignore[arg-type]


def delete(state: ReviewState, ids: Iterable[int], origin: Origin = "direct") -> Edit:
    return _update(state, "delete", ids, deleted=True, edited=origin)


def judge(state: ReviewState, ids: Iterable[int], judgement: Judgement) -> Edit:
    return _update(state, f"mark {judgement}", ids, judged=judgement)


def annotate(state: ReviewState, wave_id: int, note: str) -> Edit:
    """From the reviewer's own mark, not as this run shows it, so that a note settles nothing and lifts no verdict."""
    mark = state.corrections.marks(chunk_of(wave_id)).find(wave_id) or state.mark(wave_id)
    return Edit.of("note", [Change(mark, mark._replace(note=note))])


def retype(state: ReviewState, wave_id: int, kind: str) -> Edit:
    return Edit.of(f"change to {kind}", reshape(state, wave_id, state.mark(wave_id).wave._replace(wave=kind)))


def accept(state: ReviewState, pages: Iterable[Region]) -> Edit:
    """Accept what is visible. Types that the detector does not look for stay unreviewed."""
    shown = [page._replace(kinds=tuple(kind for kind in page.kinds if kind in state.run.finds)) for page in pages]
    unsettled = []
    for page in shown:
        _require_detected(state, page.start, page.stop)
    for chunk in {chunk for page in shown for chunk in state.chunks_near(page.start, page.stop)}:
        view, marks, _, lent, _ = state.resolve(chunk)
        settled = marks["id"][marks.reviewed & ~lent]
        unsettled.append(state.marks_of(view.ids[held_by(shown, view.waves) & ~np.isin(view.ids, settled)]))
    confirmed = Marks.join(unsettled)
    confirmed["accepted"][:] = True
    known = {page for new in shown for page in state.corrections.pages_near(state.chunks.index_of(new.start))}
    fresh = tuple(page for page in shown if page.kinds and (len(confirmed) or page not in known))
    return Edit("accept page", confirmed=confirmed, accepted=fresh)


def toggle_unreadable(state: ReviewState, span: Region) -> Edit:
    """Mark a span unreadable or, if it lies within such a span, lift that."""
    around = tuple(
        known
        for known in state.unreadable
        if known.start <= span.start and span.stop <= known.stop and (not known.leads or known.leads == span.leads)
    )
    return Edit("mark readable", readable=around) if around else Edit("mark unreadable", unreadable=(span,))


def _require_detected(state: ReviewState, start: int, stop: int) -> None:
    if not state.is_detected(start, stop):
        raise EditError("Detection has not reached this page. Wait for it, or resume it under Tools → Detection.")
