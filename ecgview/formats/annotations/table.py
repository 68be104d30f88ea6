"""The rows of a table of annotations, however a spreadsheet saved it."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ecgview.errors import RecordError
from ecgview.formats.decoding import cells_of
from ecgview.formats.names import spellings
from ecgview.record import Record

_HEADER_WITHIN = 30
NOTHING = ("", "nan", "na", "n/a", "#n/a", "null", "none", "-", "–", "—")
# A sample is a whole number, so "1,234" and "1.234" can only be thousands, and "1234.0" only decimals.
_GROUPED = re.compile(r"\d{1,3}([,.'’\s])\d{3}(\1\d{3})*(?=([.,]0{1,2})?$)")
_WHOLE = re.compile(r"\+?(\d+)([.,]0*)?")
_ERROR = r"#(?:[A-Z/0]+[!?]|N/A|NV|#+$)"
_SPOILT = re.compile(rf"{_ERROR}|(?i:nan|na|n/a|null|none)|\d+(?:[.,]\d*)?[^\s:/]?\d*")


Row = tuple[int, dict[str, str]]
"""The line's number, and its cells by their titles in lower case."""


class TitleRow(NamedTuple):
    line: int
    separator: str
    names: list[str]


def is_comment(text: str) -> bool:
    """A spreadsheet's `#DIV/0!` is none."""
    return text[:1] in ("#", "%") and not re.match(_ERROR, text)


def is_spoilt(cell: str) -> bool:
    """Whether it stands where a number should: a missing value, a formula's error or a slip such as `3.24O`."""
    return bool(_SPOILT.fullmatch(cell))


def find_header(lines: Sequence[str], fits: Callable[[list[str]], bool], word: str = "") -> TitleRow | None:
    """The first line whose titles fit. Only lines that hold the word are split."""
    for number, line in enumerate(lines[:_HEADER_WITHIN]):
        for separator in ",;\t| " if word in line.lower() else "":
            if fits(names := [cell.lstrip("#").strip().lower() for cell in cells_of(line, separator)]):
                return TitleRow(number, separator, names)
    return None


def rows(path: Path, lines: Sequence[str], header: TitleRow) -> Iterator[Row]:
    start = header.line + 1
    reader = csv.reader((f"{line}\n" for line in lines[start:]), delimiter=header.separator, skipinitialspace=True)
    try:
        for cells in reader:
            # An apostrophe is what kept the cell from being a formula.
            texts = (cell.strip().removeprefix("'") for cell in cells)
            yield start + reader.line_num, dict(zip(header.names, texts, strict=False))
    except csv.Error as error:
        raise RecordError(f"{path}, line {start + reader.line_num}: {error}") from error


def sample(cell: str) -> int | None:
    if cell.lower() in NOTHING:
        return None
    if grouped := _GROUPED.match(cell):
        return int(re.sub(r"\D", "", grouped[0]))
    if whole := _WHOLE.fullmatch(cell):
        return int(whole[1])
    if re.fullmatch(r"\d[.,]?\d*[eE]\+?\d{1,2}", cell) and (value := float(cell.replace(",", "."))).is_integer():
        return int(value)
    raise ValueError(f"'{cell}' is not a sample number")


def confidence(cell: str) -> float | None:
    if cell.lower() in NOTHING:
        return None
    with suppress(ValueError):
        if 0 <= (value := float(cell.rstrip("% ").replace(",", ".")) / (100 if cell.endswith("%") else 1)) <= 1:
            return value
    raise ValueError(f"the confidence '{cell}' is not a number from 0 to 1")


def same_record(cell: str, name: str) -> bool:
    """A spreadsheet drops the leading zeros of a name that is all digits, and may format it as a number."""
    if name.isdecimal() and cell != name:
        try:
            return sample(cell) == int(name)
        except ValueError:
            return False
    return cell.casefold() == name.casefold()


def of_record(
    path: Path, every: Iterator[Row], record: Record, what: str, is_entry: Callable[[dict[str, str]], bool]
) -> list[Row]:
    """Under the longest name that fits the record's path; failing that, under one that a spreadsheet respelled."""
    fitting, names = spellings(record.path)[::-1], set()
    candidates: dict[str, list[Row]] = {}
    for line, row in every:
        name = row.get("record", "")
        if name not in names and any(same_record(name, each) for each in fitting):
            candidates[name] = []
        if name in candidates:
            candidates[name].append((line, row))
        elif not is_entry(row):
            continue
        elif not name:
            raise RecordError(f"{path}, line {line}: the record's name is empty; fill it in on every line")
        names.add(name)
    if not candidates:
        listed = ", ".join(sorted(names)[:5]) or "none"
        raise RecordError(f"{path} has no {what} of record {record.name}; it has {listed}")
    if exact := next((name for name in fitting if name in candidates), None):
        return candidates[exact]
    return [row for own in candidates.values() for row in own]
