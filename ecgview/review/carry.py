"""Carries a reviewer's work over to another detector's output.

Every wave that the reviewer settled stays where it is, and the new detector is judged against it.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from ecgview.analysis.matching import match_waves
from ecgview.review.counts import within_tolerance
from ecgview.review.edits import Change, Edit, Mark
from ecgview.review.sheet import Sheet, State, View
from ecgview.waves import Wave, Waves

_REACH_S = 1


def carry_over(old: Sheet, new: Sheet, tolerance_ms: Sequence[float]) -> Edit:
    """The edit that does so. `new` must be detected wherever `old` was reviewed."""
    changes: dict[int, Change] = {}
    paired: set[int] = set()
    fresh_ids = new.new_ids()
    reach = round(_REACH_S * old.fs)
    for chunk in old.reviewed_chunks:
        start, stop = old.chunks.bounds(chunk)
        found = new.view(start - reach, stop + reach)
        found = found.take(~np.isin(found.ids, list(paired)))
        view = old.chunk_view(chunk)
        marks = old.marks_in(chunk)
        settled = view.take((view.state == State.ACCEPTED) | np.isin(view.ids, [mark.id for mark in marks]))
        partners = dict(zip(*match_waves(settled.waves, found.waves, old.fs), strict=True))
        for row, wave_id in enumerate(settled.ids.tolist()):
            mark = old.mark(wave_id)
            if row not in partners:
                added = mark._replace(id=next(fresh_ids), edited=mark.edited or "direct")
                changes[added.id] = Change(None, added)
                continue
            before = new.mark(int(found.ids[partners[row]]))
            paired.add(before.id)
            changes.pop(before.id, None)
            if wave_id in old.marks or not within_tolerance(mark.wave, before.wave, old.fs, tolerance_ms):
                changes[before.id] = Change(before, _settled_as(mark, before))
        extra = found.take(~np.isin(found.ids, list(paired)))
        for wave_id in _contradicted(old, chunk, settled, extra):
            before = new.mark(wave_id)
            changes[wave_id] = Change(before, before._replace(deleted=True, edited="direct"))
    return Edit("", tuple(changes.values()), tuple(old.accepted), tuple(old.unreadable))


def _settled_as(mark: Mark, detected: Mark) -> Mark:
    wave: Wave = mark.wave._replace(confidence=detected.wave.confidence)
    if mark.wave.first == mark.wave.last and detected.wave.first <= mark.wave.anchor <= detected.wave.last:
        # A bare beat says nothing about limits, so the detector's stand.
        wave = detected.wave._replace(peak=mark.wave.anchor)
    return mark._replace(id=detected.id, wave=wave, edited=mark.edited or ("direct" if wave != detected.wave else ""))


def _contradicted(old: Sheet, chunk: int, settled: View, extra: View) -> Iterator[int]:
    """New waves that the reviewer has in effect rejected already."""
    waves = extra.waves
    false = old.on_accepted_page(waves, chunk) & ~old.in_unreadable_span(waves)
    deleted = Waves.from_rows(mark.wave for mark in old.marks_in(chunk) if mark.deleted)
    false[match_waves(deleted, waves, old.fs)[1]] = True
    for wave in settled.waves:
        false |= waves.on_lead(wave.lead) & (waves.first < wave.last) & (waves.last > wave.first)
    return iter(extra.ids[false].tolist())
