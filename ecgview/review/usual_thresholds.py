"""The thresholds that this user last chose. A long human record begins with them, in the window and in commands."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from ecgview.analysis.events.thresholds import Thresholds
from ecgview.review.model.decisions import Topic
from ecgview.review.review import Review
from ecgview.system.folders import user_folder


def _path() -> Path:
    return user_folder() / "thresholds.json"


def remembered() -> dict[str, Any]:
    """Whatever is unknown or impossible is left out."""
    try:
        saved = dict(json.loads(_path().read_text(encoding="utf-8")))
    except OSError, ValueError, TypeError:
        return {}
    return {name: value for name, value in saved.items() if Thresholds.allows(name, value)}


def remember(values: dict[str, Any]) -> None:
    with suppress(OSError):  # the review has them in any case
        _path().parent.mkdir(parents=True, exist_ok=True)
        _path().write_text(json.dumps(values), encoding="utf-8")


def begin_with_them(review: Review) -> Review:
    if review.record.is_long and review.record.species.is_human:
        review.begin_with(Topic.THRESHOLD, remembered())
    return review
