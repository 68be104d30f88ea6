"""The window, from a script or a notebook."""

from typing import NamedTuple

from ecgview.api.analysing import LabelledBeat, beats_of
from ecgview.api.opening import PathLike, as_record
from ecgview.cli.window import require_display
from ecgview.record import Record
from ecgview.review.model.state import WaveStatus
from ecgview.review.review import Review
from ecgview.review.sets import without_unseen_fused_rows
from ecgview.review.sources import completed
from ecgview.waves import Waves


class Corrected(NamedTuple):
    waves: Waves
    beats: list[LabelledBeat]


def view(record: Record | PathLike) -> Corrected:
    """Open a record in the window, and wait until that is closed.

    Corrections are saved as ever, so `measure` and the other functions use them afterwards. Those of an array are kept
    in the user's folder, and found again by its samples.

    Args:
        record: A record, or a path.

    Returns:
        Its `waves` as `delineate` gives them and its `beats` as `label_beats` does, both as corrected.

    Example:
        >>> review = ecgview.view("ecg.dcm")
        >>> len(review.beats)
        10
    """
    record = as_record(record)
    require_display()
    from ecgview.ui.app.startup import show_until_closed

    record = show_until_closed(record)
    with completed(Review.read(record)) as review:
        shown = without_unseen_fused_rows(review.state)
        return Corrected(shown.waves.take(shown.status != WaveStatus.WRONG), beats_of(review.state, record))
