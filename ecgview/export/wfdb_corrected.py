"""Writes a review as WFDB annotations. One that began as such a file gives that file back, but for its corrections."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ecgview.analysis.grouping import events
from ecgview.analysis.intervals import SAME_BEAT_S
from ecgview.analysis.matching import match_waves, nearest
from ecgview.beats import BeatLabels, rhythm_at
from ecgview.export import wfdb_annotations as writing
from ecgview.formats.wfdb import quality
from ecgview.formats.wfdb.annotations import Annotation, code_of, decode
from ecgview.formats.wfdb.labels import MARKED_WRONG, WAVE_SYMBOLS, AnnotationReader, channel_names, rhythm_name
from ecgview.leads import FUSED
from ecgview.record import Record
from ecgview.review.model.labelling import rhythms_of
from ecgview.review.model.marks import DIRECT, PROPAGATED, Marks
from ecgview.review.model.state import ReviewState, WaveStatus
from ecgview.review.sets import beat_labels, without_unseen_fused_rows
from ecgview.spans import Spans
from ecgview.waves import ABSENT, PEAK, QRS, Region, Waves, held_by


def _reading(record: Record, state: ReviewState) -> AnnotationReader | None:
    source = state.source
    return (
        AnnotationReader(decode(source.content, "The review's set"), record, source.lead)
        if source and source.content
        else None
    )


def _lost(state: ReviewState, record: Record) -> list[Region]:
    """The unreadable spans, with those that add up to every lead stated as such, which is what bxb goes by."""
    each = (Spans.of(s for s in state.unreadable if not s.leads or lead in s.leads) for lead in record.leads)
    return [*(span for span in state.unreadable if span.leads), *(Region(*span) for span in Spans.common(each))]


def _wrong(state: ReviewState) -> Waves:
    views = (state.resolve(chunk).view for chunk in state.reviewed_chunks)
    return Waves.join((view.waves.take(view.status == WaveStatus.WRONG) for view in views), state.leads)


class _Correction:
    """The file's annotations by their row, and new ones in samples."""

    def __init__(self, read: AnnotationReader, state: ReviewState) -> None:
        self.read, self.state, self.is_shared = read, state, read.waves.leads == (FUSED,)
        self.kept = dict(enumerate(read.file.rows))
        self.new: list[Annotation] = []

    def _rows_of(self, waves: Waves) -> np.ndarray:
        """The file's wave for each of the run's, or -1. A shared one was repeated in every lead."""
        rows = np.full(len(waves), -1)
        for lead in np.unique(waves.lead):
            own = np.flatnonzero(waves.lead == lead)
            named = Waves.of([FUSED if self.is_shared else waves.leads[lead]], 0, waves.kind[own], waves.points[own])
            i, j = match_waves(named, self.read.waves, self.state.heart_fs)
            rows[own[i]] = j
        return rows

    def _drop(self, waves: np.ndarray) -> None:
        for row in self.read.rows[waves].ravel().tolist():
            self.kept.pop(row, None)

    def correct_waves(self, labels: BeatLabels) -> None:
        state, read = self.state, self.read
        resolved = [state.resolve(chunk) for chunk in state.reviewed_chunks]
        marks = Marks.join((each.marks for each in resolved), state.leads)
        originals = Waves.join((each.originals for each in resolved), state.leads)
        paired = marks["partner"] >= 0
        rank = np.select([marks["edited"] == DIRECT, marks["edited"] == PROPAGATED], [0, 1], 2)
        own, rows = marks.take(paired), self._rows_of(originals)
        differs = own["deleted"] | (own["kind"] != originals.kind) | (own["points"] != originals.points).any(axis=1)
        # Where the leads' copies of a shared wave differ, the one that was corrected by hand stands.
        order = np.argsort(rank[paired], kind="stable")
        order = order[(differs & (rows >= 0))[order]]
        for index in order[np.unique(rows[order], return_index=True)[1]]:
            self._change(rows[index], own.take(slice(index, index + 1)), originals.points[index], labels)
        rejected = self._rows_of(Waves.join((each.rejected for each in resolved), state.leads))
        self._drop(np.setdiff1d(rejected, [-1, *rows]))

        is_new = ~paired & marks.placed & (state.has_fused_rows | ~marks.waves.on_lead(FUSED))
        added = marks.waves.take(np.flatnonzero(is_new)[np.argsort(rank[is_new], kind="stable")])
        if self.is_shared:
            added = added.take(np.unique(events(added, state.heart_fs), return_index=True)[1])
        elif not read.by_channel:
            added = added.take(added.on_lead(read.waves.leads[0]))
        added = added.take(~held_by(state.unreadable, added))
        if not read.has_waves:  # a file of beats gains no brackets
            added = Waves.of(added.leads, added.lead, added.kind, np.where([0, 1, 0], added.anchor[:, None], ABSENT))
        chans = added.lead_index(channel_names(read.record)) * read.by_channel
        self.new += writing.wave_rows(added, writing.peak_symbols(added, labels, state.heart_fs), chans)

    def _change(self, wave: int, mark: Marks, before: np.ndarray, labels: BeatLabels) -> None:
        rows, scale = self.read.rows[wave].tolist(), self.read.scale
        if mark["deleted"][0]:
            self._drop(np.array([wave]))
            return
        peak = self.kept[rows[PEAK]]
        if peak.note == MARKED_WRONG:  # and now corrected
            self.kept[rows[PEAK]] = peak._replace(note=b"")
        for row, old, new, bracket in zip(rows, before.tolist(), mark["points"][0].tolist(), "( )", strict=True):
            if row != ABSENT and new not in (old, ABSENT):
                self.kept[row] = self.kept[row]._replace(tick=round(new / scale))
            elif row == ABSENT != new and self.read.has_waves:
                self.new.append(Annotation(new, code_of(bracket), chan=peak.chan, num=peak.num))
        if mark["kind"][0] != self.read.waves.kind[wave]:
            symbol = writing.peak_symbols(mark.waves, labels, self.state.heart_fs)[0]
            self.kept[rows[PEAK]] = self.kept[rows[PEAK]]._replace(code=code_of(symbol))

    def mark_wrong(self) -> None:
        waves = self._rows_of(_wrong(self.state))
        for row in self.read.rows[waves[waves >= 0], PEAK].tolist():
            if row in self.kept and not self.kept[row].note:
                self.kept[row] = self.kept[row]._replace(note=MARKED_WRONG)

    def correct_labels(self, labels: BeatLabels) -> None:
        beats = [row for row, annotation in self.kept.items() if WAVE_SYMBOLS.get(annotation.symbol) == QRS]
        at = np.array([self.kept[row].tick for row in beats]) * self.read.scale
        for row, own in zip(beats, nearest(labels.at, at, SAME_BEAT_S * self.state.heart_fs).tolist(), strict=True):
            if own >= 0:
                self.kept[row] = self.kept[row]._replace(code=code_of(labels.symbol[own]))

    def correct_rhythms(self) -> None:
        read, n_samples = self.read, self.state.chunks.n_samples
        now = rhythms_of(self.state) if len(read.beats()) else []
        before, after = (writing.rhythm_changes(spans, n_samples) for spans in (read.rhythms() if now else [], now))
        for row in np.flatnonzero(read.symbol == "+").tolist() if before != after else ():
            at, name = int(read.sample[row]), rhythm_name(read.file.rows[row])
            if name and at < n_samples and ((at, name) in before - after or rhythm_at(now, read.sample[[row]]) != name):
                del self.kept[row]
        self.new = [*writing.rhythm_rows(after - before), *self.new]
        if now:
            self._correct_brackets(writing.chaos_in(read.rhythms()), writing.chaos_in(now))

    def _correct_brackets(self, before: Spans, after: Spans) -> None:
        """Only those of the episodes that changed."""
        changed = Spans.of(set(before) ^ set(after))
        stale = Spans.of(span for span in self.read.flutter() if changed.within(span.start, span.stop))
        for row in np.flatnonzero(np.isin(self.read.symbol, ["[", "]"])).tolist():
            if stale.within(at := int(self.read.sample[row]), at + 2):
                del self.kept[row]
        self.new += writing.bracket_rows(span for span in after if changed.within(*span) or stale.within(*span))

    def mark_unreadable(self, spans: list[Region]) -> None:
        """The file's own annotations stay, between the marks."""
        if set(self.state.unreadable) != set(self.read.unreadable):
            self.kept = {row: kept for row, kept in self.kept.items() if not quality.is_ours(kept.symbol, kept.text)}
            self.new = [*writing.quality_rows(spans, self.read.record), *self.new]

    def rows(self) -> list[Annotation]:
        """In the file's own order, unless something must be put in its place."""
        rows = [*self.kept.values(), *(row._replace(tick=round(row.tick / self.read.scale)) for row in self.new)]
        return rows if rows == self.read.file.rows else sorted(rows, key=lambda row: row.tick)


def write_waves(path: Path, record: Record, state: ReviewState) -> None:
    """A complex is `N` unless a file or the reviewer gave its beat a label: the classifier's are only suggestions."""
    settled = beat_labels(state, reviewed_only=True)
    if not (read := _reading(record, state)):
        labels = beat_labels(state) if state.source and state.source.classifies else settled
        wrong = [Region(wave.anchor, wave.anchor + 1, (wave.lead,), (wave.wave,)) for wave in _wrong(state)]
        writing.write_wfdb(path, record, without_unseen_fused_rows(state).waves, state.unreadable, labels, wrong)
        return
    correction = _Correction(read, state)
    correction.correct_waves(beat_labels(state) if len(read.beats()) else settled)
    correction.mark_wrong()
    correction.correct_labels(settled)
    correction.correct_rhythms()
    correction.mark_unreadable(_lost(state, record))
    writing.write_annotations(path, read.file.head, correction.rows())


def _others(read: AnnotationReader) -> Iterator[Annotation]:
    for at, row in zip(read.sample.tolist(), read.file.rows, strict=True):
        if not (row.symbol in (*WAVE_SYMBOLS, *"()u[]") or rhythm_name(row) or quality.is_ours(row.symbol, row.text)):
            yield row._replace(tick=at)


def write_beats(path: Path, record: Record, state: ReviewState) -> None:
    read = _reading(record, state)
    if read and not read.has_waves and not read.by_channel and len(read.beats()) and not _has_other_waves(state):
        write_waves(path, record, state)
    else:
        writing.write_wfdb_beats(path, record, beat_labels(state), _lost(state, record), _others(read) if read else ())


def _has_other_waves(state: ReviewState) -> bool:
    return any((marks.placed & (marks["kind"] != QRS)).any() for marks in map(state.marks_in, state.reviewed_chunks))
