"""The differences between two reviews that await a choice. They are decisions, so they outlast the comparison."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ecgview.review.model.decisions import Decisions, Topic
from ecgview.waves import Region

_OPEN = re.compile(r"not settled, samples (-?\d+) to (-?\d+)")


class OpenDifference(NamedTuple):
    name: str
    place: Region
    """Empty for one that is about the whole record."""

    @property
    def between(self) -> str:
        return self.name.partition(": ")[0]


def open_value(place: Region) -> str:
    """What stands in the log in place of the side that was taken."""
    return f"not settled, samples {place.start} to {place.stop}"


def open_differences(decisions: Decisions) -> list[OpenDifference]:
    every = ((name, _OPEN.fullmatch(value)) for name, value in decisions.about(Topic.DISPUTE).items())
    return [OpenDifference(name, Region(int(match[1]), int(match[2]))) for name, match in every if match]


def choices_made(decisions: Decisions) -> dict[str, str]:
    """The side that was taken, by the difference's name."""
    return {name: value for name, value in decisions.about(Topic.DISPUTE).items() if not _OPEN.fullmatch(value)}


def reference_subject(between: str) -> str:
    """Its value says which of the two was the reference. The differences are placed by that side's samples."""
    return f"{between}: reference"


def unsettled_note(differences: Sequence[OpenDifference]) -> str:
    if not differences:
        return ""
    between = "; ".join(dict.fromkeys(each.between for each in differences))
    if len(differences) == 1:
        return f"1 difference between {between} is not settled."
    return f"{len(differences):,} differences between {between} are not settled."
