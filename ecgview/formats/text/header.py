"""What the lines above a text table say: names, units and the rate."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from ecgview.clock import time_of_day
from ecgview.formats.decoding import cells_of
from ecgview.formats.source import millivolts_per
from ecgview.formats.tables.rates import NUMBER, RATE_KEY, stated_rate
from ecgview.formats.tables.stored import Scale, scale_in
from ecgview.formats.tables.timing import SECONDS, names_a_time
from ecgview.formats.text.layout import ONE_COLUMN, Layout
from ecgview.formats.text.stamps import start_in
from ecgview.formats.text.titles import count_up
from ecgview.leads import names_an_ecg

_BRACKETED = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]")
_SUFFIXED = re.compile(r"(.+?)(?:[ _/]|, | in )+([µμumn]V|[µμumn]?s|sec|seconds|min|minutes|hours)", re.IGNORECASE)
_UNIT_LIKE = re.compile(
    rf"|-|[µμumn]?s|sec\w*|h*:?m+:s+[.m]*( dd/mm/yyyy)?|{NUMBER} sec\w*"
    r"|adu|a\.?u\.?|counts?|raw|samples?|mmHg|NU|%|bpm|no_units|m?g|m/s\S*",
    re.IGNORECASE,
)
_START_KEY = re.compile(r"\W*(\w+[ _])?(start|begin|recorded|recording|aufzeichnung)", re.IGNORECASE)
_UNIT_KEY = re.compile(r"unit|unid|einheit|eenheid|enhe", re.IGNORECASE)
_LEAD_KEY = re.compile(r"lead|ableitung|d[eé]riva\w+|afleiding|avledning", re.IGNORECASE)


@dataclass
class TextHeader:
    names: list[str]
    units: list[str]
    fs: float | None = None
    signals: dict[int, bool] = field(default_factory=dict)
    """Where the file says which columns are signals: for each, whether it is an ECG."""
    gains: dict[int, float] = field(default_factory=dict)
    scales: list[Scale] = field(default_factory=list)
    titled_units: list[int] = field(default_factory=list)
    """The columns that have a unit of their own, as opposed to one for the whole file."""
    n_rows: float = 0
    """As many as the file claims to have."""
    start_s: float | None = None
    species: str = ""
    patient: str = ""
    block_line: re.Pattern[str] | None = None
    """Matches the lines that begin a further block of rows."""
    warnings: list[str] = field(default_factory=list)


def _bare(cell: str) -> str:
    return cell.strip("'\"()[] ")


def _is_unit(cell: str) -> bool:
    unit = _bare(cell)
    return millivolts_per(unit) is not None or bool(_UNIT_LIKE.fullmatch(unit)) or (unit in SECONDS and unit != "hr")


def split_unit(cell: str) -> tuple[str, str]:
    for pattern in (_BRACKETED, _SUFFIXED):
        if (match := pattern.fullmatch(cell)) and _is_unit(match[2]):
            return match[1], match[2]
    return ("", cell) if millivolts_per(cell) and cell != "V" else (cell, "")


def _row(line: str, layout: Layout) -> list[str] | None:
    """The line's cells, if there is one for each column."""
    text, width = line.lstrip("#%/ ") if line.lstrip()[:1] in "#%/" else line, len(layout.types)
    options = [cells_of(text, layout.separator)]
    if layout.separator == " ":  # names with spaces in them
        options += [re.split(r"\s{2,}", text.strip()), re.split(r"\s+(?![(\[])", text.strip())]
    if layout.separator == ONE_COLUMN and re.search(r"[,;\t:=]", text.strip(',;\t "')):
        return None
    for cells in options:
        filled = max((index + 1 for index, cell in enumerate(cells) if cell), default=0)
        needed = max(index + 1 for index, kind in enumerate(layout.types) if kind != "text")
        if needed <= filled <= width:
            return [cell.strip("'").strip() for cell in [*cells, *[""] * width][:width]]
    # R leaves out the title of its row names.
    if layout.row_names and len(cells := options[0]) == width - 1:
        is_quoted = layout.row_names == "quoted" and text.lstrip().startswith('"')
        return ["", *cells] if is_quoted or names_an_ecg(split_unit(cells[0])[0]) else None
    return None


def _opensignals(lines: Sequence[str], width: int) -> TextHeader | None:
    """Its second line describes each device in JSON. The values are counts, or in a converted file millivolts."""
    text = next((line.strip('"# \t') for line in lines if '"sampling rate"' in line), None)
    if not text or not any("OpenSignals" in line for line in lines):
        return None
    header = TextHeader([], [""] * width)
    for device in sorted(json.loads(text).values(), key=lambda each: each.get("position", 0)):
        first = len(header.names) + len(device["column"]) - len(device["label"])
        header.names += device["column"][: -len(device["label"])] + device["label"]
        header.fs = float(device["sampling rate"])
        hours, minutes, seconds = [*str(device.get("time")).split(":"), "", ""][:3]
        header.start_s, sensors = time_of_day(hours, minutes, seconds), device["sensor"]
        for index, sensor in enumerate(sensors):
            header.signals[first + index] = "ECG" in sensor.upper() or set(sensors) == {"RAW"}
            header.units[first + index] = (device.get("units") or ["counts"] * len(sensors))[index - len(sensors)]
    header.names = [*header.names, *[""] * width][:width]
    return header


def _apple_watch(lines: Sequence[str]) -> TextHeader | None:
    """Its keys are in the watch's language, so the values are told by their shape. It records lead I."""
    if not any(re.search(r"Watch\d+,\d", line) for line in lines):
        return None
    values = [_bare(re.split(r"[,;\t]", line, maxsplit=1)[-1].strip(",;\t")) for line in lines]
    rates = [match[1] for value in values if (match := re.fullmatch(r"\D*(\d{3}(?:[.,]\d+)?)\D*", value))]
    stamps = [value for value in values if re.search(r"\d\d:\d\d:\d\d", value)]
    return TextHeader(
        ["I"],
        [next((value for value in values[-1:] if millivolts_per(value)), "uV")],
        float(rates[-1].replace(",", ".")) if rates else None,
        start_s=start_in(stamps[0]) if stamps else None,
    )


def _are_units(cells: Sequence[str], is_second: bool) -> bool:
    """Under a row of names, one voltage shows a row of units though some others are unknown."""
    filled = list(filter(None, cells))
    strange = [cell for cell in filled if not _is_unit(cell)]
    are_names = any(names_a_time(cell, "") or names_an_ecg(cell) or _UNIT_KEY.match(cell) for cell in strange)
    return not strange or (is_second and not are_names and any(millivolts_per(_bare(cell)) for cell in filled))


def _agreed(name: str, in_name: str, below: str, warnings: list[str]) -> str:
    first, second = (millivolts_per(unit) or SECONDS.get(unit.lower()) for unit in (in_name, below))
    if first and second and first != second:
        warnings.append(f"The column {name} is said to be both in {in_name} and in {below}.")
        return ""
    return in_name if first and not second else below or in_name


def read_header(above: Sequence[str], layout: Layout) -> TextHeader:
    width = len(layout.types)
    if header := _opensignals(above, width):
        return header
    lines = [line for line in above if re.search(r"[^\W_]", line) and not line.lower().startswith("sep=")]
    if width == 1 and (header := _apple_watch(lines)):
        return header
    header = TextHeader([""] * width, [""] * width, stated_rate(lines))
    header.start_s = next(filter(None, (start_in(line) for line in lines if _START_KEY.match(line))), None)
    rows = [_row(line, layout) for line in lines[-2:]]
    if rows and (last := rows[-1]) and _are_units(last, is_second=len(rows) == 2 and bool(rows[0])):
        header.units = [_bare(cell) if re.search(r"[\w%]", cell) else "" for cell in last]
        rows.pop()
        lines.pop()
    header.scales = list(filter(None, map(scale_in, lines)))
    if rows and (names := rows[-1]) and not count_up(names) and not any(map(RATE_KEY.search, names)):
        for index, (name, unit) in enumerate(map(split_unit, names)):
            header.names[index], header.units[index] = name, _agreed(name, unit, header.units[index], header.warnings)
    header.titled_units = [index for index, unit in enumerate(header.units) if unit]
    if any("OpenBCI" in line for line in lines):
        header.units = [
            unit or "uV" * name.startswith("EXG") for name, unit in zip(header.names, header.units, strict=True)
        ]
    for line in lines:
        key, *values = [_bare(part) for part in re.split(r"[,;\t:=]", line.lstrip("#%/ ")) if _bare(part)] or [""]
        if len(values) == 1 and millivolts_per(values[0]) and (values[0] != "V" or "unit" in key.lower()):
            header.units = [unit or values[0] for unit in header.units]
        elif len(values) == 1 and _LEAD_KEY.fullmatch(key) and width == 1:
            header.names = [header.names[0] or values[0]]
    return header
