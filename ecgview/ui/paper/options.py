"""How a record is being looked at. It is saved with the review."""

from dataclasses import asdict, dataclass, fields
from typing import Any

from ecgview.waves import KINDS

SPEEDS = (5.0, 10.0, 12.5, 25.0, 50.0, 100.0, 200.0)
STANDARD_SPEED, STANDARD_GAIN = 25.0, 10.0
GAINS = (1.25, 2.5, 5.0, 10.0, 20.0, 40.0, 80.0)
_CABRERA = ("aVL", "I", "aVR", "II", "aVF", "III")
PAPER_SIZES = (2, 3, 4, 5, 6, 8, 10)
_HABITS = ("gain", "mm", "fit", "columns", "cabrera", "all_handles", "beat_row")
_HABITUAL_SPEEDS = (25.0, 50.0)


@dataclass(frozen=True)
class ViewOptions:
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
    all_handles: bool = False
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
    def from_saved(cls, saved: dict[str, Any], shown: tuple[str, ...], known: tuple[str, ...]) -> "ViewOptions":
        names = {field.name for field in fields(cls)}
        values: dict[str, Any] = {k: tuple(v) if isinstance(v, list) else v for k, v in saved.items() if k in names}
        values["leads"] = tuple(lead for lead in values.get("leads", ()) if lead in known) or shown
        values.setdefault("fit", values.get("gain", STANDARD_GAIN) == STANDARD_GAIN)
        return cls(**values)

    def habits(self) -> dict[str, Any]:
        """The choices that the next record takes over. A zoom is for one place, and a filter for one recording."""
        saved = self.to_saved()
        speed = {"speed": self.speed} if self.speed in _HABITUAL_SPEEDS else {}
        return {name: saved[name] for name in _HABITS if name != "gain" or not self.fit} | speed
