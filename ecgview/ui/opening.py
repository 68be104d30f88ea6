"""Opens a record's review, and says what can be done when that fails."""

from collections.abc import Callable
from pathlib import Path

from ecgview.errors import DamagedReviewError, ReviewError, describe
from ecgview.record import Record
from ecgview.review import location
from ecgview.review.keeper import Keeper
from ecgview.review.review import Review
from ecgview.ui.banner import Banner


def open_review(record: Record, reviewer: str, name: str, banner: Banner, reopen: Callable[[], object]) -> Review:
    """A review that cannot be opened is left untouched, and the record is shown read-only."""

    def start_afresh(damaged: Path) -> None:
        try:
            location.set_aside(damaged)
        except OSError as error:
            banner.say(describe(error))
        else:
            reopen()

    try:
        review = Review.open(record, reviewer, name)
        choices: dict[str, Callable[[], object]] = {"Reopen": reopen}
    except ReviewError as error:
        review = Review(record, Keeper.in_memory(f"{error} The record is shown read-only."), reviewer, name)
        damaged = error.path if isinstance(error, DamagedReviewError) else None
        choices = {"Set it aside and start again": lambda: start_afresh(damaged)} if damaged else {}
    if review.keeper.read_only:
        banner.say(review.keeper.read_only, choices, lasting=True)
    return review
