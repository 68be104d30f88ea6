from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Any

from ecgview.analysis.display_filters import FILTERS
from ecgview.waves import KINDS

SPEEDS = (5.0, 10.0, 12.5, 25.0, 50.0, 100.0, 200.0)
STANDARD_SPEED, STANDARD_GAIN = 25.0, 10.0
GAINS = (1.25, 2.5, 5.0, 10.0, 20.0, 40.0, 80.0)
_CABRERA = ("aVL", "I", "aVR", "II", "aVF", "III")
PAPER_SIZES = (2, 3, 4, 5, 6, 8, 10)
_CARRIED_OVER = ("gain", "mm", "fit", "columns", "cabrera", "beat_row")
_CARRIED_SPEEDS = (25.0, 50.0)
_POSSIBLE: dict[str, Callable[[Any], bool]] = {
    "speed": lambda speed: 1e-6 < speed <= SPEEDS[-1],
    "gain": lambda gain: GAINS[0] <= gain <= GAINS[-1],
    "mm": lambda mm: mm in (0, *PAPER_SIZES),
    "columns": lambda columns: columns in (1, 2, 4),
    "filters": lambda names: all(name in [*FILTERS] for name in names),
    **dict.fromkeys(("markers", "pulses"), lambda kinds: all(kind in KINDS for kind in kinds)),
}


@dataclass(frozen=True)
class ViewOptions:
    """How a record is being looked at. It is saved with the review."""

    leads: tuple[str, ...]
    start: int = 0
    top_row: int = 0
    speed: float = STANDARD_SPEED  # mm/s
    gain: float = STANDARD_GAIN  # mm/mV
    mm: int = 0  # pixels; whole, so that the grid is crisp. 0 leaves it to `paper_size`
    fit: bool = False
    """Whether the gain and the rows' heights follow the window."""
    columns: int = 1
    cabrera: bool = False
    rhythm_lead: str = "II"
    filters: tuple[str, ...] = ()
    markers: tuple[str, ...] = KINDS
    pulses: tuple[str, ...] = KINDS
    beat_row: bool = True

    @property
    def shown_kinds(self) -> tuple[str, ...]:
        return tuple(kind for kind in KINDS if kind in self.markers or kind in self.pulses)

    def is_inverted(self, lead: str) -> bool:
        return self.cabrera and lead == "aVR"

    @property
    def ordered_leads(self) -> tuple[str, ...]:
        limb = [lead for lead in _CABRERA if self.cabrera and lead in self.leads]
        return (*limb, *(lead for lead in self.leads if lead not in limb))

    def to_saved(self) -> dict[str, Any]:
        return {name: list(value) if isinstance(value, tuple) else value for name, value in asdict(self).items()}

    @classmethod
    def from_saved(cls, saved: dict[str, Any], shown: tuple[str, ...], known: tuple[str, ...]) -> ViewOptions:
        """Whatever is unknown or impossible is left out."""
        usual, values = asdict(cls(shown)), dict[str, Any]()
        for name in saved.keys() & usual.keys():
            value = tuple(saved[name]) if isinstance(saved[name], list) else saved[name]
            if type(value) is type(usual[name]) or (type(value), type(usual[name])) == (int, float):
                values |= {name: value} if _POSSIBLE.get(name, lambda _: True)(value) else {}
        values["leads"] = tuple(lead for lead in values.get("leads", ()) if lead in known) or shown
        values.setdefault("fit", values.get("gain", STANDARD_GAIN) == STANDARD_GAIN)
        return cls(**values)

    def view_defaults(self) -> dict[str, Any]:
        """The choices that the next record takes over. A zoom is for one place, and a filter for one recording."""
        saved = self.to_saved()
        speed = {"speed": self.speed} if self.speed in _CARRIED_SPEEDS else {}
        return {name: saved[name] for name in _CARRIED_OVER if name != "gain" or not self.fit} | speed
