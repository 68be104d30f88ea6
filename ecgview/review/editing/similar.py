"""Offers one correction to the beats that look the same. It never touches what a reviewer has settled."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ecgview.analysis.shapes import QRS_HALF_S, SAME_SHAPE, Excerpt
from ecgview.record import Record
from ecgview.review.model.edits import Change, Edit
from ecgview.review.model.marks import Mark
from ecgview.review.model.state import ReviewState, View, WaveStatus
from ecgview.waves import ABSENT, KINDS, QRS, Wave, Waves, held_by

_MARGIN_S = 3
_AROUND_S = 0.06
_REACH_S = 0.06
_LIKENESS = {"P": 0.65, "QRS": SAME_SHAPE, "T": 0.75}
_EXAMPLES = 9
_OPEN = (WaveStatus.UNREVIEWED, WaveStatus.PROPAGATED)


@dataclass(frozen=True, eq=False)
class _Waveform:
    """The waveform of a corrected wave, and of the complex that it belongs to."""

    wave: Wave
    leads: Sequence[str]
    shape: np.ndarray
    before: int
    beat: int | None
    beat_shape: np.ndarray | None

    @classmethod
    def of(cls, record: Record, state: ReviewState, wave: Wave) -> _Waveform:
        leads = [wave.lead] if wave.lead in record.leads else record.leads
        margin, around, half = (round(s * record.heart_fs) for s in (_MARGIN_S, _AROUND_S, QRS_HALF_S))
        excerpt = Excerpt(record, wave.first - margin, wave.last + margin, leads)
        before, after = wave.anchor - wave.first + around, wave.last - wave.anchor + around
        shape = excerpt.shapes(np.array([wave.anchor]), before, after)[0]
        near = state.view(wave.anchor - margin // 4, wave.anchor + margin // 4).waves.select(wave.lead, QRS)
        beats = _own_beats(np.array([wave.anchor]), near.anchor, wave.wave)
        if wave.wave == "QRS" or beats[0] == ABSENT:
            return cls(wave, leads, shape, before, None, None)
        return cls(wave, leads, shape, before, int(beats[0]), excerpt.shapes(beats, half, half)[0])

    def locate(self, excerpt: Excerpt, near: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Where the wave's anchor falls near each place, and whether the waveform there is alike."""
        at, likeness = excerpt.best_match(self.shape, near, self.before, round(_REACH_S * excerpt.fs))
        return at, likeness >= _LIKENESS[self.wave.wave]

    def locate_beats(self, excerpt: Excerpt, beats: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        if self.beat_shape is None:
            return beats, np.ones(len(beats), bool)
        half = round(QRS_HALF_S * excerpt.fs)
        at, likeness = excerpt.best_match(self.beat_shape, beats, half, half // 2)
        return at, (likeness >= SAME_SHAPE) & (beats != ABSENT)


def _own_beats(anchors: np.ndarray, beats: np.ndarray, kind: str) -> np.ndarray:
    """The complex after each P wave, or before each T wave."""
    return np.r_[beats, ABSENT][np.searchsorted(beats, anchors) - (kind != "P")]


class _Neighbourhood:
    """One lead of one chunk, with a little on either side."""

    def __init__(self, record: Record, state: ReviewState, chunk: int, pattern: _Waveform) -> None:
        self.state, self.chunk, self.pattern = state, chunk, pattern
        (self.start, self.stop), margin = state.chunks.bounds(chunk), round(_MARGIN_S * state.heart_fs)
        view = state.view(self.start - margin // 2, self.stop + margin // 2).on_lead(pattern.wave.lead)
        self.view: View = view.take(np.argsort(view.waves.anchor, kind="stable"))
        self.beats = self.view.waves.anchor[self.view.waves.kind == QRS]
        self.excerpt = Excerpt(record, self.start - margin, self.stop + margin, pattern.leads)

    def alike(self, kind: str, states: Sequence[WaveStatus]) -> tuple[np.ndarray, np.ndarray]:
        """The rows of the similar waves of a type, and the pattern's anchor aligned to each."""
        waves = self.view.waves
        own = (waves.anchor >= self.start) & (waves.anchor < self.stop)
        rows = np.flatnonzero(own & (waves.kind == KINDS.index(kind)) & np.isin(self.view.status, states))
        at, fits = self.pattern.locate(self.excerpt, waves.anchor[rows])
        beats = _own_beats(waves.anchor[rows], self.beats, self.pattern.wave.wave)
        fits &= self.pattern.locate_beats(self.excerpt, beats)[1]
        return rows[fits], at[fits]

    def open_marks(self, rows: np.ndarray) -> dict[int, Mark]:
        """A propagated wave keeps that state when it is judged or its page is accepted, but is settled from then on."""
        marks = self.state.marks_of(self.view.ids[rows])
        settled = (marks["judged"] > 0) | self.state.on_accepted_page(marks.waves, self.chunk)
        return {mark.id: mark for mark in marks.take(~settled)}

    def room(self, rows: np.ndarray, following: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The first and last free sample between the wave before `rows` and the wave at `following`."""
        waves = self.view.waves
        return np.r_[-1, waves.last][rows] + 1, np.r_[waves.first, self.state.chunks.n_samples][following] - 1

    def vacancies(self) -> Iterator[Wave]:
        """Copies of the pattern's wave where the waveform has one and the lead does not."""
        pattern, wave, waves = self.pattern, self.pattern.wave, self.view.waves
        if pattern.beat is None:
            places = np.arange(self.start, self.stop, round(2 * _REACH_S * self.state.heart_fs))
        else:
            beats, fits = pattern.locate_beats(self.excerpt, self.beats)
            places = beats[fits] + wave.anchor - pattern.beat
        at, fits = pattern.locate(self.excerpt, places)
        at = np.unique(at[fits & (at >= self.start) & (at < self.stop)])
        at = at[np.diff(at, prepend=-(1 << 40)) > max(wave.last - wave.first, 0.2 * self.state.heart_fs)]
        slot = np.searchsorted(waves.anchor, at)
        low, high = self.room(slot, slot)
        spots = Waves.of([wave.lead], 0, KINDS.index(wave.wave), np.repeat(at, 3))
        closed = self.state.on_accepted_page(spots, self.chunk) | self.state.in_unreadable_span(spots)
        closed |= held_by(self.state.deleted_near(self.chunk), spots)
        kinds = np.r_[waves.kind, -1]
        closed |= (wave.wave != "QRS") & ((kinds[slot] == spots.kind) | (kinds[slot - 1] == spots.kind))
        for anchor, first, last in np.column_stack([at, low, high])[~closed & (low <= at) & (at <= high)].tolist():
            points = [None if p is None else min(max(p + anchor - wave.anchor, first), last) for p in wave.points]
            yield wave.with_points(points)._replace(confidence=None)


def _agreed_places(record: Record, state: ReviewState, pattern: _Waveform, points: list[int]) -> dict[int, int]:
    """Where each point lies from the pattern's anchor: the median over the nearest such waves corrected by hand.

    One hand-set marker is as noisy as the detector's, and the median of several is steadier.
    """
    wave = pattern.wave
    here = _Neighbourhood(record, state, state.chunks.index_of(wave.anchor), pattern)
    rows, at = here.alike(wave.wave, [WaveStatus.EDITED])
    places: dict[int, list[int]] = {point: [] for point in points}
    for index in np.argsort(np.abs(at - wave.anchor))[:_EXAMPLES]:
        wave_id = int(here.view.ids[rows[index]])
        now, detected = state.mark(wave_id).wave, state.original(wave_id)
        for point in points:
            if (new := now.points[point]) is not None and (not detected or new != detected.points[point]):
                places[point].append(new - int(at[index]))
    return {
        point: round(np.median(found or [(wave.points[point] or 0) - wave.anchor])) for point, found in places.items()
    }


def _moved(here: _Neighbourhood, places: dict[int, int]) -> Iterator[Change]:
    rows, at = here.alike(here.pattern.wave.wave, _OPEN)
    marks = here.open_marks(rows)
    for wave_id, anchor, low, high in np.column_stack([here.view.ids[rows], at, *here.room(rows, rows + 1)]).tolist():
        if not (before := marks.get(wave_id)):
            continue
        wave = before.wave
        new = tuple(
            min(max(anchor + places[i], low), high) if i in places else old for i, old in enumerate(wave.points)
        )
        given = [point for point in new if point is not None]
        if given == sorted(given) and new != wave.points:
            yield Change(before, before._replace(wave=wave.with_points(new), edited="propagated"))


def _spread(
    record: Record, state: ReviewState, change: Change, chunks: Sequence[int]
) -> Iterator[list[Change] | list[Wave]]:
    """For each chunk, the changes to make or the waves to add."""
    old, new = change
    pattern = _Waveform.of(record, state, new.wave)
    points = [i for i in range(3) if old and old.wave.points[i] != new.wave.points[i]]
    agreed = _agreed_places(record, state, pattern, points)
    for chunk in chunks:
        here = _Neighbourhood(record, state, chunk, pattern)
        if old is None:
            yield list(here.vacancies())
        elif agreed:
            yield list(_moved(here, agreed))
        else:
            marks = here.open_marks(here.alike(old.wave.wave, _OPEN)[0]).values()
            yield [
                Change(
                    m, m._replace(wave=m.wave._replace(wave=new.wave.wave), deleted=new.deleted, edited="propagated")
                )
                for m in marks
            ]


def can_spread(edit: Edit) -> bool:
    """True for a correction of one wave, or of one wave in each of several leads."""
    if len(edit.after) > len(edit.after.leads) or len(edit.after) > len(np.unique(edit.after["lead"])):
        return False
    corrects = all(old is None or (old.wave, old.deleted) != (new.wave, new.deleted) for old, new in edit.changes)
    return corrects and any(new.edited == "direct" for new in edit.after)


def to_similar_beats(record: Record, state: ReviewState, edit: Edit, start: int, stop: int) -> Iterator[float | Edit]:
    """Yields its progress, and last the edit that repeats `edit`, already applied to `state`, between two samples."""
    chunks, own = [c for c in state.chunks.covering(start, stop) if c in state.detected], set(edit.after["id"].tolist())
    found: list[Change | Wave] = []
    for number, change in enumerate(edit.changes):
        for done, more in enumerate(_spread(record, state, change, chunks)):
            found += more
            yield (number + done / len(chunks)) / len(edit.after)
    changes = [change for change in found if isinstance(change, Change) and change.after.id not in own]
    changes += state.additions((wave for wave in found if isinstance(wave, Wave)), "propagated")
    hidden = {mark.wave.lead for mark in edit.after if mark.unseen}
    changes = [Change(old, new._replace(unseen=True) if new.wave.lead in hidden else new) for old, new in changes]
    yield Edit.of(f"{edit.action} in similar beats", changes).prepared()
