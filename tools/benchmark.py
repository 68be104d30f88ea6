"""What every benchmark does: check its needs, choose its records, show progress and publish its tables."""

import os
import platform
import re
import sys
from argparse import ArgumentParser
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from tqdm import tqdm

from tools import common
from tools.training.split import split

TRIAL_RECORDS = 2


def command_line(name: str, description: str | None) -> ArgumentParser:
    parser = ArgumentParser(prog=f"python -m tools.{name}", description=description)
    parser.add_argument("--trial", action="store_true", help="run on a small subset, and leave the manual as it is")
    return parser


def names_in_split(database: str, held_out: bool = False) -> list[str]:
    """The figures use these records, whatever else the folder holds."""
    sides = split()
    return [name for side in (["test"] if held_out else sides) for name in sides[side][database]]


def require(databases: Iterable[str], peers: Iterable[str] = ()) -> None:
    """Ends the program, naming all that is missing, before any time is spent."""
    problems = []
    if absent := [module for module in peers if find_spec(module) is None]:
        problems.append(f"Not installed: {', '.join(absent)}. Run: pip install --editable '.[peers]'")
    for database in databases:
        folder = common.DATA / database
        files = (
            f"{name}.{extension}" for name in names_in_split(database) for extension in common.extensions(database)
        )
        if absent := [file for file in files if not (folder / file).is_file()]:
            others = f" and {len(absent) - 1} more" if absent[1:] else ""
            problems.append(f"{folder} lacks {absent[0]}{others}. Run `make data`, or set ECGVIEW_DATA")
    if problems:
        raise SystemExit("\n".join(problems))


def require_display() -> None:
    """Without one, Qt aborts with a message about plugins."""
    if sys.platform == "linux" and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))):
        raise SystemExit('No display. Put this before the command: xvfb-run -s "-screen 0 1920x1080x24"')


def progress[Item](items: Collection[Item], label: str) -> Iterator[Item]:
    # With tqdm's own choice of `miniters`, a slow item after quick ones would not be shown.
    return iter(tqdm(items, label, leave=False, miniters=1))


@dataclass(frozen=True)
class Benchmark:
    page: str
    trial: bool = False

    def headers(self, database: str, held_out: bool = False) -> list[Path]:
        every = common.headers(database, names_in_split(database, held_out))
        return every[:TRIAL_RECORDS] if self.trial else every

    def publish(self, section: str, text: str) -> None:
        """Print a table and, unless this is a trial, put it between its two markers in the page."""
        tqdm.write(text, end="\n\n")
        path, marker = common.ROOT / self.page, f"<!-- {section} -->"
        before, _, after = path.read_text(encoding="utf-8").split(marker)
        if not self.trial:
            path.write_text(f"{before}{marker}\n{text}\n{marker}{after}", encoding="utf-8")


def table(header: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def figure(value: float | None, decimals: int) -> str:
    return "-" if value is None else f"{value:.{decimals}f}"


def share(part: int, whole: int, decimals: int) -> str:
    return figure(100 * part / whole if whole else None, decimals)


def hardware() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}"
