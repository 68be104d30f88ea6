"""Compares `ecgview measure` with the figures of the cart that took the ECGs. Regenerates docs/measurements.md."""

import csv
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from ecgview import cli
from tools import common
from tools.benchmark import TRIAL_RECORDS, Benchmark, command_line, share, table

PAGE = "docs/measurements.md"
WITHIN = {"heart_rate": ("Heart rate", 3), "qrs_axis": ("QRS axis", 15), "t_axis": ("T axis", 20)}
"""By column: the name, and the difference that counts as agreement."""
INTERVALS = {"qrs_ms": "QRS", "qt_ms": "QT"}

Rows = Sequence[Mapping[str, str]]


def _read(path: Path) -> Rows:
    with path.open(newline="", encoding="utf-8-sig") as stream:
        return list(csv.DictReader(stream))


def _differences(ours: Rows, carts: Rows, column: str) -> np.ndarray:
    """For each record of which the cart gives the figure. NaN where we give none."""
    own = {row["record"]: float(row[column] or "nan") for row in ours}
    found = np.array([own[row["record"]] - float(row[column]) for row in carts if row[column]])
    return (found + 180) % 360 - 180 if column.endswith("axis") else found


def agreement(ours: Rows, carts: Rows) -> Iterator[list[object]]:
    for column, (name, limit) in WITHIN.items():
        found, unit = _differences(ours, carts, column), "°" if column.endswith("axis") else " a minute"
        agreeing = int((np.abs(found) <= limit).sum())
        yield [
            f"{name} within {limit}{unit}",
            f"{np.isfinite(found).sum()} of {len(found)}",
            f"{share(agreeing, len(found), 1)} %",
        ]
    for column, name in INTERVALS.items():
        found = _differences(ours, carts, column)
        mean, spread = np.nanmean(found), np.nanstd(found, ddof=1)
        yield [
            f"{name} less the cart's, mean ± SD",
            f"{np.isfinite(found).sum()} of {len(found)}",
            f"{mean:+.1f} ± {spread:.1f} ms",
        ]


def main() -> None:
    benchmark = Benchmark(PAGE, command_line("cart", __doc__).parse_args().trial)
    if not (listing := common.DATA / "chapman-cart.csv").is_file():
        raise SystemExit(f"{listing} is missing. {PAGE} says what it holds; `make data` does not bring it")
    carts = _read(listing)[: TRIAL_RECORDS if benchmark.trial else None]
    headers = [str(common.DATA / "chapman" / f"{row['record']}.hea") for row in carts]
    with tempfile.TemporaryDirectory() as scratch:
        output = Path(scratch) / "measured.csv"
        # Naming the detector keeps any saved review out of the figures.
        if status := cli.main(["measure", *headers, "--detector", "neural", "-o", str(output)]):
            raise SystemExit(status)
        rows = agreement(_read(output), carts)
    benchmark.publish("cart", table(["Figure", "Measured in", "Result"], rows))


if __name__ == "__main__":
    main()
