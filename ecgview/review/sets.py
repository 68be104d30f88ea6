"""A review as a set of labels, and a set of labels as the waves to review."""

import zlib
from collections.abc import Sequence
from contextlib import suppress
from weakref import WeakKeyDictionary

import numpy as np

from ecgview.annotation_set import AnnotationSet, Note, SetOrigin
from ecgview.beats import BeatLabels, Beats, clipped
from ecgview.detectors.tidy import ordered
from ecgview.errors import RecordError, ReviewError
from ecgview.formats.references import load_reference
from ecgview.formats.wfdb.annotations import decode
from ecgview.formats.wfdb.labels import AnnotationReader
from ecgview.leads import FUSED
from ecgview.record import Record
from ecgview.review.model.labelling import rhythms_of
from ecgview.review.model.marks import Marks
from ecgview.review.model.measurements import beats_around
from ecgview.review.model.state import ReviewState, Run, View, WaveStatus
from ecgview.review.review import Review
from ecgview.review.storage import location
from ecgview.spans import Spans
from ecgview.waves import ABSENT, OFFSET, ONSET, Region, Waves, held_by

_IMPORTED = "annotations "
_notes_of: WeakKeyDictionary[Record, dict[SetOrigin, list[Note]]] = WeakKeyDictionary()


def beat_labels(state: ReviewState, reviewed_only: bool = False) -> BeatLabels:
    """The labels and rhythms as they now are, or only as far as the reviewer has settled them."""
    chunks, rhythms = state.reviewed_chunks if reviewed_only else range(len(state.chunks)), rhythms_of(state)
    beats = Beats.join(beats_around(state, None, chunk)[0].between(*state.chunks.bounds(chunk)) for chunk in chunks)
    if reviewed_only:
        settled = Spans.of(span for chunk in chunks for span, _ in state.corrections.rhythms(chunk))
        beats, rhythms = beats.take(beats.reviewed), [part for span in settled for part in clipped(rhythms, *span)]
    return BeatLabels.of(beats.samples, beats.label, beats.confidence, rhythms)


def without_unseen_fused_rows(state: ReviewState) -> View:
    """Every wave, for a format that cannot say which are reviewed.

    The fused rows are hidden as a rule, so among corrected leads they would pass for the reviewer's.
    """
    whole = state.whole()
    marks = Marks.join(map(state.marks_in, state.reviewed_chunks), state.leads)
    if not marks.reviewed.any():
        return whole
    seen = marks.reviewed & (~marks["unseen"] | held_by(state.accepted, marks.waves))
    return whole.take(~whole.waves.on_lead(FUSED) | np.isin(whole.ids, marks["id"][seen]))


def current_waves(state: ReviewState, name: str) -> AnnotationSet:
    """Every wave as it now is, reviewed or not."""
    return _of_detected(state, name, state.whole().waves, beat_labels(state))


def detected_waves(state: ReviewState, name: str) -> AnnotationSet:
    return _of_detected(
        state,
        name,
        Waves.join((state.detected[i] for i in sorted(state.detected)), state.leads),
        BeatLabels.join(state.suggested[i] for i in sorted(state.suggested)),
    )


def _of_detected(state: ReviewState, name: str, waves: Waves, beats: BeatLabels) -> AnnotationSet:
    covered = tuple(Region(*state.chunks.bounds(index)) for index in state.detected)
    return AnnotationSet(name, waves, covered, tuple(state.unreadable), beats=beats)


def reviewed_waves(state: ReviewState, name: str) -> AnnotationSet:
    """Only what the reviewer vouches for: accepted pages, and single waves that were edited, judged or deleted.

    Where a wave was called wrong, or is another run's and unreviewed, the reviewer has not said what is right.
    """
    tables, covered, ignored = [], list(state.accepted), list(state.unreadable)
    for chunk in state.reviewed_chunks:
        view, marks, _, lent, _ = state.resolve(chunk)
        on_page = state.on_accepted_page(marks.waves, chunk)
        seen, waves = on_page | ~marks["unseen"], marks.take(np.arange(len(marks))).waves
        waves.points[lent, ONSET] = waves.points[lent, OFFSET] = ABSENT
        tables.append(waves.take(marks.placed & seen & ~state.in_unreadable_span(waves)))
        singles = marks.waves.take((marks.placed | marks["deleted"]) & seen & ~on_page)
        covered += (Region(wave.first, wave.last + 1, (wave.lead,)) for wave in singles)
        unsettled = (view.status == WaveStatus.UNREVIEWED) & state.on_accepted_page(view.waves, chunk)
        unknown = view.waves.take(unsettled | (view.status == WaveStatus.WRONG))
        ignored += (Region(wave.first, wave.last + 1, (wave.lead,), (wave.wave,)) for wave in unknown)
    return AnnotationSet(
        name,
        Waves.join(tables, state.leads).in_time_order(),
        tuple(covered),
        tuple(ignored),
        beats=beat_labels(state, reviewed_only=True),
    )


def read_saved(record: Record, name: str) -> Review:
    if name not in location.saved_reviews(record):
        raise ReviewError(f"{record.path} has no saved review{name and f' by {name}'}; make one in the window")
    return Review.read(record, name)


def saved_state(record: Record, name: str) -> ReviewState:
    with read_saved(record, name) as review:
        return review.state


def saved_review(record: Record, name: str) -> AnnotationSet:
    return reviewed_waves(saved_state(record, name), f"review:{name}" if name else "review")


def _as_run(annotations: AnnotationSet, record: Record) -> tuple[Waves, str]:
    """Its waves, with labels that belong to no lead on every lead, and their checksum."""
    waves = ordered(annotations.on_leads(record.leads).waves, record.n_samples)
    return waves, f"{zlib.crc32(waves.points.tobytes() + waves.kind.tobytes()):08x}"


def _keep_source(review: Review, run_id: int, annotations: AnnotationSet) -> None:
    chunks, classifies = review.state.chunks, len(annotations.beats) > 0
    review.add_source(run_id, annotations.source._replace(is_shared=annotations.is_shared, classifies=classifies))
    for index in range(len(chunks) * classifies):
        review.add_labels(run_id, index, annotations.beats.between(*chunks.bounds(index)))


def store_as_run(review: Review, annotations: AnnotationSet) -> int:
    waves, version = _as_run(annotations, review.record)
    # A set that differs only in its leads or its labels is another one.
    version += f"{zlib.crc32(waves.lead.tobytes() + repr(waves.leads).encode() + annotations.source.content):08x}"
    run_id = review.begin_run(Run(_IMPORTED + annotations.name, version, finds=annotations.kinds))
    chunks = review.state.chunks
    edges = np.searchsorted(waves.anchor, np.arange(len(chunks) + 1) * chunks.length)
    review.add_chunks(run_id, {index: waves.take(slice(*edges[index : index + 2])) for index in range(len(chunks))})
    _keep_source(review, run_id, annotations)
    return run_id


def source_notes(source: SetOrigin, record: Record) -> Sequence[Note]:
    """The noise marks and comments of the file that a run began as."""
    known = _notes_of.setdefault(record, {})
    if source not in known:
        known[source] = (
            AnnotationReader(decode(source.content, record.name), record, source.lead).notes() if source.content else []
        )
    return known[source]


def recover_source(review: Review) -> None:
    """Format version 1 kept only the waves of a set. The rest is read again, if the set is still there unchanged."""
    state = review.state
    if state.run.detector.startswith(_IMPORTED) and not state.source and not state.suggested:
        with suppress(RecordError):
            labels = load_reference(state.run.detector.removeprefix(_IMPORTED), review.record)
            if _as_run(labels, review.record)[1] == state.run.version:
                _keep_source(review, state.run_id, labels)
