"""A review in memory of whatever a command names: the saved review, a set of annotations, or a detector."""

from collections.abc import Mapping, Sequence

from ecgview.annotation_set import AnnotationSet
from ecgview.detectors import DEFAULT
from ecgview.detectors.runner import Runner
from ecgview.errors import EcgviewError
from ecgview.formats.references import load_reference
from ecgview.record import Record
from ecgview.review import sets
from ecgview.review.completion import completing, misreading_notices
from ecgview.review.model.measurements import beats_around
from ecgview.review.model.state import Run
from ecgview.review.review import Review
from ecgview.review.storage import location
from ecgview.review.storage.review_file import ReviewFile
from ecgview.review.usual_thresholds import begin_with_them


def review_name(source: str | None) -> str | None:
    """The saved review that a source names: empty for the main one, and None if it names a set."""
    kind, _, name = (source or "review").partition(":")
    return name if kind == "review" else None


def review_from(
    record: Record,
    source: str | AnnotationSet | None = None,
    detector: str | None = None,
    params: Mapping[str, object] | None = None,
    leads: Sequence[str] | None = None,
) -> Review:
    """With nothing named, the saved review if there is one. `completing` finds what it lacks. Nothing is saved."""
    if source and (detector or params or leads):
        raise EcgviewError("a set has its own waves, so it cannot go with a detector, its parameters or its leads")
    name = None if isinstance(source, AnnotationSet) else review_name(source)
    if name is not None and not (detector or params or leads):
        if source and location.stored_name(record, name) not in location.saved_reviews(record):
            raise EcgviewError(f"{record.path} has no review{name and f' named {name}'}; check the name")
        review = begin_with_them(Review.read(record, name))
        review.warnings = misreading_notices(review)
        return review
    labels = load_reference(source, record) if source and isinstance(source, str) else source
    chosen = labels or Run.of(Runner(record, detector or DEFAULT, params, leads))
    review = begin_with_them(Review(record, ReviewFile(record, on_disk=False)))
    if isinstance(chosen, Run):
        review.begin_run(chosen)
    else:
        review.switch_to(sets.store_as_run(review, chosen), chosen.unreadable)
        review.warnings = chosen.warnings
    return review


def completed(review: Review, threads: int | None = None, measured: bool = False, worker: bool = False) -> Review:
    """Each chunk's beats are found while later chunks are detected. Left to the end, they would use one core alone."""
    try:
        for chunk in completing(review, threads, worker):
            state = review.state
            if all(near in state.suggested for near in (chunk - 2, chunk - 1, chunk)):
                beats_around(state, review.record, chunk - 1, measured)
    except BaseException:
        review.close()
        raise
    return review
