"""Tables whose every cell repeats its unit, as in `0.004 s, -0.019 mV`."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from ecgview.formats.source import millivolts_per
from ecgview.formats.tables.timing import SECONDS
from ecgview.formats.text.cells import is_number
from ecgview.formats.text.layout import ONE_COLUMN
from ecgview.formats.text.lines import Lines

_WITH_UNIT = re.compile(r"\"?([-+−]?[\d.,]+(?:[eE][-+]?\d+)?) ?([^\W\d]+)\"?")


def _unit(cell: str) -> str | None:
    """Empty for a plain cell, and None for one that the separator has not parted."""
    if (match := _WITH_UNIT.fullmatch(cell.strip())) and (millivolts_per(match[2]) or match[2] in SECONDS):
        return match[2] if is_number(match[1]) else None
    return None if re.search(r"\d ?[mµμun]?V", cell) else ""


def units_in(head: Sequence[str]) -> tuple[str, list[str]] | None:
    """The separator and each column's unit, if the later lines agree on them and one is a voltage."""
    filled = [line for line in head[:200] if line.strip()]
    lines = filled[len(filled) // 2 : -1][:20]
    for separator in ("\t", ";", "|", ONE_COLUMN, ",") if len(lines) > 4 and "V" in lines[0] else ():
        units, *others = {tuple(map(_unit, line.split(separator))) for line in lines}
        if not others and None not in units and any(millivolts_per(unit or "") for unit in units):
            return separator, [unit or "" for unit in units]
    return None


def without_units(lines: Sequence[str], separator: str, units: Sequence[str]) -> list[str]:
    """A cell with another unit stays as it is, and so is refused as no number."""

    def bare(cell: str, unit: str) -> str:
        match = _WITH_UNIT.fullmatch(cell.strip())
        return match[1] if match and match[2] == unit else cell

    padded = [*units, *[""] * 1000]
    return [separator.join(map(bare, line.split(separator), padded, strict=False)) for line in lines]


class LinesWithoutUnits(Lines):
    def __init__(self, path: Path, separator: str, units: list[str]) -> None:
        super().__init__(path)
        self._separator, self.units = separator, units

    def _blocks(self) -> Iterator[tuple[list[str], float]]:
        for lines, share in super()._blocks():
            yield without_units(lines, self._separator, self.units), share
