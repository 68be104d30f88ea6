"""The measurements that a recording device stored, less whatever stands for "not measured"."""

import math
from collections.abc import Iterable

UNITS = {
    "Heart rate": "/min",
    **dict.fromkeys(("RR", "P duration", "PR", "QRS", "QT", "QTc"), "ms"),
    **dict.fromkeys(("P axis", "QRS axis", "T axis"), "°"),
}
# Makers write 0, -1, 999, 9999, 29999, 32767 and the like for no value, so only what a heart can do is kept.
_MOST = {"Heart rate": 500, "RR": 9000, "P duration": 500, "PR": 900, "QRS": 500, "QT": 1500, "QTc": 1500}
_NINES = 999
_INTERVAL_OF = {"P axis": "PR", "QRS axis": "QRS", "T axis": "QT"}
_MILLISECONDS = {"": 1.0, "ms": 1.0, "msec": 1.0, "s": 1e3, "us": 1e-3}

Stated = tuple[str, object, str]
"""A name in `UNITS`, the value as the file has it, and its unit if the file gives one."""


def number(value: object) -> float:
    """NaN for anything else, such as Philips's "Indeterminate"."""
    try:
        return float(str(value).replace(",", "."))
    except ValueError:
        return math.nan


def measured(stated: Iterable[Stated]) -> dict[str, float]:
    """The first usable value of each name. Axes are turned to lie within ±180°, as ours do."""
    found: dict[str, float] = {}
    for name, text, unit in stated:
        value = number(text) * (_MILLISECONDS.get(unit.lower(), math.nan) if UNITS[name] == "ms" else 1)
        if name in _INTERVAL_OF:
            if abs(value) <= 360:
                found.setdefault(name, value if abs(value) <= 180 else value - math.copysign(360, value))
        elif 0 < value <= _MOST[name] and (value != _NINES or name == "RR"):
            found.setdefault(name, round(value, 3))
    for axis, interval in _INTERVAL_OF.items():
        if found.get(axis) == 0 and interval not in found:  # a field left at zero, for a wave that was not found
            del found[axis]
    if "RR" in found and (rate := round(60_000 / found["RR"])) <= _MOST["Heart rate"]:
        found.setdefault("Heart rate", float(rate))
    return {name: found[name] for name in UNITS if name in found}
