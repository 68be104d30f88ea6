"""Gives one file's signal settings to the files like it in its folder. Each one's own review remembers them."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from ecgview.errors import EcgviewError
from ecgview.formats import open_record, records_in
from ecgview.formats.assemble import QuestionError
from ecgview.formats.checks import breaks_einthoven
from ecgview.record import Record
from ecgview.review.review import Review
from ecgview.review.storage import location

_OF_THE_VALUES = ("fs", "unit", "gain")
MICROVOLTS = {"gain": 1000}
Suits = Callable[[Record], object]


def as_microvolts(record: Record, answers: Mapping[str, Any]) -> Record | None:
    """If the limb leads add up only when the stored numbers are taken so, as in LUDB."""
    with suppress(EcgviewError):
        if breaks_einthoven(record):
            other = open_record(record.path, **{**answers, **MICROVOLTS})
            return None if breaks_einthoven(other) else other
    return None


def is_like(path: Path, other: Path) -> bool:
    return other != path and other.suffix.lower() == path.suffix.lower()


def _as_stated(path: Path, answers: Mapping[str, Any]) -> Record:
    try:
        return open_record(path, **{name: value for name, value in answers.items() if name not in _OF_THE_VALUES})
    except QuestionError as question:
        return question.draft


def _give(path: Path, model: Record, answers: Mapping[str, Any], reviewer: str, name: str) -> bool:
    other, own = _as_stated(path, answers), dict(answers)
    # An answer replaces only what it replaced in the first file: a file that states another rate keeps it.
    if other.stated_fs != model.stated_fs:
        own.pop("fs", None)
    if (other.lacks_unit, bool(other.uncalibrated)) != (model.lacks_unit, bool(model.uncalibrated)):
        own = {key: value for key, value in own.items() if key not in ("unit", "gain")}
    record = open_record(path, **own)
    if record.lacks_unit or record.format != model.format or location.saved_reviews(record).keys() - {name}:
        return False
    with Review.open(record, reviewer, name) as review:
        if review.log or review.decisions.signal_settings or (review.run_id and own.keys() - {"unit", "gain"}):
            return False
        review.note_signal_settings(own)
        return not review.file.read_only and not review.file.unsaved


def share_answers(
    path: Path, answers: Mapping[str, Any], reviewer: str, name: str, suits: Suits | None = None
) -> Iterator[tuple[Path, bool]]:
    """Each file, and whether it took them. One that was reviewed, or that they do not settle, is left as it is.

    With `suits`, the files that it turns down are passed over.
    """
    model = _as_stated(path, answers)
    for other in records_in(path.parent):
        if is_like(path, other):
            try:
                if not suits or suits(_as_stated(other, answers)):
                    yield other, _give(other, model, answers, reviewer, name)
            except EcgviewError:
                yield other, False
