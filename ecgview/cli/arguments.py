"""Commands and flags. They are a contract: add to them, but never rename or remove one."""

import math
from argparse import ArgumentParser, ArgumentTypeError, Namespace, RawDescriptionHelpFormatter
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NoReturn

from ecgview.detectors import DEFAULT, NAMES
from ecgview.errors import EcgviewError
from ecgview.species import SPECIES
from ecgview.version import __version__

_SETS = "an annotator such as atr, 'leads' for a file per lead, a waves CSV, or 'review[:NAME]' for a saved review"
_FORMATS = ("csv", "wfdb", "wfdb-beats", "beats", "aecg", "pdf", "measurements", "audit", "signal")


class _Parser(ArgumentParser):
    def __init__(self, prog: str, description: str, epilog: str = "") -> None:
        super().__init__(
            prog,
            description=description,
            epilog=epilog,
            formatter_class=RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}; see '{self.prog} --help'\n")


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


def _setting(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise ArgumentTypeError(f"'{text}' is not NAME=VALUE")
    return name.strip(), value


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def _seconds(text: str) -> float:
    if not 1 <= (seconds := _number(text)) < math.inf:
        raise ArgumentTypeError(f"'{text}' is not a number of seconds from 1 up")
    return seconds


def _count(text: str) -> int:
    if not text.isdecimal() or not int(text):
        raise ArgumentTypeError(f"'{text}' is not a whole number from 1 up")
    return int(text)


def _tolerance(text: str) -> list[float]:
    limits = [_number(part) for part in text.split(",")]
    if len(limits) not in (1, 3) or not all(0 <= limit < math.inf for limit in limits):
        raise ArgumentTypeError(f"'{text}' is not one number of ms, or three for P, QRS and T")
    return limits * (3 // len(limits))


def _add_overrides(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("what the file lacks or has wrong")
    group.add_argument("--fs", type=float, metavar="HZ", help="the sampling rate")
    group.add_argument("--unit", help="V, mV, uV, nV, or none for uncalibrated values")
    group.add_argument("--gain", type=float, metavar="N", help="stored values per millivolt")
    group.add_argument("--channels", type=_names, metavar="A,B", help="the channels to treat as ECG")
    group.add_argument("--decimal", choices=(".", ","), metavar="MARK", help="a text file's decimal mark: . or ,")
    group.add_argument("--species", choices=SPECIES, help="whose heart it is; human by default")
    group.add_argument("--names", type=_names, metavar="A,B", help="new names for those channels, in their order")
    group.add_argument("--invert", type=_names, metavar="A,B", help="the leads to turn over")
    group.add_argument("--table", metavar="NAME", help="the sheet or variable that holds the ECG")
    group.add_argument("--direction", choices=("columns", "rows"), help="how the leads lie in a table")
    group.add_argument("--time-column", metavar="COLUMN", help="its name, its number from 1, or none")
    group.add_argument("--time-unit", metavar="UNIT", help="s, ms, us, ns, min, h, days or samples")


def overrides(args: Namespace) -> dict[str, Any]:
    """Keywords for `open_record`."""
    others = ("invert", "decimal", "table", "direction", "time_column", "time_unit")
    given = {name: getattr(args, name) for name in ("fs", "unit", "gain", "channels", "names", "species", *others)}
    return {name: value for name, value in given.items() if value is not None}


def _add_inputs(parser: ArgumentParser) -> None:
    parser.add_argument("inputs", nargs="+", type=Path, metavar="FILE_OR_FOLDER")


def _add_csv_output(parser: ArgumentParser) -> None:
    parser.add_argument("-o", "--output", type=Path, metavar="CSV", help="default: standard output")


def _add_detector(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--detector", choices=NAMES, metavar="NAME", help=f"see 'ecgview detectors'; default: {DEFAULT}"
    )
    parser.add_argument(
        "--param", action="append", default=[], type=_setting, metavar="NAME=VALUE", help="set a detector's parameter"
    )
    parser.add_argument("--leads", type=_names, metavar="I,II", help="default: every ECG lead")


def _add_review(parser: ArgumentParser) -> None:
    parser.add_argument("--review", default="", metavar="NAME", help="an independent review; default: the main one")


def _window(parser: ArgumentParser) -> None:
    _add_review(parser)
    source = parser.add_mutually_exclusive_group()
    source.add_argument("file", nargs="?", type=Path, metavar="FILE_OR_FOLDER")
    source.add_argument("--demo", action="store_true", help="open a real 12-lead ECG")


def _info(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("--json", action="store_true", help="print JSON")


def _add_source(parser: ArgumentParser) -> None:
    parser.add_argument("--from", dest="source", metavar="SET", help=f"{_SETS}; default: the saved review, if any")


def source_of(args: Namespace) -> str | None:
    """`--review NAME` is short for `--from review:NAME`."""
    if args.source and args.review:
        raise EcgviewError("--from and --review both name what to read; give one of them")
    return f"review:{args.review}" if args.review else args.source


def _table(parser: ArgumentParser) -> None:
    _detect(parser)
    _add_source(parser)
    _add_review(parser)


def _detect(parser: ArgumentParser) -> None:
    _add_inputs(parser)
    _add_detector(parser)
    parser.add_argument("--jobs", type=_count, metavar="N", help="processes to use; default: one for each core")
    _add_csv_output(parser)


def _measure(parser: ArgumentParser) -> None:
    _table(parser)
    rows = parser.add_mutually_exclusive_group()
    rows.add_argument("--window", type=_seconds, metavar="SECONDS", help="write a row for each epoch of this length")
    rows.add_argument("--by-lead", action="store_true", help="write only the amplitudes, with a row for each lead")


def _score(parser: ArgumentParser) -> None:
    _add_inputs(parser)
    parser.add_argument("--reference", required=True, metavar="ANNOTATOR", help=_SETS)
    parser.add_argument("--test", metavar="ANNOTATOR", help="score this set, named in the same way, and no detector")
    _add_detector(parser)
    parser.add_argument("--lead", help="score only this lead, or the fused rows with 'all'")
    parser.add_argument("--skip-learning", action="store_true", help="leave out the first five minutes, as EC57 does")
    parser.add_argument("--tolerance", type=_tolerance, metavar="MS[,MS,MS]", help="default: 25,20,40")
    parser.add_argument("--plot", type=Path, metavar="SVG", help="write the plot of boundary errors")
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument("-o", "--output", type=Path, metavar="CSV", help="write the validation table")


def _counts(parser: ArgumentParser) -> None:
    _add_inputs(parser)
    parser.add_argument("--tolerance", type=_tolerance, metavar="MS[,MS,MS]", help="default: each review's own")
    _add_review(parser)
    _add_csv_output(parser)


def _export(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("--format", choices=_FORMATS, default="csv", help="default: csv")
    _add_source(parser)
    parser.add_argument("-o", "--output", type=Path, metavar="OUT", required=True)
    parser.add_argument("--with-patient", action="store_true", help="put the name, ID and birth date on the PDF")
    parser.add_argument("--paper", type=str.lower, choices=("a4", "letter"), help="of the PDF; default: the locale's")
    _add_review(parser)


def _lab(parser: ArgumentParser) -> None:
    parser.add_argument("file", nargs="?", type=Path, metavar="FILE", help="default: the demo")


_COMMANDS: dict[str, tuple[str, Callable[[ArgumentParser], None] | None]] = {
    "info": ("describe a recording", _info),
    "detect": ("find the waves and write them as CSV", _detect),
    "beats": ("label each beat and its rhythm, and write them as CSV", _table),
    "events": ("list pauses, tachycardias, fibrillation, block and other events as CSV", _table),
    "measure": ("write each record's rate, intervals, axes, amplitudes and beat counts as CSV", _measure),
    "score": ("compare a detector, or any set of waves, with reference annotations", _score),
    "counts": ("write the validation table of saved reviews", _counts),
    "export": ("write the corrected waves, a report, the measurements, the audit trail or the signal", _export),
    "lab": ("open the teaching lab", _lab),
    "detectors": ("list the detectors and their parameters", None),
}


def parse(argv: Sequence[str]) -> Namespace:
    """The window is the default command, which argparse's subcommands cannot express."""
    if argv and argv[0] in _COMMANDS:
        command, *argv = argv
        summary, add_arguments = _COMMANDS[command]
        parser = _Parser(f"ecgview {command}", f"{summary[0].upper()}{summary[1:]}.")
    else:
        command, add_arguments = "window", _window
        listing = "\n".join(f"  {name:10} {summary}" for name, (summary, _) in _COMMANDS.items())
        parser = _Parser(
            "ecgview",
            "Find, correct and count the waves of an ECG. Not a certified medical device.",
            f"With no command, the window opens. Commands (each has --help):\n{listing}",
        )
        parser.add_argument("--version", action="version", version=f"ecgview {__version__}")
    if add_arguments:
        add_arguments(parser)
        _add_overrides(parser)
    parser.set_defaults(command=command)
    return parser.parse_intermixed_args(argv) if command != "window" else parser.parse_args(argv)
