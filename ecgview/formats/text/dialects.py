"""Text exports whose header is their maker's own. Each reader returns None for a file that is not its own."""

import json
import math
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from ecgview.errors import RecordError
from ecgview.formats.decoding import cells_of, decode, lines_of
from ecgview.formats.source import millivolts_per, patient_line, read_bytes
from ecgview.formats.tables.timing import SECONDS
from ecgview.formats.text.header import TextHeader
from ecgview.formats.text.stamps import start_in
from ecgview.leads import names_an_ecg

_QUANTITY = re.compile(r"(\d*[.,]?\d+(?:[eE][+-]?\d+)?)\s*([^\s\d/]*)")
_LABCHART_LINE = re.compile(r'"?[A-Za-z]+=')
_BARD_FULL_SCALE = 32768
_INF_BYTES = 1 << 16


class Dialect(NamedTuple):
    first_row: int
    header: TextHeader
    """Of the signals alone. Any further columns, such as a time, stand before them."""


def _quantity(text: str) -> tuple[float, str]:
    match = _QUANTITY.search(text)
    return (float(match[1].replace(",", ".")), match[2]) if match else (math.nan, "")


def _rate_of(interval: str) -> float | None:
    """An interval is printed with few digits, so 2.77778 ms is 360 Hz."""
    value, unit = _quantity(interval)
    if not value > 0 or unit.lower() not in SECONDS:
        return None
    fs = 1 / (value * SECONDS[unit.lower()])
    return float(round(fs)) if abs(fs - round(fs)) < 2e-5 * fs else fs


def _fields(lines: Sequence[str], mark: str) -> dict[str, str]:
    pairs = (line.partition(mark) for line in lines if mark in line)
    return {key.strip(' \t-"').lower(): value.strip() for key, _, value in pairs}


def _header(names: list[str], units: list[str], fs: float | None) -> TextHeader:
    """These systems record other voltages too, so a lead is told by its name if any is."""
    named = [bool(names_an_ecg(name)) for name in names]
    leads = named if any(named) else [millivolts_per(unit) is not None for unit in units]
    return TextHeader(names, units, fs if fs and fs > 0 else None, dict(enumerate(leads)))


def _biopac(lines: Sequence[str], path: Path) -> Dialect | None:
    at = next((n for n, line in enumerate(lines[:4]) if re.match(r"[\d.,e+-]+ \w+/sample", line)), None)
    if at is None or not (count := re.match(r"(\d{1,3}) channels?", "".join(lines[at + 1 : at + 2]))):
        return None
    first = at + 2 + 2 * int(count[1])
    described = [line.strip('\t,;" ') for line in lines[at + 2 : first]]
    header = _header(described[::2], described[1::2], _rate_of(lines[at]))
    if re.search(r"\bCH\d", "".join(lines[first : first + 1])):
        first += 1
        if re.fullmatch(r"[\s,;]*([1-9]\d*[\s,;]+)*[1-9]\d*[\s,;]*", counts := "".join(lines[first : first + 1])):
            first, header.n_rows = first + 1, max(map(int, re.findall(r"\d+", counts)))
    return Dialect(first, header)


def labchart_block(lines: Sequence[str]) -> TextHeader:
    fields = {key: cells_of(value, "\t") for key, value in _fields(lines, "=").items()}
    names = fields.get("channeltitle", [])
    units = fields.get("unitname") or [_quantity(each)[1] for each in fields.get("range", [])]
    header = _header(names, [*units, *[""] * len(names)][: len(names)], _rate_of("".join(fields.get("interval", []))))
    header.start_s, header.block_line = start_in(" ".join(fields.get("exceldatetime", []))), _LABCHART_LINE
    return header


def _labchart(lines: Sequence[str], path: Path) -> Dialect | None:
    first = next((n for n, line in enumerate(lines) if line.strip() and not _LABCHART_LINE.match(line)), 0)
    if not {"interval", "channeltitle"} <= _fields(lines[:first], "=").keys():
        return None
    return Dialect(first, labchart_block(lines[:first]))


def _physiozoo(lines: Sequence[str], path: Path) -> Dialect | None:
    rules = [n for n, line in enumerate(lines) if line.strip() == "---"]
    if len(rules) < 2 or not {"fs", "channels"} <= (fields := _fields(lines[: rules[1]], ":")).keys():
        return None
    entries = re.split(r"\n\s*-\s", "\n".join(lines[rules[0] + 1 : rules[1]]))[1:]
    channels = [_fields(entry.split("\n"), ":") for entry in entries]
    names, units = ([channel.get(key, "") for channel in channels] for key in ("name", "unit"))
    header = _header(names, units, _quantity(fields["fs"])[0])
    is_ecg = fields.get("integration_level", "electrocardiogram").lower() == "electrocardiogram"
    header.signals = {
        index: is_ecg and kind == "electrography" and channel.get("enable", "").lower() not in ("no", "false")
        for index, channel in enumerate(channels)
        if (kind := channel.get("type", "").lower()) != "time"
    }
    header.species = re.sub(r"[ _]", "-", fields.get("mammal", "").lower())
    return Dialect(rules[1] + 1, header)


def _bard(lines: Sequence[str], path: Path) -> Dialect | None:
    marks = [line.strip() for line in lines]
    if marks[:1] != ["[Header]"] or "[Data]" not in marks:
        return None
    first = marks.index("[Data]") + 1
    general, *channels = (_fields(part.split("\n"), ":") for part in "\n".join(lines[:first]).split("Channel #"))
    ranges = [_quantity(channel.get("range", "")) for channel in channels]
    names = [channel.get("label", "") for channel in channels]
    header = _header(names, [unit for _, unit in ranges], _quantity(general.get("sample rate", ""))[0])
    header.signals = {index: bool(names_an_ecg(name)) for index, name in enumerate(names)}
    header.gains = {index: _BARD_FULL_SCALE / limit for index, (limit, _) in enumerate(ranges) if limit > 0}
    header.start_s = start_in(general.get("start time", ""))
    header.n_rows = _quantity(general.get("samples per channel", ""))[0]
    return Dialect(first, header)


def is_cardiolab_inf(head: bytes) -> bool:
    return {"number of channel", "data sampling rate"} <= _fields(lines_of(head[:4096]), "=").keys()


def _cardiolab(lines: Sequence[str], path: Path) -> Dialect | None:
    beside = (path.with_suffix(suffix) for suffix in (".inf", ".INF") if path.suffix.lower() == ".txt")
    if not (content := next((read_bytes(inf, 0, _INF_BYTES) for inf in beside if inf.is_file()), b"")):
        return None
    if not is_cardiolab_inf(content):
        return None
    fields = _fields(described := lines_of(content), "=")
    names = [match[1].strip() for line in described if (match := re.fullmatch(r"\s*\d+\s(.*)", line))]
    if len(names) != len(next((line for line in lines if line.strip()), "").split()):
        raise RecordError(f"its .inf names {len(names)} channels, which is not its number of columns; export it again")
    # The .inf says only that pressures are in mmHg, and not which channels those are.
    units = ["mmHg" if names_an_ecg(name) is False or re.fullmatch(r"P\d.*", name) else "mV" for name in names]
    header = _header(names, units, _quantity(fields["data sampling rate"])[0])
    header.signals = {index: bool(names_an_ecg(name)) for index, name in enumerate(names)}
    header.start_s, header.patient = start_in(fields.get("start time", "")), patient_line(fields.get("patient", ""))
    header.n_rows = _quantity(fields.get("points for each channel", ""))[0]
    return Dialect(0, header)


def _bids(lines: Sequence[str], path: Path) -> Dialect | None:
    """The table has no titles. A JSON file of the same name describes it."""
    if path.suffix.lower() != ".tsv" or not (beside := path.with_suffix(".json")).is_file():
        return None
    try:
        stated = json.loads(decode(read_bytes(beside, 0, _INF_BYTES)))
        names, fs = list(map(str, stated["Columns"])), float(stated["SamplingFrequency"])
        described = [dict(stated.get(name, {})) for name in names]
    except ValueError, LookupError, TypeError:
        return None
    header = _header(names, [str(each.get("Units", "")) for each in described], fs)
    for index, (name, each) in enumerate(zip(names, described, strict=True)):
        is_pulse = re.search(r"ppg|pleth|oxim|pulse", str(each), re.IGNORECASE)
        header.signals[index] = bool(names_an_ecg(name) or (name.lower().startswith("cardiac") and not is_pulse))
    return Dialect(0, header)


_READERS: tuple[Callable[[Sequence[str], Path], Dialect | None], ...] = (
    _biopac, _labchart, _physiozoo, _bard, _cardiolab, _bids,
)  # fmt: skip


def dialect_of(lines: Sequence[str], path: Path) -> Dialect | None:
    return next(filter(None, (reader(lines, path) for reader in _READERS)), None)
