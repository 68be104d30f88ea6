"""Compares the copies of a review: which one opens, and what its reader must be told about the rest."""

import math
from contextlib import closing, suppress
from datetime import datetime
from pathlib import Path

from ecgview.errors import ReviewError
from ecgview.record import Record
from ecgview.review.storage import location
from ecgview.review.storage.store import History, Store, reporting_damage


def history_of(path: Path) -> History:
    with closing(Store(path)) as store, reporting_damage(path):
        return store.history()


class Copies:
    """Every copy of one review that can be found."""

    def __init__(self, record: Record, name: str) -> None:
        name = location.stored_name(record, name)
        self._record, self._shared = record, location.beside(record, name).parent
        found = [copy for copy in location.find(record) if copy.name == name]
        self._missing = [copy.path for copy in found if not location.reachable(copy.path)]
        found = [copy for copy in found if copy.path not in self._missing]
        self.certain = [copy.path for copy in found if copy.certain]
        # The usual case, one copy in its place, needs no reading.
        alone = len(found) == 1 and found[0].certain and found[0].path.parent == self._shared
        self._histories = {copy.path: History([]) if alone else history_of(copy.path) for copy in found}
        own = self._latest(self.certain)
        further = [path for path in self._histories if own is None or self._extends(path, own)]
        self.chosen = self._latest(further) or own
        """The copy that was edited last. One that may be a twin's never wins against this recording's own edits."""

    def _holds(self, whole: Path, part: Path) -> bool:
        return self._histories[whole].holds(self._histories[part])

    def _extends(self, longer: Path, shorter: Path) -> bool:
        return self._holds(longer, shorter) and not self._holds(shorter, longer)

    def _latest(self, paths: list[Path]) -> Path | None:
        # Clocks differ between machines, so time decides only between copies that have parted.
        tips = [path for path in paths if not any(self._extends(other, path) for other in paths)]
        return max(tips, key=lambda path: (self._histories[path].times[-1:], path.stat().st_mtime), default=None)

    @property
    def forks(self) -> list[Path]:
        """The copies with edits that the chosen one lacks."""
        return [path for path in self._histories if self.chosen and not self._holds(self.chosen, path)]

    def is_shared(self, path: Path) -> bool:
        """Whether its edits are all beside the recording."""
        shared = (other for other in self._histories if other.parent == self._shared)
        return not self._histories[path] or any(self._holds(other, path) for other in shared)

    def cautions(self, moved: dict[Path, Path] | None = None) -> list[str]:
        """Edits that the chosen copy lacks or may have borrowed. `moved` gives the new paths of forks."""
        record = self._record.path.name
        said = [
            f"Another copy of the review of {record} holds edits that are not shown or counted: "
            f"{(moved or {}).get(path, path)}"
            for path in self.forks
        ]
        said += [
            f"The review of {record} was continued in {path}, which cannot be reached, so edits may be missing."
            for path in self._missing
        ]
        if self.chosen and self.chosen not in self.certain and self._histories[self.chosen]:
            said.append(
                f"The review of {record} is taken from {self.chosen}, "
                "which was made for an identical recording under another name or in another folder."
            )
        return said


def cautions(record: Record, name: str = "") -> list[str]:
    """Why figures from the saved review may lack someone's edits, or differ from those that a colleague gets."""
    try:
        copies = Copies(record, name)
    except ReviewError:  # reported when the review itself is read
        return []
    said = copies.cautions()
    if copies.chosen and not copies.is_shared(copies.chosen):
        said.append(f"The latest edits of {record.path.name} are in {copies.chosen}, where colleagues do not see them.")
    return said


def independent_reviewers(record: Record) -> list[str]:
    """The names of the independent reviews in which something was done."""
    names = []
    for name, paths in sorted(location.saved_reviews(record).items()):
        with suppress(ReviewError):  # reported when that review is read
            names += [name] if name and any(map(history_of, paths)) else []
    return names


def others_began(record: Record, name: str) -> float:
    """When the first step was made in any other review. Whatever was written since may be an export of it."""
    times, name = [], location.stored_name(record, name)
    for other, paths in location.saved_reviews(record).items():
        with suppress(ReviewError):  # reported when that review is read
            times += [time for path in paths if other != name for time in history_of(path).times[:1]]
    return min((datetime.fromisoformat(time).timestamp() for time in times), default=math.inf)
