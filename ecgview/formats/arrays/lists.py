"""JSON, also with a value on each line, and tables whose cells hold lists of samples."""

import csv
import json
import re
import sys
from pathlib import Path
from typing import Any

from ecgview.formats.arrays import variables
from ecgview.formats.arrays.container import Variables, library_errors
from ecgview.formats.arrays.nested import parsed, variables_in
from ecgview.formats.decoding import decode
from ecgview.formats.source import Overrides, Source, read_whole

MOST_MEGABYTES = 512
_NUMBER = r"\s*(?:-?\d+(?:\.\d*)?(?:[eE][-+]?\d+)?|null|NaN|nan)\s*"
_JSON = re.compile(rf'\s*(?:(?:\[\s*)*\{{\s*"|(?:\[\s*)+{_NUMBER},)')
# The first row under the titles has a list in brackets, or a long one in quotes.
_LIST_IN_A_CELL = re.compile(
    r'[^\nA-Za-z]*[A-Za-z][^\n]*\n(?:[^\n]{0,2000}?[,;\t])?"?'
    rf'(?:[\[{{](?:{_NUMBER}[,; ]){{2}}|(?<=")(?:{_NUMBER}[,; ]){{20}})'
)
_BARE_LIST = re.compile(r"-?\d+(?:\.\d+)?([;, ])-?\d+(?:\.\d+)?(?:\1 ?-?\d+(?:\.\d+)?){3,}\1?")


def _separator(titles: str) -> str:
    return max(",;\t", key=titles.count)


def _has_bare_lists(lines: list[str]) -> bool:
    """A list needs no quotes if it has a separator of its own, as in `40,1;2;3;4;5` under `time,ecg`."""
    titles, *rows = (line.split(_separator(lines[0])) for line in lines)
    if not rows or len(titles) < 2 or not all(re.fullmatch(r'[ "]*[^\W\d][^,;\t]*', title) for title in titles):
        return False
    return all(len(row) == len(titles) and any(_BARE_LIST.fullmatch(cell.strip('" ')) for cell in row) for row in rows)


def recognises(path: Path, head: bytes) -> bool:
    text = decode(head[:8192])
    return bool(_JSON.match(text) or _LIST_IN_A_CELL.match(text)) or _has_bare_lists(text.splitlines()[:3] or [""])


def _content(text: str) -> Any:
    if _JSON.match(text):
        try:
            return json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            return [json.loads(line.rstrip(", ")) for line in text.splitlines() if line.strip()]
    lines = text.splitlines(keepends=True)
    limit = csv.field_size_limit(min(sys.maxsize, 2**31 - 1))
    try:
        titles, *rows = filter(None, csv.reader(lines, delimiter=_separator(lines[0])))
    finally:
        csv.field_size_limit(limit)
    if any(row[len(titles) :] for row in rows):
        raise ValueError("a list in a cell must be in quotes")
    return [dict(zip(titles, map(parsed, row), strict=False)) for row in rows]


def _variables(path: Path) -> Variables:
    with library_errors():
        return variables_in(_content(decode(read_whole(path, MOST_MEGABYTES))))


def open_source(path: Path, overrides: Overrides) -> Source:
    return variables.source_of("lists", path, _variables(path), overrides, ())


def holds_samples(path: Path) -> bool:
    return variables.hold_samples(_variables(path))
