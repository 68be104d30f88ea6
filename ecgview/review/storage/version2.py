"""Formats 1 and 2 kept some of the reviewer's decisions among the settings. This reads them as decisions."""

from collections.abc import Iterator, Mapping
from dataclasses import fields
from typing import Any

from ecgview.analysis.events.thresholds import Thresholds
from ecgview.review.model.decisions import Decision, Topic
from ecgview.waves import KINDS

SETTINGS = ("overrides", "tolerance_ms", "thresholds", "events")


def _rows(name: str, saved: Any) -> Iterator[tuple[Topic, Any, Any]]:
    if name == "overrides":
        yield Topic.SIGNAL, "", saved
    elif name == "tolerance_ms":
        yield from ((Topic.TOLERANCE, kind, ms) for kind, ms in zip(KINDS, saved, strict=True))
    elif name == "thresholds":
        yield from ((Topic.THRESHOLD, f.name, dict(saved).get(f.name)) for f in fields(Thresholds))
    else:
        for kind, start, stop, size, said, picked, *_ in saved:
            yield Topic.VERDICT, (kind, start, stop, size), said or None
            yield Topic.STRIP, (kind, start, stop, size), picked or None


def decisions_in(settings: Mapping[str, Any]) -> list[Decision]:
    found: list[Decision] = []
    for name in filter(settings.get, SETTINGS):
        try:
            found += (Decision.checked(*row) for row in _rows(name, settings[name]))
        except (ValueError, TypeError) as error:
            raise ValueError(f"its setting '{name}' cannot be read: {error}") from error
    return [decision for decision in found if decision.value is not None]
