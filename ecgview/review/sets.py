"""A review as a set of labels, and a set of labels as the waves to review."""

import zlib

import numpy as np

from ecgview.detectors.tidy import ordered
from ecgview.errors import ReviewError
from ecgview.labels import Labels
from ecgview.record import Record
from ecgview.review.model.sheet import Run, Sheet, State
from ecgview.review.review import Review
from ecgview.review.storage import location
from ecgview.waves import ABSENT, OFFSET, ONSET, Region, Waves


def current_waves(sheet: Sheet, name: str) -> Labels:
    """Every wave as it now is, reviewed or not."""
    return _of_detected(sheet, name, sheet.whole().waves)


def detected_waves(sheet: Sheet, name: str) -> Labels:
    return _of_detected(sheet, name, Waves.join((sheet.detected[i] for i in sorted(sheet.detected)), sheet.leads))


def _of_detected(sheet: Sheet, name: str, waves: Waves) -> Labels:
    covered = tuple(Region(*sheet.chunks.bounds(index)) for index in sheet.detected)
    return Labels(name, waves, covered, tuple(sheet.unreadable))


def reviewed_waves(sheet: Sheet, name: str) -> Labels:
    """Only what the reviewer vouches for: accepted pages, and single waves that were edited, judged or deleted.

    Where a wave was called wrong, or is another run's and unreviewed, the reviewer has not said what is right.
    """
    tables, covered, ignored = [], list(sheet.accepted), list(sheet.unreadable)
    for chunk in sheet.reviewed_chunks:
        view, marks, _, lent, _ = sheet.resolve(chunk)
        on_page = sheet.on_accepted_page(marks.waves, chunk)
        seen, waves = on_page | ~marks["unseen"], marks.take(np.arange(len(marks))).waves
        waves.points[lent, ONSET] = waves.points[lent, OFFSET] = ABSENT
        tables.append(waves.take(marks.placed & seen & ~sheet.in_unreadable_span(waves)))
        singles = marks.waves.take((marks.placed | marks["deleted"]) & seen & ~on_page)
        covered += (Region(wave.first, wave.last + 1, (wave.lead,)) for wave in singles)
        unsettled = (view.state == State.UNREVIEWED) & sheet.on_accepted_page(view.waves, chunk)
        unknown = view.waves.take(unsettled | (view.state == State.WRONG))
        ignored += (Region(wave.first, wave.last + 1, (wave.lead,), (wave.wave,)) for wave in unknown)
    return Labels(name, Waves.join(tables, sheet.leads).in_time_order(), tuple(covered), tuple(ignored))


def saved_review(record: Record, name: str) -> Labels:
    if name not in location.saved_reviews(record):
        raise ReviewError(f"{record.path} has no saved review{name and f' by {name}'}; make one in the window")
    with Review.read(record, name) as review:
        return reviewed_waves(review.sheet, f"review:{name}" if name else "review")


def store_as_run(review: Review, labels: Labels) -> int:
    """Labels that belong to no lead go on every lead."""
    record = review.record
    waves = ordered(labels.on_leads(record.leads).waves, record.n_samples)
    content = waves.points.tobytes() + waves.kind.tobytes() + waves.lead.tobytes() + repr(waves.leads).encode()
    version = f"{zlib.crc32(content):08x}"
    run_id = review.begin_run(Run(f"annotations {labels.name}", version, finds=labels.kinds))
    chunks = review.sheet.chunks
    edges = np.searchsorted(waves.anchor, np.arange(len(chunks) + 1) * chunks.length)
    review.add_chunks(run_id, {index: waves.take(slice(*edges[index : index + 2])) for index in range(len(chunks))})
    return run_id
