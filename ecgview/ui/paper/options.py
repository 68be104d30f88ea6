"""How a record is being looked at. It is saved with the review."""

from dataclasses import asdict, dataclass, fields
from typing import Any

from ecgview.waves import KINDS

SPEEDS = (5.0, 10.0, 12.5, 25.0, 50.0, 100.0, 200.0)
GAINS = (1.25, 2.5, 5.0, 10.0, 20.0, 40.0, 80.0)
PAPER_SIZES = (2, 3, 4, 5, 6, 8, 10)


@dataclass(frozen=True)
class ViewOptions:
    leads: tuple[str, ...]
    start: int = 0
    top_row: int = 0
    speed: float = 25.0  # mm/s
    gain: float = 10.0  # mm/mV
    mm: int = 4  # pixels; whole, so that the grid is crisp
    markers: tuple[str, ...] = KINDS
    pulses: tuple[str, ...] = KINDS

    @property
    def shown_kinds(self) -> tuple[str, ...]:
        return tuple(kind for kind in KINDS if kind in self.markers or kind in self.pulses)

    def to_saved(self) -> dict[str, Any]:
        return {name: list(value) if isinstance(value, tuple) else value for name, value in asdict(self).items()}

    @classmethod
    def from_saved(cls, saved: dict[str, Any], shown: tuple[str, ...], known: tuple[str, ...]) -> "ViewOptions":
        names = {field.name for field in fields(cls)}
        values: dict[str, Any] = {k: tuple(v) if isinstance(v, list) else v for k, v in saved.items() if k in names}
        values["leads"] = tuple(lead for lead in values.get("leads", ()) if lead in known) or shown
        return cls(**values)
