"""The reviewer's gestures, each as a function from a sheet to an edit. None of them changes the sheet."""

from collections.abc import Iterable, Sequence

import numpy as np

from ecgview.errors import EditError
from ecgview.review.edits import Change, Edit, Judgement, Mark, Origin
from ecgview.review.sheet import Sheet
from ecgview.waves import POINTS, Region, Wave

_REACH_S = 4
"""How far one step may take a marker, and so how far neighbours are looked for."""


def room_around(sheet: Sheet, lead: str, at: int, ignoring: int | None = None) -> tuple[int, int]:
    """The first and last sample around `at` that no other wave of the lead covers."""
    reach = round(_REACH_S * sheet.fs)
    view = sheet.view(at - reach, at + reach).on_lead(lead)
    waves = view.waves.take(view.ids != ignoring)
    earlier = waves.anchor < at
    low = np.max(waves.last[earlier] + 1, initial=max(0, at - reach))
    high = np.min(waves.first[~earlier] - 1, initial=min(sheet.chunks.n_samples - 1, at + reach))
    return int(low), int(high)


def _room_of(sheet: Sheet, mark: Mark) -> tuple[int, int]:
    low, high = room_around(sheet, mark.wave.lead, mark.wave.anchor, mark.id)
    return min(low, mark.wave.first), max(high, mark.wave.last)


def moved(sheet: Sheet, wave_id: int, point: int | None, to: int) -> Wave:
    """A wave with one point as near `to` as order and neighbours allow. With no point, all of it follows its peak."""
    mark = sheet.mark(wave_id)
    wave, (low, high) = mark.wave, _room_of(sheet, mark)
    if point is None:
        shift = min(max(to - wave.anchor, low - wave.first), high - wave.last)
        return wave.with_points([None if at is None else at + shift for at in wave.points])
    points = list(wave.points)
    low = max([low, *(at for at in points[:point] if at is not None)])
    high = min([high, *(at for at in points[point + 1 :] if at is not None)])
    points[point] = min(max(to, low), high)
    return wave.with_points(points)


def fitted(sheet: Sheet, wave_id: int, points: Sequence[int | None]) -> Wave:
    """A wave with all its points as near to those given as order and neighbours allow."""
    mark = sheet.mark(wave_id)
    return _within(mark.wave.with_points(points), *_room_of(sheet, mark))


def _within(wave: Wave, low: int, high: int) -> Wave:
    given = [at for at in wave.points if at is not None]
    first = min(max(given[0], low), high)
    last = min(max(given[-1], first), high)
    return wave.with_points([None if at is None else min(max(at, first), last) for at in wave.points])


def reshape(sheet: Sheet, wave_id: int, wave: Wave, origin: Origin = "direct") -> tuple[Change, ...]:
    before = sheet.mark(wave_id)
    return () if wave == before.wave else (Change(before, before._replace(wave=wave, edited=origin)),)


def move(sheet: Sheet, wave_id: int, point: int | None, to: int) -> Edit:
    wave = moved(sheet, wave_id, point, to)
    return Edit(f"move {wave.wave} {'wave' if point is None else POINTS[point]}", reshape(sheet, wave_id, wave))


def placed(sheet: Sheet, wave: Wave) -> Wave | None:
    """A new wave cut to the room that there is, or None if its peak lies on another wave."""
    low, high = room_around(sheet, wave.lead, wave.anchor)
    return _within(wave, low, high) if low <= wave.anchor <= high else None


def add(sheet: Sheet, waves: Iterable[Wave], origin: Origin = "direct") -> Edit:
    """Add those of the waves for which there is room."""
    added: list[Wave] = []
    latest: dict[str, int] = {}
    for wave in sorted(waves, key=lambda wave: wave.anchor):
        _require_detected(sheet, wave.first, wave.last + 1)
        if (new := placed(sheet, wave)) and new.first > latest.get(new.lead, -1):
            added.append(new)
            latest[new.lead] = new.last
    if not added:
        raise EditError("There is already a wave here. Move or delete it first.")
    marks = (Mark(wave_id, wave, origin) for wave_id, wave in zip(sheet.new_ids(), added, strict=False))
    return Edit(f"add {added[0].wave}", tuple(Change(None, mark) for mark in marks))


def _update(sheet: Sheet, action: str, ids: Iterable[int], **fields: object) -> Edit:
    changes = (Change(mark, mark._replace(**fields)) for mark in map(sheet.mark, ids))  # type: ignore[arg-type]
    return Edit(action, tuple(change for change in changes if change.before != change.after))


def delete(sheet: Sheet, ids: Iterable[int], origin: Origin = "direct") -> Edit:
    return _update(sheet, "delete", ids, deleted=True, edited=origin)


def judge(sheet: Sheet, ids: Iterable[int], judgement: Judgement) -> Edit:
    return _update(sheet, f"mark {judgement}", ids, judged=judgement)


def annotate(sheet: Sheet, wave_id: int, note: str) -> Edit:
    return _update(sheet, "note", [wave_id], note=note)


def retype(sheet: Sheet, wave_id: int, kind: str) -> Edit:
    return Edit(f"change to {kind}", reshape(sheet, wave_id, sheet.mark(wave_id).wave._replace(wave=kind)))


def accept(sheet: Sheet, pages: Iterable[Region]) -> Edit:
    """Accept what is visible. Types that the detector does not look for stay unreviewed."""
    fresh = []
    for page in pages:
        _require_detected(sheet, page.start, page.stop)
        page = page._replace(kinds=tuple(kind for kind in page.kinds if kind in sheet.run.finds))
        if page.kinds and page not in sheet.accepted:
            fresh.append(page)
    return Edit("accept page", accepted=tuple(fresh))


def toggle_unreadable(sheet: Sheet, span: Region) -> Edit:
    """Mark a span unreadable or, if it lies within such a span, lift that."""
    around = tuple(
        known
        for known in sheet.unreadable
        if known.start <= span.start and span.stop <= known.stop and (not known.leads or known.leads == span.leads)
    )
    return Edit("mark readable", readable=around) if around else Edit("mark unreadable", unreadable=(span,))


def _require_detected(sheet: Sheet, start: int, stop: int) -> None:
    if not sheet.is_detected(start, stop):
        raise EditError("Detection has not reached this page. Wait for it, or start it from the Detect menu.")
