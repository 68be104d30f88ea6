"""What counts as an event."""

from dataclasses import dataclass, field, fields
from typing import Any


def _setting(default: float, text: str, least: float, most: float) -> Any:
    return field(default=default, metadata={"text": text, "range": (least, most)})


@dataclass(frozen=True)
class Thresholds:
    pause_s: float = _setting(2.0, "Shortest pause, s (one of 3 s is always listed)", 0.1, 60)
    v_run: int = _setting(3, "Fewest beats in a slow run of V", 3, 100)
    s_run: int = _setting(3, "Fewest beats in a run of S", 2, 100)
    bigeminy: int = _setting(3, "Fewest V beats in bigeminy or trigeminy", 2, 100)
    fibrillation_s: float = _setting(0.0, "Shortest atrial fibrillation, s", 0, 3600)
    bradycardia: int = _setting(50, "Bradycardia is slower than, /min", 20, 100)
    tachycardia: int = _setting(120, "Tachycardia is faster than, /min", 60, 250)
    rate_s: float = _setting(15.0, "Shortest bradycardia or tachycardia, s", 1, 3600)
    rate_intervals: int = _setting(8, "Intervals that a rate is taken over", 1, 300)
    qtc_beats: int = _setting(15, "Beats that a QTc is the median of", 1, 99)

    @classmethod
    def title(cls, name: str) -> str:
        return str(next(each for each in fields(cls) if each.name == name).metadata["text"])

    @classmethod
    def allows(cls, name: str, value: object) -> bool:
        for each in (each for each in fields(cls) if each.name == name):
            least, most = each.metadata["range"]
            return (
                isinstance(value, int | float) and type(value) in (int, type(each.default)) and least <= value <= most
            )
        return False
