"""Refuses a table that has all leads in one column of values, and another column to say which is which."""

import re
from collections.abc import Sequence
from itertools import pairwise

from ecgview.errors import RecordError
from ecgview.formats.checks import MOST_LEADS
from ecgview.formats.text.cells import is_number
from ecgview.leads import STANDARD, names_an_ecg, standard_name

_TITLE = re.compile(
    r"(e[ck]g.?)?(lead|ch|chan|channel|variable|electrode|ableitung|kanal|d[eé]rivation).?(name|label|id|no|nr|number)?",
    re.IGNORECASE,
)


def may_name_leads(title: str, cell: str) -> bool:
    return bool(_TITLE.fullmatch(title)) or names_an_ecg(cell) is not None


def refuse_long_form(titles: Sequence[str], index: int, first: Sequence[str], sampled: Sequence[str]) -> None:
    """`first` are the column's first cells, and `sampled` come from all through it."""
    kinds, cycle = list(dict.fromkeys([*first, *sampled])), len(set(first))
    if not 1 < len(kinds) <= MOST_LEADS or any(standard_name(title) in STANDARD for title in titles):
        return
    take_turns = 1 < cycle <= len(first) / 3 and first[cycle:] == first[:-cycle]
    if all(map(is_number, kinds)):  # a column titled `lead` may also be the signal
        follow = sum(a != b for a, b in pairwise(sampled)) < len(kinds) <= len(sampled) / 10
        is_long = all(kind.isdecimal() for kind in kinds) and (take_turns or follow)
    else:
        are_leads = all(kinds) and sum(bool(names_an_ecg(kind)) for kind in kinds) > max(1, len(kinds) / 2)
        is_long = take_turns or are_leads or (all(kinds) and bool(_TITLE.fullmatch(titles[index])))
    if is_long:
        raise RecordError(
            f"it is a long table: the column {titles[index] or index + 1} says which lead each row belongs to"
            f" ({', '.join(kinds[:12])}); pivot it so that each lead has its own column"
        )
