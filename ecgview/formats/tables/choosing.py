"""The choice of one among a file's sheets, variables or strips."""

import re
from collections.abc import Sequence

from ecgview.errors import RecordError


def listed(names: Sequence[str]) -> str:
    return ", ".join(names[:8]) + (f" and {len(names) - 8} more" if names[8:] else "")


def find_table(wanted: str, names: Sequence[str], kind: str) -> str:
    for spelling in (str, lambda name: name.strip("/ ").lower().replace("/", ".")):
        if found := [name for name in names if spelling(name) == spelling(wanted)]:
            return found[0]
    if found := [name for name in names if re.search(rf"[ \[]{re.escape(wanted)}\]?$", name)]:  # by its number
        return found[0]
    raise RecordError(f"it has no {kind} {wanted} with samples; --table takes {listed(names)}")


def choose_table(
    names: Sequence[str], signals: Sequence[str], ecgs: Sequence[str], kind: str
) -> tuple[str, dict[str, str]]:
    """The table, and a question if it is only a guess. `signals` behave like one, and `ecgs` are named as one."""
    likely = [name for name in signals if name in ecgs] or [name for name in names if name in (*signals, *ecgs)]
    likely = likely or list(names)
    question = f"more than one {kind} could be the ECG ({listed(likely)}); pick one with --table"
    return likely[0], {"table": question} if likely[1:] else {}


def left_out(chosen: str, names: Sequence[str], kind: str) -> list[str]:
    others = [name for name in names if name != chosen]
    advice = "Pick another with --table or in File → Signal settings."
    return [f"Read from the {kind} {chosen}. Left out: {listed(others)}. {advice}"] if others else []
