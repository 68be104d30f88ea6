"""What the lines above a text table say: names, units and the rate."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from ecgview.formats.decoding import cells_of
from ecgview.formats.source import millivolts_per
from ecgview.formats.text.layout import ONE_COLUMN, Layout

_NUMBER = r"(\d+(?:[.,]\d+)?)"
_RATE_KEY = re.compile(
    r"(sampl\w*[ _-]?(rate|freq\w*)|\bfs\b|\bsrate\b|^\W*(rate|frequency)|messrate|abtast\w+|chantillonn\w+|muestreo"
    rf"|campionamento)[^\d\n]{{0,12}}{_NUMBER}\s*(k?)",
    re.IGNORECASE,
)
_HERTZ = re.compile(rf"{_NUMBER}\s*(k?)(?:hz|hertz|sps)\b", re.IGNORECASE)
_NOT_THE_RATE = re.compile(r"filter|filtre|pass|notch|mains|band|cut|line|heart|netz", re.IGNORECASE)
_BRACKETED = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]")
_SUFFIXED = re.compile(r"(.+?)(?:[ _/]|, | in )+([µμumn]V|ms|s|sec|seconds)", re.IGNORECASE)
_UNIT_LIKE = re.compile(
    rf"|-|[µμumn]?s|sec\w*|h*:?m+:s+[.m]*( dd/mm/yyyy)?|{_NUMBER} sec\w*"
    r"|adu|a\.?u\.?|counts?|raw|samples?|mmHg|NU|%|bpm",
    re.IGNORECASE,
)
_LEAD_KEY = re.compile(r"lead|ableitung|d[eé]riva\w+|afleiding|avledning", re.IGNORECASE)


@dataclass
class Header:
    names: list[str]
    units: list[str]
    fs: float | None = None
    signals: dict[int, bool] = field(default_factory=dict)
    """Where the file says which columns are signals: for each, whether it is an ECG."""


def _bare(cell: str) -> str:
    return cell.strip("'\"()[] ")


def _is_unit(cell: str) -> bool:
    return millivolts_per(_bare(cell)) is not None or bool(_UNIT_LIKE.fullmatch(_bare(cell)))


def _split_unit(cell: str) -> tuple[str, str]:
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
    return None


def _opensignals(lines: Sequence[str], width: int) -> Header | None:
    """Its second line describes each device in JSON. The values are counts, or in a converted file millivolts."""
    text = next((line.strip('"# \t') for line in lines if '"sampling rate"' in line), None)
    if not text or not any("OpenSignals" in line for line in lines):
        return None
    header = Header([], [""] * width)
    for device in sorted(json.loads(text).values(), key=lambda each: each.get("position", 0)):
        first = len(header.names) + len(device["column"]) - len(device["label"])
        header.names += device["column"][: -len(device["label"])] + device["label"]
        header.fs = float(device["sampling rate"])
        sensors = device["sensor"]
        for index, sensor in enumerate(sensors):
            header.signals[first + index] = "ECG" in sensor.upper() or set(sensors) == {"RAW"}
            header.units[first + index] = (device.get("units") or ["counts"] * len(sensors))[index - len(sensors)]
    header.names = [*header.names, *[""] * width][:width]
    return header


def _stated_rate(lines: Sequence[str]) -> float | None:
    rates = set()
    for pattern in (_RATE_KEY, _HERTZ):
        for line in lines:
            if (match := pattern.search(line)) and (pattern is _RATE_KEY or not _NOT_THE_RATE.search(line)):
                digits, kilo = match.groups()[-2:]
                # No ECG is sampled at 1.000 Hz, so that is a thousand.
                digits = re.sub(r"^(\d)[.,](\d00)$", r"\1\2", digits) if not kilo else digits
                rates.add(float(digits.replace(",", ".")) * (1000 if kilo else 1))
        if rates:
            break
    return rates.pop() if len(rates) == 1 else None


def read_header(above: Sequence[str], layout: Layout) -> Header:
    width = len(layout.types)
    if header := _opensignals(above, width):
        return header
    lines = [line for line in above if re.search(r"[^\W_]", line) and not line.lower().startswith("sep=")]
    header = Header([""] * width, [""] * width, _stated_rate(lines))
    rows = [_row(line, layout) for line in lines[-2:]]
    if rows and (last := rows[-1]) and all(map(_is_unit, last)):
        header.units = [_bare(cell) for cell in last]
        rows.pop()
    if rows and (names := rows[-1]) and not any(_RATE_KEY.search(name) for name in names):
        for index, (name, unit) in enumerate(map(_split_unit, names)):
            header.names[index], header.units[index] = name, header.units[index] or unit
    for line in lines:
        key, *values = [_bare(part) for part in re.split(r"[,;\t:=]", line.lstrip("#%/ ")) if _bare(part)] or [""]
        if len(values) == 1 and millivolts_per(values[0]) and (values[0] != "V" or "unit" in key.lower()):
            header.units = [unit or values[0] for unit in header.units]
        elif len(values) == 1 and _LEAD_KEY.fullmatch(key) and width == 1:
            header.names = [header.names[0] or values[0]]
    return header
